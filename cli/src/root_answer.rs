//! What the reports and the picture show of a search for roots, whether it returned or not.

use infima::{Interval, Limit, Roots, Stats};

use crate::answer::Cover;
use crate::job::{Context, Found};

/// How a search for roots ended.
#[derive(Clone, Copy, PartialEq)]
pub enum RootStatus {
    /// Each region holds exactly one root, so their number is proven.
    Complete,
    Undecided,
    Limit,
}

pub struct RootAnswer<'a> {
    pub limit: Option<Limit>,
    pub regions: Vec<Cover>,
    pub stats: Stats,
    pub discarded: &'a [Vec<Interval>],
}

impl<'a> RootAnswer<'a> {
    pub fn new(found: &'a Found<Roots>, context: &Context) -> Self {
        match found {
            Ok(roots) => Self {
                limit: roots.limit(),
                regions: roots.regions().iter().map(Cover::from).collect(),
                stats: roots.stats().clone(),
                discarded: roots.discarded(),
            },
            &Err(limit) => Self {
                limit: Some(limit),
                regions: Cover::whole_box(context),
                stats: Stats::default(),
                discarded: &[],
            },
        }
    }

    /// The number of regions that hold exactly one root.
    pub fn proven(&self) -> usize {
        self.regions.iter().filter(|region| region.is_unique).count()
    }

    pub fn status(&self) -> RootStatus {
        if self.limit.is_some() {
            RootStatus::Limit
        } else if self.proven() == self.regions.len() {
            RootStatus::Complete
        } else {
            RootStatus::Undecided
        }
    }
}
