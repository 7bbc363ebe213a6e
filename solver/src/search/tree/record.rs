//! Trees and loans as they are stored.

use super::lending::{Loan, LoanCopy};
use super::{State, Tree};
use crate::checkpoint::hints::Hints;
use crate::checkpoint::records::{BoxList, LoanRecord, StoredFrontier, TreeRecord};
use crate::context::incumbent::Incumbent;
use crate::context::setting::Aim;
use crate::model::Model;
use crate::search::frontier::Frontier;
use crate::search::queue::{Priority, Queue};
use crate::store::codec::stored;

stored!(Priority: [Lowest, Shallowest, Widest, Deepest]);

fn width(aim: Aim) -> Option<f64> {
    match aim {
        Aim::Value => None,
        Aim::Width(width) => Some(width),
    }
}

impl Frontier {
    fn record(&self) -> StoredFrontier<'_> {
        let (pool, places) = self.waiting.pool();
        StoredFrontier {
            waiting: BoxList::new(pool, Some(places)),
            settled: BoxList::new(&self.settled, None),
        }
    }

    fn restored(cover: StoredFrontier, hints: &Hints) -> Self {
        let order = hints.get("order").unwrap_or(Priority::Lowest);
        let (waiting, settled) =
            (Queue::of(cover.waiting.into_boxes(), order), cover.settled.into_boxes());
        let settled_lower = settled.inherited.iter().map(|x| x.lower).fold(f64::INFINITY, f64::min);
        Self { waiting, settled, settled_lower }
    }
}

impl Tree {
    /// Of two rivals, only the boxes of the leader are stored. The race starts again from them.
    pub fn record(&self) -> TreeRecord<'_> {
        let (state, frontier) = (&self.state, self.leading_boxes());
        TreeRecord {
            model: (*self.model).clone(),
            best: state.incumbent.record(),
            lower: state.lower,
            width: width(state.aim),
            cover: frontier.record(),
            lent: state
                .loans
                .iter()
                .map(|copy| (copy.ticket, BoxList::new(&copy.boxes, None)))
                .collect(),
            hints: Hints::default()
                .with("order", &frontier.waiting.priority())
                .with("last-box", &state.last_box)
                .with("stats", &state.stats)
                .with("work", &state.work)
                .with("discarded", &state.discarded),
        }
    }

    pub fn restored(record: TreeRecord) -> Option<Self> {
        let TreeRecord { model, best, lower, width, cover, lent, hints } = record;
        let copy = |(ticket, boxes): (_, BoxList)| LoanCopy { ticket, boxes: boxes.into_boxes() };
        let mut state = State {
            incumbent: Incumbent::restored(best),
            frontier: Frontier::restored(cover, &hints),
            rival: None,
            may_race: true,
            loans: lent.into_iter().map(copy).collect(),
            lower,
            aim: width.map_or(Aim::Value, Aim::Width),
            last_box: hints.get("last-box").flatten(),
            stats: hints.get("stats").unwrap_or_default(),
            work: hints.get("work").unwrap_or_default(),
            discarded: hints.get("discarded").unwrap_or_default(),
        };
        state.discarded.retain(|sides| sides.len() == model.variables());
        Some(Self { state, ..Self::new(Model::new(model).ok()?) })
    }
}

impl Loan {
    pub fn record(&self) -> LoanRecord<'_> {
        LoanRecord {
            ticket: self.ticket,
            width: width(self.aim),
            tolerance: self.tolerance,
            best: self.incumbent.record(),
            cover: self.frontier.record(),
            hints: Hints::default()
                .with("order", &self.frontier.waiting.priority())
                .with("is-lean", &self.is_lean)
                .with("stats", &self.stats)
                .with("work", &self.work),
        }
    }

    pub fn restored(record: LoanRecord) -> Self {
        let LoanRecord { ticket, width, tolerance, best, cover, hints } = record;
        Self {
            ticket,
            aim: width.map_or(Aim::Value, Aim::Width),
            tolerance,
            is_lean: hints.get("is-lean").unwrap_or_default(),
            incumbent: Incumbent::restored(best),
            frontier: Frontier::restored(cover, &hints),
            stats: hints.get("stats").unwrap_or_default(),
            work: hints.get("work").unwrap_or_default(),
        }
    }
}
