//! Tests of the crate through its public interface, in one binary.

mod arithmetic;
mod elementary;
mod ieee1788;
mod oracle;
mod support;
mod text;
