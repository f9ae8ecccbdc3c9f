/* A decoder that takes its input, and gives its output, in pieces of any size. */
typedef struct {
    tunstall_walk walk;
    tunstall_group field; /* the `filled` bits read so far of a group, or of a reading's raw bits */
#if TUNSTALL_GROUP > 1
    tunstall_group group, place; /* the rest of a group, and the place value of its next codeword */
#endif
#if TUNSTALL_HAS_READINGS
    uint32_t symbol; /* the symbol whose raw bits are due, if `has_symbol` */
    uint16_t prediction;
    uint8_t has_symbol;
#endif
    uint8_t filled, byte, bits; /* the low `bits` bits of `byte` are still to be read */
    uint8_t failed;             /* whether an unused codeword has ended the decoding */
} tunstall_decoder;

/* Makes a decoder ready for the first byte. */
static inline void tunstall_decode_begin(tunstall_decoder *decoder)
{
    tunstall_walk_start(&decoder->walk);
#if TUNSTALL_GROUP > 1
    decoder->group = decoder->place = 0;
#endif
#if TUNSTALL_HAS_READINGS
    decoder->symbol = decoder->has_symbol = 0;
    decoder->prediction = TUNSTALL_ORIGIN;
#endif
    decoder->field = decoder->filled = decoder->byte = decoder->bits = decoder->failed = 0;
}

/* Reads a field of `width` bits, highest first. Returns 0 if the input runs out, and goes on from
 * there when it is called again. */
static inline int tunstall_gather_field(tunstall_decoder *decoder, unsigned width, const uint8_t **in,
                                  size_t *size)
{
    if (decoder->filled == 0)
        decoder->field = 0;
    while (decoder->filled < width) {
        unsigned taken = width - decoder->filled;
        if (decoder->bits == 0) {
            if (*size == 0)
                return 0;
            --*size;
            decoder->byte = *(*in)++;
            decoder->bits = 8;
        }
        taken = taken < decoder->bits ? taken : decoder->bits;
        decoder->bits = (uint8_t)(decoder->bits - taken);
        decoder->filled = (uint8_t)(decoder->filled + taken);
        decoder->field = decoder->field << taken |
                         (((unsigned)decoder->byte >> decoder->bits) & ((1u << taken) - 1));
    }
    decoder->filled = 0;
    return 1;
}

/* Gives the next symbol. Returns 0 if the input runs out or holds an unused codeword. */
static inline int tunstall_next_symbol(tunstall_decoder *decoder, const uint8_t **in, size_t *size,
                                       uint32_t *symbol)
{
    while (!decoder->failed && !tunstall_walk_advance(&decoder->walk, symbol)) {
#if TUNSTALL_GROUP > 1
        if (decoder->place == 0) {
            if (!tunstall_gather_field(decoder, TUNSTALL_GROUP_BITS, in, size))
                return 0;
            decoder->group = decoder->field;
            decoder->place = TUNSTALL_FIRST_PLACE;
        }
        decoder->field = decoder->group / decoder->place;
        decoder->group %= decoder->place;
        decoder->place /= TUNSTALL_CODEWORDS;
#else
        if (!tunstall_gather_field(decoder, TUNSTALL_GROUP_BITS, in, size))
            return 0;
#endif
        decoder->failed = !tunstall_walk_open(&decoder->walk, (uint32_t)decoder->field);
    }
    return !decoder->failed;
}

/* Decodes up to `count` symbols from the *size bytes at *in, and moves both past the bytes that it
 * took. Returns how many symbols it wrote: fewer than `count` only if it needs more input, or if
 * decoder->failed. Stop at the number that was encoded, since the last word may go on. */
static inline size_t tunstall_decode_piece(tunstall_decoder *decoder, const uint8_t **in,
                                           size_t *size, tunstall_symbol *out, size_t count)
{
    size_t written = 0;
    while (written < count) {
#if TUNSTALL_HAS_READINGS
        uint32_t value;
        if (!decoder->has_symbol && !tunstall_next_symbol(decoder, in, size, &decoder->symbol))
            break;
        decoder->has_symbol =
            !tunstall_gather_field(decoder, TUNSTALL_RAW_BITS_OF(decoder->symbol), in, size);
        if (decoder->has_symbol)
            break;
        value = decoder->field;
        if (decoder->symbol < TUNSTALL_ESCAPE)
            value |= decoder->symbol << TUNSTALL_LOW_RAW_BITS;
        value = (decoder->prediction + (value & 1 ? ~(value >> 1) : value >> 1)) % TUNSTALL_SYMBOLS;
#if TUNSTALL_DIFFERENCES
        decoder->prediction = (uint16_t)value;
#endif
        out[written++] = (tunstall_symbol)((int32_t)value + TUNSTALL_MIN_READING);
#else
        uint32_t symbol = 0;
        if (!tunstall_next_symbol(decoder, in, size, &symbol))
            break;
        out[written++] = (tunstall_symbol)symbol;
#endif
    }
    return written;
}

#if TUNSTALL_RANKED
/* Decodes `count` symbols from `size` bytes. Returns how many symbols it wrote: fewer than `count`
 * only if the input ends early or holds an unused codeword. */
static inline size_t tunstall_decode(const uint8_t *in, size_t size, tunstall_symbol *out,
                                     size_t count)
{
    tunstall_decoder decoder;
    tunstall_decode_begin(&decoder);
    return tunstall_decode_piece(&decoder, &in, &size, out, count);
}
#endif
