//! The encoding of values: little-endian numbers of fixed size, lists after their length, and the fields
//! of a record in order.
//!
//! It is the same in every version of the format.

use std::borrow::Cow;
use std::io::{BufReader, Read};
use std::time::Duration;

use infima_ad::engine::{self, Ratio};
use infima_ad::{Function, Interval};
use xxhash_rust::xxh3::Xxh3;

/// Of the format that is written.
pub const VERSION: u32 = 2;
/// The bytes that are passed on at a time.
pub const CHUNK: usize = 1 << 16;

/// Passes bytes on in chunks, so that a search is never in memory twice.
pub struct Writer<'a> {
    buffer: Vec<u8>,
    sink: &'a mut dyn FnMut(&[u8]),
}

impl Writer<'_> {
    /// Gives `sink` all that `content` writes.
    pub fn pour(content: impl FnOnce(&mut Writer), mut sink: impl FnMut(&[u8])) {
        let mut writer = Writer { buffer: Vec::new(), sink: &mut sink };
        content(&mut writer);
        (writer.sink)(&writer.buffer);
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= CHUNK {
            (self.sink)(&self.buffer);
            self.buffer.clear();
        }
    }

    #[inline]
    pub fn put(&mut self, value: &impl Stored) -> &mut Self {
        value.put(self);
        self
    }

    /// Writes what reads back as a `Vec`.
    pub fn list<T: Stored>(&mut self, items: &[T]) -> &mut Self {
        items.iter().fold(self.put(&items.len()), |out, item| out.put(item))
    }
}

pub struct Reader<'a> {
    source: BufReader<&'a mut dyn Read>,
    /// Of the format.
    pub version: u32,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a mut dyn Read, version: u32) -> Self {
        Self { source: BufReader::new(source), version }
    }

    #[inline]
    pub fn get<T: Stored>(&mut self) -> Option<T> {
        T::get(self)
    }
}

/// A value that is written and read back.
pub trait Stored: Sized {
    fn put(&self, out: &mut Writer);
    /// `None` if the bytes end, or are no such value.
    fn get(from: &mut Reader) -> Option<Self>;
}

/// The hash of what `content` writes.
pub fn digest(content: impl FnOnce(&mut Writer)) -> u128 {
    let mut hasher = Xxh3::new();
    Writer::pour(content, |bytes| hasher.update(bytes));
    hasher.digest128()
}

/// Stores a struct as these fields, which must be all of them, or an enum as its place among these
/// variants. What is read must pass the test after `if`.
macro_rules! stored {
    ($type:ty: [$($variant:ident),*]) => {
        impl $crate::store::codec::Stored for $type {
            fn put(&self, out: &mut $crate::store::codec::Writer) {
                let (variants, $(Self::$variant)|*) = ([$(Self::$variant),*], self);
                out.put(&(variants.iter().take_while(|&variant| variant != self).count() as u8));
            }

            fn get(from: &mut $crate::store::codec::Reader) -> Option<Self> {
                [$(Self::$variant),*].get(usize::from(from.get::<u8>()?)).copied()
            }
        }
    };
    ($type:ty { $($field:ident),* } $(if $is_valid:expr)?) => {
        impl $crate::store::codec::Stored for $type {
            fn put(&self, out: &mut $crate::store::codec::Writer) {
                let Self { $($field),* } = self;
                $(out.put($field);)*
            }

            fn get(from: &mut $crate::store::codec::Reader) -> Option<Self> {
                Some(Self { $($field: from.get()?),* })$(.filter($is_valid))?
            }
        }
    };
}

pub(crate) use stored;

/// Stores a type as another.
macro_rules! stored_as {
    ($type:ty => $form:ty, $to:expr, $back:expr) => {
        impl $crate::store::codec::Stored for $type {
            #[inline]
            fn put(&self, out: &mut $crate::store::codec::Writer) {
                let to: fn(&Self) -> $form = $to;
                out.put(&to(self));
            }

            #[inline]
            fn get(from: &mut $crate::store::codec::Reader) -> Option<Self> {
                let back: fn($form) -> Option<Self> = $back;
                back(from.get()?)
            }
        }
    };
}

