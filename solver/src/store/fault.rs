//! What can be wrong with something stored.

/// Why a stored search or piece could not be read, written or merged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It was not written by infima.
    #[error("is no checkpoint of infima's")]
    Foreign,
    /// It has been changed or cut short.
    #[error("is damaged")]
    Damaged,
    /// A later release wrote it, in the format of this number.
    #[error("has format {0}, which only a later release of infima reads")]
    Version(u32),
    /// It is a piece, or a search for roots or for an optimum, where another of the three was expected.
    #[error("holds another kind of search")]
    Kind,
    /// The functions, the bounds or the direction differ.
    #[error("belongs to another problem")]
    OtherProblem,
    /// Its search could only go on by starting again.
    #[error(
        "was made with another feas_tol, or without variables that this method or picture needs"
    )]
    OtherOptions,
    /// The search does not wait for this piece.
    #[error("is from another search, or was merged already, or the search has run since the split")]
    NotAwaited,
    /// The system refused, for this reason.
    #[error("cannot be read: {0}")]
    Read(String),
    /// The system refused, for this reason.
    #[error("cannot be written: {0}")]
    Write(String),
}
