//! The report that a program reads.

use infima::ad::{Cost, OrderCost};
use infima::{Candidate, Interval, Limit, Obstacle, Stats, Status, Violation};
use serde::ser::{Serialize, SerializeStruct, Serializer};
use serde_json::{Value, json};

use crate::answer::{Answer, Cover, Wording};
use crate::job::Context;

pub fn optimum(answer: &Answer, context: &Context) -> String {
    let (optimum, optimizer) = (answer.direction.optimum(), answer.direction.optimizer());
    JsonObject::new(status(answer.status), answer.limit, context)
        .with(optimum, JsonInterval(answer.optimum))
        .with("best_point", answer.best_point)
        .with(
            "best_box",
            answer
                .best_box
                .map(|sides| sides.iter().copied().map(JsonInterval).collect::<Vec<_>>()),
        )
        .with("candidate", answer.candidate.map(candidate))
        .with("least_violation", answer.least_violation.map(violation))
        .with("within", within(answer))
        .with("open", open(answer))
        .with(&format!("{optimizer}s"), regions(&answer.regions, context))
        .with("certificate", certificate(answer))
        .finish(&answer.stats, context)
}

fn certificate(answer: &Answer) -> Option<Value> {
    let attempt = answer.certificate?;
    Some(match &attempt.outcome {
        Ok(certificate) => json!({
            "file": attempt.path.to_string_lossy(),
            answer.direction.optimum(): JsonInterval(certificate.optimum()),
            "digest": certificate.digest().to_string(),
            "leaves": certificate.leaves(),
            "bytes": certificate.bytes(),
            "seconds": attempt.seconds,
        }),
        Err(cause) => json!({"error": cause.to_string(), "seconds": attempt.seconds}),
    })
}

fn candidate(candidate: &Candidate) -> Value {
    json!({"point": candidate.point(), "value": candidate.value(), "violation": candidate.violation()})
}

fn violation(least: &Violation) -> Value {
    json!({"point": least.point(), "amount": least.amount(), "constraint": least.constraint()})
}

fn within(answer: &Answer) -> Option<Value> {
    let within = answer.within?;
    let sides: Vec<JsonInterval> = within.bounds().iter().copied().map(JsonInterval).collect();
    Some(json!({"box": sides, answer.direction.optimum(): JsonInterval(within.optimum())}))
}

fn open(answer: &Answer) -> Option<Value> {
    let obstacle = match answer.obstacle? {
        Obstacle::Diverges => "diverges",
        Obstacle::RunsOff => "runs-off",
        _ => "unproven",
    };
    let ends = answer
        .open_ends
        .iter()
        .map(|end| json!({"variable": end.variable(), "at": number(end.place())}));
    Some(json!({"obstacle": obstacle, "ends": ends.collect::<Value>()}))
}

pub fn range(range: Interval, ends: &[Answer; 2], context: &Context) -> String {
    let [lowest, highest] = ends;
    let mut work = lowest.stats.clone();
    work += &highest.stats;
    let weaker = if lowest.is_proven() { highest } else { lowest };
    JsonObject::new(status(weaker.status), weaker.limit, context)
        .with("range", JsonInterval(range))
        .with("minimum", JsonInterval(lowest.optimum))
        .with("maximum", JsonInterval(highest.optimum))
        .with("lowest_point", lowest.best_point)
        .with("highest_point", highest.best_point)
        .with("least_violation", lowest.least_violation.map(violation))
        .with("lowest_within", within(lowest))
        .with("highest_within", within(highest))
        .with("lowest_open", open(lowest))
        .with("highest_open", open(highest))
        .finish(&work, context)
}

pub fn cost(cost: &Cost) -> String {
    let orders: Value = cost.orders.iter().map(order).collect();
    let forms: Value = (cost.forms.iter())
        .map(
            |(form, range)| json!({"form": form.to_string(), "enclosure": range.map(JsonInterval)}),
        )
        .collect();
    json!({"lanes": cost.lanes, "native": cost.native, "orders": orders, "forms": forms})
        .to_string()
}

/// An object that is written key by key. Building a tree of values first would take a large model
/// past its time limit.
pub struct JsonObject(Vec<u8>);

