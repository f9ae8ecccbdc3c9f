//! OpenZL's PivCo-Huffman, through the internal functions that `openzl-sys` links statically.

use std::ffi::{c_int, c_uint, c_void};
use std::ptr;

use openzl_sys as _;

use super::Coder;

/// The longest code that OpenZL allows.
const MAX_BITS: u32 = 12;
const WORKSPACE_WORDS: usize = 2048;
const CACHE_LINE: usize = 64;

unsafe extern "C" {
    fn HIST_count(
        counts: *mut c_uint,
        max_symbol: *mut c_uint,
        src: *const u8,
        len: usize,
    ) -> usize;
    fn HUF_buildCTable_wksp(
        table: *mut usize,
        counts: *const c_uint,
        max_symbol: u32,
        max_bits: u32,
        workspace: *mut u32,
        workspace_bytes: usize,
    ) -> usize;
    fn HUF_getNbBitsFromCTable(table: *const usize, symbol: u32) -> u32;

    fn ZL_PivCoHuffmanEncode_select(cpuid: *const c_void) -> *const c_void;
    fn ZL_PivCoHuffmanDecode_select(cpuid: *const c_void) -> *const c_void;
    safe fn ZL_PivCoHuffmanEncode_bound(len: usize, block: usize) -> usize;
    safe fn ZL_PivCoHuffmanEncode_scratchElements(len: usize, block: usize) -> usize;
    safe fn ZL_PivCoHuffmanDecode_scratchBytes(len: usize, block: usize) -> usize;
    fn ZL_PivCoHuffman_encode(
        dst: *mut u8,
        capacity: usize,
        scratch: *mut u8,
        scratch_bytes: usize,
        weights: *const u8,
        symbols: usize,
        table_log: c_int,
        src: *const u8,
        len: usize,
        block: usize,
        kernel: *const c_void,
    ) -> usize;
    fn ZL_PivCoHuffman_decode(
        dst: *mut u8,
        len: usize,
        scratch: *mut u8,
        scratch_bytes: usize,
        weights: *const u8,
        symbols: usize,
        src: *const u8,
        packed_len: usize,
        block: usize,
        kernel: *const c_void,
    ) -> bool;
}

/// PivCo-Huffman with one set of weights for the whole input, on its best kernel. It has no
/// checksum, and its size leaves out the weights and the length: both favour it.
pub struct PivCo {
    block: usize,
    encoding_kernel: *const c_void,
    decoding_kernel: *const c_void,
    weights: Vec<u8>,
    scratch: Vec<u8>,
    packed: Vec<u8>,
    size: usize,
}

impl PivCo {
    /// A coder with blocks of `block` bytes.
    pub fn new(block: usize) -> Self {
        assert!((1..=1 << 28).contains(&block), "OpenZL has no such block");
        let (encoding_kernel, decoding_kernel) = kernels();
        Self {
            block,
            encoding_kernel,
            decoding_kernel,
            weights: Vec::new(),
            scratch: Vec::new(),
            packed: Vec::new(),
            size: 0,
        }
    }
}

impl Coder for PivCo {
    fn encode(&mut self, data: &[u8]) -> usize {
        let table_log = weigh(data, &mut self.weights);
        self.packed
            .resize(ZL_PivCoHuffmanEncode_bound(data.len(), self.block), 0);
        let scratch = aligned(
            &mut self.scratch,
            ZL_PivCoHuffmanEncode_scratchElements(data.len(), self.block),
        );
        // SAFETY: each pointer comes with its buffer's length, and the weights are those of `data`.
        self.size = unsafe {
            ZL_PivCoHuffman_encode(
                self.packed.as_mut_ptr(),
                self.packed.len(),
                scratch.as_mut_ptr(),
                scratch.len(),
                self.weights.as_ptr(),
                self.weights.len(),
                table_log,
                data.as_ptr(),
                data.len(),
                self.block,
                self.encoding_kernel,
            )
        };
        assert_ne!(self.size, usize::MAX, "PivCo-Huffman failed to compress");
        // A run of one symbol takes no bytes, and sizes are divided by.
        self.size.max(1)
    }

