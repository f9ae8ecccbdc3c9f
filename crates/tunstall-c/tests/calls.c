/* Holds every call to what the header says. `.ci/c` runs it under the sanitisers.
 *
 *   calls ORIGINAL CODE [COMPRESSED...]
 *
 * CODE is a saved code. Each COMPRESSED is what the command makes of ORIGINAL with one of the
 * settings in `configured`, in their order.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tunstall.h>

#define CHECK(holds)                                                                               \
    ((holds) ? (void)0                                                                             \
             : (fprintf(stderr, "line %d: %s\nlast error: %s\n", __LINE__, #holds, tunstall_last_error()), \
                _Exit(1)))
#define OK(call) CHECK((call) == TUNSTALL_OK)
#define FAILS(call, error, words) CHECK((call) == TUNSTALL_ERROR_##error && strstr(tunstall_last_error(), words))
#define IS_NULL(call, name) FAILS(call, ARGUMENT, "`" name "` is null")

typedef struct {
    unsigned char *bytes;
    size_t size;
} buffer;

enum { DEFAULTS, FAST_BYTES, SMALL, SAVED_CODE, SETTINGS };
static buffer original, code, packed[SETTINGS];

/* Of exactly this size, so that a sanitiser sees a copy that passes its end. */
static buffer room(size_t size)
{
    buffer made = {malloc(size), size};
    CHECK(made.bytes);
    return made;
}

static buffer load(const char *path)
{
    FILE *file = fopen(path, "rb");
    CHECK(file && fseek(file, 0, SEEK_END) == 0);
    buffer all = room((size_t)ftell(file));
    rewind(file);
    CHECK(fread(all.bytes, 1, all.size, file) == all.size && fclose(file) == 0);
    return all;
}

static tunstall_options *configured(int setting)
{
    tunstall_options *options = tunstall_options_new();
    if (setting == FAST_BYTES) {
        OK(tunstall_options_set_mode(options, "fast"));
        OK(tunstall_options_set_element_size(options, 1));
        OK(tunstall_options_set_codeword_bits(options, 8));
        OK(tunstall_options_set_threads(options, 3));
    } else if (setting == SMALL) {
        OK(tunstall_options_set_mode(options, "small"));
        OK(tunstall_options_set_memory_budget(options, 0));
    } else if (setting == SAVED_CODE) {
        OK(tunstall_options_set_code(options, code.bytes, code.size));
    }
    return options;
}

static void writes_and_reads_what_the_command_does(int setting)
{
    tunstall_options *options = configured(setting);
    tunstall_compressor *compressor;
    tunstall_decompressor *decompressor;
    buffer file = packed[setting], out = room(tunstall_compress_bound(original.size));
    size_t size;
    uint64_t claimed;

    OK(tunstall_compress(options, original.bytes, original.size, out.bytes, out.size, &size));
    CHECK(size == file.size && memcmp(out.bytes, file.bytes, size) == 0);
    OK(tunstall_original_size(file.bytes, file.size, &claimed));
    CHECK(claimed == original.size);
    OK(tunstall_decompress(options, file.bytes, file.size, out.bytes, out.size, &size));
    CHECK(size == original.size && memcmp(out.bytes, original.bytes, size) == 0);

    OK(tunstall_compressor_new(options, &compressor));
    OK(tunstall_decompressor_new(options, &decompressor));
    tunstall_options_free(options);
    /* A byte too few fails, writes nothing past the end, and leaves the context fit for more. */
    for (size_t missing = 2; missing--;) {
        tunstall_status expected = missing ? TUNSTALL_ERROR_BUFFER_TOO_SMALL : TUNSTALL_OK;
        size_t capacity = file.size - missing;
        memset(out.bytes, 0xa5, out.size);
        CHECK(tunstall_compressor_compress(compressor, original.bytes, original.size, out.bytes, capacity, &size) == expected);
        CHECK(size == (missing ? 0 : file.size) && memcmp(out.bytes, file.bytes, size) == 0 && out.bytes[capacity] == 0xa5);
        capacity = original.size - missing;
        CHECK(tunstall_decompressor_decompress(decompressor, file.bytes, file.size, out.bytes, capacity, &size) == expected);
        CHECK(size == (missing ? 0 : original.size) && memcmp(out.bytes, original.bytes, size) == 0 && out.bytes[capacity] == 0xa5);
    }
    tunstall_compressor_free(compressor);
    tunstall_decompressor_free(decompressor);
    free(out.bytes);
}

