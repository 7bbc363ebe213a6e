//! The words of a certificate, one at a time.

use std::io::{BufRead, Bytes};
use std::str::FromStr;

use sha2::{Digest, Sha256};

/// The longest word, and the longest run of white space.
const LONGEST: usize = 200;

/// What is wrong with a certificate.
pub type Fault = String;

/// Fails with `fault` unless `condition` holds.
pub fn require(condition: bool, fault: &str) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(fault.to_owned()) }
}

pub struct Reader<R> {
    bytes: Bytes<R>,
    word: String,
    /// The line of the last word, from 1.
    pub line: u64,
    line_ends: u64,
    /// Of the words before the last, until the digest is taken.
    hasher: Option<Sha256>,
}

impl<R: BufRead> Reader<R> {
    pub fn new(input: R) -> Self {
        Self {
            bytes: input.bytes(),
            word: String::new(),
            line: 1,
            line_ends: 0,
            hasher: Some(Sha256::new()),
        }
    }

    /// The SHA-256 of the words before the last, each with a line end after it. It can be taken once.
    pub fn take_digest(&mut self) -> String {
        self.hasher.take().map(|hasher| format!("{:x}", hasher.finalize())).unwrap_or_default()
    }

    /// The next word, which is empty at the end of the file.
    pub fn next_or_end(&mut self) -> Result<&str, Fault> {
        if let Some(hasher) = self.hasher.as_mut().filter(|_| !self.word.is_empty()) {
            hasher.update(&self.word);
            hasher.update("\n");
        }
        self.word.clear();
        for (count, byte) in self.bytes.by_ref().enumerate() {
            match byte.map_err(|cause| format!("cannot read the file: {cause}"))? {
                _ if count > LONGEST => return Err("a word or a gap is too long".into()),
                byte if byte.is_ascii_graphic() => {
                    self.word.push(byte.into());
                    self.line = self.line_ends + 1;
                }
                byte if byte.is_ascii_whitespace() => {
                    self.line_ends += u64::from(byte == b'\n');
                    if !self.word.is_empty() {
                        break;
                    }
                }
                byte => return Err(format!("the byte {byte:#04x} is not printable ASCII")),
            }
        }
        Ok(&self.word)
    }

    pub fn word(&mut self) -> Result<&str, Fault> {
        let word = self.next_or_end()?;
        require(!word.is_empty(), "the file ends too early").map(|()| word)
    }

    pub fn expect(&mut self, expected: &str) -> Result<(), Fault> {
        match self.word()? {
            word if word == expected => Ok(()),
            word => Err(format!("expected `{expected}`, found `{word}`")),
        }
    }

    pub fn whole<T: FromStr>(&mut self) -> Result<T, Fault> {
        let word = self.word()?;
        word.parse()
            .map_err(|_| format!("expected a whole number of moderate size, found `{word}`"))
    }

    /// A whole number from 0 up to, but not including, `end`.
    pub fn below(&mut self, end: usize) -> Result<usize, Fault> {
        match self.whole()? {
            number if number < end => Ok(number),
            number => Err(format!("expected a number below {end}, found {number}")),
        }
    }

    pub fn double(&mut self) -> Result<f64, Fault> {
        double(self.word()?)
    }

    /// `count` items. Memory grows only as they are read.
    pub fn list<T>(
        &mut self,
        count: usize,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        (0..count).map(|_| item(self)).collect()
    }
}

/// The double nearest to a decimal. It must be finite.
pub fn double(word: &str) -> Result<f64, Fault> {
    let number = word.parse().ok().filter(|x: &f64| x.is_finite());
    number.ok_or_else(|| format!("expected a finite number, found `{word}`"))
}
