//! What the leading rank and the others say to each other.

use super::tree::lending::Lot;
use crate::api::solver::Solver;
use crate::context::incumbent::Incumbent;
use crate::model::formulation::Formulation;
use crate::store::codec::{Reader, Stored, Writer, stored};
use crate::store::envelope::{self, Kind};
use crate::store::fault::Fault;

/// All that a borrower has to know beside its lot.
pub struct Task {
    pub seeks_roots: bool,
    pub options: Solver,
    pub formulation: Formulation,
}

stored!(Task { seeks_roots, options, formulation });

/// What a borrower may use before it returns its lot.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub threads: Option<usize>,
    pub boxes: u64,
    pub memory: usize,
}

stored!(Allowance { threads, boxes, memory });

pub enum Message {
    /// To a rank: a task, once, and the digest by which it will be named.
    Brief(u128, Box<Task>),
    /// To a rank: boxes of that task.
    Lend(u128, Allowance, Box<Lot>),
    /// Either way: a better point for the lot with this ticket.
    Best(u128, Incumbent),
    /// To a rank: return the lot now.
    Recall,
    /// To the leader: what is left of it.
    Return(Box<Lot>),
}

impl Stored for Message {
    fn put(&self, out: &mut Writer) {
        match self {
            Self::Brief(name, task) => out.put(&0u8).put(name).put(&**task),
            Self::Lend(name, allowance, lot) => out.put(&1u8).put(name).put(allowance).put(&**lot),
            Self::Best(ticket, incumbent) => out.put(&2u8).put(ticket).put(incumbent),
            Self::Recall => out.put(&3u8),
            Self::Return(lot) => out.put(&4u8).put(&**lot),
        };
    }

    fn get(from: &mut Reader) -> Option<Self> {
        Some(match from.get::<u8>()? {
            0 => Self::Brief(from.get()?, Box::new(from.get()?)),
            1 => Self::Lend(from.get()?, from.get()?, Box::new(from.get()?)),
            2 => Self::Best(from.get()?, from.get()?),
            3 => Self::Recall,
            4 => Self::Return(Box::new(from.get()?)),
            _ => return None,
        })
    }
}

impl Message {
    pub fn to_bytes(&self) -> Vec<u8> {
        envelope::to_bytes(Kind::Message, |out| self.put(out))
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Fault> {
        envelope::from_bytes(Kind::Message, bytes, Self::get)
    }
}
