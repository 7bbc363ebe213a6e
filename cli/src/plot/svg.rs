//! The document, its colours and its elements. Coordinates are pixels.

use std::fmt::Write;

use crate::printable::escaped;

pub const INK: &str = "#1f2933";
pub const FAINT: &str = "#d9dee3";
pub const BLUE: &str = "#1f66b0";
pub const DISCARDED: &str = "#52606d";
pub const KEPT: &str = "#d1342f";

pub const PANEL_WIDTH: f64 = 480.0;
const HEIGHT: f64 = 470.0;

pub struct Svg(String);

impl Svg {
    pub fn new(panels: usize, title: &str) -> Self {
        let width = panels as f64 * PANEL_WIDTH;
        let mut svg = Self(format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{HEIGHT}' \
             viewBox='0 0 {width} {HEIGHT}' font-family='sans-serif' font-size='12' fill='{INK}'>\n\
             <rect width='100%' height='100%' fill='white'/>\n"
        ));
        svg.text([width / 2.0, 24.0], "text-anchor='middle' font-size='15'", title);
        svg
    }

    pub fn text(&mut self, [x, y]: [f64; 2], style: &str, text: &str) {
        let text = escaped(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        _ = writeln!(self.0, "<text x='{x:.1}' y='{y:.1}' {style}>{text}</text>");
    }

    pub fn path(&mut self, path: &Path, style: &str) {
        if !path.0.is_empty() {
            _ = writeln!(self.0, "<path d='{}' {style}/>", path.0);
        }
    }

    pub fn stroke(&mut self, path: &Path, colour: &str, width: f64) {
        self.path(path, &format!("fill='none' stroke='{colour}' stroke-width='{width}'"));
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

#[derive(Default)]
pub struct Path(String);

impl Path {
    /// Lines through the points.
    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>) -> &mut Self {
        for (k, [x, y]) in points.into_iter().enumerate() {
            _ = write!(self.0, "{}{} {}", if k == 0 { 'M' } else { 'L' }, round(x), round(y));
        }
        self
    }

    pub fn rectangle(&mut self, [left, right]: [f64; 2], [top, bottom]: [f64; 2]) -> &mut Self {
        let [left, right, top, bottom] = [left, right, top, bottom].map(round);
        _ = write!(self.0, "M{left} {top}H{right}V{bottom}H{left}Z");
        self
    }
}

fn round(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0
}
