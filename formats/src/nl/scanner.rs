//! Reads the items of a `.nl` file, from text or from binary.
//!
//! Both forms hold the same records: perhaps a letter, and then numbers. In text a record is a line.

use crate::diagnostic::{Diagnostic, excerpt};
use crate::error::Error;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub struct Scanner<'a> {
    bytes: &'a [u8],
    /// The header is text in every file.
    pub encoding: Encoding,
    /// Where the last item starts, which is what an error points at.
    item: usize,
    next: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, encoding: Encoding::Text, item: 0, next: 0 }
    }

    pub fn bytes_left(&self) -> usize {
        self.bytes.len() - self.next
    }

    /// Whether a text file ends in the middle of a line. Its last number may then be cut short, which
    /// the header's counts cannot reveal.
    pub fn may_have_lost_digits(&self) -> bool {
        self.encoding == Encoding::Text && self.bytes.last().is_some_and(u8::is_ascii_graphic)
    }

    /// The letter that starts a record, unless the file ends.
    #[inline]
    pub fn letter_or_end(&mut self) -> Option<u8> {
        self.start_record();
        self.item = self.next;
        self.bytes.get(self.next).copied().inspect(|_| self.next += 1)
    }

    #[inline]
    pub fn letter(&mut self, what: &str) -> Result<u8> {
        self.letter_or_end().ok_or_else(|| self.expected(what))
    }

    /// Passes over lines that are empty or hold only a comment.
    #[inline]
    pub fn start_record(&mut self) {
        while self.encoding == Encoding::Text && self.is_line_over() && self.bytes_left() > 0 {
            self.skip_line();
        }
    }

    #[inline]
    pub fn end_record(&mut self) -> Result<()> {
        match self.bytes.get(self.next) {
            _ if self.encoding != Encoding::Text => {}
            Some(b'\n') => self.next += 1,
            _ if self.is_line_over() => self.skip_line(),
            _ => {
                self.word();
                return Err(self.expected("the end of the line"));
            }
        }
        Ok(())
    }

    /// Passes over blanks, and tells whether this line of text has no further item.
    #[inline]
    pub fn is_line_over(&mut self) -> bool {
        self.skip_while(|b| b <= b' ' && b != b'\n' && b != 0);
        matches!(self.bytes.get(self.next), None | Some(b'\n' | b'#'))
    }

    pub fn skip_line(&mut self) {
        self.skip_while(|b| b != b'\n');
        self.next = self.bytes.len().min(self.next + 1);
    }

    #[inline]
    pub fn integer(&mut self, what: &str) -> Result<i64> {
        let integer = match self.encoding {
            Encoding::Text => self.parsed(),
            _ => self.little_endian().map(|bytes| i32::from_le_bytes(bytes).into()),
        };
        integer.ok_or_else(|| self.expected(what))
    }

    /// An integer that takes two bytes in binary.
    pub fn short(&mut self, what: &str) -> Result<i64> {
        if self.encoding == Encoding::Text {
            return self.integer(what);
        }
        let short = self.little_endian().map(i16::from_le_bytes);
        short.map(i64::from).ok_or_else(|| self.expected(what))
    }

    #[inline]
    pub fn count(&mut self, what: &str) -> Result<usize> {
        let integer = self.integer(what)?;
        usize::try_from(integer)
            .map_err(|_| self.damaged(format!("expected {what}, found {integer}")))
    }

    /// The number of one among `count` things of this kind.
    #[inline]
    pub fn index(&mut self, kind: &str, count: usize) -> Result<usize> {
        let index = self.integer("an index")?;
        usize::try_from(index).ok().filter(|&index| index < count).ok_or_else(|| {
            self.damaged(format!("there is no {kind} {index}: the header announces {count}"))
        })
    }

    /// A double, which may be infinite.
    #[inline]
    pub fn extended(&mut self, what: &str) -> Result<f64> {
        let number = match self.encoding {
            Encoding::Text => self.parsed(),
            _ => self.little_endian().map(f64::from_le_bytes),
        };
        number.filter(|number| !number.is_nan()).ok_or_else(|| self.expected(what))
    }

    #[inline]
    pub fn real(&mut self, what: &str) -> Result<f64> {
        match self.extended(what)? {
            number if number.is_finite() => Ok(number),
            _ => Err(self.damaged(format!("{what} must be finite"))),
        }
    }

    pub fn name(&mut self) -> Result<String> {
        let name = match self.encoding {
            Encoding::Text => Some(self.word()),
            _ => self.count("the length of a name").map(|length| self.take(length))?,
        };
        let name = name.filter(|name| !name.is_empty()).ok_or_else(|| self.expected("a name"))?;
        Ok(excerpt(&String::from_utf8_lossy(name)))
    }

    #[inline]
    fn skip_while(&mut self, belongs: impl Fn(u8) -> bool) {
        self.next += self.bytes[self.next..].iter().take_while(|&&b| belongs(b)).count();
    }

    #[inline]
    fn word(&mut self) -> &'a [u8] {
        self.is_line_over();
        self.item = self.next;
        self.skip_while(|b| (b > b' ' || b == 0) && b != b'#');
        &self.bytes[self.item..self.next]
    }

    #[inline]
    fn parsed<T: std::str::FromStr>(&mut self) -> Option<T> {
        str::from_utf8(self.word()).ok()?.parse().ok()
    }

    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.item = self.next;
        self.next += length.min(self.bytes_left());
        self.bytes[self.item..].get(..length)
    }

    fn little_endian<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes: [u8; N] = self.take(N)?.try_into().ok()?;
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Some(bytes)
    }

    /// The last item is not `what` it should be.
    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        let found = &self.bytes[self.item..self.next];
        self.damaged(match self.encoding {
            _ if self.bytes_left() == 0 => format!("expected {what}, but the file is cut short"),
            Encoding::Text if found.is_empty() => format!("expected {what}, but the line ends"),
            Encoding::Text => {
                format!("expected {what}, found `{}`", excerpt(&String::from_utf8_lossy(found)))
            }
            _ => format!("expected {what}, found the bytes {found:02x?}"),
        })
    }

    #[cold]
    pub fn damaged(&self, message: impl Into<String>) -> Error {
        Error::Invalid(self.located(message.into()))
    }

    #[cold]
    pub fn unsupported(&self, feature: &str) -> Error {
        Error::Unsupported(self.located(format!("{feature} is not supported")))
    }

    fn located(&self, message: String) -> Box<Diagnostic> {
        let diagnostic = Diagnostic::new(message);
        if self.encoding != Encoding::Text {
            return diagnostic.at_byte(self.item).into();
        }
        let (before, rest) = self.bytes.split_at(self.item);
        let line = rest.split(|&b| b == b'\n').next().unwrap_or_default();
        let [before, marked, line] =
            [before, &rest[..self.next - self.item], line].map(String::from_utf8_lossy);
        diagnostic.in_text(&before, &marked, &line).into()
    }
}
