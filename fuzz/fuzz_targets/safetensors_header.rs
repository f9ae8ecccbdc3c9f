//! Whatever the header of a safetensors file says, the file comes back within the bound on growth.
#![no_main]

use tunstall_fuzz::headers::{assert_only_a_hint, assert_only_a_match, safetensors};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    assert_only_a_hint(&safetensors(input));
    assert_only_a_match(input);
});
