//! Numbers as people read them.

use infima::Interval;

/// Rounded outward, to the digits that show its width, or `resolution` if that is wider.
pub fn enclosure(x: Interval, resolution: f64) -> String {
    let digits = (x.mag() / x.wid().max(resolution)).log10().ceil() + 2.0;
    format!("{x:.*}", (digits as usize).clamp(6, 17))
}

/// With commas between the thousands.
pub fn count(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}

pub fn counted(number: u64, one: &str, many: &str) -> String {
    format!("{} {}", count(number), if number == 1 { one } else { many })
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.2} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.1} s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enclosures_round_outward_at_the_digits_that_matter() {
        let shown = |a, b, resolution| enclosure(Interval::between(a, b), resolution);
        assert_eq!(shown(-1.0316284535, -1.0316284534, 1e-6), "[-1.03162846, -1.03162845]");
        assert_eq!(shown(0.1, 0.1, 0.0), "[0.1, 0.10000000000000001]");
        assert_eq!(shown(f64::NEG_INFINITY, 2.0 / 3.0, 0.0), "[-inf, 0.666667]");
    }

    #[test]
    fn counts_are_grouped() {
        assert_eq!(count(12_003_040), "12,003,040");
    }
}