/* Each row is the one above it plus one, and there are too few to be found from the bytes. */
static void a_type_and_a_row_length_are_used(void)
{
    enum { ROW = 500, COUNT = 40 * ROW };
    tunstall_options *options = tunstall_options_new();
    buffer numbers = room(2 * COUNT), out = room(tunstall_compress_bound(numbers.size));
    size_t untold, told;
    for (size_t at = 0; at < COUNT; at++) {
        int value = at < ROW ? rand() : 256 * numbers.bytes[2 * (at - ROW)] + numbers.bytes[2 * (at - ROW) + 1] + 1;
        numbers.bytes[2 * at] = (unsigned char)(value >> 8);
        numbers.bytes[2 * at + 1] = (unsigned char)value;
    }
    OK(tunstall_compress(options, numbers.bytes, numbers.size, out.bytes, out.size, &untold));
    OK(tunstall_options_set_element_type(options, "i16", true));
    OK(tunstall_options_set_row_length(options, ROW));
    OK(tunstall_compress(options, numbers.bytes, numbers.size, out.bytes, out.size, &told));
    CHECK(told < untold * 3 / 4);
    tunstall_options_free(options);
    free(numbers.bytes);
    free(out.bytes);
}

static void nothing_may_be_given_as_null(void)
{
    buffer out = room(tunstall_compress_bound(0));
    size_t size;
    OK(tunstall_compress(NULL, NULL, 0, out.bytes, out.size, &size));
    OK(tunstall_decompress(NULL, out.bytes, size, NULL, 0, &size));
    CHECK(size == 0);
    tunstall_options_free(NULL);
    tunstall_compressor_free(NULL);
    tunstall_decompressor_free(NULL);
    tunstall_reader_free(NULL);
    free(out.bytes);
}

typedef struct {
    buffer file;
    int answer;
} source;

static int fetch(void *context, uint64_t position, void *out, size_t size)
{
    const source *from = context;
    CHECK(position <= from->file.size && size <= from->file.size - position);
    memcpy(out, from->file.bytes + position, size);
    return from->answer;
}

static void misuse_is_an_error(void)
{
    const buffer file = packed[DEFAULTS];
    tunstall_options *options = tunstall_options_new();
    tunstall_reader *reader;
    unsigned char out[200] = {0};
    size_t size = 1;
    uint64_t total;

    IS_NULL(tunstall_compress(NULL, NULL, 1, out, sizeof out, &size), "input");
    CHECK(size == 0);
    IS_NULL(tunstall_compress(NULL, "a", 1, NULL, 100, &size), "out");
    IS_NULL(tunstall_compress(NULL, "a", 1, out, sizeof out, NULL), "written");
    IS_NULL(tunstall_decompress(NULL, NULL, 1, out, sizeof out, &size), "input");
    IS_NULL(tunstall_decompress(NULL, file.bytes, file.size, NULL, 1, &size), "out");
    IS_NULL(tunstall_original_size(NULL, 1, &total), "input");
    IS_NULL(tunstall_original_size(file.bytes, file.size, NULL), "size");
    IS_NULL(tunstall_compressor_new(NULL, NULL), "compressor");
    IS_NULL(tunstall_compressor_compress(NULL, "a", 1, out, sizeof out, &size), "compressor");
    IS_NULL(tunstall_decompressor_new(NULL, NULL), "decompressor");
    IS_NULL(tunstall_decompressor_decompress(NULL, "a", 1, out, sizeof out, &size), "decompressor");
    IS_NULL(tunstall_reader_open_memory(NULL, NULL, 1, &reader), "input");
    IS_NULL(tunstall_reader_open_memory(NULL, file.bytes, file.size, NULL), "reader");
    IS_NULL(tunstall_reader_open_callback(NULL, NULL, NULL, 1, &reader), "callback");
    IS_NULL(tunstall_reader_size(NULL, &total), "reader");
    IS_NULL(tunstall_reader_read(NULL, 0, out, 1), "reader");
    IS_NULL(tunstall_reader_read_many(NULL, NULL, 0, out, 1), "reader");
    IS_NULL(tunstall_reader_verify(NULL), "reader");
    IS_NULL(tunstall_options_set_threads(NULL, 1), "options");
    IS_NULL(tunstall_options_set_mode(options, NULL), "mode");
    IS_NULL(tunstall_options_set_element_type(options, NULL, false), "name");
    IS_NULL(tunstall_options_set_code(options, NULL, 1), "code");

    FAILS(tunstall_compress(NULL, "a", (size_t)-1, out, sizeof out, &size), ARGUMENT, "negative");
    FAILS(tunstall_compress(NULL, out, 50, out + 49, 150, &size), ARGUMENT, "overlaps");
    FAILS(tunstall_compress(NULL, out + 149, 50, out, 150, &size), ARGUMENT, "overlaps");
    OK(tunstall_compress(NULL, out, 50, out + 50, 150, &size));
    OK(tunstall_reader_open_memory(NULL, file.bytes, file.size, &reader));
    IS_NULL(tunstall_reader_read(reader, 0, NULL, 1), "out");
    IS_NULL(tunstall_reader_read_many(reader, NULL, 1, out, 1), "ranges");
    FAILS(tunstall_reader_read(reader, 0, file.bytes + 9, 1), ARGUMENT, "overlaps");
    tunstall_reader_free(reader);

    FAILS(tunstall_options_set_mode(options, "best\xff"), ARGUMENT, "choose fast, balanced or small");
    FAILS(tunstall_options_set_element_type(options, "float", false), ARGUMENT, "bf16");
    FAILS(tunstall_options_set_element_size(options, 65), ARGUMENT, "1 to 64");
    FAILS(tunstall_options_set_row_length(options, 0), ARGUMENT, "row");
    FAILS(tunstall_options_set_codeword_bits(options, 15), ARGUMENT, "8 to 14");
    FAILS(tunstall_options_set_code(options, "no code at all", 14), NOT_TUNSTALL, "not a saved code");
    FAILS(tunstall_options_set_code(options, code.bytes, code.size - 1), CORRUPT, "saved code");
    OK(tunstall_compress(options, "a", 1, out, sizeof out, &size));
    tunstall_options_free(options);
}

