//! How long the words of byte codewords may be, and the table entries that hold them.

/// The longest word that fits each size of table entry, three bytes of which are not the word's.
pub const WORD_LIMITS: [u8; 5] = [5, 13, 29, 61, LONGEST_WORD];
pub const LONGEST_WORD: u8 = 253;

/// The size of a table entry for words of up to `max_length` symbols.
#[inline]
pub fn entry_size(max_length: u8) -> usize {
    let limit = WORD_LIMITS.into_iter().find(|&limit| max_length <= limit);
    usize::from(limit.unwrap_or(LONGEST_WORD)) + 3
}
