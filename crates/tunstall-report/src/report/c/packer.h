/* The encoding functions return how many bytes they wrote, or else one of these. */
#define TUNSTALL_NO_ROOM ((size_t)-1)
#define TUNSTALL_BAD_SYMBOL ((size_t)-2)
#define TUNSTALL_FAILED(result) ((result) >= TUNSTALL_BAD_SYMBOL)

/* Room that always suffices: for one call of put or finish, and for `count` symbols in all. */
#define TUNSTALL_STEP_ROOM ((TUNSTALL_STEP_WORDS * TUNSTALL_GROUP_BITS + TUNSTALL_HELD_BITS + 14u) / 8u)
#define TUNSTALL_ROOM(count)                                                                      \
    ((((count) / TUNSTALL_GROUP + 8u) / 8u) * TUNSTALL_GROUP_BITS * TUNSTALL_STEP_WORDS +         \
     ((count) / 8u + 1u) * TUNSTALL_ESCAPE_BITS)

/* An encoder that takes one symbol at a time. */
typedef struct {
#if TUNSTALL_GROUP > 1
    tunstall_group joined; /* the `held` codewords of an unfinished group */
#endif
    tunstall_node node;   /* where the word has come to: a root between words */
    tunstall_leaf leaves; /* the codeword that would end the word there */
    tunstall_state state;
#if TUNSTALL_GROUP > 1
    uint8_t held;
#endif
    uint8_t byte, bits; /* the low `bits` bits of `byte` wait to be written */
#if TUNSTALL_HAS_READINGS
    uint16_t prediction; /* counted from the least reading */
    tunstall_held_count raw_bits;
    uint8_t raw[TUNSTALL_HELD_BITS / 8 + 1]; /* the word's raw bits; the last few are a byte's low ones */
#endif
} tunstall_encoder;

static inline void tunstall_enter_tree(tunstall_encoder *encoder, uint32_t tree)
{
    encoder->node = (tunstall_node)tree;
    encoder->state = (tunstall_state)tree;
#if TUNSTALL_TREES > 1 && !TUNSTALL_FOLLOWS_STATE
    encoder->leaves = (tunstall_leaf)TUNSTALL_AT(tunstall_tree_leaves, tree);
#else
    encoder->leaves = 0;
#endif
}

/* Makes an encoder ready for the first symbol. */
static inline void tunstall_begin(tunstall_encoder *encoder)
{
#if TUNSTALL_HAS_READINGS
    size_t at;
    for (at = 0; at < sizeof encoder->raw; at++)
        encoder->raw[at] = 0;
    encoder->prediction = TUNSTALL_ORIGIN;
    encoder->raw_bits = 0;
#endif
#if TUNSTALL_GROUP > 1
    encoder->joined = 0;
    encoder->held = 0;
#endif
    encoder->byte = encoder->bits = 0;
    tunstall_enter_tree(encoder, TUNSTALL_START_TREE);
    encoder->state = TUNSTALL_SOURCE_START;
}

/* The bits that are waiting, and that so many more codewords would add to them. */
static inline uint32_t tunstall_due_bits(const tunstall_encoder *encoder, uint32_t words)
{
    uint32_t bits = encoder->bits;
#if TUNSTALL_GROUP > 1
    words = (words + encoder->held) / TUNSTALL_GROUP;
#endif
#if TUNSTALL_HAS_READINGS
    bits += encoder->raw_bits;
#endif
    return bits + words * TUNSTALL_GROUP_BITS;
}

/* Packs a codeword and then the raw bits of its word, highest bit first, from out[written] on.
 * Returns where the output now ends. The caller has made sure of the room. */
static inline size_t tunstall_emit_word(tunstall_encoder *encoder, uint32_t codeword, uint8_t *out,
                                   size_t written)
{
    tunstall_group field = codeword;
    unsigned left = TUNSTALL_GROUP_BITS, byte = encoder->byte, bits = encoder->bits;
#if TUNSTALL_HAS_READINGS
    const uint8_t *raw = encoder->raw;
#endif
#if TUNSTALL_GROUP > 1
    field += encoder->joined * TUNSTALL_CODEWORDS;
    encoder->held = (uint8_t)((encoder->held + 1u) % TUNSTALL_GROUP);
    encoder->joined = encoder->held > 0 ? field : 0;
    if (encoder->held > 0)
        return written;
#endif
    while (left > 0) {
        unsigned taken = 8 - bits < left ? 8 - bits : left;
        left -= taken;
        byte = byte << taken | ((unsigned)(field >> left) & ((1u << taken) - 1));
        bits += taken;
        if (bits == 8) {
            out[written++] = (uint8_t)byte;
            byte = bits = 0;
        }
#if TUNSTALL_HAS_READINGS
        if (left == 0 && encoder->raw_bits > 0) {
            left = encoder->raw_bits < 8 ? (unsigned)encoder->raw_bits : 8u;
            encoder->raw_bits = (tunstall_held_count)(encoder->raw_bits - left);
            field = *raw++;
        }
#endif
    }
    encoder->byte = (uint8_t)byte;
    encoder->bits = (uint8_t)bits;
    return written;
}
