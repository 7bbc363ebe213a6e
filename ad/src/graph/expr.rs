//! The tracer: a [`Real`](crate::Real) whose operations are recorded.

mod comparison;

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashSet;

use super::node::{Builder, CallSite, Graph, Id, Node, fold};
use crate::budget;
use crate::environment::MaskedTraps;
use crate::number::constant::Constant;
use crate::number::real::{Primitive, impl_real};
use crate::ops::{Binary, Call, Unary};
use crate::{Error, Interval, check_environment};

/// A value in a function that is being traced. Closures given to
/// [`Function::trace`](crate::Function::trace) or to the optimizer work on these.
///
/// It belongs to the trace that made it. Using it in another, or on another thread, makes that
/// trace fail with [`Error::ForeignValue`]. A constant made outside any trace may be used in all.
///
/// `==`, `!=`, `is_zero` and `is_one` make the trace fail with [`Error::Comparison`], unless they come
/// out the same at every point.
#[derive(Clone, Copy, Debug)]
pub struct Expr(Traced);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Traced {
    Constant(Constant),
    Node {
        trace: u64,
        id: Id,
    },
    /// A fault met outside a trace, to be reported by the trace that uses it.
    Undefined,
    /// The result of an operation on a value of this trace, made where none was in progress.
    Foreign {
        trace: u64,
    },
}

struct Trace {
    serial: u64,
    builder: Builder,
    error: Option<Error>,
    /// The size at which the limits are looked at again.
    next_check: usize,
    /// The ranges of the first nodes, as far as comparisons have needed them.
    ranges: Vec<Interval>,
}

thread_local! {
    /// The traces in progress on this thread, innermost last.
    static TRACES: RefCell<Vec<Trace>> = const { RefCell::new(Vec::new()) };
}

/// Runs `f` on the innermost trace, if there is one.
fn with_trace<R>(f: impl FnOnce(&mut Trace) -> R) -> Option<R> {
    TRACES.try_with(|traces| traces.borrow_mut().last_mut().map(f)).ok().flatten()
}

impl Trace {
    fn id(&mut self, x: Expr) -> Id {
        let error = match x.0 {
            Traced::Node { trace, id } if trace == self.serial => return id,
            Traced::Constant(c) if !c.enclosure.is_empty() => return self.builder.constant(c),
            Traced::Constant(c) => Error::Constant(c.nearest),
            Traced::Undefined => Error::Constant(f64::NAN),
            Traced::Node { .. } | Traced::Foreign { .. } => Error::ForeignValue,
        };
        self.error.get_or_insert(error);
        self.builder.constant(0.0.into())
    }

    fn expr(&self, id: Id) -> Expr {
        Expr(Traced::Node { trace: self.serial, id })
    }

    /// Whether the budget allows more nodes. If not, the trace has failed.
    fn has_room(&mut self) -> bool {
        let nodes = self.builder.graph.nodes.len();
        if nodes >= self.next_check {
            self.error = self.error.take().or(budget::ask_for_nodes(nodes).err());
            if self.error.is_some() {
                return false;
            }
            self.next_check = nodes + budget::PERIOD;
        }
        true
    }

    fn add(&mut self, node: Node) -> Expr {
        let id = if self.has_room() { self.builder.add(node) } else { 0 };
        self.expr(id)
    }

    fn call(&mut self, call: &Call, arguments: &[Expr]) -> Vec<Expr> {
        let arguments = arguments.iter().map(|&x| self.id(x)).collect();
        let site = CallSite { call: call.clone(), arguments };
        let first = self.has_room().then(|| self.builder.call(site));
        (0..=call.results as Id).map(|k| self.expr(first.map_or(0, |first| first + k))).collect()
    }
}

/// Records `f`, and returns the graph and its outputs. A panic in `f` ends the trace and unwinds.
pub(crate) fn record(
    inputs: usize,
    f: &mut dyn FnMut(&[Expr]) -> Vec<Expr>,
) -> Result<(Graph, Vec<Id>), Error> {
    struct EndTrace;
    impl Drop for EndTrace {
        fn drop(&mut self) {
            TRACES.with_borrow_mut(Vec::pop);
        }
    }
    static SERIAL: AtomicU64 = AtomicU64::new(0);

    let _masked = MaskedTraps::checked()?;
    budget::ask_for_nodes(inputs)?;
    let trace = Trace {
        serial: SERIAL.fetch_add(1, Ordering::Relaxed),
        builder: Builder::new(inputs),
        error: None,
        next_check: budget::PERIOD,
        ranges: Vec::new(),
    };
    let variables: Vec<Expr> = (0..inputs as Id).map(|id| trace.expr(id)).collect();
    TRACES.with_borrow_mut(|traces| traces.push(trace));
    let _ending = EndTrace;
    let outputs = f(&variables);
    check_environment()?;
    let finished = with_trace(|trace| {
        trace.fail_if_compared_elsewhere();
        let outputs = outputs.into_iter().map(|y| trace.id(y)).collect();
        trace.error.take().map_or(Ok((trace.builder.finish(), outputs)), Err)
    });
    finished.unwrap_or(Err(Error::ForeignValue))
}

/// Whether the innermost trace has met an error, so that nothing more need be recorded.
pub(crate) fn has_failed() -> bool {
    with_trace(|trace| trace.error.is_some()).unwrap_or(true)
}

