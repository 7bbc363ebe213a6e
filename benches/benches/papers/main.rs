//! Runs the papers' experiments, and rewrites the tables of `docs/papers.md` with the results.
//!
//! A table stands between the lines `<!-- table: NAME -->` and `<!-- end -->`.

#[path = "../../../solver/tests/papers/experiments.rs"]
mod experiments;
mod printed;

use std::fmt::Display;
use std::{fs, io};

use experiments::{DECADES, Example, HALVES, ORDERS, QUARTERS, pruning_counts, total};
use infima::{Cluster, Preconditioner, Solution, Stats, Strategy};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/papers.md");

/// A table in Markdown.
struct Table(String);

impl Table {
    fn new(heading: &str) -> Self {
        Self(format!("| {heading} |\n|{}\n", "---|".repeat(heading.split('|').count())))
    }

    fn row(&mut self, label: impl Display, cells: impl IntoIterator<Item = impl Display>) {
        let cells: String = cells.into_iter().map(|cell| format!(" {cell} |")).collect();
        self.0 += &format!("| {label} |{cells}\n");
    }
}

/// Each of our figures, with the printed one in brackets.
fn beside(ours: impl IntoIterator<Item = u64>, printed: &[u64]) -> Vec<String> {
    let cell = |(k, ours)| match printed.get(k) {
        Some(printed) => format!("{ours} ({printed})"),
        None => format!("{ours}"),
    };
    ours.into_iter().enumerate().map(cell).collect()
}

fn hansen() -> Table {
    let mut table =
        Table::new("mode | f″(X) | f(x), f′(x) | f alone | intervals | total length | minimum");
    for (mode, solution) in ["(i)", "(ii)", "(iii)"].into_iter().zip(experiments::hansen()) {
        let (stats, regions, minimum) =
            (solution.stats(), solution.minimizers(), solution.minimum());
        let counts = [stats.hessians, stats.gradients, stats.values, regions.len() as u64];
        let length = regions.iter().fold(0.0, |sum, region| sum + region.bounds()[0].wid());
        let bounds = [format!("{length:.1e}"), format!("{minimum:.10}")];
        table.row(mode, beside(counts, &[]).into_iter().chain(bounds));
    }
    table.row("(iii), printed", printed::HANSEN);
    table
}

fn pruning() -> Table {
    let mut table = Table::new(
        "function | f, M | f, P | P/M | f′, M | f′, P | P/M | splits, M | splits, P | P/M",
    );
    let mut row = |label: &dyn Display, [plain, pruned]: [[u64; 3]; 2]| {
        let cells = |(m, p): (u64, u64)| format!("{m} | {p} | {:.0}%", 100.0 * p as f64 / m as f64);
        table.row(label, plain.into_iter().zip(pruned).map(cells));
    };
    let runs = experiments::pruning();
    (0..20).for_each(|k| row(&(k + 1), runs.each_ref().map(|run| pruning_counts(run[k].stats()))));
    row(&"total", runs.each_ref().map(|run| pruning_counts(&total(run))));
    row(&"total, printed", printed::PRUNING);
    table
}

fn brown() -> Table {
    let mut table = Table::new("preconditioner | image of x₁ | printed");
    for (&preconditioner, printed) in Preconditioner::ALL.iter().zip(printed::BROWN) {
        let image = experiments::brown(preconditioner);
        table.row(preconditioner, [&format!("[{:.4}, {:.4}]", image.inf(), image.sup()), printed]);
    }
    table
}

/// Kearfott's Tables I, II and III.
fn kearfott() -> [Table; 3] {
    let counters = |stats: &Stats| {
        let Stats { range_components, hessian_rows, newton_components, values, splits, .. } =
            *stats;
        let calls = stats.peels + stats.newton_steps;
        [
            stats.most_waiting,
            calls,
            range_components,
            hessian_rows,
            newton_components,
            values,
            splits,
        ]
    };
    // The paper adds up the longest lists too.
    let summed = |run: &[Solution]| {
        let mut sums = counters(&total(run));
        sums[0] = run.iter().map(|solution| solution.stats().most_waiting).sum();
        sums
    };
    let runs: Vec<_> =
        Strategy::ALL.iter().map(|&strategy| experiments::kearfott(strategy)).collect();
    for (strategy, stats) in Strategy::ALL.iter().zip(runs.iter().map(total)) {
        println!("{strategy}: CPU {:.3} s, CPP {:.3} s", stats.seconds, stats.estimate_seconds);
    }
    let [mut first, mut second, mut third] = ["problem", "strategy", "problem, strategy"]
        .map(|label| Table::new(&format!("{label} | DM | NFT | NGCR | NJR | NGCN | NPHI | NBIS")));
    for (k, printed) in printed::KEARFOTT_I.iter().enumerate() {
        first.row(k + 1, beside(counters(runs[0][k].stats()), printed));
    }
    for (k, printed) in printed::KEARFOTT_II.iter().enumerate() {
        second.row(format!("{} `{}`", k + 1, Strategy::ALL[k]), beside(summed(&runs[k]), printed));
    }
    for (k, printed) in printed::KEARFOTT_III.iter().enumerate() {
        let (problem, strategy) = (8 + k / 4, k % 4);
        let label = format!("{}, {}", problem + 1, strategy + 1);
        third.row(label, beside(counters(runs[strategy][problem].stats()), printed));
    }
    [first, second, third]
}

