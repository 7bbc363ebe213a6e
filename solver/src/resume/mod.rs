//! What the searches for an optimum and for roots have in common: they are saved, loaded and resumed.
//!
//! A stored search is its problem as stated, and then its state if it has begun.

use std::path::Path;

use crate::api::error::Error;
use crate::api::saving::Checkpoint;
use crate::api::solver::Solver;
use crate::api::tolerance::Tolerance;
use crate::checkpoint::statement::StatedProblem;
use crate::context::checkpoint_file::{CheckpointFile, MayReplace};
use crate::context::control::Control;
use crate::search::tree::Tree;
use crate::store::codec::{Reader, Writer};
use crate::store::envelope::Kind;
use crate::store::fault::Fault;
use crate::store::file;
use crate::store::place::Stamp;

pub trait Resumable: Sized {
    const KIND: Kind;

    fn statement(&self) -> StatedProblem;
    fn has_begun(&self) -> bool;
    /// Whether it can go on under these options.
    fn suits(&self, solver: &Solver) -> bool;
    fn put_state(&self, out: &mut Writer);
    /// The search of a problem, with the state that follows if it has begun.
    fn get_state(statement: StatedProblem, from: Option<&mut Reader>) -> Option<Self>;
    /// Each tree, with its tolerance if its boxes may be lent under these options.
    fn trees(&mut self, solver: &Solver) -> Vec<(&mut Tree, Option<Tolerance>)>;

    fn put(&self, out: &mut Writer) {
        self.put_state(out.put(&self.statement()).put(&self.has_begun()));
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let (statement, has_begun): (_, bool) = from.get()?;
        Self::get_state(statement, has_begun.then_some(from))
    }

    /// The search in a file, if it is of this problem.
    fn read_same_problem(path: &Path, statement: &StatedProblem) -> Result<Self, Fault> {
        let stored = file::read(path, Self::KIND, Self::get)?;
        if stored.statement().is_same(statement) { Ok(stored) } else { Err(Fault::OtherProblem) }
    }

    /// The checkpoint at `path`, if there is one. It fails on a file that this run could not resume.
    fn resumable(
        path: &Path,
        statement: &StatedProblem,
        solver: &Solver,
    ) -> Result<Option<Self>, Fault> {
        if path.try_exists().is_ok_and(|exists| !exists) {
            return Ok(None);
        }
        let stored = Self::read_same_problem(path, statement)?;
        if stored.suits(solver) { Ok(Some(stored)) } else { Err(Fault::OtherOptions) }
    }

    /// Readies the search and its checkpoint for a run. A run replaces only a file that it could resume.
    fn resume(&mut self, control: &mut Control) -> Result<(), Error> {
        let solver = control.solver;
        if let Some(path) = &solver.saving.path {
            let refused = |fault| Error::of_file(path, fault);
            let stamp = Stamp::at(path);
            let stored = Self::resumable(path, &self.statement(), solver).map_err(refused)?;
            file::check_writable(path).map_err(refused)?;
            if let Some(stored) = stored.filter(|_| !self.has_begun()) {
                *self = stored;
                solver.saving.tell(&Checkpoint::Resumed);
            }
            let vet: MayReplace =
                |path, statement, solver| Self::resumable(path, statement, solver).map(drop);
            control.checkpoint_file =
                Some(CheckpointFile::new(path, Self::KIND, self.statement(), stamp, vet));
        }
        self.trees(solver).into_iter().for_each(|(tree, _)| tree.reclaim());
        Ok(())
    }
}

/// Gives a search of this kind of problem its public ways to be saved and loaded.
macro_rules! saving {
    ($search:ty, $problem:ident: $type:ty) => {
        impl $search {
            /// What is searched.
            pub fn $problem(&self) -> &$type {
                &self.$problem
            }

            /// Writes the search to a file, which is replaced whole or not at all.
            pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
                $crate::store::file::write(path.as_ref(), Self::KIND, |out| self.put(out))
                    .map_err(|fault| Error::of_file(path.as_ref(), fault))
            }

            /// Reads a search that was saved, or a checkpoint. It refuses a file that is damaged or
            /// belongs to another problem.
            pub fn load(
                path: impl AsRef<std::path::Path>,
                $problem: &$type,
            ) -> Result<Self, Error> {
                let _masked = infima_ad::engine::MaskedTraps::checked()?;
                Self::read_same_problem(path.as_ref(), &Self::new($problem).statement())
                    .map_err(|fault| Error::of_file(path.as_ref(), fault))
            }

            /// What [`save`](Self::save) writes. It includes the problem.
            pub fn to_bytes(&self) -> Vec<u8> {
                $crate::store::envelope::to_bytes(Self::KIND, |out| self.put(out))
            }

            /// The search in those bytes, of whichever problem it is.
            pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
                let _masked = infima_ad::engine::MaskedTraps::checked()?;
                $crate::store::envelope::from_bytes(Self::KIND, bytes, Self::get)
                    .map_err(|fault| Error::Stored { origin: "the stored search".into(), fault })
            }
        }
    };
}

pub(crate) use saving;
