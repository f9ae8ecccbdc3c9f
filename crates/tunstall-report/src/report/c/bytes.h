/* The symbol that stands for a byte. If none does, it is one that the encoder refuses. */
static inline tunstall_symbol tunstall_symbol_for(uint8_t byte)
{
    unsigned symbol = 0;
    while (symbol < sizeof tunstall_flash_bytes && TUNSTALL_AT(tunstall_flash_bytes, symbol) != byte)
        symbol++;
    return (tunstall_symbol)symbol;
}