fn tolerance_table(label: &str, tolerances: &[f64]) -> Table {
    Table::new(&tolerances.iter().fold(label.to_owned(), |heading, x| format!("{heading} | {x:e}")))
}

fn univariate(rows: &[printed::Row], tolerances: &[f64]) -> Table {
    let mut table = tolerance_table("table | extension | interval", tolerances);
    for &(name, example, extension, [lower, upper], printed) in rows {
        let observed = example(lower, upper).observed(extension, tolerances);
        table.row(format!("{name} | {extension} | [{lower}, {upper}]"), beside(observed, printed));
    }
    table
}

fn multivariate() -> Table {
    let mut table = tolerance_table("example | extension", &HALVES);
    let examples = [("1, bowl", Example::bowl()), ("2, camel", Example::camel())];
    for ((name, example), printed) in examples.into_iter().zip(printed::MULTIVARIATE) {
        for (extension, printed) in ORDERS.into_iter().zip(printed) {
            table.row(
                format!("{name} | {extension}"),
                beside(example.observed(extension, &HALVES), printed),
            );
        }
    }
    table
}

fn measured(cluster: &Cluster) -> String {
    cluster
        .slope()
        .map_or("exact | 0".to_owned(), |slope| format!("{slope:.2} | {:.3}", cluster.constant()))
}

fn predictions() -> Table {
    let mut table =
        Table::new("example | extension | order | K | ε′ | observed | Theorem 1 | Theorem 2");
    let examples = [
        ("parabola on [0, 2]", Example::parabola(0.0, 2.0), [1e-3, 1e-5]),
        ("sine on [0.101, 5]", Example::sine(0.101, 5.0), [1e-3, 1e-5]),
        ("bowl", Example::bowl(), [0.025, 0.00625]),
        ("camel", Example::camel(), [0.025, 0.00625]),
    ];
    for (name, example, tolerances) in examples {
        for &extension in &ORDERS[..3] {
            let clusters = example.clusters(extension);
            let predicted = |theorem: fn(&Cluster, f64) -> Option<f64>| {
                tolerances
                    .map(|x_tol| clusters.iter().filter_map(|c| theorem(c, x_tol)).sum::<f64>())
            };
            let observed = example.observed(extension, &tolerances);
            let observed = [observed[0] as f64, observed[1] as f64];
            let pairs = [
                tolerances,
                observed,
                predicted(Cluster::boxes_at_vertex),
                predicted(Cluster::boxes),
            ];
            let label = format!("{name} | {extension} | {}", measured(&clusters[0]));
            table.row(label, pairs.map(|[wide, narrow]| format!("{wide}, {narrow}")));
        }
    }
    table
}

fn singular() -> Table {
    let (mut table, example) =
        (tolerance_table("extension | order | K", &QUARTERS), Example::quartic());
    for extension in ORDERS {
        let label = format!("{extension} | {}", measured(&example.clusters(extension)[0]));
        table.row(label, example.observed(extension, &QUARTERS));
    }
    table
}

fn main() -> io::Result<()> {
    let [first, second, third] = kearfott();
    let tables = [
        ("hansen", hansen()),
        ("pruning", pruning()),
        ("brown", brown()),
        ("kearfott-1", first),
        ("kearfott-2", second),
        ("kearfott-3", third),
        ("univariate", univariate(printed::UNIVARIATE, &DECADES)),
        ("quartered", univariate(printed::QUARTERED, &[1.0, 4.0, 16.0, 64.0].map(|k| 1e-3 / k))),
        ("multivariate", multivariate()),
        ("predictions", predictions()),
        ("singular", singular()),
    ];
    let mut page = fs::read_to_string(PAGE)?;
    for (name, Table(table)) in tables {
        println!("{name}\n\n{table}");
        let opening = format!("<!-- table: {name} -->");
        let place = page.find(&opening).map(|start| start + opening.len());
        let place =
            place.and_then(|start| Some(start..start + page[start..].find("<!-- end -->")?));
        let place =
            place.ok_or_else(|| io::Error::other(format!("{PAGE} has no place for {name}")))?;
        page.replace_range(place, &format!("\n\n{table}\n"));
    }
    fs::write(PAGE, page)
}