/// Makes the innermost trace fail, unless it already has.
pub(crate) fn fail(error: Error) {
    with_trace(|trace| _ = trace.error.get_or_insert(error));
}

/// Makes room in the innermost trace.
pub(crate) fn reserve(nodes: usize) {
    with_trace(|trace| trace.builder.reserve(nodes));
}

/// The nodes of the innermost trace from `first` on, each with its value and its operands.
pub(crate) fn recorded_since(first: usize) -> Vec<(Node, Expr, Vec<Expr>)> {
    let read = |trace: &mut Trace| {
        let graph = &trace.builder.graph;
        let entry = |(id, &node): (usize, &Node)| {
            (node, trace.expr(id as Id), graph.operands(node).map(|a| trace.expr(a)).collect())
        };
        graph.nodes.iter().enumerate().skip(first).map(entry).collect()
    };
    with_trace(read).unwrap_or_default()
}

/// The call at an index of the innermost trace.
pub(crate) fn recorded_call(site: u32) -> Option<Call> {
    with_trace(|trace| trace.builder.graph.calls[site as usize].call.clone())
}

impl Expr {
    /// The value, if it depends on no variable and is proven to be defined.
    pub fn as_constant(self) -> Option<Interval> {
        self.known().map(|c| c.enclosure)
    }

    pub(crate) fn known(self) -> Option<Constant> {
        match self.0 {
            Traced::Constant(c) => (!c.enclosure.is_empty()).then_some(c),
            Traced::Node { trace, id } => {
                with_trace(|t| (t.serial == trace).then(|| t.builder.graph.constant(id)))??
            }
            Traced::Undefined | Traced::Foreign { .. } => None,
        }
    }

    /// Whether it is computed from an input of the trace in progress.
    #[doc(hidden)]
    pub fn reads_variable(self) -> bool {
        let Traced::Node { trace: serial, id } = self.0 else { return false };
        let search = |trace: &mut Trace| {
            let (mut waiting, mut seen) = (vec![id], FxHashSet::default());
            while let Some(id) = waiting.pop().filter(|_| trace.serial == serial) {
                let graph = &trace.builder.graph;
                match graph.node(id) {
                    Node::Input => return true,
                    node => waiting.extend(graph.operands(node).filter(|&a| seen.insert(a))),
                }
            }
            false
        };
        with_trace(search) == Some(true)
    }

    /// Whether the two are one node, or equal constants. This asks about the record, and not about
    /// the values as `==` does.
    pub(crate) fn is_same(self, other: Self) -> bool {
        self.0 == other.0
    }

    /// The serial number of the trace that it comes from.
    fn origin(self) -> Option<u64> {
        match self.0 {
            Traced::Node { trace, .. } | Traced::Foreign { trace } => Some(trace),
            Traced::Constant(_) | Traced::Undefined => None,
        }
    }

    /// A constant and a value whose product it is.
    pub(crate) fn factored(self) -> (Constant, Self) {
        let split = with_trace(|trace| {
            let (mut factor, mut id) = (Constant::from(1.0), trace.id(self));
            while let Some((term, None)) = trace.builder.graph.linear(id) {
                (factor, id) = (factor * term.factor, term.id);
            }
            (factor, trace.expr(id))
        });
        split.unwrap_or((1.0.into(), self))
    }

    /// Records `node`, whose operands are places in `operands`.
    #[inline]
    fn operation<const N: usize>(node: Node, operands: [Self; N]) -> Self {
        let traced = with_trace(|trace| {
            let ids = operands.map(|x| trace.id(x));
            trace.add(node.map(|k| ids[k as usize]))
        });
        traced.unwrap_or_else(|| Self::untraced(node, &operands))
    }

    #[cold]
    fn untraced(node: Node, operands: &[Self]) -> Self {
        if let Some(trace) = operands.iter().find_map(|x| x.origin()) {
            return Self(Traced::Foreign { trace });
        }
        let constants: Option<Vec<Constant>> = operands.iter().map(|x| x.known()).collect();
        Self(
            constants
                .and_then(|c| fold(node, |k| c[k as usize]))
                .map_or(Traced::Undefined, Traced::Constant),
        )
    }
}

impl Primitive for Expr {
    /// Inside a trace a constant that is no double becomes a node at once, so that all copies of
    /// it are known to be the same number.
    #[inline]
    fn constant(constant: Constant) -> Self {
        let free = Self(Traced::Constant(constant));
        if constant.identity != crate::number::constant::Identity::Unknown {
            return free;
        }
        let traced = with_trace(|trace| {
            let id = trace.id(free);
            trace.expr(id)
        });
        traced.unwrap_or(free)
    }

    fn bounds(self) -> Interval {
        self.as_constant().unwrap_or(Interval::ENTIRE)
    }

    fn unary(self, op: Unary) -> Self {
        Self::operation(Node::Unary(op, 0), [self])
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        Self::operation(Node::Binary(op, 0, 1), [self, other])
    }

    fn branch(self, blend: bool, low: Self, high: Self) -> Self {
        Self::operation(Node::Branch(blend, [0, 1, 2]), [self, low, high])
    }

    /// Outside a trace there is nowhere to record a call, and its results belong to none.
    fn results_of(call: &Call, arguments: &[Self]) -> Vec<Self> {
        with_trace(|trace| trace.call(call, arguments))
            .unwrap_or_else(|| vec![Self(Traced::Foreign { trace: u64::MAX }); call.results + 1])
    }
}

impl_real!([] Expr);
