//! Laying out the panels and painting them.

use std::collections::{BTreeMap, BTreeSet};

use nnc_polyhedra::{BigRational, Poly, Polyhedron, Region, Variable};
use num_traits::ToPrimitive;

use super::crowd::apart_and_crowded;
use super::layers::Panel;
use super::outline::{Outline, Point, boundary, closure, corners, sights};
use super::palette::{Kind, TRACE};
use super::window::{Range, decimal, landmarks};
use super::{Trace, View};
use crate::geometry::{State, subtract};
use crate::limits::{Budget, Stop};
use crate::model::Automaton;
use crate::report::figure::{
    Frame, INK, LINE_HEIGHT, Pixel, Ruler, canvas, label, legend, moved, shortened, stroke, text_width, through,
};
use crate::report::markup::{Element, Px, tag};

const GAP: f64 = 18.0;
const HEADING: f64 = 28.0;
const DASHES: &str = "4 3";
const THICK: f64 = 3.5;
/// Thick lines, and edges, that are about this many pixels apart merge.
const THICK_GAP: f64 = 5.0;
const EDGE_GAP: f64 = 1.5;
/// An area that is narrower than this, in pixels, and not twice as long, would vanish under the edges around it.
const SPECK: f64 = 4.0;
const ARROWHEAD: &str = "M4.5 0L-4.5 3.8V-3.8z";

/// Paints panels, each in pixels from its own corner, and notes what the legend must explain.
struct Painter<'a> {
    view: &'a View,
    budget: &'a Budget,
    ranges: [Range; 2],
    size: Pixel,
    /// The kinds that were seen, each with the most dimensions that one of its parts had.
    kinds: BTreeMap<Kind, usize>,
    /// The kinds of which some lines were too close to tell apart.
    crowds: BTreeSet<Kind>,
    /// Whether an included and an excluded edge were seen.
    edges: [bool; 2],
}

/// The windows that the view leaves open enclose the regions' corners, the trace, and initial states that are near.
fn ranges(panels: &[Panel], view: &View, budget: &Budget) -> Result<[Range; 2], Stop> {
    let (mut boundaries, mut initial) = (Region::empty(2), Region::empty(2));
    for (kind, region) in panels.iter().flat_map(|panel| &panel.layers).filter(|_| view.window.contains(&None)) {
        let all = if *kind == Kind::Initial { &mut initial } else { &mut boundaries };
        *all = all.union(&boundary(region, budget)?);
    }
    Ok(std::array::from_fn(|axis| {
        if let Some([low, high]) = view.window[axis].clone() {
            return Range { low, high };
        }
        let mut shown = sights(&boundaries, axis);
        shown.extend(view.trace.iter().flat_map(Trace::states).map(|state| point(view, state)[axis].clone()));
        Range::around_and_near(shown, landmarks(initial.pieces(), axis))
    }))
}

fn point(view: &View, state: &State) -> Point {
    [state.values[view.across].clone(), view.upward.map_or_else(BigRational::default, |up| state.values[up].clone())]
}

/// What happens to the variables that are on no axis.
fn caption(automaton: &Automaton, view: &View) -> String {
    let name = |variable: usize| automaton.variables()[variable].as_str();
    let fixed: Vec<String> =
        view.fixed.iter().map(|(at, value)| format!("{} = {}", name(*at), decimal(value))).collect();
    let projected: Vec<&str> = view.projected(automaton).map(name).collect();
    let parts = [
        (!fixed.is_empty()).then(|| format!("at {}", fixed.join(", "))),
        (!projected.is_empty()).then(|| format!("with {} projected away", projected.join(", "))),
    ];
    [automaton.name().to_owned()].into_iter().chain(parts.into_iter().flatten()).collect::<Vec<_>>().join(" ")
}

