//! The choices that a caller has in compressing.

use crate::base::Base;
use crate::element::ElementType;
use crate::error::Error;
use crate::format::layout::WIDEST;
use crate::format::short::Settings;
use crate::kernel::Kernel;
use crate::mode::Mode;
use crate::model::CODEWORD_BITS;
use crate::plan::{Hint, Matcher, Request};
use crate::saved::SavedCode;

/// How to compress. The default is [`Mode::Balanced`], on the calling thread, with the layout of
/// the input found from its bytes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    mode: Mode,
    element_size: Option<usize>,
    element_type: Option<ElementType>,
    big_endian: bool,
    row_length: Option<usize>,
    pub(super) threads: usize,
    codeword_bits: u32,
    code: Option<SavedCode>,
    base: Option<Base>,
    kernel: Option<Kernel>,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            mode: Mode::default(),
            element_size: None,
            element_type: None,
            big_endian: false,
            row_length: None,
            threads: 1,
            codeword_bits: (*CODEWORD_BITS.end()).into(),
            code: None,
            base: None,
            kernel: None,
        }
    }

    /// Sets the mode.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Takes the input as elements of 1 to 64 bytes, in place of finding their size. With 1, the
    /// bytes are coded as they are. The input's length need not be a multiple of the size.
    pub fn element_size(self, element_size: usize) -> Self {
        Self {
            element_size: Some(element_size),
            ..self
        }
    }

    /// Says what the numbers in the input are, from its first byte on. Several of them may make an
    /// element, as the channels of a pixel do. A wrong type costs only size. With a type or a row
    /// length, a safetensors or `.npy` header in the input is not read.
    ///
    /// ```
    /// use tunstall_codec::{ElementType, Options, compress, decompress};
    ///
    /// let height = |at: i32| ((at % 300 - 90).pow(2) / 7 + at / 300 * 5) as i16;
    /// let map: Vec<u8> = (0..300 * 200).flat_map(|at| height(at).to_le_bytes()).collect();
    /// let packed = compress(&map, &Options::new().element_type(ElementType::I16).row_length(300))?;
    /// assert!(packed.len() < map.len() / 10);
    /// assert_eq!(decompress(&packed)?, map);
    /// # Ok::<(), tunstall_codec::Error>(())
    /// ```
    pub fn element_type(self, element_type: ElementType) -> Self {
        Self {
            element_type: Some(element_type),
            ..self
        }
    }

    /// Says whether numbers of the [element type](Self::element_type) have their highest byte
    /// first. By default they do not. Without a type it has no effect.
    pub fn big_endian(self, big_endian: bool) -> Self {
        Self { big_endian, ..self }
    }

    /// Says how many numbers of the [element type](Self::element_type) make a row, with all its
    /// channels. Without a type it counts elements of the given size, or else bytes: up to 64 of
    /// those then state the size of a record. A wrong length costs only size.
    pub fn row_length(self, row_length: usize) -> Self {
        Self {
            row_length: Some(row_length),
            ..self
        }
    }

    /// Sets the most bits that a codeword may have, from 8 to 14, which is the default. Within that,
    /// the width follows the data and its length. With 8, every codeword is a byte: tables start at
    /// 2 KiB, and decoding is slower for most data. A saved code keeps its own width.
    pub fn codeword_bits(self, codeword_bits: u32) -> Self {
        Self {
            codeword_bits,
            ..self
        }
    }

    /// Sets the number of threads; 0 means one for each core. The output is the same for any
    /// number. Without the `rayon` feature, all work stays on the calling thread. So it does in a
    /// forked child, for an encoder or reader whose threads had started before the fork.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Uses a saved code in place of a model in the file, so reading needs the same code. The mode
    /// then has no effect, and no layout is sought: the code is used on the bytes, or on each byte
    /// position of a given element size.
    pub fn code(self, code: &SavedCode) -> Self {
        Self {
            code: Some(code.clone()),
            ..self
        }
    }

    /// Stores each part of the input as its difference from a [`Base`], where that is smaller. Reading
    /// then needs the same base. It cannot be combined with a saved code.
    pub fn base(self, base: &Base) -> Self {
        Self {
            base: Some(base.clone()),
            ..self
        }
    }

    /// Uses this kernel in place of [`Kernel::active`].
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self {
            kernel: Some(kernel),
            ..self
        }
    }

    /// What a file records of them.
    pub(super) fn settings(&self) -> Settings {
        Settings {
            mode: if self.code.is_some() {
                u8::MAX
            } else {
                self.mode as u8
            },
            element_size: self.element_size.unwrap_or(0) as u8,
        }
    }

    /// What the planner needs of them. Fails if they are invalid.
    pub(super) fn request(&self) -> Result<Request, Error> {
        self.validate()?;
        Ok(Request {
            mode: self.mode,
            element_size: self.element_size,
            hint: self.hint(),
            codeword_bits: self.codeword_bits as u8,
            code: self.code.clone(),
            kernel: self.kernel.map_or_else(Kernel::active, Ok)?,
            explains: false,
        })
    }

    pub(super) fn matcher(&self) -> Option<Matcher> {
        let stated = self.element_type.filter(|_| !self.big_endian);
        self.base.as_ref().map(|base| Matcher::new(base, stated))
    }

    fn validate(&self) -> Result<(), Error> {
        if self.base.is_some() && self.code.is_some() {
            return Err(Error::InvalidOption(
                "a saved code is for the bytes as they are, and not for differences from a base; give only one of the two".into(),
            ));
        }
        let bits = self.codeword_bits;
        if !u8::try_from(bits).is_ok_and(|bits| CODEWORD_BITS.contains(&bits)) {
            return Err(Error::InvalidOption(format!(
                "codewords of {bits} bits are not supported; use 8 to 14"
            )));
        }
        if let Some(size) = self
            .element_size
            .filter(|size| !(1..=WIDEST).contains(size))
        {
            return Err(Error::InvalidOption(format!(
                "an element size of {size} is not supported; use 1, 2, 4 or 8 for plain numbers, or any from 1 to {WIDEST}"
            )));
        }
        if self.row_length == Some(0) {
            return Err(Error::InvalidOption(
                "a row cannot be empty; give its length, or leave that out".into(),
            ));
        }
        Ok(())
    }

    fn hint(&self) -> Hint {
        let unit = self
            .element_type
            .map(ElementType::size)
            .or(self.element_size);
        let row_bytes = self
            .row_length
            .map(|it| (it as u64).saturating_mul(unit.unwrap_or(1) as u64));
        Hint::new(self.element_type, self.big_endian, row_bytes)
    }
}
