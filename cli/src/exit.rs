//! How the program ends.

use crate::error::Error;
use crate::output;

/// How a command that gave an answer ended.
#[derive(Clone, Copy)]
pub enum Exit {
    Done,
    /// The answer is valid, but less than was asked.
    Unfinished,
}

impl Exit {
    pub fn done_if(is_proven: bool) -> Self {
        if is_proven { Self::Done } else { Self::Unfinished }
    }

    /// Prints the error, if there is one.
    pub fn code(outcome: Result<Self, Error>) -> u8 {
        match outcome {
            Ok(Self::Done) => 0,
            Ok(Self::Unfinished) => 1,
            Err(error) => {
                output::note(&format!("error: {error}"));
                2
            }
        }
    }
}
