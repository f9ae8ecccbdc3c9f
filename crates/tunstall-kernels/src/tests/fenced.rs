//! Test input that ends where readable memory does, so that a read past it ends the test.

#[cfg(unix)]
pub(super) use mapped::Fenced;
#[cfg(not(unix))]
pub(super) type Fenced = Box<[u8]>;

#[cfg(unix)]
mod mapped {
    use libc::{MAP_ANON, MAP_FAILED, MAP_PRIVATE, PROT_NONE, PROT_READ, PROT_WRITE};
    use std::ops::Deref;
    use std::{ptr, slice};

    /// A multiple of every page size in use.
    const FENCE: usize = 64 << 10;

    pub(crate) struct Fenced {
        start: *mut u8,
        /// The bytes before the fence, of which the last `len` are the input.
        room: usize,
        len: usize,
    }

    impl From<&[u8]> for Fenced {
        fn from(bytes: &[u8]) -> Self {
            let (len, flags) = (bytes.len(), MAP_PRIVATE | MAP_ANON);
            let room = (len + 1).next_multiple_of(FENCE);
            // SAFETY: the mapping is new, and the copy lies in the part of it that is made writable.
            unsafe {
                let start = libc::mmap(ptr::null_mut(), room + FENCE, PROT_NONE, flags, -1, 0);
                assert_ne!(start, MAP_FAILED);
                assert_eq!(libc::mprotect(start, room, PROT_READ | PROT_WRITE), 0);
                let start = start.cast::<u8>();
                start.add(room - len).copy_from(bytes.as_ptr(), len);
                Self { start, room, len }
            }
        }
    }

    impl Deref for Fenced {
        type Target = [u8];

        fn deref(&self) -> &[u8] {
            // SAFETY: `from` wrote these bytes, which stay mapped while `self` lives.
            unsafe { slice::from_raw_parts(self.start.add(self.room - self.len), self.len) }
        }
    }

    impl Drop for Fenced {
        fn drop(&mut self) {
            // SAFETY: this is the whole mapping, and nothing borrows it any more.
            unsafe { libc::munmap(self.start.cast(), self.room + FENCE) };
        }
    }
}
