/* Writes one tensor of a compressed safetensors file to standard output, and fetches little else.
 *
 *   tunstall compress model.safetensors
 *   cc tensor.c $(pkg-config --cflags --libs tunstall) -o tensor
 *   ./tensor model.safetensors.tun lm_head.weight >weight.bin
 */
#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <tunstall.h>
#include <unistd.h>

static void fail(const char *what, const char *why)
{
    fprintf(stderr, "tensor: %s: %s\n", what, why);
    exit(1);
}

static void check(tunstall_status status, const char *what)
{
    if (status != TUNSTALL_OK)
        fail(what, tunstall_last_error());
}

/* `pread` moves no file position, so threads could share this reader. */
static int fetch(void *context, uint64_t position, void *out, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = pread(*(int *)context, (char *)out + done, size - done, (off_t)(position + done));
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return count == 0 ? EIO : errno;
    }
    return 0;
}

/* A range of the original, and a zero after it. The caller frees it. */
static char *read_range(const tunstall_reader *reader, uint64_t offset, uint64_t size, const char *what)
{
    uint64_t total;
    check(tunstall_reader_size(reader, &total), what);
    if (size > total || size >= SIZE_MAX)
        fail(what, "is too large; check that this is a safetensors file");
    char *bytes = (char *)malloc((size_t)size + 1);
    if (!bytes)
        fail(what, "does not fit in memory");
    check(tunstall_reader_read(reader, offset, bytes, (size_t)size), what);
    bytes[size] = '\0';
    return bytes;
}

/* Where a tensor lies after the header. A real program would use its JSON parser here. */
static tunstall_range find(const char *header, const char *name)
{
    size_t length = strlen(name);
    for (const char *quote = strchr(header, '"'); quote; quote = strchr(quote + 1, '"')) {
        char brace;
        uint64_t start, end;
        if (strncmp(quote + 1, name, length) != 0 || sscanf(quote + 1 + length, "\" : %c", &brace) != 1 || brace != '{')
            continue;
        const char *field = strstr(quote, "\"data_offsets\"");
        if (field && sscanf(field, "\"data_offsets\" : [ %" SCNu64 " , %" SCNu64, &start, &end) == 2) {
            tunstall_range range = {start, end - start};
            return range;
        }
    }
    fail(name, "the file has no such tensor");
    abort();
}

int main(int argc, char **argv)
{
    if (argc != 3)
        fail("usage", "tensor MODEL.safetensors.tun NAME");
    struct stat status;
    int file = open(argv[1], O_RDONLY);
    if (file < 0 || fstat(file, &status) != 0)
        fail(argv[1], strerror(errno));
    tunstall_reader *reader;
    check(tunstall_reader_open_callback(NULL, fetch, &file, (uint64_t)status.st_size, &reader), argv[1]);

    /* The original starts with the size of its header, in eight bytes with the lowest first. */
    unsigned char start[8];
    uint64_t header_size = 0;
    check(tunstall_reader_read(reader, 0, start, sizeof start), argv[1]);
    for (int at = 7; at >= 0; at--)
        header_size = header_size << 8 | start[at];
    char *header = read_range(reader, sizeof start, header_size, "the header");

    tunstall_range range = find(header, argv[2]);
    char *tensor = read_range(reader, sizeof start + header_size + range.offset, range.size, argv[2]);
    if (fwrite(tensor, 1, (size_t)range.size, stdout) != range.size || fclose(stdout) != 0)
        fail("standard output", strerror(errno));

    free(tensor);
    free(header);
    tunstall_reader_free(reader);
    close(file);
    return 0;
}
