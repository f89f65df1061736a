//! The automaton as a graph.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};

use super::parts::clipped;
use crate::model::Game;
use crate::report::figure::{INK, Pixel, canvas, label, moved, shortened, stroke, text_width};
use crate::report::markup::{Element, Px, tag};

/// Of a larger automaton, only the locations nearest to the initial ones are drawn.
const MOST_NODES: usize = 36;
/// With more arrows than this, their labels would hide the graph and are left to the tooltips.
const MOST_LABELS: usize = 20;
const NODE_HEIGHT: f64 = 30.0;
const CONTROLLER: &str = "#0072b2";
const ENVIRONMENT: &str = "#b5480f";

/// The labels of all edges with one source, one target and one owner, which is true for the controller.
type Arrows<'a> = BTreeMap<(usize, usize, bool), BTreeSet<&'a str>>;

/// The locations to draw, breadth first from the initial ones.
pub(super) fn chosen(game: &Game) -> Vec<usize> {
    let automaton = game.automaton();
    let all = 0..automaton.locations().len();
    if all.len() <= MOST_NODES {
        return all.collect();
    }
    let mut found: Vec<usize> = all.filter(|&at| is_initial(game, at)).take(MOST_NODES).collect();
    let mut next = 0;
    while let Some(&source) = found.get(next) {
        for edge in automaton.edges().iter().filter(|edge| edge.source() == source) {
            if found.len() < MOST_NODES && !found.contains(&edge.target()) {
                found.push(edge.target());
            }
        }
        next += 1;
    }
    found
}

fn is_initial(game: &Game, location: usize) -> bool {
    game.automaton().initial().at(location).as_truth() != Some(false)
}

/// Places whose distances are close to those in the graph, by stress majorisation, with the long way across.
fn layout(count: usize, arrows: &Arrows<'_>) -> Vec<Pixel> {
    let mut graph = UnGraph::<(), ()>::default();
    let nodes: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(arrows.keys().map(|&(from, to, _)| (nodes[from], nodes[to])));
    let hops: Vec<_> = nodes.iter().map(|&node| dijkstra(&graph, node, None, |_| 1.0)).collect();
    let on_circle = |at: usize| (TAU * at as f64 / count as f64).sin_cos();
    let mut places: Vec<Pixel> = (0..count).map(|at| [-on_circle(at).1, on_circle(at).0 + 0.01 * at as f64]).collect();
    for at in (0..300 * count).map(|step| step % count).filter(|_| count > 1) {
        let (mut sum, mut weights) = ([0.0; 2], 0.0);
        for other in (0..count).filter(|&other| other != at) {
            let wanted: f64 = hops[at].get(&nodes[other]).copied().unwrap_or(1.5);
            let (weight, stretch) = (wanted.powi(-2), wanted / distance(places[at], places[other]).max(1e-6));
            sum = [0, 1].map(|i| sum[i] + weight * (places[other][i] + stretch * (places[at][i] - places[other][i])));
            weights += weight;
        }
        places[at] = sum.map(|sum| sum / weights);
    }
    spread(&mut places);
    let turned = |degrees: i32| -> Vec<Pixel> {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        places.iter().map(|[x, y]| [x * cos - y * sin, x * sin + y * cos]).collect()
    };
    let height = |places: &Vec<Pixel>| extent(places, 1)[1] - extent(places, 1)[0];
    (-90..90).map(turned).min_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or_default()
}

/// Pushes apart the nodes that the layout left on top of each other.
fn spread(places: &mut [Pixel]) {
    const ROOM: f64 = 0.6;
    let count = places.len();
    for at in (0..50 * count).map(|step| step % count) {
        for other in 0..at {
            let (a, b) = (places[at], places[other]);
            let push = (ROOM / distance(a, b).max(1e-6) - 1.0).max(0.0) / 2.0;
            places[at] = [0, 1].map(|i| a[i] + push * (a[i] - b[i]));
            places[other] = [0, 1].map(|i| b[i] - push * (a[i] - b[i]));
        }
    }
}

