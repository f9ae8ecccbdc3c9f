/* Writes up to `room` symbols of a codeword's word, and sets *length to how many. Returns 0 if the
 * codeword stands for no word. *tree is the state before the word, and is kept up to date. */
static inline int tunstall_spell(uint32_t codeword, uint32_t *tree, tunstall_symbol *out,
                                 size_t room, size_t *length)
{
    tunstall_walk walk;
    uint32_t symbol = 0;
    size_t at = 0;
    walk.tree = *tree;
    if (!tunstall_walk_open(&walk, codeword))
        return 0;
    while (at < room && tunstall_walk_advance(&walk, &symbol))
        out[at++] = (tunstall_symbol)symbol;
    *tree = walk.tree;
    *length = at;
    return 1;
}

/* Reads the next TUNSTALL_GROUP_BITS bits, highest first. Returns 0 at the end of the input. */
static inline int tunstall_read_group(const uint8_t *in, size_t size, size_t *byte,
                                      unsigned *bit, tunstall_group *group)
{
    unsigned wanted = TUNSTALL_GROUP_BITS;
    *group = 0;
    while (wanted > 0) {
        unsigned left = 8 - *bit, taken = left < wanted ? left : wanted;
        if (*byte == size)
            return 0;
        *group = *group << taken | (((unsigned)in[*byte] >> (left - taken)) & ((1u << taken) - 1));
        wanted -= taken;
        *bit = (*bit + taken) % 8;
        *byte += *bit == 0;
    }
    return 1;
}

/* Decodes `count` symbols from `size` bytes of packed codewords. Returns how many symbols it
 * wrote: fewer than `count` only if the input ends early or holds an unused codeword.
 *
 * A group is one codeword, unless codewords are digits whose radix is not a power of two. Then
 * TUNSTALL_GROUP of them are the digits of one number in base TUNSTALL_CODEWORDS. */
static inline size_t tunstall_decode(const uint8_t *in, size_t size, tunstall_symbol *out,
                                     size_t count)
{
    uint32_t tree = TUNSTALL_START_TREE;
    size_t byte = 0, written = 0;
    unsigned bit = 0;
    tunstall_group group, place;
    while (written < count && tunstall_read_group(in, size, &byte, &bit, &group)) {
        for (place = TUNSTALL_FIRST_PLACE; place > 0; place /= TUNSTALL_CODEWORDS) {
            size_t length = 0;
            if (!tunstall_spell((uint32_t)(group / place), &tree, out + written, count - written,
                                &length))
                return written;
            group %= place;
            written += length;
        }
    }
    return written;
}
