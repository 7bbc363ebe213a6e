//! What the leading rank and the others say to each other.

use super::tree::lending::Loan;
use crate::api::solver::Solver;
use crate::context::incumbent::Incumbent;
use crate::model::formulation::Formulation;
use crate::store::codec::{Reader, Stored, VERSION, Writer, stored};
use crate::store::envelope::{self, Kind};
use crate::store::fault::Fault;

/// All that a borrower has to know beside its loan.
pub struct Briefing {
    pub seeks_roots: bool,
    pub options: Solver,
    pub formulation: Formulation,
}

stored!(Briefing { seeks_roots, options, formulation });

/// What a borrower may use before it returns its loan.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub threads: Option<usize>,
    pub boxes: u64,
    pub memory: usize,
}

stored!(Allowance { threads, boxes, memory });

pub enum Message {
    /// To a rank: a task, once, and the digest by which it will be named.
    Brief(u128, Box<Briefing>),
    /// To a rank: boxes of that task.
    Lend(u128, Allowance, Box<Loan>),
    /// Either way: a better point for the loan with this ticket.
    Best(u128, Incumbent),
    /// To a rank: return the loan now.
    Recall,
    /// To the leader: what is left of it.
    Return(Box<Loan>),
}

impl Stored for Message {
    fn put(&self, out: &mut Writer) {
        match self {
            Self::Brief(name, task) => out.put(&0u8).put(name).put(&**task),
            Self::Lend(name, allowance, loan) => {
                out.put(&1u8).put(name).put(allowance).put(&loan.record())
            }
            Self::Best(ticket, incumbent) => out.put(&2u8).put(ticket).put(&incumbent.record()),
            Self::Recall => out.put(&3u8),
            Self::Return(loan) => out.put(&4u8).put(&loan.record()),
        };
    }

    fn get(from: &mut Reader) -> Option<Self> {
        // Messages are never kept, so only the present format is read.
        (from.version == VERSION).then_some(())?;
        Some(match from.get::<u8>()? {
            0 => Self::Brief(from.get()?, Box::new(from.get()?)),
            1 => Self::Lend(from.get()?, from.get()?, Loan::restored(from.get()?).into()),
            2 => Self::Best(from.get()?, Incumbent::restored(from.get()?)),
            3 => Self::Recall,
            4 => Self::Return(Loan::restored(from.get()?).into()),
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