static void bad_input_is_an_error(void)
{
    source damaged = {room(packed[DEFAULTS].size), 0};
    buffer file = damaged.file, out = room(original.size);
    tunstall_reader *reader;
    size_t size;

    /* A sound header of version 200. */
    static const unsigned char newer[] = {0x89, 'T', 'U', 'N', 200, 0, 0, 0, 0, 0, 0, 0, 0x95, 0xac, 0x65, 0x8a};
    FAILS(tunstall_decompress(NULL, newer, sizeof newer, out.bytes, out.size, &size), NEWER_VERSION, "upgrade");
    FAILS(tunstall_decompress(NULL, original.bytes, original.size, out.bytes, out.size, &size), NOT_TUNSTALL, "not a tunstall file");
    FAILS(tunstall_decompress(NULL, packed[SAVED_CODE].bytes, packed[SAVED_CODE].size, out.bytes, out.size, &size), WRONG_CODE, "saved code");
    memcpy(file.bytes, packed[DEFAULTS].bytes, file.size);
    for (damaged.file.size = 20; damaged.file.size < file.size; damaged.file.size += file.size / 16) {
        reader = (tunstall_reader *)&size;
        FAILS(tunstall_reader_open_callback(NULL, fetch, &damaged, damaged.file.size, &reader), CORRUPT, "damaged");
        CHECK(reader == NULL);
    }
    file.bytes[file.size / 2] ^= 1;
    FAILS(tunstall_decompress(NULL, file.bytes, file.size, out.bytes, out.size, &size), CORRUPT, "damaged at byte");
    OK(tunstall_reader_open_memory(NULL, file.bytes, file.size, &reader));
    OK(tunstall_reader_read(reader, 0, out.bytes, 100));
    FAILS(tunstall_reader_verify(reader), CORRUPT, "damaged at byte");
    tunstall_reader_free(reader);
    free(file.bytes);
    free(out.bytes);
}

static void *read_here_and_there(void *reader)
{
    unsigned char out[3000];
    CHECK(strcmp(tunstall_last_error(), "") == 0);
    for (size_t offset = 0; offset + sizeof out <= original.size; offset += 9973) {
        OK(tunstall_reader_read(reader, offset, out, sizeof out));
        CHECK(memcmp(out, original.bytes + offset, sizeof out) == 0);
    }
    FAILS(tunstall_reader_read(reader, original.size - 1, out, 2), OUT_OF_RANGE, "out of range");
    return NULL;
}

