//! What surrounds all that is stored or sent: a mark, the format's version, the kind, and a checksum.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use xxhash_rust::xxh3::Xxh3;

use super::codec::{CHUNK, Reader, VERSION, Writer};
use super::fault::Fault;

pub const MARK: [u8; 8] = *b"\x89infima\n";
const CHECKSUM_BYTES: u64 = 16;

/// What an envelope holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Optimum = 0,
    Roots = 1,
    Piece = 2,
    Message = 3,
}

/// Gives `sink` the envelope around what `content` writes.
pub fn seal(kind: Kind, content: impl FnOnce(&mut Writer), mut sink: impl FnMut(&[u8])) {
    let mut hasher = Xxh3::new();
    let whole = |out: &mut Writer| {
        out.bytes(&MARK);
        content(out.put(&VERSION).put(&(kind as u8)));
    };
    Writer::pour(whole, |bytes| {
        hasher.update(bytes);
        sink(bytes);
    });
    sink(&hasher.digest128().to_le_bytes());
}

pub fn to_bytes(kind: Kind, content: impl FnOnce(&mut Writer)) -> Vec<u8> {
    let mut all = Vec::new();
    seal(kind, content, |bytes| all.extend_from_slice(bytes));
    all
}

/// Checks the whole envelope, and only then lets `content` read.
pub fn open<T>(
    kind: Kind,
    mut source: impl Read + Seek,
    content: impl FnOnce(&mut Reader) -> Option<T>,
) -> Result<T, Fault> {
    let unreadable = |cause: io::Error| Fault::Read(cause.to_string());
    let mut mark = Vec::new();
    source.by_ref().take(MARK.len() as u64).read_to_end(&mut mark).map_err(unreadable)?;
    if !MARK.starts_with(&mark) {
        return Err(Fault::Foreign);
    }
    if !is_intact(&mut source).map_err(unreadable)? {
        return Err(Fault::Damaged);
    }
    source.seek(SeekFrom::Start(MARK.len() as u64)).map_err(unreadable)?;
    let mut reader = Reader::new(&mut source, VERSION);
    reader.version = reader.get().ok_or(Fault::Damaged)?;
    match reader.get::<u8>() {
        _ if reader.version > VERSION => Err(Fault::Version(reader.version)),
        Some(found) if found == kind as u8 => content(&mut reader).ok_or(Fault::Damaged),
        _ => Err(Fault::Kind),
    }
}

pub fn from_bytes<T>(
    kind: Kind,
    bytes: &[u8],
    content: impl FnOnce(&mut Reader) -> Option<T>,
) -> Result<T, Fault> {
    open(kind, Cursor::new(bytes), content)
}

fn is_intact(source: &mut (impl Read + Seek)) -> io::Result<bool> {
    let Some(mut left) = source.seek(SeekFrom::End(0))?.checked_sub(CHECKSUM_BYTES) else {
        return Ok(false);
    };
    source.rewind()?;
    let (mut hasher, mut chunk) = (Xxh3::new(), Vec::new());
    while left > 0 {
        chunk.resize(left.min(CHUNK as u64) as usize, 0);
        source.read_exact(&mut chunk)?;
        hasher.update(&chunk);
        left -= chunk.len() as u64;
    }
    let mut checksum = [0; CHECKSUM_BYTES as usize];
    source.read_exact(&mut checksum)?;
    Ok(checksum == hasher.digest128().to_le_bytes())
}
