/* tunstall: entropy coding with fast decoding and random access.
 *
 * Errors
 *   A call that can fail returns a tunstall_status, and tunstall_last_error() then says why. After
 *   a failure, a size that the call stores is 0, an object that it stores is null, and the bytes in
 *   `out` are of no use. The objects that it was given can be used again, except after
 *   TUNSTALL_ERROR_INTERNAL. No call writes past the size that it was given, or unwinds. If memory
 *   runs out, the process aborts.
 *
 * Pointers
 *   A null pointer is an error, but for options that are only read, a buffer of size 0, a callback's
 *   context, and the argument of a _free function. `out` must not overlap the input or a base.
 *
 *   `out` need not be initialised: no result depends on what it held. The library does treat it as
 *   holding some bytes, which is true of any memory once the caller is compiled apart from it. So
 *   initialise `out` where one compiler sees both, as with link-time optimisation across languages.
 *
 * Ownership
 *   Buffers are the caller's, and none is kept after a call, but for the input of
 *   an _open_memory function. An object from a _new, _open or _join function is the caller's too,
 *   and goes to its _free function once, when no call is using it. Strings that the library returns
 *   are its own.
 *
 * Threads
 *   Any thread may make any call, and objects may move between threads. Calls that take an object
 *   as const may run at once: so threads can share a reader, and options that none is changing. A
 *   compressor or decompressor serves one call at a time. Compressing takes about 100 KiB of stack,
 *   and reading about 32 KiB.
 */

#ifndef TUNSTALL_LIBRARY_H
#define TUNSTALL_LIBRARY_H

