/* A decoder's place in a word. */
typedef struct {
    uint32_t node, codeword, state;
    uint32_t skipped; /* the ranks that the root leaves out, until its child is taken */
    uint8_t is_open;
} tunstall_walk;

static inline void tunstall_walk_start(tunstall_walk *walk)
{
    walk->node = walk->codeword = walk->skipped = 0;
    walk->state = TUNSTALL_SOURCE_START;
    walk->is_open = 0;
}

/* Begins the word of a codeword. Returns 0 if it stands for none. */
static inline int tunstall_walk_open(tunstall_walk *walk, uint32_t codeword)
{
    uint32_t last = walk->node = tunstall_root_node(walk->state, walk->skipped);
#if TUNSTALL_SHIFTED
    /* A shift leaves the root's last children without symbols. */
    last = TUNSTALL_ALL_RANKS - walk->skipped;
#endif
    walk->codeword = codeword;
    walk->is_open = codeword <= TUNSTALL_AT(tunstall_node_lasts, last);
    return walk->is_open;
}

/* Gives the word's next symbol. Returns 0 at its end. */
static inline int tunstall_walk_advance(tunstall_walk *walk, uint32_t *symbol)
{
    uint32_t first = TUNSTALL_AT(tunstall_node_children, walk->node), child = first, rank;
    uint32_t past = TUNSTALL_AT(tunstall_node_children, walk->node + 1);
    if (!walk->is_open)
        return 0;
    TUNSTALL_SEARCH(child, past, TUNSTALL_AT(tunstall_node_lasts, middle) >= walk->codeword);
    rank = walk->skipped + child - first;
    if (child == past) {
        walk->skipped = rank;
        walk->is_open = 0;
        return 0;
    }
    *symbol = TUNSTALL_AT(tunstall_rank_symbols, tunstall_first_rank(walk->state) + rank);
    walk->state = tunstall_state_after(walk->state, rank);
    walk->node = child;
    walk->skipped = 0;
    return 1;
}
