//! A problem or a system as its user stated it, by which a stored search is recognized.

use infima_ad::{Function, engine};
use xxhash_rust::xxh3::xxh3_128;

use crate::api::bounds::Bounds;
use crate::api::problem::Relation;
use crate::store::codec::{Reader, Stored, Writer, digest};

#[derive(Clone)]
pub struct StatedProblem {
    pub functions: Vec<Function>,
    pub bounds: Vec<Bounds>,
    /// One for each of the last outputs.
    pub relations: Vec<Relation>,
}

impl StatedProblem {
    /// The same on every build and processor.
    fn fingerprint(&self) -> u128 {
        let outputs =
            self.functions.iter().flat_map(|f| engine::writing::fingerprints(f, xxh3_128));
        let outputs: Vec<u128> = outputs.collect();
        digest(|out| _ = out.put(&outputs).put(&self.bounds).put(&self.relations))
    }

    /// With the functions as this release records them, on one tape.
    fn retraced(&self) -> Option<Self> {
        let function = Function::trace_vector(self.bounds.len(), |x| {
            self.functions.iter().flat_map(|f| f.eval(x).unwrap_or_default()).collect::<Vec<_>>()
        });
        Some(Self { functions: vec![function.ok()?], ..self.clone() })
    }

    /// Whether both state one problem. A later release may simplify more as it traces, so each is traced
    /// again if they differ.
    pub fn is_same(&self, other: &Self) -> bool {
        let agree = |a: &Self, b: &Self| a.fingerprint() == b.fingerprint();
        // A fingerprint sees which constants are shared only within each function.
        let [own, others] = [self, other].map(|s| s.functions.iter().map(Function::outputs));
        (own.eq(others) && agree(self, other))
            || self.retraced().zip(other.retraced()).is_some_and(|(a, b)| agree(&a, &b))
    }

    /// Itself, if it has so many outputs before the constraints.
    pub fn with_objectives(self, count: usize) -> Option<Self> {
        let outputs: usize = self.functions.iter().map(Function::outputs).sum();
        (outputs == count + self.relations.len()).then_some(self)
    }
}

impl Stored for StatedProblem {
    fn put(&self, out: &mut Writer) {
        out.put(&self.fingerprint()).put(&self.functions).put(&self.bounds).put(&self.relations);
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let (fingerprint, (functions, bounds, relations)) = from.get::<(u128, _)>()?;
        let read = Self { functions, bounds, relations };
        let fits = read.functions.iter().all(|f| f.variables() == read.bounds.len());
        (fits && read.fingerprint() == fingerprint).then_some(read)
    }
}