impl JsonObject {
    pub fn new(status: &str, stop: Option<Limit>, context: &Context) -> Self {
        Self(Vec::new())
            .with("status", status)
            .with("limit", stop.map(limit))
            .with("variables", context.names())
    }

    pub fn with(mut self, key: &str, value: impl Serialize) -> Self {
        let opening = if self.0.is_empty() { '{' } else { ',' };
        self.0.extend(format!("{opening}\"{key}\":").bytes());
        serde_json::to_writer(&mut self.0, &value)
            .expect("numbers, strings and lists are all JSON");
        self
    }

    pub fn finish(self, work: &Stats, context: &Context) -> String {
        String::from_utf8(self.with("stats", stats(work, context)).0).expect("JSON is UTF-8") + "}"
    }
}

fn order(cost: &OrderCost) -> Value {
    json!({
        "order": format!("{:?}", cost.order).to_lowercase(),
        "operations": cost.operations,
        "compile": cost.compile,
        "point": cost.point,
        "point_in_batch": cost.point_in_batch,
        "box": cost.one_box,
        "box_in_batch": cost.box_in_batch,
        "over_value": {
            "operations": cost.over_value.operations,
            "point": cost.over_value.point,
            "point_in_batch": cost.over_value.point_in_batch,
            "box": cost.over_value.one_box,
            "box_in_batch": cost.over_value.box_in_batch,
        },
        "nonzeros": cost.nonzeros,
        "entries": cost.entries,
        "memory": cost.memory,
        "memory_in_batch": cost.memory_in_batch,
        "generate": cost.generate,
    })
}

fn status(status: Status) -> &'static str {
    match status {
        Status::Optimal => "optimal",
        Status::Infeasible => "infeasible",
        Status::Precision => "precision",
        Status::Unbounded => "unbounded",
        _ => "limit",
    }
}

fn limit(limit: Limit) -> &'static str {
    match limit {
        Limit::Time => "time",
        Limit::Boxes => "boxes",
        Limit::Memory => "memory",
        Limit::Width => "width",
        _ => "cancelled",
    }
}

fn stats(stats: &Stats, context: &Context) -> Value {
    json!({
        "seconds": context.seconds,
        "boxes": stats.boxes,
        "splits": stats.splits,
        "values": stats.values,
        "gradients": stats.gradients,
        "hessians": stats.hessians,
        "newton_steps": stats.newton_steps,
        "local_searches": stats.local_searches,
        "most_waiting": stats.most_waiting,
        "final_boxes": stats.final_boxes,
        "messages": stats.messages,
        "message_bytes": stats.message_bytes,
        "message_seconds": stats.message_seconds,
        "peels": stats.peels,
        "range_components": stats.range_components,
        "hessian_rows": stats.hessian_rows,
        "newton_components": stats.newton_components,
        "estimate_seconds": stats.estimate_seconds,
    })
}

/// Null if the variables are unknown, as an empty list would claim that there is nothing to find.
pub fn regions(regions: &[Cover], context: &Context) -> Option<Vec<JsonRegion>> {
    let region = |cover: &Cover| JsonRegion {
        r#box: cover.sides.iter().copied().map(JsonInterval).collect(),
        unique: cover.is_unique,
        narrow: cover.is_narrow,
    };
    context.outline.map(|_| regions.iter().map(region).collect())
}

pub struct JsonRegion {
    r#box: Vec<JsonInterval>,
    unique: bool,
    narrow: bool,
}

impl Serialize for JsonRegion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Region", 3)?;
        fields.serialize_field("box", &self.r#box)?;
        fields.serialize_field("unique", &self.unique)?;
        fields.serialize_field("narrow", &self.narrow)?;
        fields.end()
    }
}

/// An interval as `[lower, upper]`, or null if it is empty.
struct JsonInterval(Interval);

impl Serialize for JsonInterval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(x) = *self;
        (!x.is_empty()).then(|| [x.inf(), x.sup()].map(number)).serialize(serializer)
    }
}

/// JSON has no infinities, so they are the strings "inf" and "-inf".
fn number(x: f64) -> Value {
    if x.is_infinite() { x.to_string().into() } else { x.into() }
}
