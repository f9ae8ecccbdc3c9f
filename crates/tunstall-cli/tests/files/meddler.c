/* Preloaded into the command, to make rare things happen at a known moment.
 *
 *   MEDDLE=close       closing a regular file that is open for writing fails, as at a quota
 *   MEDDLE=cut|grow|rewrite, VICTIM=FILE
 *                      the file changes just before its first read
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int wanted(const char *action)
{
    return strcmp(getenv("MEDDLE"), action) == 0;
}

int close(int file)
{
    struct stat status;
    int fails = wanted("close") && fstat(file, &status) == 0 && S_ISREG(status.st_mode) &&
                (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY;
    int result = (int)syscall(SYS_close, file);
    return fails ? (errno = EDQUOT, -1) : result;
}

static void change_if_victim(int file)
{
    static int done;
    const char *path = getenv("VICTIM");
    struct stat opened, victim;
    if (done || !path || fstat(file, &opened) != 0 || stat(path, &victim) != 0 ||
        opened.st_dev != victim.st_dev || opened.st_ino != victim.st_ino)
        return;
    done = 1;
    off_t size = victim.st_size;
    /* The time is set outright, since the clock may not have ticked since the file was made. */
    struct timespec later[2] = {{victim.st_mtime + 1, 0}, {victim.st_mtime + 1, 0}};
    if (wanted("rewrite") ? utimensat(AT_FDCWD, path, later, 0) : truncate(path, wanted("cut") ? size / 2 : size + 1))
        abort();
}

ssize_t read(int file, void *out, size_t size)
{
    change_if_victim(file);
    return syscall(SYS_read, file, out, size);
}

ssize_t pread64(int file, void *out, size_t size, off64_t offset)
{
    change_if_victim(file);
    return pread(file, out, size, (off_t)offset);
}
