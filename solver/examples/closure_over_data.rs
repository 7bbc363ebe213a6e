//! A closure that captures data: where should a noisy plant go, to disturb the towns least?
//!
//! `cargo run --release --example closure_over_data`

use infima::{Error, Real};

struct Town {
    position: [f64; 2],
    people: f64,
}

fn main() -> Result<(), Error> {
    let towns =
        [(0.5, 0.5, 12.0), (9.0, 1.0, 30.0), (5.0, 5.5, 8.0), (1.0, 9.5, 21.0), (9.5, 9.0, 17.0)]
            .map(|(x, y, people)| Town { position: [x, y], people });

    let solution = infima::minimize(
        |site| {
            let nuisance = |Town { position: [x, y], people }: &Town| {
                *people / ((site[0] - *x).sqr() + (site[1] - *y).sqr() + 1.0)
            };
            towns.iter().map(nuisance).sum()
        },
        [(0.0, 10.0); 2],
    )?;

    println!("{:?}: the least nuisance is in {:.8}", solution.status(), solution.minimum());
    for site in solution.minimizers() {
        println!("at x in {:.7}, y in {:.7}", site.bounds()[0], site.bounds()[1]);
    }
    Ok(())
}