fn distance(a: Pixel, b: Pixel) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn extent(places: &[Pixel], axis: usize) -> [f64; 2] {
    let values = || places.iter().map(|place| place[axis]);
    [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
}

struct Node {
    centre: Pixel,
    width: f64,
}

impl Node {
    /// Where the way from its centre to a place leaves it.
    fn rim(&self, toward: Pixel) -> Pixel {
        let way = [0, 1].map(|axis| toward[axis] - self.centre[axis]);
        let share = ((self.width / 2.0 + 3.0) / way[0].abs()).min((NODE_HEIGHT / 2.0 + 3.0) / way[1].abs()).min(1.0);
        [0, 1].map(|axis| self.centre[axis] + share * way[axis])
    }
}

fn arrowhead(tip: Pixel, from: Pixel, colour: &str) -> Element {
    let turn = format!("rotate({})", Px((tip[1] - from[1]).atan2(tip[0] - from[0]).to_degrees()));
    moved(tip, tag("g").child(tag("path").with("d", "M1 0L-9 4V-4z").with("fill", colour).with("transform", turn)))
}

/// A cubic Bézier curve.
#[derive(Clone, Copy)]
struct Curve([Pixel; 4]);

impl Curve {
    /// The two owners' arrows bend by different amounts, and their loops are on different sides.
    fn between(from: &Node, to: &Node, is_loop: bool, is_command: bool) -> Self {
        let (a, b) = (from.centre, to.centre);
        let pulls = if is_loop {
            let side = if is_command { -1.0 } else { 1.0 };
            [[a[0] - 30.0, a[1] + 58.0 * side], [a[0] + 30.0, a[1] + 58.0 * side]]
        } else {
            let normal = [b[1] - a[1], a[0] - b[0]].map(|part| part / distance(a, b).max(1e-6));
            let bend = if is_command { 20.0 } else { 50.0 };
            [0.33, 0.67].map(|share| [0, 1].map(|i| a[i] + share * (b[i] - a[i]) + bend * normal[i]))
        };
        Self([from.rim(pulls[0]), pulls[0], pulls[1], to.rim(pulls[1])])
    }

    fn at(&self, share: f64) -> Pixel {
        let rest = 1.0 - share;
        let weights = [rest.powi(3), 3.0 * rest * rest * share, 3.0 * rest * share * share, share.powi(3)];
        [0, 1].map(|axis| self.0.iter().zip(weights).map(|(point, weight)| weight * point[axis]).sum())
    }

    fn arrow(&self, is_command: bool) -> Element {
        let [p, q, r, s] = self.0.map(|[x, y]| format!("{} {}", Px(x), Px(y)));
        let line = stroke(&format!("M{p}C{q} {r} {s}"), colour(is_command), 1.4);
        let line = if is_command { line } else { line.with("stroke-dasharray", "5 3") };
        tag("g").children([line, arrowhead(self.0[3], self.0[2], colour(is_command))])
    }
}

fn colour(is_command: bool) -> &'static str {
    if is_command { CONTROLLER } else { ENVIRONMENT }
}

/// A rectangle, by its centre and half its size.
#[derive(Clone, Copy)]
struct Patch {
    centre: Pixel,
    reach: Pixel,
}

impl Patch {
    fn overlaps(&self, other: &Self) -> bool {
        (0..2).all(|axis| (self.centre[axis] - other.centre[axis]).abs() < self.reach[axis] + other.reach[axis])
    }

    /// A place for a label beside its arrow that covers nothing `taken`. The best crosses the fewest arrows, and then
    /// lies nearest to the middle.
    fn beside(curve: &Curve, width: f64, taken: &[Self], curves: &[Curve]) -> Option<Self> {
        let reach = [width / 2.0 + 2.0, 8.0];
        let place = |share: f64, side: f64| {
            let on = curve.at(share);
            let before = curve.at(share - 0.01);
            let after = curve.at(share + 0.01);
            let normal =
                [after[1] - before[1], before[0] - after[0]].map(|part| part / distance(before, after).max(1e-6));
            let clearance = normal[0].abs() * reach[0] + normal[1].abs() * reach[1] + 2.0;
            Self { centre: [0, 1].map(|axis| on[axis] + side * clearance * normal[axis]), reach }
        };
        let crossings = |patch: &Self| {
            let is_inside = |point: Pixel| patch.overlaps(&Self { centre: point, reach: [0.0; 2] });
            curves.iter().filter(|curve| (0..=40).any(|step| is_inside(curve.at(f64::from(step) / 40.0)))).count()
        };
        let shares = [0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78];
        let places = [1.0, -1.0].into_iter().flat_map(|side| shares.map(|share| place(share, side)));
        places.filter(|patch| !taken.iter().any(|other| patch.overlaps(other))).min_by_key(crossings)
    }
}