static void reads_ranges(tunstall_reader *reader)
{
    const tunstall_range ranges[] = {{original.size - 10, 10}, {5, 20}, {7, 0}, {0, 30}, {2, UINT64_MAX}};
    unsigned char out[60];
    pthread_t threads[4];
    uint64_t total;

    for (int at = 0; at < 4; at++)
        CHECK(pthread_create(&threads[at], NULL, read_here_and_there, reader) == 0);
    for (int at = 0; at < 4; at++)
        CHECK(pthread_join(threads[at], NULL) == 0);
    OK(tunstall_reader_size(reader, &total));
    CHECK(total == original.size);
    OK(tunstall_reader_read_many(reader, ranges, 4, out, sizeof out));
    CHECK(memcmp(out, original.bytes + total - 10, 10) == 0 && memcmp(out + 10, original.bytes + 5, 20) == 0);
    CHECK(memcmp(out + 30, original.bytes, 30) == 0);
    FAILS(tunstall_reader_read_many(reader, ranges, 4, out, sizeof out - 1), BUFFER_TOO_SMALL, "60");
    FAILS(tunstall_reader_read_many(reader, ranges, 5, out, sizeof out), OUT_OF_RANGE, "out of range");
    FAILS(tunstall_reader_read(reader, UINT64_MAX, out, 1), OUT_OF_RANGE, "out of range");
    OK(tunstall_reader_read(reader, total, NULL, 0));
    OK(tunstall_reader_verify(reader));
}

static void reads_memory_and_callbacks(int setting)
{
    tunstall_options *options = configured(setting);
    source from = {packed[setting], 0};
    tunstall_reader *in_memory, *called;
    unsigned char byte;

    OK(tunstall_reader_open_memory(options, from.file.bytes, from.file.size, &in_memory));
    OK(tunstall_reader_open_callback(options, fetch, &from, from.file.size, &called));
    tunstall_options_free(options);
    from.answer = -7;
    FAILS(tunstall_reader_read(called, 0, &byte, 1), READ, "returned -7");
    from.answer = 0;
    reads_ranges(in_memory);
    reads_ranges(called);
    tunstall_reader_free(in_memory);
    tunstall_reader_free(called);
}

static size_t fetches;

static int counted_fetch(void *context, uint64_t position, void *out, size_t size)
{
    fetches++;
    return fetch(context, position, out, size);
}

/* What it takes to come back to one of two joined records. */
static size_t fetches_within(size_t budget)
{
    tunstall_options *options = tunstall_options_new();
    source from = {room(2 * tunstall_compress_bound(1000)), 0};
    tunstall_reader *reader;
    unsigned char byte;
    size_t size;

    OK(tunstall_compress(NULL, original.bytes, 1000, from.file.bytes, from.file.size, &size));
    memcpy(from.file.bytes + size, from.file.bytes, size);
    from.file.size = 2 * size;
    OK(tunstall_options_set_memory_budget(options, budget));
    OK(tunstall_reader_open_callback(options, counted_fetch, &from, from.file.size, &reader));
    OK(tunstall_reader_read(reader, 0, &byte, 1));
    OK(tunstall_reader_read(reader, 1000, &byte, 1));
    fetches = 0;
    OK(tunstall_reader_read(reader, 0, &byte, 1));
    tunstall_reader_free(reader);
    tunstall_options_free(options);
    free(from.file.bytes);
    return fetches;
}

static int refuse(void *context, uint64_t position, void *out, size_t size)
{
    return position ? 7 : fetch(context, position, out, size);
}

