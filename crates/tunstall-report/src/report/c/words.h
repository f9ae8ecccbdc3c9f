/* A decoder's place in a word. */
typedef struct {
    uint32_t tree;     /* the tree of the next word, or its shift */
    uint32_t at, past; /* what is left of this one */
#if TUNSTALL_SHIFTED
    uint32_t shift; /* what to add to the rank at `at` */
#endif
} tunstall_walk;

static inline void tunstall_walk_start(tunstall_walk *walk)
{
    walk->tree = TUNSTALL_START_TREE;
    walk->at = walk->past = 0;
#if TUNSTALL_SHIFTED
    walk->shift = 0;
#endif
}

/* Begins the word of a codeword. Returns 0 if it stands for none. */
static inline int tunstall_walk_open(tunstall_walk *walk, uint32_t codeword)
{
#if TUNSTALL_FOLLOWS_STATE
    uint32_t first = TUNSTALL_AT(tunstall_first_words, walk->tree);
    if (codeword >= TUNSTALL_AT(tunstall_first_words, walk->tree + 1) - first)
        return 0;
    codeword += first;
#else
    if (codeword >= TUNSTALL_WORDS)
        return 0;
#endif
    walk->at = TUNSTALL_AT(tunstall_starts, codeword);
    walk->past = TUNSTALL_AT(tunstall_starts, codeword + 1);
#if TUNSTALL_SHIFTED
    walk->shift = walk->tree;
    if (TUNSTALL_AT(tunstall_symbols, walk->at) + walk->shift >= TUNSTALL_ALL_RANKS)
        return 0;
#endif
#if TUNSTALL_FOLLOWS_STATE || TUNSTALL_SHIFTED
    walk->tree = TUNSTALL_AT(tunstall_next_trees, codeword);
#endif
    return 1;
}

/* Gives the word's next symbol. Returns 0 at its end. */
static inline int tunstall_walk_advance(tunstall_walk *walk, uint32_t *symbol)
{
    if (walk->at == walk->past)
        return 0;
    *symbol = TUNSTALL_AT(tunstall_symbols, walk->at++);
#if TUNSTALL_SHIFTED
    *symbol = TUNSTALL_AT(tunstall_rank_symbols, *symbol + walk->shift);
    walk->shift = 0;
#endif
    return 1;
}

#if !TUNSTALL_SHIFTED && !TUNSTALL_HAS_READINGS
/* Looks up a codeword, and returns its symbols, or NULL if it stands for no word.
 * *tree must be TUNSTALL_START_TREE for the first codeword, and is kept up to date.
 * On an AVR the symbols are a copy in RAM, which the next call overwrites. */
static inline const tunstall_symbol *tunstall_word(uint32_t codeword, uint32_t *tree,
                                                   size_t *length)
{
#ifdef __AVR__
    static tunstall_symbol copy[TUNSTALL_LONGEST_WORD];
#endif
    tunstall_walk walk;
#if TUNSTALL_FOLLOWS_STATE
    walk.tree = *tree;
#else
    (void)tree;
#endif
    if (!tunstall_walk_open(&walk, codeword))
        return NULL;
#if TUNSTALL_FOLLOWS_STATE
    *tree = walk.tree;
#endif
    *length = (size_t)(walk.past - walk.at);
#ifdef __AVR__
    return (const tunstall_symbol *)memcpy_P(copy, tunstall_symbols + walk.at, *length * sizeof *copy);
#else
    return tunstall_symbols + walk.at;
#endif
}
#endif