pub(super) fn figure(game: &Game) -> Element {
    let (automaton, shown) = (game.automaton(), chosen(game));
    let position = |location: usize| shown.iter().position(|&at| at == location);
    let mut arrows = Arrows::new();
    for edge in automaton.edges() {
        if let Some((from, to)) = position(edge.source()).zip(position(edge.target())) {
            let labels = arrows.entry((from, to, game.is_controllable(edge))).or_default();
            labels.extend(edge.label().map(|label| automaton.labels()[label].as_str()));
        }
    }
    let name = |at: usize| clipped(automaton.locations()[shown[at]].name());
    let names: Vec<String> = (0..shown.len()).map(|at| shortened(&name(at), 150.0)).collect();
    let widths: Vec<f64> = names.iter().map(|name| text_width(name) + 28.0).collect();
    let places = layout(shown.len(), &arrows);
    let is_labelled = arrows.len() <= MOST_LABELS;
    let scale = [widths.iter().copied().fold(0.0, f64::max) + 190.0, if is_labelled { 160.0 } else { 140.0 }];
    let has_loops = arrows.keys().any(|arrow| arrow.0 == arrow.1 || !arrow.2);
    let (margin, ends) = ([120.0, if has_loops { 76.0 } else { 42.0 }], [0, 1].map(|axis| extent(&places, axis)));
    let pixel = |place: Pixel| [0, 1].map(|axis| margin[axis] + scale[axis] * (place[axis] - ends[axis][0]));
    let nodes: Vec<Node> = places.iter().zip(widths).map(|(&at, width)| Node { centre: pixel(at), width }).collect();

    let curve = |&(from, to, is_command): &_| Curve::between(&nodes[from], &nodes[to], from == to, is_command);
    let curves: Vec<Curve> = arrows.keys().map(curve).collect();
    let patch = |node: &Node| Patch { centre: node.centre, reach: [node.width / 2.0, NODE_HEIGHT / 2.0] };
    let mut lines = Vec::new();
    let mut texts = Vec::new();
    let mut taken = nodes.iter().map(patch).collect::<Vec<_>>();
    let mut hides_labels = false;
    for ((&(from, to, is_command), labels), curve) in arrows.iter().zip(&curves) {
        let labels = clipped(&labels.iter().copied().collect::<Vec<_>>().join(", "));
        let tooltip = tag("title").text(format_args!("{} → {}  {labels}", name(from), name(to)));
        lines.push(curve.arrow(is_command).child(tooltip));
        let words = shortened(&labels, 130.0);
        match is_labelled.then(|| Patch::beside(curve, text_width(&words), &taken, &curves)).flatten() {
            _ if labels.is_empty() => {}
            None => hides_labels = true,
            Some(patch) => {
                let text = label([patch.centre[0], patch.centre[1] + 4.0], "middle", &words).with("font-size", 12);
                let text = text.with("class", "label").with("fill", colour(is_command));
                texts.push(text.with("stroke", "#fff").with("stroke-width", 3).with("paint-order", "stroke"));
                taken.push(patch);
            }
        }
    }
    let boxes = nodes.iter().enumerate().map(|(at, Node { centre: [x, y], width })| {
        let border = |inset: f64| {
            let corner = [("x", x - width / 2.0 + inset), ("y", y - NODE_HEIGHT / 2.0 + inset), ("rx", 9.0 - inset)];
            let size = [("width", width - 2.0 * inset), ("height", NODE_HEIGHT - 2.0 * inset)];
            tag("rect").at(corner).at(size).with("fill", "#f5f7f9").with("stroke", INK)
        };
        let borders = [Some(border(0.0)), is_initial(game, shown[at]).then(|| border(3.0))];
        (tag("g").with("data-location", shown[at]).child(tag("title").text(name(at))))
            .children(borders.into_iter().flatten())
            .child(label([*x, y + 4.5], "middle", &names[at]))
    });
    let far = pixel(ends.map(|end| end[1]));
    let picture = canvas([0, 1].map(|axis| far[axis] + margin[axis]), "The automaton");
    let mut caption = "Solid arrows are the controller's and dashed ones the environment's. An initial location has a \
        double border. Click a location to see it."
        .to_owned();
    if hides_labels {
        caption += " Point at an arrow to see its labels.";
    }
    if shown.len() < automaton.locations().len() {
        caption += &format!(" These are the first {} of {} locations.", shown.len(), automaton.locations().len());
    }
    // On a narrow screen it shrinks only so far that it can still be read, and then scrolls by itself.
    let least_width = format!("min-width: {}px", Px(0.7 * (far[0] + margin[0])));
    let picture = tag("div").child(picture.with("style", least_width).children(lines).children(boxes).children(texts));
    tag("figure").with("class", "graph").children([picture, tag("figcaption").text(caption)])
}