    fn decode(&mut self, out: &mut [u8]) {
        let scratch = aligned(
            &mut self.scratch,
            ZL_PivCoHuffmanDecode_scratchBytes(out.len(), self.block),
        );
        // SAFETY: each pointer comes with no more than its buffer's length.
        let decoded = unsafe {
            ZL_PivCoHuffman_decode(
                out.as_mut_ptr(),
                out.len(),
                scratch.as_mut_ptr(),
                scratch.len(),
                self.weights.as_ptr(),
                self.weights.len(),
                self.packed.as_ptr(),
                self.size,
                self.block,
                self.decoding_kernel,
            )
        };
        assert!(decoded, "PivCo-Huffman failed to decompress");
    }
}

/// Its best for this CPU, or its AVX2 ones if ours are held to AVX2. Left to itself it asks the CPU
/// in every call, which is slow in a virtual machine.
fn kernels() -> (*const c_void, *const c_void) {
    #[cfg(target_arch = "x86_64")]
    if tunstall_codec::Kernel::active().is_ok_and(|kernel| kernel.name() == "avx2") {
        unsafe extern "C" {
            static ZL_PivCoHuffmanEncode_avx2: c_void;
            static ZL_PivCoHuffmanDecode_avx2: c_void;
        }
        return (
            &raw const ZL_PivCoHuffmanEncode_avx2,
            &raw const ZL_PivCoHuffmanDecode_avx2,
        );
    }
    // SAFETY: a null argument means this CPU, and the results are static.
    unsafe {
        (
            ZL_PivCoHuffmanEncode_select(ptr::null()),
            ZL_PivCoHuffmanDecode_select(ptr::null()),
        )
    }
}

/// Fills in zstd's Huffman weights for `data`, as OpenZL does, and returns the longest code's bits.
fn weigh(data: &[u8], weights: &mut Vec<u8>) -> c_int {
    let (mut counts, mut max_symbol) = ([0; 256], 255);
    // SAFETY: there is a count for every byte value.
    let commonest = unsafe {
        HIST_count(
            counts.as_mut_ptr(),
            &mut max_symbol,
            data.as_ptr(),
            data.len(),
        )
    };
    weights.clear();
    if commonest == data.len() {
        weights.extend((0..=max_symbol).map(|symbol| u8::from(symbol == max_symbol)));
        return 0;
    }
    // zstd's builder adds counts up in 30 bits.
    let shift = data.len().ilog2().saturating_sub(28);
    counts = counts.map(|count| count.div_ceil(1 << shift));
    let (mut table, mut workspace) = ([0; 258], [0; WORKSPACE_WORDS]);
    // SAFETY: the table has room for its head and every symbol, and the workspace states its size.
    let longest = unsafe {
        HUF_buildCTable_wksp(
            table.as_mut_ptr(),
            counts.as_ptr(),
            max_symbol,
            MAX_BITS,
            workspace.as_mut_ptr(),
            size_of_val(&workspace),
        )
    };
    assert!(longest <= MAX_BITS as usize, "zstd built no Huffman code");
    weights.extend((0..=max_symbol).map(|symbol| {
        // SAFETY: the table was just built, for symbols up to `max_symbol`.
        match unsafe { HUF_getNbBitsFromCTable(table.as_ptr(), symbol) } {
            0 => 0,
            bits => longest as u8 + 1 - bits as u8,
        }
    }));
    longest as c_int
}

/// `len` bytes of `buffer` that start a cache line.
fn aligned(buffer: &mut Vec<u8>, len: usize) -> &mut [u8] {
    buffer.resize(buffer.len().max(len + CACHE_LINE), 0);
    let start = buffer.as_ptr().align_offset(CACHE_LINE);
    &mut buffer[start..][..len]
}
