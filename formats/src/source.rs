//! A model before it is read.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::Error;
use crate::model::{Model, Purpose};
use crate::nl::Sol;
use crate::stop::Stop;
use crate::{encoding, limits, minibex, nl};

/// The content of a model file. Its format and its encoding are told from how it starts.
#[derive(Clone, Debug)]
pub struct Source(Contents);

#[derive(Clone, Debug)]
enum Contents {
    Minibex(String),
    Nl(nl::File),
}

impl Source {
    /// From text, or from the bytes of a file.
    pub fn new(content: impl Into<Vec<u8>>) -> Self {
        let bytes = content.into();
        if nl::starts_binary(&bytes) {
            return Self(Contents::Nl(nl::File::new(bytes)));
        }
        let text = encoding::decode(bytes);
        Self(if nl::starts_text(&text) {
            Contents::Nl(nl::File::text(text))
        } else {
            Contents::Minibex(text)
        })
    }

    /// From a stream, which is not followed past the limit on a file's size.
    pub fn from_reader(reader: impl Read) -> io::Result<Self> {
        load(reader, 0).map(Self::new)
    }

    /// From a file. One that ends in `.nl` is taken for such however it starts, and gets its names
    /// from the `.col` and `.row` files beside it, if they are there.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let is_nl = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl"));
        let mut file = match Self::new(load_file(path)?).0 {
            Contents::Minibex(text) if is_nl => nl::File::text(text),
            Contents::Nl(file) if is_nl => file,
            other => return Ok(Self(other)),
        };
        let names = |extension| load_file(&path.with_extension(extension)).map(encoding::decode);
        (file.columns, file.rows) = (names("col").ok(), names("row").ok());
        Ok(Self(Contents::Nl(file)))
    }

    /// Chooses the objective of a `.nl` file, as AMPL's option `objno` does: 1 is the first, and with
    /// 0 any feasible point will do. A Minibex model has no choice, and stays as it is.
    #[must_use]
    pub fn with_objective(mut self, number: usize) -> Self {
        if let Contents::Nl(file) = &mut self.0 {
            file.objective = Some(number);
        }
        self
    }

    /// Reads the model and traces its functions.
    pub fn read(&self, purpose: Purpose) -> Result<Model, Error> {
        self.read_until(purpose, &Stop::default())
    }

    /// As [`read`](Self::read), but gives up with [`Error::Stopped`] when `stop` says so.
    pub fn read_until(&self, purpose: Purpose, stop: &Stop) -> Result<Model, Error> {
        let length = match &self.0 {
            Contents::Minibex(text) => text.len(),
            Contents::Nl(file) => file.bytes.len(),
        };
        // Decoding makes at most three bytes of one.
        if length > 3 * limits::BYTES {
            return Err(Error::invalid(too_large()));
        }
        match &self.0 {
            Contents::Minibex(text) => minibex::read(text, purpose, stop),
            Contents::Nl(file) => nl::read(file, purpose, stop),
        }
    }

    /// An answer to fill in. It needs only the header of a `.nl` file, so a model whose reading was
    /// stopped can have one too.
    pub fn sol(&self) -> Result<Sol, Error> {
        match &self.0 {
            Contents::Nl(file) => nl::sol(file),
            Contents::Minibex(_) => Err(Error::invalid("only a .nl file has a .sol file")),
        }
    }
}

fn load_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let expected = file.metadata()?.len().min(limits::BYTES as u64);
    load(file, expected as usize)
}

fn load(reader: impl Read, expected: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected + 1);
    reader.take(limits::BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::BYTES { Err(io::Error::other(too_large())) } else { Ok(bytes) }
}

fn too_large() -> String {
    format!("it is larger than the limit of {} MiB", limits::BYTES >> 20)
}
