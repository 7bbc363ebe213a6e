//! A frame with two axes and a legend.

use infima::Interval;

use super::svg::{FAINT, INK, PANEL_WIDTH, Path, Svg};

const TOP: f64 = 60.0;
pub const SIDE: f64 = 360.0;

/// Maps values to pixels.
pub struct Axis {
    values: [f64; 2],
    pub pixels: [f64; 2],
    /// Whether its values are the logarithms of counts.
    pub counts_decades: bool,
}

impl Axis {
    fn new(values: [f64; 2], pixels: [f64; 2]) -> Self {
        // Small enough that no difference overflows, and far enough apart to tell.
        let [low, high] = values.map(|value| value.clamp(-1e307, 1e307));
        let size = low.abs().max(high.abs());
        let margin =
            if high - low > (1e-12 * size).max(1e-300) { 0.0 } else { 0.1 * size.max(1e-3) };
        Self { values: [low - margin, high + margin], pixels, counts_decades: false }
    }

    /// A value beyond the frame lands on its edge.
    pub fn pixel(&self, value: f64) -> f64 {
        let ([low, high], [start, end]) = (self.values, self.pixels);
        start + ((value - low) / (high - low)).clamp(0.0, 1.0) * (end - start)
    }

    /// The pixels of an interval, widened if need be to `least` of them.
    pub fn extent(&self, x: Interval, least: f64) -> [f64; 2] {
        let (a, b) = (self.pixel(x.inf()), self.pixel(x.sup()));
        let (middle, half) = ((a + b) / 2.0, (a - b).abs().max(least) / 2.0);
        [middle - half, middle + half]
    }

    /// The value this share of the way along.
    pub fn along(&self, share: f64) -> f64 {
        self.values[0] + share * (self.values[1] - self.values[0])
    }

    /// A few round values, with their labels.
    fn ticks(&self) -> Vec<(f64, String)> {
        let [low, high] = self.values;
        if self.counts_decades {
            let label = |k: u32| if k < 4 { 10u32.pow(k).to_string() } else { format!("1e{k}") };
            return (0..=high as u32).map(|k| (f64::from(k), label(k))).collect();
        }
        let rough = (high - low) / 7.0;
        let exponent = rough.log10().floor();
        let steps = [1.0, 2.0, 5.0, 10.0].map(|step| step * 10f64.powf(exponent));
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(rough);
        let label = |value: f64| match value.abs() {
            0.0 => "0".to_owned(),
            _ if (-4.0..5.0).contains(&exponent) => {
                format!("{value:.*}", -step.log10().floor() as usize)
            }
            size => format!("{value:.*e}", (size.log10().floor() - step.log10().floor()) as usize),
        };
        let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
        multiples.map(|k| k as f64 * step).map(|value| (value, label(value))).collect()
    }
}

pub struct Panel {
    pub x: Axis,
    pub y: Axis,
}

impl Panel {
    /// The panel at this place from the left.
    pub fn new(place: usize, x: [f64; 2], y: [f64; 2]) -> Self {
        let left = place as f64 * PANEL_WIDTH + 90.0;
        Self { x: Axis::new(x, [left, left + SIDE]), y: Axis::new(y, [TOP + SIDE, TOP]) }
    }

    pub fn at(&self, x: f64, y: f64) -> [f64; 2] {
        [self.x.pixel(x), self.y.pixel(y)]
    }

    /// Draws the grid, the frame and the labels. What is drawn later covers the grid.
    pub fn axes(&self, svg: &mut Svg, x_name: &str, y_name: &str) {
        let ([left, right], [bottom, top]) = (self.x.pixels, self.y.pixels);
        let mut grid = Path::default();
        for (value, label) in self.x.ticks() {
            let x = self.x.pixel(value);
            grid.line([[x, top], [x, bottom + 4.0]]);
            svg.text([x, bottom + 17.0], "text-anchor='middle'", &label);
        }
        for (value, label) in self.y.ticks() {
            let y = self.y.pixel(value);
            grid.line([[left - 4.0, y], [right, y]]);
            svg.text([left - 7.0, y + 4.0], "text-anchor='end'", &label);
        }
        svg.stroke(&grid, FAINT, 1.0);
        svg.stroke(Path::default().rectangle([left, right], [top, bottom]), INK, 1.0);
        svg.text([left + SIDE / 2.0, bottom + 37.0], "text-anchor='middle'", x_name);
        let upright = "text-anchor='middle' transform='rotate(-90)'";
        svg.text([-(top + SIDE / 2.0), left - 62.0], upright, y_name);
    }

    /// Names the colours, above the frame.
    pub fn legend(&self, svg: &mut Svg, entries: &[(&str, &str)]) {
        for (k, (colour, label)) in entries.iter().enumerate() {
            let left = self.x.pixels[0] + k as f64 * SIDE / 3.0;
            svg.stroke(
                Path::default().line([[left, TOP - 12.0], [left + 14.0, TOP - 12.0]]),
                colour,
                3.0,
            );
            svg.text([left + 19.0, TOP - 8.0], "", label);
        }
    }
}

/// The range of the finite values, with a margin.
pub fn spread(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let hull = values.into_iter().map(Interval::from).fold(Interval::EMPTY, Interval::hull);
    if hull.is_empty() {
        return [0.0, 1.0];
    }
    let margin = 0.1 * hull.rad();
    [hull.inf() - margin, hull.sup() + margin]
}