pub(super) fn picture(
    automaton: &Automaton,
    panels: &[Panel],
    view: &View,
    notes: &[String],
    budget: &Budget,
) -> Result<String, Stop> {
    let natural = match panels.len() {
        _ if view.upward.is_none() => 1,
        4 => 2,
        5 | 6 | 9 => 3,
        count => count.min(4),
    };
    let columns = view.columns.unwrap_or(natural).clamp(1, panels.len());
    let ranges = ranges(panels, view, budget)?;
    let width = (880.0 / columns as f64).clamp(220.0, if view.upward.is_some() { 560.0 } else { 720.0 }).round();
    // Both axes get the same scale unless that makes the panels too flat or too tall.
    let shape = (ranges[1].length() / ranges[0].length()).to_f64().filter(|shape| (0.35..=1.4).contains(shape));
    let size = [width, if view.upward.is_some() { width * shape.unwrap_or(0.75) } else { 44.0 }];
    let across = ranges[0].ruler(&automaton.variables()[view.across], size[0] / 36.0);
    let upward =
        view.upward.map_or_else(Ruler::default, |up| ranges[1].ruler(&automaton.variables()[up], size[1] / 30.0));
    let (left, pitch) = (upward.width(), [size[0] + GAP, size[1] + HEADING + 6.0]);
    let whole_width = left + pitch[0] * columns as f64;

    let title = view.title.clone().unwrap_or_else(|| caption(automaton, view));
    let top = if title.is_empty() { 0.0 } else { LINE_HEIGHT + 4.0 } + HEADING;
    let centre = (left + whole_width - GAP) / 2.0;
    let mut parts = vec![label([centre, 20.0], "middle", &shortened(&title, 0.8 * whole_width)).with("font-size", 15)];
    let mut painter =
        Painter { view, budget, ranges, size, kinds: BTreeMap::new(), crowds: BTreeSet::new(), edges: [false; 2] };
    for (at, panel) in panels.iter().enumerate() {
        let corner = [left + pitch[0] * (at % columns) as f64, top + pitch[1] * (at / columns) as f64];
        let name = automaton.locations()[panel.location].name();
        // An inner `svg` clips what it holds.
        let inside = tag("svg").at([("x", corner[0]), ("y", corner[1]), ("width", size[0]), ("height", size[1])]);
        parts.push(inside.with("data-location", name).children(painter.panel(panel)?));
        parts.push(Frame { corner, size }.draw(
            name,
            [&across, &upward],
            [at + columns >= panels.len(), at % columns == 0],
        ));
    }
    let bottom = top + pitch[1] * panels.len().div_ceil(columns) as f64 + 14.0;
    let (legend, height) = legend(painter.legend(automaton), whole_width, bottom);
    let mut bottom = bottom + height;
    for note in notes {
        let size = (13.0 * (whole_width - GAP) / text_width(note)).min(13.0);
        parts.push(label([whole_width / 2.0, bottom + 15.0], "middle", note).at([("font-size", size)]));
        bottom += LINE_HEIGHT;
    }
    let picture = canvas([whole_width, bottom + 6.0], &title).child(patterns(&painter.crowds));
    Ok(format!("{}\n", picture.children(parts).child(legend)))
}

fn crowd_pattern(kind: Kind) -> String {
    format!("crowd-{}", kind.look().class)
}

/// Lines as a check pattern, through which the states between them show.
fn crowd(kind: Kind, lines: Vec<Vec<Pixel>>) -> Element {
    let path: String = lines.into_iter().map(|line| through([line[0], line[line.len() - 1]])).collect();
    stroke(&path, &format!("url(#{})", crowd_pattern(kind)), THICK_GAP).with("stroke-linecap", "square")
}

fn patterns(crowds: &BTreeSet<Kind>) -> Element {
    let check = |&kind: &Kind| {
        let tile = tag("pattern").with("id", crowd_pattern(kind)).at([("width", 8.0), ("height", 8.0)]);
        let squares = tag("path").with("d", "M0 0h4v8h4v-4h-8z").with("fill", kind.look().line);
        tile.with("patternUnits", "userSpaceOnUse").child(squares)
    };
    let pattern = |id: &str, ground: &str, stripe: Element| {
        let tile = tag("pattern").with("id", id).at([("width", 6.0), ("height", 6.0)]);
        let ground = tag("rect").at([("width", 6.0), ("height", 6.0)]).with("fill", ground);
        tile.with("patternUnits", "userSpaceOnUse").with("patternTransform", "rotate(20)").children([ground, stripe])
    };
    tag("defs").children(crowds.iter().map(check)).children([
        pattern("mixed", Kind::Winning.look().fill, stroke("M3 0V6", Kind::Losing.look().fill, 2.2)),
        pattern("goal", "none", stroke("M3 0V6", Kind::Goal.look().line, 1.1)),
        pattern("initial", "none", stroke("M0 3H6", Kind::Initial.look().line, 1.0)),
    ])
}

fn is_speck(corners: &[Pixel]) -> bool {
    let extent = |axis: usize| {
        let along = || corners.iter().map(move |corner| corner[axis]);
        along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
    };
    extent(0).max(extent(1)) < 2.0 * SPECK && extent(0).min(extent(1)) < SPECK
}

fn dot([x, y]: Pixel, radius: f64, fill: &str, edge: &str) -> Element {
    tag("circle").at([("cx", x), ("cy", y), ("r", radius)]).with("fill", fill).with("stroke", edge)
}

