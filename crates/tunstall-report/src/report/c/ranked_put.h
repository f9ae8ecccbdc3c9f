#if TUNSTALL_HAS_READINGS
/* The difference from the prediction, wrapped within the width: 0, -1, 1, -2 become 0, 1, 2, 3. */
static inline uint32_t tunstall_residual(const tunstall_encoder *encoder, int32_t reading)
{
    uint32_t step = ((uint32_t)(reading - TUNSTALL_MIN_READING) - encoder->prediction) % TUNSTALL_SYMBOLS;
    return step < TUNSTALL_SYMBOLS / 2 ? 2 * step : 2 * (TUNSTALL_SYMBOLS - step) - 1;
}

/* Keeps a reading's raw bits until the codeword of its word is written. */
static inline void tunstall_hold_raw_bits(tunstall_encoder *encoder, uint32_t residual, unsigned width)
{
    while (width-- > 0) {
        uint8_t *byte = &encoder->raw[encoder->raw_bits++ / 8];
        *byte = (uint8_t)((unsigned)*byte << 1 | (unsigned)(residual >> width & 1));
    }
}
#endif

/* Takes one symbol, and writes the bytes that it completes: usually none. A word ends only when a
 * symbol does not continue it. A call that fails writes nothing and leaves the encoder as it was,
 * so it can be made again. */
#if TUNSTALL_HAS_READINGS
static inline size_t tunstall_put(tunstall_encoder *encoder, int32_t reading, uint8_t *out,
                                  size_t room)
#else
static inline size_t tunstall_put(tunstall_encoder *encoder, uint32_t symbol, uint8_t *out,
                                  size_t room)
#endif
{
    uint32_t state = encoder->state, first = tunstall_first_rank(state), rank = 0;
    uint32_t node, skipped, words = 0;
    size_t written = 0;
#if TUNSTALL_HAS_READINGS
    uint32_t residual, symbol;
    if (reading < TUNSTALL_MIN_READING || reading > TUNSTALL_MAX_READING)
        return TUNSTALL_BAD_SYMBOL;
    residual = tunstall_residual(encoder, reading);
    symbol = residual >> TUNSTALL_LOW_RAW_BITS;
    symbol = symbol < TUNSTALL_ESCAPE ? symbol : TUNSTALL_ESCAPE;
#endif
    /* The likeliest symbols come first, so this is short. */
    while (TUNSTALL_AT(tunstall_rank_symbols, first + rank) != symbol)
        if (first + ++rank == tunstall_first_rank(state + 1))
            return TUNSTALL_BAD_SYMBOL;

    /* Count the words that end here before any is written. All but the first are empty. */
    for (node = encoder->node, skipped = 0; (skipped += tunstall_node_degree(node)) <= rank; words++)
        node = tunstall_root_node(state, skipped);
    if (words > 0 && room < tunstall_due_bits(encoder, words) / 8)
        return TUNSTALL_NO_ROOM;
    for (node = encoder->node, skipped = 0; words > 0; words--) {
        written = tunstall_emit_word(encoder, TUNSTALL_AT(tunstall_node_lasts, node), out, written);
        skipped += tunstall_node_degree(node);
        node = tunstall_root_node(state, skipped);
    }

    node = TUNSTALL_AT(tunstall_node_children, node) + rank - skipped;
    encoder->node = (tunstall_node)node;
    encoder->leaves = (tunstall_leaf)TUNSTALL_AT(tunstall_node_lasts, node);
    encoder->state = (tunstall_state)tunstall_state_after(state, rank);
#if TUNSTALL_HAS_READINGS
    tunstall_hold_raw_bits(encoder, residual, TUNSTALL_RAW_BITS_OF(symbol));
#if TUNSTALL_DIFFERENCES
    encoder->prediction = (uint16_t)(reading - TUNSTALL_MIN_READING);
#endif
#endif
    return written;
}
