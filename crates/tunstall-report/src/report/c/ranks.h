/* Where a state's ranks begin, when those of all the states are counted in order. */
static inline uint32_t tunstall_first_rank(uint32_t state)
{
#if TUNSTALL_SOURCE_STATES > 1
    return TUNSTALL_AT(tunstall_state_ranks, state);
#else
    return state * TUNSTALL_ALL_RANKS;
#endif
}

static inline uint32_t tunstall_state_after(uint32_t state, uint32_t rank)
{
#if TUNSTALL_SOURCE_STATES > 1
    return TUNSTALL_AT(tunstall_rank_states, tunstall_first_rank(state) + rank);
#else
    (void)rank;
    return state;
#endif
}

/* The root for a word that begins in `state`, once the word before has ruled out `skipped` ranks. */
static inline uint32_t tunstall_root_node(uint32_t state, uint32_t skipped)
{
#if TUNSTALL_TREES > 1
    return TUNSTALL_AT(tunstall_rank_trees, tunstall_first_rank(state) + skipped);
#else
    (void)state;
    (void)skipped;
    return 0;
#endif
}

static inline uint32_t tunstall_node_degree(uint32_t node)
{
    return TUNSTALL_AT(tunstall_node_children, node + 1) - TUNSTALL_AT(tunstall_node_children, node);
}
