/* No result depends on the caller's floating-point state, and every call leaves it as it was.
 *
 *   floats CODE
 *
 * CODE is a saved code of over 2^20 words for bytes 0 and 1, whose tree is rebuilt when it is loaded.
 */
#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tunstall.h>

#if defined __SSE__
#include <xmmintrin.h>
/* Flush to zero, and denormals are zero. The six lowest bits only report what has happened. */
enum { FLUSH = 0x8040 };
static unsigned long control(void) { return _mm_getcsr() & ~0x3fu; }
static void set_control(unsigned long bits) { _mm_setcsr((unsigned)bits); }
#elif defined __aarch64__
enum { FLUSH = 1 << 24 };
static unsigned long control(void) { return __builtin_aarch64_get_fpcr(); }
static void set_control(unsigned long bits) { __builtin_aarch64_set_fpcr((unsigned)bits); }
#else
#error "add this processor's way to flush denormals"
#endif

static const char *subject;
#define CHECK(holds)                                                                               \
    ((holds) ? (void)0                                                                             \
             : (fprintf(stderr, "line %d: %s\nfor %s, with control %#lx\n", __LINE__, #holds, subject, control()), \
                _Exit(1)))
/* The call succeeds, and leaves the state alone. */
#define OK(call)                                                                                   \
    do {                                                                                           \
        unsigned long before = control();                                                          \
        int rounding = fegetround();                                                               \
        CHECK((call) == TUNSTALL_OK);                                                              \
        CHECK(control() == before && fegetround() == rounding);                                    \
    } while (0)

enum { COUNT = 40000, MOST = 8 * COUNT };
static unsigned char code[1000], expected[2 * MOST], out[2 * MOST];
static size_t code_size;

/* `type` may be null, and "code" stands for the saved code. */
static tunstall_options *configured(const char *type, size_t threads)
{
    tunstall_options *options = tunstall_options_new();
    OK(tunstall_options_set_threads(options, threads));
    if (type && strcmp(type, "code") == 0)
        OK(tunstall_options_set_code(options, code, code_size));
    else if (type)
        OK(tunstall_options_set_element_type(options, type, false));
    return options;
}

/* Compresses to the `packed` bytes that are expected, and reads them back in both ways. */
static void agrees(const void *data, size_t size, const char *type, size_t threads, size_t packed)
{
    tunstall_options *options = configured(type, threads);
    tunstall_reader *reader;
    size_t written;
    OK(tunstall_compress(options, data, size, out, sizeof out, &written));
    CHECK(written == packed && memcmp(out, expected, packed) == 0);
    OK(tunstall_decompress(options, expected, packed, out, sizeof out, &written));
    CHECK(written == size && memcmp(out, data, size) == 0);
    OK(tunstall_reader_open_memory(options, expected, packed, &reader));
    OK(tunstall_reader_read(reader, size / 2, out, 400));
    CHECK(memcmp(out, (const char *)data + size / 2, 400) == 0);
    OK(tunstall_reader_verify(reader));
    tunstall_reader_free(reader);
    tunstall_options_free(options);
}

/* Returns the compressed size. */
static size_t in_every_state(const char *name, const void *data, size_t size, const char *type)
{
    static const int roundings[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    tunstall_options *options = configured(type, 1);
    size_t packed;
    subject = name;
    OK(tunstall_compress(options, data, size, expected, sizeof expected, &packed));
    tunstall_options_free(options);
    for (size_t state = 1; state < 8; state++) {
        CHECK(fesetround(roundings[state % 4]) == 0);
        set_control(control() | (state < 4 ? 0 : FLUSH));
        /* A new thread inherits the state. */
        agrees(data, size, type, 1 + state % 2, packed);
        CHECK(fesetenv(FE_DFL_ENV) == 0);
    }
    return packed;
}

int main(int argc, char **argv)
{
    static float singles[COUNT], denormals[COUNT];
    static double doubles[COUNT];
    static unsigned char bits[2000];
    subject = "the code";
    FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
    CHECK(file && (code_size = fread(code, 1, sizeof code, file)) > 0 && fclose(file) == 0);

    for (int at = 0, whole = 2000; at < COUNT; at++) {
        whole += rand() % 7 - 3;
        singles[at] = (float)whole / 100;
        doubles[at] = whole / 100.0;
        denormals[at] = (float)whole * 1e-42f;
    }
    for (size_t at = 0; at < sizeof bits; at++)
        bits[at] = rand() % 6 == 0;

    /* Under a byte for each shows that the integers were found. */
    CHECK(in_every_state("floats", singles, sizeof singles, "f32") < COUNT);
    CHECK(in_every_state("doubles", doubles, sizeof doubles, "f64") < COUNT);
    in_every_state("floats of no stated type", singles, sizeof singles, NULL);
    in_every_state("a short record of floats", singles, 4000, "f32");
    in_every_state("denormals", denormals, sizeof denormals, "f32");
    CHECK(in_every_state("a saved code", bits, sizeof bits, "code") < sizeof bits / 4);
    return 0;
}
