/* An AVR copies constants to its RAM, unless they are marked as flash and read from there. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define TUNSTALL_TABLE_PLACE PROGMEM
#define TUNSTALL_AT(table, at) tunstall_fetch_entry(&(table)[at], sizeof *(table))
static inline uint32_t tunstall_fetch_entry(const void *entry, size_t size)
{
    return size == 1 ? pgm_read_byte(entry) : size == 2 ? pgm_read_word(entry) : pgm_read_dword(entry);
}
#else
#define TUNSTALL_TABLE_PLACE
#define TUNSTALL_AT(table, at) ((uint32_t)(table)[at])
#endif

/* The first place from `low` up to `high` at which `is_past` holds, or else `high`. Once it holds
 * at one place `middle`, it must hold at all the later ones. The answer is left in `low`. */
#define TUNSTALL_SEARCH(low, high, is_past)                                                       \
    do {                                                                                          \
        uint32_t end = (high);                                                                    \
        while (low < end) {                                                                       \
            uint32_t middle = low + (end - low) / 2;                                              \
            if (is_past)                                                                          \
                end = middle;                                                                     \
            else                                                                                  \
                low = middle + 1;                                                                 \
        }                                                                                         \
    } while (0)
