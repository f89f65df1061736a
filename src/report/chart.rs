//! Charts of measurements: a row of panels on common axes, the upward one logarithmic.

use super::figure::{Frame, Pixel, Ruler, canvas, legend, moved, stroke, through};
use super::markup::{Element, tag};

const PANEL_HEIGHT: f64 = 270.0;
const WIDTH: f64 = 960.0;
const GAP: f64 = 22.0;

/// Colours that colour-blind readers can tell apart, each with a shape of its own for print.
const STYLES: [(&str, &str); 4] = [
    ("#d55e00", "M-3.3-3.3h6.6v6.6h-6.6z"),
    ("#009e73", "M0-4.6L4.4 3.2H-4.4z"),
    ("#0072b2", "M-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0z"),
    ("#1f2933", "M0-4.6L4.2 0L0 4.6L-4.2 0z"),
];
const BEYOND: &str = "M-5 0H5M0 0V-11M-3.5-7L0-11L3.5-7";

pub(crate) struct Chart {
    pub title: &'static str,
    pub across: (&'static str, Across),
    pub upward: &'static str,
    /// The names of the series, at most four.
    pub names: Vec<&'static str>,
    /// Each with its heading, and a series for each name.
    pub panels: Vec<(String, Vec<Series>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Across {
    /// Small whole numbers, with each series joined by a line.
    Counts,
    /// A logarithmic axis, with each series as points around its best line.
    Magnitudes,
}

#[derive(Default)]
pub(crate) struct Series {
    pub points: Vec<[f64; 2]>,
    /// Points of which only a lower bound is known.
    pub beyond: Vec<[f64; 2]>,
}

/// The least-squares line through points on logarithmic axes.
pub(crate) struct PowerLaw {
    pub exponent: f64,
    /// The logarithms of a point on it.
    centre: [f64; 2],
}

impl PowerLaw {
    /// There is none for fewer than three points, or if they are all above each other.
    pub fn through(points: &[[f64; 2]]) -> Option<Self> {
        let logarithms: Vec<[f64; 2]> = points.iter().filter(shown).map(|point| point.map(f64::ln)).collect();
        let centre = [0, 1].map(|axis| logarithms.iter().map(|at| at[axis]).sum::<f64>() / logarithms.len() as f64);
        let [spread, together] =
            [0, 1].map(|axis| logarithms.iter().map(|at| (at[0] - centre[0]) * (at[axis] - centre[axis])).sum::<f64>());
        (logarithms.len() >= 3 && spread > 1e-9).then(|| Self { exponent: together / spread, centre })
    }

    /// Its ends above the first and the last of the points.
    fn along(&self, points: &[[f64; 2]]) -> [[f64; 2]; 2] {
        let across = || points.iter().filter(shown).map(|point| point[0]);
        let ends = [across().fold(f64::INFINITY, f64::min), across().fold(0.0, f64::max)];
        ends.map(|x| [x, (self.centre[1] + self.exponent * (x.ln() - self.centre[0])).exp()])
    }
}

struct Scale {
    logarithmic: bool,
    low: f64,
    high: f64,
}

impl Scale {
    fn around(values: impl Iterator<Item = f64>, logarithmic: bool) -> Self {
        let values: Vec<f64> = values.map(|value| if logarithmic { value.log10() } else { value }).collect();
        let low = values.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let high = values.iter().copied().fold(low, f64::max);
        let margin = if logarithmic { (0.07 * (high - low)).max((1.1 - high + low) / 2.0) } else { 0.5 };
        Self { logarithmic, low: low - margin, high: high + margin }
    }

    fn share(&self, value: f64) -> f64 {
        (if self.logarithmic { value.log10() } else { value } - self.low) / (self.high - self.low)
    }

    fn ruler(&self, title: &str) -> Ruler {
        let wholes = self.low.floor() as i32..=self.high.ceil() as i32;
        let ticks: Vec<(f64, String)> = if self.logarithmic {
            let tick = |power: i32, digit: i32| {
                let (value, named) = (10f64.powi(power) * f64::from(digit), self.high - self.low < 2.2 && digit == 3);
                let text = format!("{value:.*}", (-power).max(0) as usize);
                (value, if digit == 1 || named { text } else { String::new() })
            };
            wholes.flat_map(|power| (1..10).map(move |digit| tick(power, digit))).collect()
        } else {
            let every = [1, 2, 5, 10, 20].into_iter().find(|&step| self.high / f64::from(step) <= 12.0).unwrap_or(50);
            wholes.filter(|count| count % every == 0).map(|count| (count.into(), count.to_string())).collect()
        };
        let ticks = ticks.into_iter().map(|(value, text)| (self.share(value), text));
        Ruler { title: title.to_owned(), ticks: ticks.filter(|tick| (0.0..=1.0).contains(&tick.0)).collect() }
    }
}

impl Chart {
    pub fn draw(&self) -> Element {
        let series = || self.panels.iter().flat_map(|panel| &panel.1);
        let values = |axis: usize| {
            series().flat_map(|series| series.points.iter().chain(&series.beyond)).filter(shown).map(move |at| at[axis])
        };
        let joined = self.across.1 == Across::Counts;
        let scales = [Scale::around(values(0), !joined), Scale::around(values(1), true)];
        let rulers = [&scales[0].ruler(self.across.0), &scales[1].ruler(self.upward)];
        let (left, count) = (rulers[1].width() + 4.0, self.panels.len().max(1) as f64);
        let pitch = ((WIDTH - left) / count).min(520.0);
        let width = left + pitch * count;

        let (mut parts, mut trends) = (Vec::new(), Vec::new());
        for (column, (heading, all)) in self.panels.iter().enumerate() {
            let frame = Frame { corner: [left + pitch * column as f64, 28.0], size: [pitch - GAP, PANEL_HEIGHT] };
            let place = |&[x, y]: &[f64; 2]| frame.place([scales[0].share(x), scales[1].share(y)]);
            let major = rulers[1].ticks.iter().filter(|tick| !tick.1.is_empty());
            let grid: String =
                major.map(|&(up, _)| through([0.0, 1.0].map(|right| frame.place([right, up])))).collect();
            parts.extend([stroke(&grid, "#e1e5ea", 0.8), frame.draw(heading, rulers, [true, column == 0])]);
            for (series, style) in all.iter().zip(STYLES) {
                let places: Vec<Pixel> = series.points.iter().filter(shown).map(place).collect();
                parts.extend((joined && places.len() > 1).then(|| stroke(&through(places.clone()), style.0, 1.6)));
                parts.extend(places.into_iter().map(|at| moved(at, marker(style, joined))));
                if let Some(law) = PowerLaw::through(&series.points).filter(|_| !joined) {
                    trends.push(stroke(&through(law.along(&series.points).iter().map(place)), style.0, 2.0));
                }
                parts.extend(
                    series.beyond.iter().filter(shown).map(|at| moved(place(at), stroke(BEYOND, style.0, 1.6))),
                );
            }
        }
        let named = self.names.iter().zip(STYLES).map(|(&name, style)| (marker(style, joined), name.to_owned()));
        let mut entries: Vec<_> = named.collect();
        if series().any(|series| !series.beyond.is_empty()) {
            entries.push((moved([0.0, 5.0], stroke(BEYOND, "#555", 1.6)), "stopped at the time limit".to_owned()));
        }
        let (legend, height) = legend(entries, width, PANEL_HEIGHT + 74.0);
        canvas([width, PANEL_HEIGHT + 80.0 + height], self.title).children(parts).children(trends).child(legend)
    }
}

/// Zero has no place on a logarithmic axis.
fn shown(point: &&[f64; 2]) -> bool {
    point.iter().all(|&value| value > 0.0)
}

fn marker((colour, shape): (&str, &str), solid: bool) -> Element {
    let marker = tag("path").with("d", shape).with("fill", colour).with("stroke", colour);
    if solid { marker } else { marker.with("fill-opacity", 0.12).with("stroke-opacity", 0.6) }
}
