//! How values become bytes, and bytes a file. It knows nothing of searches.

pub mod codec;
pub mod draft;
pub mod envelope;
pub mod fault;
pub mod file;
pub mod place;
