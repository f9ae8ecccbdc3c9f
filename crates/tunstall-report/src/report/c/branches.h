/* Where a state's branches begin, when those of all the states are counted in order. */
static inline uint32_t tunstall_first_branch(uint32_t state)
{
#if TUNSTALL_HAS_GAPS
    return TUNSTALL_AT(tunstall_state_branches, state);
#else
    return state * TUNSTALL_SYMBOLS;
#endif
}

static inline uint32_t tunstall_state_after(uint32_t state, uint32_t branch)
{
#if TUNSTALL_TREES > 1
    return TUNSTALL_AT(tunstall_branch_states, tunstall_first_branch(state) + branch);
#else
    (void)branch;
    return state;
#endif
}

/* The extra leaves under a node's inner children that come before `child`. */
static inline uint32_t tunstall_extra_before(uint32_t node, uint32_t child)
{
    if (child == TUNSTALL_AT(tunstall_node_children, node))
        return 0;
    return TUNSTALL_AT(tunstall_node_extras, child - 1);
}