/* Written by cbindgen, through `make header`. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call ended. Later versions may add errors.
typedef enum {
    TUNSTALL_OK = 0,
    // A pointer is null, buffers overlap, or an option has a value that cannot be used.
    TUNSTALL_ERROR_ARGUMENT = 1,
    // The output does not fit in its buffer.
    TUNSTALL_ERROR_BUFFER_TOO_SMALL = 2,
    // A range does not lie within the original.
    TUNSTALL_ERROR_OUT_OF_RANGE = 3,
    // The input does not start as a compressed file, or a saved code, does.
    TUNSTALL_ERROR_NOT_TUNSTALL = 4,
    // The input was written in a later format.
    TUNSTALL_ERROR_NEWER_VERSION = 5,
    // The input is damaged or cut short.
    TUNSTALL_ERROR_CORRUPT = 6,
    // The file was compressed with a saved code, and none or another was given.
    TUNSTALL_ERROR_WRONG_CODE = 7,
    // The read callback failed.
    TUNSTALL_ERROR_READ = 8,
    // A bug in the library. Free the object that the call was given.
    TUNSTALL_ERROR_INTERNAL = 9,
    // The file was stored against a base, and none was given, or one that is wrong, cut or damaged.
    TUNSTALL_ERROR_WRONG_BASE = 10,
} tunstall_status;

// An earlier version of some data, such as the last checkpoint. It may be plain or compressed, and
// a compressed one may have a base itself, in the options that it is opened with.
typedef struct tunstall_base tunstall_base;

// Compresses one input after another, and keeps its memory and its threads between them.
typedef struct tunstall_compressor tunstall_compressor;

// Decompresses one input after another, and keeps its memory between them.
typedef struct tunstall_decompressor tunstall_decompressor;

// How to compress and how to read. Wherever a call takes options, null gives the defaults.
// Calls copy what they need, so options may be changed or freed once a call has returned.
typedef struct tunstall_options tunstall_options;

// Reads any range of an original, and fetches, checks and decodes only the few KiB that hold it.
// Threads may share a reader. One waits for another only while that one loads a code or a record
// that both need.
typedef struct tunstall_reader tunstall_reader;

// Fills `out` with exactly `size` bytes of the file from `position` on, and returns 0.
// Any other value fails the call that wanted them, with `TUNSTALL_ERROR_READ`, and is named in the
// message. The bytes always lie within the size that the reader or base was opened with.
//
// It must return, and not throw, `longjmp` or use the reader that called it. It is called from
// several threads at once if they share the reader or base, or if the options ask for threads.
typedef int (*tunstall_read_callback)(void *context, uint64_t position, void *out, size_t size);

// Some bytes of an original.
typedef struct {
    uint64_t offset;
    uint64_t size;
} tunstall_range;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.1.0". The string is never freed.
const char *tunstall_version(void);

// Stores in `*base` a base of `input`, which may be a memory map. The bytes are not copied: they
// must stay, unchanged, until the base and every object that has been given it are freed.
tunstall_status tunstall_base_open_memory(const tunstall_options *options,
                                          const void *input,
                                          size_t input_size,
                                          tunstall_base **base);

// The same for the `input_size` bytes that `callback` gives. `context` is passed on for as long.
tunstall_status tunstall_base_open_callback(const tunstall_options *options,
                                            tunstall_read_callback callback,
                                            void *context,
                                            uint64_t input_size,
                                            tunstall_base **base);

// Stores in `*base` one base of `count` `shards`, such as the files of a model. Their originals are
// joined in this order, and a tensor is found in whichever holds it.
tunstall_status tunstall_base_join(const tunstall_base *const *shards,
                                   size_t count,
                                   tunstall_base **base);

// Gives a base, for compressing and for reading. The parts of an input that are close to it are
// stored as differences: safetensors by their names, and anything else by position. Files that need
// no base can still be read. It cannot be combined with a saved code.
tunstall_status tunstall_options_set_base(tunstall_options *options, const tunstall_base *base);

// Frees a base, but not its input. Objects that have been given it go on using that.
void tunstall_base_free(tunstall_base *base);

// A capacity that is enough for any input of `size` bytes, with any options.
size_t tunstall_compress_bound(size_t size);

// Compresses `input` to the start of `out`, and stores the number of bytes in `*written`.
tunstall_status tunstall_compress(const tunstall_options *options,
                                  const void *input,
                                  size_t input_size,
                                  void *out,
                                  size_t capacity,
                                  size_t *written);

// Stores a new compressor in `*compressor`.
tunstall_status tunstall_compressor_new(const tunstall_options *options,
                                        tunstall_compressor **compressor);

// Writes the same bytes as `tunstall_compress`.
tunstall_status tunstall_compressor_compress(tunstall_compressor *compressor,
                                             const void *input,
                                             size_t input_size,
                                             void *out,
                                             size_t capacity,
                                             size_t *written);

// Frees a compressor.
void tunstall_compressor_free(tunstall_compressor *compressor);

// Stores in `*size` the length of the original of a whole file, or of several joined files. It
// decodes nothing. An untrusted file can claim 16,384 times its own size, so check the length
// before allocating it.
tunstall_status tunstall_original_size(const void *input, size_t input_size, uint64_t *size);

// Decompresses a whole file, or several joined files, to the start of `out`, and stores the number
// of bytes in `*written`. It checks every checksum.
tunstall_status tunstall_decompress(const tunstall_options *options,
                                    const void *input,
                                    size_t input_size,
                                    void *out,
                                    size_t capacity,
                                    size_t *written);

// Stores a new decompressor in `*decompressor`.
tunstall_status tunstall_decompressor_new(const tunstall_options *options,
                                          tunstall_decompressor **decompressor);

// As `tunstall_decompress`.
tunstall_status tunstall_decompressor_decompress(tunstall_decompressor *decompressor,
                                                 const void *input,
                                                 size_t input_size,
                                                 void *out,
                                                 size_t capacity,
                                                 size_t *written);

// Frees a decompressor.
void tunstall_decompressor_free(tunstall_decompressor *decompressor);

// The defaults: `balanced`, on the calling thread, with the layout found from the input's bytes.
// The result is never null. A setter that fails leaves the options as they were.
tunstall_options *tunstall_options_new(void);

// Frees options.
void tunstall_options_free(tunstall_options *options);

// Sets the mode: "fast", "balanced" or "small".
tunstall_status tunstall_options_set_mode(tunstall_options *options, const char *mode);

// Says what the numbers in the input are: "u8", "i8", "u16", "i16", "i24", "u32", "i32", "u64",
// "i64", "f8", "f16", "bf16", "f32" or "f64". A wrong type costs only size.
tunstall_status tunstall_options_set_element_type(tunstall_options *options,
                                                  const char *name,
                                                  bool big_endian);

// Takes the input as elements of 1 to 64 bytes. With 1, the bytes are coded as they are.
tunstall_status tunstall_options_set_element_size(tunstall_options *options, size_t bytes);

// Says how many numbers make a row, with all its channels. Without a type it counts elements of
// the given size, or else bytes. A wrong length costs only size.
tunstall_status tunstall_options_set_row_length(tunstall_options *options, size_t length);

// Sets the most bits that a codeword may have, from 8 to 14, which is the default.
tunstall_status tunstall_options_set_codeword_bits(tunstall_options *options, uint32_t bits);

// Sets the threads that one call may use; 0 means one for each core. The output is the same for
// any number.
tunstall_status tunstall_options_set_threads(tunstall_options *options, size_t threads);

// Gives the bytes of a saved code, as `tunstall train` writes it. Files are then compressed with
// that code, and hold none of their own. Files that need no saved code can still be read.
tunstall_status tunstall_options_set_code(tunstall_options *options,
                                          const void *code,
                                          size_t code_size);

// Sets the memory that a reader may keep between reads. The default is 256 MiB, and any budget
// gives the same bytes.
tunstall_status tunstall_options_set_memory_budget(tunstall_options *options, size_t bytes);

// Stores in `*reader` a reader of `input`, which may be a memory map. The bytes are not copied:
// they must stay, unchanged, until the reader is freed.
tunstall_status tunstall_reader_open_memory(const tunstall_options *options,
                                            const void *input,
                                            size_t input_size,
                                            tunstall_reader **reader);

// Stores in `*reader` a reader of the `input_size` compressed bytes that `callback` gives. They
// must not change. `context`, which may be null, is only passed on, until the reader is freed.
tunstall_status tunstall_reader_open_callback(const tunstall_options *options,
                                              tunstall_read_callback callback,
                                              void *context,
                                              uint64_t input_size,
                                              tunstall_reader **reader);

// Stores the length of the original in `*size`.
tunstall_status tunstall_reader_size(const tunstall_reader *reader, uint64_t *size);

// Fills `out` with the `size` bytes of the original from `offset` on. A range that passes the end
// is an error, not a short read.
tunstall_status tunstall_reader_read(const tunstall_reader *reader,
                                     uint64_t offset,
                                     void *out,
                                     size_t size);

// Writes `count` ranges of the original to the start of `out`, joined in the order given. They may
// come in any order, and may overlap. Those that lie near each other are fetched and decoded
// together.
tunstall_status tunstall_reader_read_many(const tunstall_reader *reader,
                                          const tunstall_range *ranges,
                                          size_t count,
                                          void *out,
                                          size_t capacity);

// Checks every byte of the file, and decodes all of it, keeping no output.
tunstall_status tunstall_reader_verify(const tunstall_reader *reader);

// Frees a reader, but not its input or its callback's context.
void tunstall_reader_free(tunstall_reader *reader);

// A few words for any `tunstall_status`. The string is never freed.
const char *tunstall_status_message(int status);

// The cause of this thread's last failure and what to do about it, in UTF-8, or "" if there was
// none. The string lasts until the thread's next failure, or its end.
const char *tunstall_last_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TUNSTALL_LIBRARY_H */