/* The first step is compressed, and lies behind a callback. Each later one is a byte from the last. */
static void a_chain_of_bases_gives_its_last_step(void)
{
    tunstall_options *options = tunstall_options_new(), *with_code = configured(SAVED_CODE);
    source first = {packed[DEFAULTS], 0}, plain = {original, 0};
    buffer step = room(original.size), out = room(original.size), files[2];
    tunstall_base *base, *halves[2];
    tunstall_reader *reader;
    size_t size, half = original.size / 2;

    memcpy(step.bytes, original.bytes, step.size);
    OK(tunstall_base_open_callback(NULL, fetch, &first, first.file.size, &base));
    for (size_t at = 0; at < 2; at++) {
        if (at > 0)
            OK(tunstall_base_open_memory(options, files[0].bytes, files[0].size, &base));
        OK(tunstall_options_set_base(options, base));
        FAILS(tunstall_options_set_base(with_code, base), ARGUMENT, "saved code");
        tunstall_base_free(base);
        step.bytes[half + at] ^= 1;
        files[at] = room(tunstall_compress_bound(step.size));
        OK(tunstall_compress(options, step.bytes, step.size, files[at].bytes, files[at].size, &files[at].size));
        CHECK(files[at].size < packed[DEFAULTS].size / 50);
    }
    OK(tunstall_decompress(options, files[1].bytes, files[1].size, out.bytes, out.size, &size));
    CHECK(size == step.size && memcmp(out.bytes, step.bytes, size) == 0);
    OK(tunstall_reader_open_memory(options, files[1].bytes, files[1].size, &reader));
    OK(tunstall_reader_read(reader, half, out.bytes, 9));
    CHECK(memcmp(out.bytes, step.bytes + half, 9) == 0);
    FAILS(tunstall_reader_read(reader, 0, files[0].bytes, 9), ARGUMENT, "overlaps the base");
    tunstall_reader_free(reader);
    FAILS(tunstall_decompress(NULL, files[0].bytes, files[0].size, out.bytes, out.size, &size), WRONG_BASE, "give that base");
    FAILS(tunstall_decompress(options, files[0].bytes, files[0].size, out.bytes, out.size, &size), WRONG_BASE, "base");

    OK(tunstall_base_open_memory(NULL, original.bytes, half, &halves[0]));
    OK(tunstall_base_open_memory(NULL, original.bytes + half, original.size - half, &halves[1]));
    OK(tunstall_base_join((const tunstall_base *const *)halves, 2, &base));
    OK(tunstall_options_set_base(options, base));
    tunstall_base_free(base);
    OK(tunstall_decompress(options, files[0].bytes, files[0].size, out.bytes, out.size, &size));
    CHECK(memcmp(out.bytes, step.bytes, half + 1) == 0);
    FAILS(tunstall_decompress(options, files[0].bytes, files[0].size, original.bytes, original.size, &size), ARGUMENT, "overlaps the base");

    OK(tunstall_base_open_callback(NULL, refuse, &plain, original.size, &base));
    OK(tunstall_options_set_base(options, base));
    FAILS(tunstall_compress(options, step.bytes, step.size, out.bytes, out.size, &size), READ, "in the base");
    IS_NULL(tunstall_options_set_base(options, NULL), "base");
    tunstall_base_free(base);
    tunstall_options_free(options);
    tunstall_options_free(with_code);
    for (size_t at = 0; at < 2; at++) {
        tunstall_base_free(halves[at]);
        free(files[at].bytes);
    }
    free(step.bytes);
    free(out.bytes);
}

static void each_status_has_its_own_message(void)
{
    for (int status = TUNSTALL_OK; status <= TUNSTALL_ERROR_WRONG_BASE; status++)
        for (int other = -1; other < status; other++)
            CHECK(strcmp(tunstall_status_message(status), tunstall_status_message(other)) != 0);
}

/* By now the thread's own storage is gone, as it is for the destructor of a C++ global. */
static void works_at_exit(void)
{
    buffer out = room(original.size);
    size_t size;
    OK(tunstall_decompress(NULL, packed[DEFAULTS].bytes, packed[DEFAULTS].size, out.bytes, out.size, &size));
    CHECK(tunstall_reader_verify(NULL) == TUNSTALL_ERROR_ARGUMENT && *tunstall_last_error());
    free(out.bytes);
}

int main(int argc, char **argv)
{
    CHECK(argc == 3 + SETTINGS);
    original = load(argv[1]);
    code = load(argv[2]);
    for (int setting = 0; setting < SETTINGS; setting++) {
        packed[setting] = load(argv[3 + setting]);
        writes_and_reads_what_the_command_does(setting);
        reads_memory_and_callbacks(setting);
    }
    a_type_and_a_row_length_are_used();
    nothing_may_be_given_as_null();
    a_chain_of_bases_gives_its_last_step();
    misuse_is_an_error();
    bad_input_is_an_error();
    CHECK(fetches_within(1 << 24) == 0 && fetches_within(0) > 0);
    each_status_has_its_own_message();
    CHECK(atexit(works_at_exit) == 0);
    puts(tunstall_version());
    return 0;
}
