//! What can be wrong with stored bytes.

/// What is wrong with some bytes, found by a parser that does not know where in a file they lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault(pub &'static str);

impl Fault {
    pub(crate) fn in_part_at(self, offset: u64) -> Unreadable {
        let cause = self.0;
        Unreadable::Corrupt { offset, cause }
    }
}

#[inline]
pub fn require(holds: bool, cause: &'static str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault(cause)) }
}

/// Why a file cannot be read. Each becomes the codec's public error of the same name.
#[derive(Clone, Copy, Debug)]
pub enum Unreadable {
    NotTunstall,
    NewerVersion { found: u8 },
    Corrupt { offset: u64, cause: &'static str },
}
