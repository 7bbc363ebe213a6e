//! Searches that last beyond one call, and their pieces.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use infima::System;
use infima_formats::Direction;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{Error, contained};
use crate::function::Function;
use crate::outcome::{self, Optimum, Roots};
use crate::watch::{Watched, watch};
use crate::{options, search};

/// A lock that is only ever taken without the GIL, so that it cannot deadlock with it.
fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `work` without the GIL.
fn with<T: Send, R: Send>(
    py: Python<'_>,
    shared: &Mutex<T>,
    work: impl FnOnce(&mut T) -> Result<R, infima::Error> + Send,
) -> Result<R, Error> {
    py.detach(|| contained(|| Ok(work(&mut lock(shared))?)))
}

/// A search is boxed, since Python's objects are less aligned than its vector code.
macro_rules! lasting {
    ($(#[$doc:meta])* $class:ident($search:ty); $($own:tt)*) => {
        $(#[$doc])*
        #[pyclass(frozen, module = "infima._native")]
        pub struct $class(Box<Mutex<$search>>);

        #[pymethods]
        impl $class {
            $($own)*

            #[staticmethod]
            fn from_bytes(py: Python<'_>, bytes: &[u8]) -> Result<Self, Error> {
                py.detach(|| contained(|| Ok(Self(Box::new(<$search>::from_bytes(bytes)?.into())))))
            }

            fn to_bytes(&self, py: Python<'_>) -> Result<Vec<u8>, Error> {
                with(py, &self.0, |own| Ok(own.to_bytes()))
            }

            fn save(&self, py: Python<'_>, path: PathBuf) -> Result<(), Error> {
                with(py, &self.0, |own| own.save(path))
            }
        }
    };
}

macro_rules! searches {
    ($(#[$doc:meta])* $class:ident($search:ty) of $stated:ident -> $found:ty; $($new:tt)*) => {
        lasting! {
            $(#[$doc])* $class($search);
            $($new)*

            fn load(&self, py: Python<'_>, path: PathBuf) -> Result<(), Error> {
                with(py, &self.0, |own| <$search>::load(path, own.$stated()).map(|read| *own = read))
            }

            fn run(&self, options: &Bound<'_, PyDict>) -> Watched<$found> {
                watch(options.py(), options::solver(options)?, None, |solver| {
                    Ok((&lock(&self.0).run(&solver)?).into())
                })
            }

            fn split(&self, count: usize, options: &Bound<'_, PyDict>) -> Watched<Vec<Piece>> {
                watch(options.py(), options::solver(options)?, None, |solver| {
                    let pieces = lock(&self.0).split(count, &solver)?;
                    Ok(pieces.into_iter().map(|piece| Piece(Box::new(piece.into()))).collect())
                })
            }

            fn merge(&self, py: Python<'_>, piece: &Piece) -> Result<(), Error> {
                with(py, &self.0, |own| own.merge(&lock(&piece.0)))
            }
        }
    };
}

searches! {
    /// A search for a minimum.
    Search(infima::Search) of problem -> Optimum;

    #[new]
    fn new(problem: search::Problem) -> Result<Self, Error> {
        let problem = problem.model(Direction::Minimize).problem()?;
        Ok(Self(Box::new(infima::Search::new(&problem).into())))
    }
}

searches! {
    /// A search for roots.
    RootSearch(infima::RootSearch) of system -> Roots;

    #[new]
    fn new(system: &Function) -> Result<Self, Error> {
        let system = System::from_function(system.function.clone(), &system.bounds)?;
        Ok(Self(Box::new(infima::RootSearch::new(&system).into())))
    }
}

lasting! {
    /// Some of the boxes of a search.
    Piece(infima::Piece);

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> Result<Self, Error> {
        py.detach(|| contained(|| Ok(Self(Box::new(infima::Piece::load(path)?.into())))))
    }

    fn run(&self, options: &Bound<'_, PyDict>) -> Watched<Option<&'static str>> {
        watch(options.py(), options::solver(options)?, None, |solver| {
            Ok(lock(&self.0).run(&solver)?.map(outcome::limit))
        })
    }

    /// The boxes that it has bounded, and those that wait.
    fn counts(&self, py: Python<'_>) -> Result<(u64, usize), Error> {
        with(py, &self.0, |own| Ok((own.boxes(), own.waiting())))
    }
}
