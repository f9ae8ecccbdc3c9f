/* Takes one symbol, and writes the bytes that it completes: usually none. A call that fails writes
 * nothing and leaves the encoder as it was, so it can be made again. */
static inline size_t tunstall_put(tunstall_encoder *encoder, uint32_t symbol, uint8_t *out,
                                  size_t room)
{
    uint32_t node = encoder->node, state = encoder->state, branch = symbol, leaves;
    uint32_t child = TUNSTALL_AT(tunstall_node_children, node);
    uint32_t past = TUNSTALL_AT(tunstall_node_children, node + 1);
#if TUNSTALL_HAS_GAPS
    uint32_t last = tunstall_first_branch(state + 1);
    branch = tunstall_first_branch(state);
    TUNSTALL_SEARCH(branch, last, TUNSTALL_AT(tunstall_branch_symbols, middle) >= symbol);
    if (branch == last || TUNSTALL_AT(tunstall_branch_symbols, branch) != symbol)
        return TUNSTALL_BAD_SYMBOL;
    branch -= tunstall_first_branch(state);
#else
    if (symbol >= TUNSTALL_SYMBOLS)
        return TUNSTALL_BAD_SYMBOL;
#endif
    TUNSTALL_SEARCH(child, past, TUNSTALL_AT(tunstall_node_branches, middle) >= branch);
    leaves = encoder->leaves + branch + tunstall_extra_before(node, child);
    state = tunstall_state_after(state, branch);
    if (child < past && TUNSTALL_AT(tunstall_node_branches, child) == branch) {
        encoder->node = (tunstall_node)child;
        encoder->leaves = (tunstall_leaf)leaves;
        encoder->state = (tunstall_state)state;
        return 0;
    }
    if (room < tunstall_due_bits(encoder, 1) / 8)
        return TUNSTALL_NO_ROOM;
    tunstall_enter_tree(encoder, state);
    return tunstall_emit_word(encoder, leaves, out, 0);
}