impl Painter<'_> {
    fn place(&self, point: &Point) -> Pixel {
        Frame { corner: [0.0; 2], size: self.size }.place([0, 1].map(|axis| self.ranges[axis].share(&point[axis])))
    }

    fn places(&self, piece: &Poly) -> Vec<Pixel> {
        corners(piece).iter().map(|corner| self.place(corner)).collect()
    }

    /// The path along a region's segments, the places of its single points, and those of both that lie in a crowd.
    fn lines(&self, region: &Region<Poly>, gap: f64) -> (String, Vec<Pixel>, Vec<Vec<Pixel>>) {
        let [apart, crowded] = apart_and_crowded(region.pieces().iter().map(|piece| self.places(piece)).collect(), gap);
        let (points, segments): (Vec<_>, Vec<_>) = apart.into_iter().partition(|places| places.len() == 1);
        (segments.into_iter().map(through).collect(), points.concat(), crowded)
    }

    fn panel(&mut self, panel: &Panel) -> Result<Vec<Element>, Stop> {
        let sides = (0..2).flat_map(|axis| {
            let Range { low, high } = self.ranges[axis].widened();
            [Variable(axis).greater_than(low), Variable(axis).less_than(high)]
        });
        let window = Poly::from_constraints(2, &sides.collect::<Vec<_>>());
        let mut areas = Vec::new();
        let mut edges = Vec::new();
        let mut over_edges = Vec::new();
        let mut thin = Vec::new();
        let mut dots = Vec::new();
        // An edge between two regions is drawn once, for the upper one.
        let mut drawn = Region::empty(2);
        for (kind, region) in panel.layers.iter().rev() {
            let (look, outline) = (kind.look(), Outline::of(region, &window, self.budget)?);
            let class = |part: &str, element: Element| element.with("class", format_args!("{} {part}", look.class));

            // One path for all pieces, so that no seam shows between them.
            let shapes: Vec<Vec<Pixel>> = outline.areas.pieces().iter().map(|piece| self.places(piece)).collect();
            let area: String = shapes.iter().map(|corners| through(corners.iter().copied()) + "Z").collect();
            areas.extend(
                (!area.is_empty()).then(|| class("area", tag("path").with("d", &area).with("fill", look.fill))),
            );

            let specks = shapes.iter().filter(|corners| kind.must_show() && is_speck(corners));
            let specks: String = specks.map(|corners| through(corners.iter().copied()) + "Z").collect();
            let speck =
                || class("specks", tag("path").with("d", &specks).with("fill", look.fill).with("stroke", look.fill));
            over_edges.extend((!specks.is_empty()).then(speck));

            let (segments, points, crowded) = self.lines(&outline.thin, THICK_GAP);
            thin.extend((!segments.is_empty()).then(|| class("segments", stroke(&segments, look.line, THICK))));
            dots.extend(points.iter().map(|&at| class("point", dot(at, 4.0, look.line, "#fff"))));
            let parts = [!points.is_empty(), !segments.is_empty(), !area.is_empty()];
            let is_covered = *kind == Kind::Losing
                && panel.layers.iter().any(|over| over.0 == Kind::Unsafe && over.1.contains(region));
            if let Some(dimension) = parts.iter().rposition(|&present| present && !is_covered) {
                let seen = self.kinds.entry(*kind).or_default();
                *seen = dimension.max(*seen);
            }

            for (is_excluded, boundary) in [(false, &outline.included), (true, &outline.excluded)] {
                // The open end of a segment is marked even where it lies on another region's edge.
                let open_ends = self.lines(&boundary.meet(&closure(&outline.thin)).meet(&drawn), THICK_GAP).1;
                // Edges that would merge are left out. They are no states, and the areas between them show.
                let (segments, mut points, _) = self.lines(&subtract(boundary, &drawn, self.budget)?, EDGE_GAP);
                points.extend(open_ends.into_iter().filter(|_| is_excluded));
                let part = if is_excluded { "excluded" } else { "included" };
                if !segments.is_empty() {
                    let line = class(part, stroke(&segments, look.edge, kind.edge_width()));
                    edges.push(if is_excluded { line.with("stroke-dasharray", DASHES) } else { line });
                    self.edges[usize::from(is_excluded)] = true;
                }
                let fill = if is_excluded { "#fff" } else { look.edge };
                dots.extend(points.into_iter().map(|at| class(part, dot(at, 2.6, fill, look.edge))));
            }
            // The undecided states are the ground, which shows between the lines of others.
            if !crowded.is_empty() && *kind != Kind::Undecided {
                self.crowds.insert(*kind);
                thin.push(class("crowd", crowd(*kind, crowded)));
            }
            if !kind.is_overlay() {
                drawn = drawn.union(&closure(&outline.included.union(&outline.excluded)));
            }
        }
        let regions = [areas, edges, over_edges, thin, dots].into_iter().flat_map(|group| group.into_iter().rev());
        Ok(regions.chain(self.view.trace.iter().map(|trace| self.trace(trace, panel.location))).collect())
    }

    /// The whole run faintly, and its part in one location in full.
    fn trace(&self, trace: &Trace, location: usize) -> Element {
        let place = |state: &State| self.place(&point(self.view, state));
        let mut elsewhere = String::new();
        let mut here = String::new();
        let mut jumps = String::new();
        let mut marks = Vec::new();
        for ((from, _), (to, is_delay)) in trace.visits.iter().zip(&trace.visits[1..]) {
            let ([a, b], is_here) = ([place(from), place(to)], from.location == location);
            let path = if !is_delay {
                &mut jumps
            } else if is_here {
                &mut here
            } else {
                &mut elsewhere
            };
            if a != b {
                *path += &through([a, b]);
            }
            if *is_delay && is_here && (b[0] - a[0]).hypot(b[1] - a[1]) > 16.0 {
                let turn = format!("rotate({})", Px((b[1] - a[1]).atan2(b[0] - a[0]).to_degrees()));
                let head = tag("path").with("d", ARROWHEAD).with("fill", TRACE).with("transform", turn);
                marks.push(moved([0, 1].map(|axis| (a[axis] + b[axis]) / 2.0), tag("g").child(head)));
            }
        }
        let ends = [(trace.visits.first(), "#fff"), (trace.visits.last(), TRACE)];
        let ends = ends.into_iter().filter_map(|(visit, fill)| Some((&visit?.0, fill)));
        marks.extend(
            ends.filter(|end| end.0.location == location).map(|(state, fill)| dot(place(state), 3.0, fill, TRACE)),
        );
        let lines = [
            stroke(&elsewhere, TRACE, 1.0).with("opacity", 0.45),
            stroke(&jumps, TRACE, 1.0).with("opacity", 0.6).with("stroke-dasharray", "1 3"),
            stroke(&here, "#fff", 3.6).with("opacity", 0.7),
            stroke(&here, TRACE, 2.0).with("class", "delays"),
        ];
        tag("g").with("class", "trace").with("stroke-linecap", "round").children(lines).children(marks)
    }

    fn legend(&self, automaton: &Automaton) -> Vec<(Element, String)> {
        const SAMPLE: &str = "M-11 0H11";
        let hidden: Vec<usize> = self.view.projected(automaton).collect();
        let hidden = match hidden[..] {
            [] => None,
            [only] => Some(shortened(&automaton.variables()[only], 80.0)),
            _ => Some("values".to_owned()),
        };
        let entry = |(&kind, &dimension): (&Kind, &usize)| {
            let look = kind.look();
            let sample = match dimension {
                _ if kind == Kind::Envelope => stroke(SAMPLE, look.edge, kind.edge_width()),
                0 => dot([4.0, 0.0], 4.0, look.line, "#fff"),
                1 => stroke(SAMPLE, look.line, THICK),
                _ => stroke("M-11-6.5h22v13h-22z", "#7b8794", 0.5),
            };
            let ground = (dimension == 2).then(|| tag("path").with("d", "M-11-6.5h22v13h-22z").with("fill", look.fill));
            let name = match (kind, &hidden) {
                (Kind::Winning | Kind::Suspect | Kind::Losing | Kind::Unsafe, Some(hidden)) => {
                    format!("{} for all {hidden}", look.name)
                }
                (Kind::Mixed | Kind::MustAct, Some(hidden)) => format!("{} for some {hidden}", look.name),
                _ => look.name.to_owned(),
            };
            (tag("g").children(ground).child(sample), name)
        };
        let mut kinds: Vec<(&Kind, &usize)> = self.kinds.iter().collect();
        kinds.sort_by_key(|(kind, _)| !matches!(kind, Kind::Winning | Kind::Reachable));
        let mut entries: Vec<(Element, String)> = kinds.into_iter().map(entry).collect();
        entries.extend(self.crowds.iter().map(|&kind| {
            let sample = crowd(kind, vec![vec![[-8.0, -3.0], [8.0, -3.0]], vec![[-8.0, 2.0], [8.0, 2.0]]]);
            (sample, format!("{} in places, too fine to draw", kind.look().name))
        }));
        entries.extend(self.view.trace.as_ref().map(|_| (stroke(SAMPLE, TRACE, 2.0), "run".to_owned())));
        let edge = stroke(SAMPLE, INK, 1.3);
        entries.extend(self.edges[0].then(|| (edge.clone(), "edge included".to_owned())));
        entries.extend(self.edges[1].then(|| (edge.with("stroke-dasharray", DASHES), "edge excluded".to_owned())));
        entries
    }
}
