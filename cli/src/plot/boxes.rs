//! The boxes that a search has discarded, and the regions that it has kept.

use infima::Interval;

use super::panel::Panel;
use super::svg::{DISCARDED, KEPT, Path, Svg};
use crate::answer::Cover;

/// For one variable: a strip along the axis, and bands across the panel.
pub fn on_line(svg: &mut Svg, panel: &Panel, discarded: &[Vec<Interval>], regions: &[Cover]) {
    let (bottom, mut strip, mut kept) = (panel.y.pixels[0], Path::default(), Path::default());
    for sides in discarded {
        strip.rectangle(panel.x.extent(sides[0], 0.0), [bottom - 10.0, bottom]);
    }
    svg.path(&strip, &format!("fill='{DISCARDED}' fill-opacity='0.2' stroke='{DISCARDED}'"));
    for region in regions {
        kept.rectangle(panel.x.extent(region.sides[0], 1.5), panel.y.pixels);
    }
    svg.path(
        &kept,
        &format!("fill='{KEPT}' fill-opacity='0.3' stroke='{KEPT}' stroke-width='0.5'"),
    );
}

/// For two variables. A region is drawn at least `least` pixels wide.
pub fn in_plane(
    svg: &mut Svg,
    panel: &Panel,
    discarded: &[Vec<Interval>],
    regions: &[Cover],
    least: f64,
) {
    let (mut outlines, mut kept) = (Path::default(), Path::default());
    for sides in discarded {
        outlines.rectangle(panel.x.extent(sides[0], 0.0), panel.y.extent(sides[1], 0.0));
    }
    svg.stroke(&outlines, DISCARDED, 0.6);
    for Cover { sides, .. } in regions {
        kept.rectangle(panel.x.extent(sides[0], least), panel.y.extent(sides[1], least));
    }
    let width = least / 3.0;
    svg.path(
        &kept,
        &format!("fill='{KEPT}' fill-opacity='0.25' stroke='{KEPT}' stroke-width='{width}'"),
    );
}
