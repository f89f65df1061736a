//! The strongly connected parts of a graph of locations.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

/// Of some arrows, those of each strongly connected component that has any, in their order. `ends` gives the source
/// and the target of one.
pub fn cyclic_parts(arrows: &[usize], ends: impl Fn(usize) -> (usize, usize)) -> Vec<Vec<usize>> {
    let mut numbers = FxHashMap::default();
    let mut node = |location: usize| {
        let next = numbers.len() as u32;
        *numbers.entry(location).or_insert(next)
    };
    let arcs: Vec<(u32, u32)> =
        arrows.iter().map(|&arrow| ends(arrow)).map(|(source, target)| (node(source), node(target))).collect();
    let groups = kosaraju_scc(&DiGraph::<(), ()>::from_edges(&arcs));
    let mut group_of = vec![0; numbers.len()];
    for (group, nodes) in groups.iter().enumerate() {
        nodes.iter().for_each(|node| group_of[node.index()] = group);
    }
    let mut inner = vec![Vec::new(); groups.len()];
    for (&arrow, &(source, target)) in arrows.iter().zip(&arcs) {
        if group_of[source as usize] == group_of[target as usize] {
            inner[group_of[source as usize]].push(arrow);
        }
    }
    inner.retain(|arrows| !arrows.is_empty());
    inner
}

/// The strongly connected components of so many locations. Each comes after all that it leads to.
pub fn groups_downstream_first(locations: usize, arcs: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = (0..locations).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(arcs.map(|(source, target)| (nodes[source], nodes[target])));
    kosaraju_scc(&graph).iter().map(|group| group.iter().map(|node| node.index()).collect()).collect()
}
