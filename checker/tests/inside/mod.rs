//! The tests that need an oracle. They are compiled with the library, to see its rules one by one.

mod mutations;
mod oracle;
mod rules;
