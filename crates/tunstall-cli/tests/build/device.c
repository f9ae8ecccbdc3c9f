/* Holds two headers of one code to the command: `data` must encode to `packed`, and back. The
 * second pass through this file, at its end, stands in for a template. */
#ifndef F
#include "small.h"
#include "fast.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint8_t data[1 << 16], packed[1 << 18];
static size_t count, size;

/* Exactly as large as asked, so that the sanitiser sees a byte too many. */
static void *exactly(size_t bytes)
{
    return bytes > 0 ? malloc(bytes) : NULL;
}

static size_t load(const char *name, uint8_t *into, size_t room)
{
    FILE *file = fopen(name, "rb");
    size_t length = fread(into, 1, room, file);
    fclose(file);
    return length;
}

#define F(name) small_##name
#define M(name) SMALL_##name
#include "device.c"
#undef F
#undef M
#define F(name) fast_##name
#define M(name) FAST_##name
#include "device.c"

/* Noise holds unused codewords, which must stop both decoders at the same place. */
static void both_decode_noise_alike(void)
{
    uint8_t noise[40];
    small_symbol ours[300], theirs[300];
    size_t round, at, written;
    srand(1);
    for (round = 0; round < 200; round++) {
        for (at = 0; at < sizeof noise; at++)
            noise[at] = (uint8_t)(rand() | (round % 2 ? rand() : 0));
        written = small_decode(noise, sizeof noise, ours, 300);
        assert(written == fast_decode(noise, sizeof noise, theirs, 300));
        assert(memcmp(ours, theirs, written * sizeof *ours) == 0);
    }
}

int main(void)
{
#if SMALL_RANKED
    size_t tree = sizeof small_node_children + sizeof small_node_lasts + sizeof small_rank_symbols;
#if SMALL_SOURCE_STATES > 1
    tree += sizeof small_state_ranks + sizeof small_rank_states;
#endif
#if SMALL_TREES > 1
    tree += sizeof small_rank_trees;
#endif
#else
    size_t tree = sizeof small_node_children + sizeof small_node_branches + sizeof small_node_extras;
#if SMALL_HAS_GAPS
    tree += sizeof small_state_branches + sizeof small_branch_symbols;
#endif
#if SMALL_TREES > 1
    tree += sizeof small_branch_states + sizeof small_tree_leaves;
#endif
#endif
    count = load("data", data, sizeof data);
    size = load("packed", packed, sizeof packed);
    small_check();
    fast_check();
    both_decode_noise_alike();
    printf("%lu", (unsigned long)tree);
    return 0;
}
#else

/* Each call gets the least room that it takes, having been refused all less. */
static void F(check_stream)(F(encoder) * encoder, const F(symbol) * symbols)
{
    size_t at, room, step, written = 0;
    for (at = 0; at <= count; at++) {
        assert(F(put)(encoder, M(SYMBOLS), NULL, 0) == M(BAD_SYMBOL));
        for (room = 0, step = M(NO_ROOM); step == M(NO_ROOM); room++) {
            uint8_t *out = (uint8_t *)exactly(room);
            step = at < count ? F(put)(encoder, symbols[at], out, room) : F(finish)(encoder, out, room);
            assert(room <= M(STEP_ROOM) && (step == room || step == M(NO_ROOM)));
            assert(M(FAILED)(step) || step == 0 || memcmp(out, packed + written, step) == 0);
            free(out);
        }
        written += step;
    }
    assert(written == size);
}

/* The decoder gets a byte at a time, and gives at most two symbols at a time. */
static void F(check_pieces)(const F(symbol) * symbols)
{
    F(decoder) decoder;
    F(symbol) two[2];
    const uint8_t *in = packed;
    size_t at = 0, left = 0, got;
    F(decode_begin)(&decoder);
    while (at < count) {
        got = F(decode_piece)(&decoder, &in, &left, two, count - at < 2 ? 1 : 2);
        assert(!decoder.failed && memcmp(two, symbols + at, got * sizeof *two) == 0);
        assert(got > 0 || (left++ == 0 && in < packed + size));
        at += got;
    }
    assert(in == packed + size);
}

static void F(check)(void)
{
    F(symbol) *symbols = (F(symbol) *)exactly(count * sizeof *symbols);
    F(symbol) *back = (F(symbol) *)exactly(count * sizeof *back);
    uint8_t *out = (uint8_t *)exactly(size);
    F(encoder) encoder;
    size_t at, length;
    for (at = 0; at < count; at++)
        symbols[at] = F(symbol_for)(data[at]);

    assert(F(encode)(NULL, 0, NULL, 0) == 0);
    assert(F(encode)(symbols, count, out + 1, size - 1) == M(NO_ROOM));
    assert(F(encode)(symbols, count, out, size) == size && memcmp(out, packed, size) == 0);
    assert(F(decode)(out, size, back, count) == count);
    assert(memcmp(back, symbols, count * sizeof *back) == 0);
    length = F(decode)(out, size / 2, back, count);
    assert(length < count && memcmp(back, symbols, length * sizeof *back) == 0);

    F(check_pieces)(symbols);
    F(begin)(&encoder);
    F(check_stream)(&encoder, symbols);
    F(check_stream)(&encoder, symbols); /* finish has made it ready again */

    /* Input may end anywhere in a word, a group or a byte. */
    for (length = 1; length < 70; length++) {
        uint8_t *part = (uint8_t *)exactly(M(ROOM)(length));
        size_t written = F(encode)(symbols, length, part, M(ROOM)(length));
        F(symbol) *end = back + count - length;
        assert(!M(FAILED)(written) && F(decode)(part, written, end, length) == length);
        assert(memcmp(end, symbols, length * sizeof *end) == 0);
        free(part);
    }

    /* `gap` is a byte that the command refuses after the others. */
    if (load("gap", data + count, 1) == 1) {
        for (at = 0; at < count; at++)
            assert(!M(FAILED)(F(put)(&encoder, symbols[at], out, size)));
        assert(F(put)(&encoder, F(symbol_for)(data[count]), out, size) == M(BAD_SYMBOL));
        symbols[count / 2] = F(symbol_for)(0xff);
        assert(F(encode)(symbols, count, out, size) == M(BAD_SYMBOL));
    }
    free(symbols);
    free(back);
    free(out);
}
#endif
