//! The report that a program reads.

use infima::ad::{Cost, OrderCost};
use infima::{Interval, Limit, Stats, Status};
use serde_json::{Value, json};

use crate::answer::{Answer, Cover, RootAnswer, RootStatus, Wording};
use crate::job::Context;

pub fn optimum(answer: &Answer, context: &Context) -> String {
    let (optimum, optimizer) = (answer.direction.optimum(), answer.direction.optimizer());
    let report = json!({
        "status": status(answer.status),
        "limit": answer.limit.map(limit),
        "variables": context.names(),
        optimum: interval(answer.optimum),
        "best_point": answer.best_point,
        format!("{optimizer}s"): regions(&answer.regions, context),
        "stats": stats(&answer.stats, context),
    });
    report.to_string()
}

pub fn range(range: Interval, ends: &[Answer; 2], context: &Context) -> String {
    let [lowest, highest] = ends;
    let mut work = lowest.stats.clone();
    work += &highest.stats;
    let weaker = if lowest.is_proven() { highest } else { lowest };
    let report = json!({
        "status": status(weaker.status),
        "limit": weaker.limit.map(limit),
        "variables": context.names(),
        "range": interval(range),
        "minimum": interval(lowest.optimum),
        "maximum": interval(highest.optimum),
        "lowest_point": lowest.best_point,
        "highest_point": highest.best_point,
        "stats": stats(&work, context),
    });
    report.to_string()
}

pub fn roots(roots: &RootAnswer, context: &Context) -> String {
    let status = match roots.status() {
        RootStatus::Complete => "complete",
        RootStatus::Undecided => "undecided",
        RootStatus::Limit => "limit",
    };
    let report = json!({
        "status": status,
        "limit": roots.limit.map(limit),
        "variables": context.names(),
        "roots": regions(&roots.regions, context),
        "stats": stats(&roots.stats, context),
    });
    report.to_string()
}

pub fn cost(cost: &Cost) -> String {
    let orders: Value = cost.orders.iter().map(order).collect();
    let forms: Value = (cost.forms.iter())
        .map(|(form, range)| json!({"form": form.to_string(), "enclosure": range.map(interval)}))
        .collect();
    json!({"lanes": cost.lanes, "orders": orders, "forms": forms}).to_string()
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
        "peels": stats.peels,
        "range_components": stats.range_components,
        "hessian_rows": stats.hessian_rows,
        "newton_components": stats.newton_components,
        "estimate_seconds": stats.estimate_seconds,
    })
}

/// Null if the variables are unknown, as an empty list would claim that there is nothing to find.
fn regions(regions: &[Cover], context: &Context) -> Value {
    context.outline.map(|_| regions.iter().map(region).collect::<Value>()).into()
}

fn region(region: &Cover) -> Value {
    let sides: Value = region.sides.iter().copied().map(interval).collect();
    json!({"box": sides, "unique": region.is_unique, "narrow": region.is_narrow})
}

fn interval(x: Interval) -> Value {
    if x.is_empty() { Value::Null } else { json!([number(x.inf()), number(x.sup())]) }
}

/// JSON has no infinities, so they are the strings "inf" and "-inf".
fn number(x: f64) -> Value {
    if x.is_infinite() { x.to_string().into() } else { x.into() }
}