pub(crate) use stored_as;

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Stored for $type {
            #[inline]
            fn put(&self, out: &mut Writer) {
                out.bytes(&self.to_le_bytes());
            }

            #[inline]
            fn get(from: &mut Reader) -> Option<Self> {
                let mut bytes = [0; size_of::<Self>()];
                from.source.read_exact(&mut bytes).ok().map(|()| Self::from_le_bytes(bytes))
            }
        }
    )*};
}

numbers!(u8, u32, u64, u128, i64, f64);
stored_as!(usize => u64, |&n| n as u64, |n| n.try_into().ok());
stored_as!(bool => u8, |&flag| flag.into(), |byte| (byte < 2).then_some(byte == 1));
stored_as!(Duration => f64, Duration::as_secs_f64, |x| Duration::try_from_secs_f64(x).ok());
stored_as!(Interval => (f64, f64), |x| (x.inf(), x.sup()), |x| Some(Interval::between(x.0, x.1)));
stored_as!(Ratio => [i64; 2], |ratio| ratio.parts(), Ratio::from_parts);
stored_as!(String => Blob, |text| Blob(text.clone().into()), |own| String::from_utf8(own.0).ok());
stored_as!(Function => String, engine::writing::listing, |text| engine::writing::from_listing(&text));

/// Values that a reader can pass over without knowing them.
pub struct Blob(Vec<u8>);

impl Blob {
    pub fn of(value: &impl Stored) -> Self {
        let mut all = Vec::new();
        Writer::pour(|out| value.put(out), |bytes| all.extend_from_slice(bytes));
        Self(all)
    }

    pub fn open<T: Stored>(&self) -> Option<T> {
        Reader::new(&mut &self.0[..], VERSION).get()
    }
}

impl Stored for Blob {
    fn put(&self, out: &mut Writer) {
        out.put(&self.0.len());
        self.0.chunks(CHUNK).for_each(|chunk| out.bytes(chunk));
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let (length, mut bytes) = (from.get::<u64>()?, Vec::new());
        let read = from.source.by_ref().take(length).read_to_end(&mut bytes).ok()?;
        (read as u64 == length).then_some(Self(bytes))
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn put(&self, out: &mut Writer) {
        out.list(self);
    }

    fn get(from: &mut Reader) -> Option<Self> {
        (0..from.get::<u64>()?).map(|_| from.get()).collect()
    }
}

impl<T: Stored + Clone> Stored for Cow<'_, [T]> {
    fn put(&self, out: &mut Writer) {
        out.list(self);
    }

    fn get(from: &mut Reader) -> Option<Self> {
        from.get().map(Cow::Owned)
    }
}

impl<T: Stored> Stored for Option<T> {
    fn put(&self, out: &mut Writer) {
        self.iter().fold(out.put(&self.is_some()), |out, value| out.put(value));
    }

    fn get(from: &mut Reader) -> Option<Self> {
        if from.get()? { from.get().map(Some) } else { Some(None) }
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn put(&self, out: &mut Writer) {
        self.iter().for_each(|item| item.put(out));
    }

    fn get(from: &mut Reader) -> Option<Self> {
        (0..N).map(|_| from.get()).collect::<Option<Vec<T>>>()?.try_into().ok()
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    #[inline]
    fn put(&self, out: &mut Writer) {
        out.put(&self.0).put(&self.1);
    }

    #[inline]
    fn get(from: &mut Reader) -> Option<Self> {
        Some((from.get()?, from.get()?))
    }
}

impl<A: Stored, B: Stored, C: Stored> Stored for (A, B, C) {
    fn put(&self, out: &mut Writer) {
        out.put(&self.0).put(&self.1).put(&self.2);
    }

    fn get(from: &mut Reader) -> Option<Self> {
        Some((from.get()?, from.get()?, from.get()?))
    }
}
