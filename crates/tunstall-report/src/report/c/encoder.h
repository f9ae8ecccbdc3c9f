/* Ends the last word with one that completes it, fills the last byte with zeros, and makes
 * the encoder ready to begin again. It fails as put does. */
static inline size_t tunstall_finish(tunstall_encoder *encoder, uint8_t *out, size_t room)
{
    int in_word = encoder->node >= TUNSTALL_TREES, in_group = in_word;
    size_t written = 0;
#if TUNSTALL_GROUP > 1
    in_group |= encoder->held > 0;
#endif
    if (room < (tunstall_due_bits(encoder, 0) + (in_group ? TUNSTALL_GROUP_BITS : 0u) + 7u) / 8u)
        return TUNSTALL_NO_ROOM;
    if (in_word)
        written = tunstall_emit_word(encoder, encoder->leaves, out, 0);
#if TUNSTALL_GROUP > 1
    while (encoder->held > 0)
        written = tunstall_emit_word(encoder, 0, out, 0);
#endif
    if (encoder->bits > 0)
        out[written++] = (uint8_t)((unsigned)encoder->byte << (8 - encoder->bits));
    tunstall_begin(encoder);
    return written;
}

/* Encodes `count` symbols into at most `room` bytes. */
static inline size_t tunstall_encode(const tunstall_symbol *in, size_t count, uint8_t *out,
                                     size_t room)
{
    tunstall_encoder encoder;
    size_t at, written = 0, step;
    tunstall_begin(&encoder);
    for (at = 0; at < count; at++) {
        step = tunstall_put(&encoder, in[at], out, room - written);
        if (TUNSTALL_FAILED(step))
            return step;
        if (step > 0) {
            out += step;
            written += step;
        }
    }
    step = tunstall_finish(&encoder, out, room - written);
    return TUNSTALL_FAILED(step) ? step : written + step;
}
