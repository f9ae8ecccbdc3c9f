/* A decoder's place in a word. */
typedef struct {
    uint32_t tree; /* the state, which between words is the next tree */
    uint32_t node, leaves; /* the leaves under `node` that come before the word's own */
    uint8_t is_open;
} tunstall_walk;

static inline void tunstall_walk_start(tunstall_walk *walk)
{
    walk->tree = TUNSTALL_START_TREE;
    walk->node = walk->leaves = 0;
    walk->is_open = 0;
}

/* Begins the word of a codeword. Returns 0 if it stands for none. */
static inline int tunstall_walk_open(tunstall_walk *walk, uint32_t codeword)
{
    uint32_t tree = walk->tree;
#if TUNSTALL_FOLLOWS_STATE
    if (codeword >= TUNSTALL_AT(tunstall_tree_leaves, tree + 1) - TUNSTALL_AT(tunstall_tree_leaves, tree))
        return 0;
#else
    if (codeword >= TUNSTALL_WORDS)
        return 0;
#if TUNSTALL_TREES > 1
    tree = 0;
    TUNSTALL_SEARCH(tree, TUNSTALL_TREES, TUNSTALL_AT(tunstall_tree_leaves, middle + 1) > codeword);
    codeword -= TUNSTALL_AT(tunstall_tree_leaves, tree);
#endif
#endif
    walk->tree = walk->node = tree;
    walk->leaves = codeword;
    return walk->is_open = 1;
}

/* Gives the word's next symbol. Returns 0 at its end. */
static inline int tunstall_walk_advance(tunstall_walk *walk, uint32_t *symbol)
{
    uint32_t child = TUNSTALL_AT(tunstall_node_children, walk->node), branch;
    uint32_t past = TUNSTALL_AT(tunstall_node_children, walk->node + 1);
    if (!walk->is_open)
        return 0;
    TUNSTALL_SEARCH(child, past,
                    TUNSTALL_AT(tunstall_node_branches, middle) +
                        TUNSTALL_AT(tunstall_node_extras, middle) >= walk->leaves);
    branch = walk->leaves - tunstall_extra_before(walk->node, child);
    walk->is_open = child < past && branch >= TUNSTALL_AT(tunstall_node_branches, child);
    if (walk->is_open) {
        walk->leaves = branch - TUNSTALL_AT(tunstall_node_branches, child);
        branch -= walk->leaves;
        walk->node = child;
    }
#if TUNSTALL_HAS_GAPS
    *symbol = TUNSTALL_AT(tunstall_branch_symbols, tunstall_first_branch(walk->tree) + branch);
#else
    *symbol = branch;
#endif
    walk->tree = tunstall_state_after(walk->tree, branch);
    return 1;
}
