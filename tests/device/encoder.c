/* All of a header's encoder and nothing else, to measure its size. */
#include "code.h"

static tunstall_encoder encoder;

void begin(void)
{
    tunstall_begin(&encoder);
}

size_t put(tunstall_symbol reading, uint8_t *out, size_t room)
{
    return tunstall_put(&encoder, reading, out, room);
}

size_t finish(uint8_t *out, size_t room)
{
    return tunstall_finish(&encoder, out, room);
}

size_t encode(const tunstall_symbol *in, size_t count, uint8_t *out, size_t room)
{
    return tunstall_encode(in, count, out, room);
}
