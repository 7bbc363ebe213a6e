//! A convex quadratic under a sum of squared quotients, such as a rational fit has.
//!
//! Let a residual be q/D, and let ω be a linear function with D² ≤ ω ≤ Ω on the box. For any λ,
//! q²/D² ≥ q²/ω = 2λq − λ²ω + (q − λω)²/ω ≥ 2λq − λ²ω + (q − λω)²/Ω. This holds beside a pole too,
//! and the widths of the numerator's parameters cost nothing. It is best when λ = q/ω at its minimizer.
//!
//! If q differs by at most e from its linear part ρ, then with p = ρ − λω the bound is at least
//! λ(ρ + p) + p²/Ω − 2e(|λ| + |p|/Ω).

use super::arithmetic::FormView;
use super::squares::{SquareSums, SquaresAssembly};
use super::tuning::NEAREST_POLE;
use crate::simd::{Kernel, Vector};

/// Every factor is kept under this, and Ω above its reciprocal, so that no product overflows, and
/// rounding covers underflow.
const LARGEST: f64 = 1e70;

pub(super) struct OfQuotients<'a>(pub SquaresAssembly<'a>);

impl Kernel for OfQuotients<'_> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        let SquaresAssembly { squares, typical, step } = self.0;
        let (n, outputs) = (squares.variables, &squares.forms.program.outputs);
        let (zero, two, largest) = (V::splat(0.0), V::splat(2.0), V::splat(LARGEST));
        let rounding = V::splat((2 * outputs.len() + n + 16) as f64 * f64::EPSILON);
        let columns = squares.table.columns::<V>(squares.count);
        for (cells, forms) in columns.zip(squares.forms.table.columns::<V>(squares.count)) {
            let mut sums =
                SquareSums::start(cells, n, FormView::new(forms, outputs[0].0), &outputs[0].1);
            // For each variable, its coefficients in ρ and in p.
            let (slopes, states) = sums.spare.split_at(n);
            for (state, pair) in states.iter().zip(outputs[1..].chunks_exact(2)) {
                let [q, w] = [0, 1].map(|k| FormView::new(forms, pair[k].0));
                let ([centre, error], [reach, _]) = (q.line.get(), q.sizes.get());
                let ([middle, slack], [extent, _]) = (w.line.get(), w.sizes.get());
                let (level, most) = (middle.add_up(slack), extent.add_up(slack));
                let most = rounding.times_plus(most, most);

                let rho = sums.at_point(centre, q, &pair[0].1);
                let omega =
                    sums.at_point(level, w, &pair[1].1).greater(most * V::splat(NEAREST_POLE));
                let old = state.get()[0];
                let lambda = match step {
                    Some(step) => (rho / omega - old).times_plus(V::splat(step), old),
                    None => zero,
                };
                let useful = (reach + error + most + lambda.magnitude()).below(largest)
                    & V::splat(1.0 / LARGEST).below(most);
                let [lambda, error, most] =
                    [lambda, error, most].map(|x| V::choose(useful, x, zero));
                let weight = V::choose(useful, V::splat(1.0 - 4.0 * f64::EPSILON) / most, zero);
                let (level, reach) = (
                    V::choose(useful, level, zero),
                    lambda.magnitude().times_plus(most, V::choose(useful, reach, zero)),
                );
                state.set([lambda; 2]);

                // Splitting a variable brings ω nearer to Ω, or lessens e.
                let harm = (rho * rho / omega + V::splat(typical * typical)).lesser(largest);
                let per_error = (harm * weight).root();
                for cell in slopes {
                    cell.set([zero; 2]);
                }
                for (term, &i) in q.terms.iter().zip(&pair[0].1) {
                    slopes[i].set([V::choose(useful, term.get()[0], zero); 2]);
                    sums.blame(i, per_error * term.get()[1]);
                }
                for (term, &i) in w.terms.iter().zip(&pair[1].1) {
                    let ([own, p], b) = (slopes[i].get(), V::choose(useful, term.get()[0], zero));
                    slopes[i].set([own, (-lambda).times_plus(b, p)]);
                    sums.blame(i, harm * weight * (b.magnitude() + term.get()[1]));
                }

                let centre = V::choose(useful, centre, zero);
                let offset = (-lambda).times_plus(level, centre);
                let penalty = two * error * weight.times_plus(reach, lambda.magnitude());
                sums.constant = sums.constant
                    + (lambda * (centre + offset) + weight * offset * offset - penalty);
                sums.size = sums.size + (two * weight * reach * reach + penalty);
                for (i, cell) in slopes.iter().enumerate() {
                    let [own, p] = cell.get();
                    let scaled = weight * p;
                    sums.add_linear(i, (scaled + scaled).times_plus(offset, lambda * (own + p)));
                    for (entry, other) in sums.row(i).iter().zip(slopes) {
                        let [sum, unused] = entry.get();
                        entry.set([scaled.times_plus(other.get()[1], sum), unused]);
                    }
                }
            }
            sums.finish(rounding);
        }
    }
}
