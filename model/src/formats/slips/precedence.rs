//! Where `a | b & c` without parentheses cannot make the game easier.

use rustc_hash::FxHashSet;

use super::SlipKind;
use super::plant::Plant;
use crate::formats::Span;
use crate::formats::stated::Stated;

/// `(a | b) & c` holds less often than `a | (b & c)`. In a command, or in `demands` such as the safe set, that makes
/// the game harder, unless it is negated.
pub(super) fn excuse<'a>(plant: &Plant<'a>, demands: impl Iterator<Item = &'a Stated>) {
    let mut places: Vec<&Span> = demands.map(Stated::span).collect();
    for part in &plant.composition.components {
        let edges = part.automaton.edges().iter().zip(&part.edge_spans);
        let (commands, others): (Vec<_>, Vec<_>) = edges.partition(|(edge, _)| plant.is_command(part, edge));
        // One transition may have labels of both players.
        let of_environment: FxHashSet<usize> = others.iter().map(|(_, span)| span.start()).collect();
        places.extend(commands.iter().map(|(_, span)| *span).filter(|span| !of_environment.contains(&span.start())));
    }
    places.retain(|place| place.text().contains('|') && !place.text().contains('!'));
    places.sort_by_key(|place| (place.source().name(), place.start()));
    let is_harmless = |span: &Span| {
        let key = (span.source().name(), span.start());
        let before = &places[..places.partition_point(|place| (place.source().name(), place.start()) <= key)];
        before.last().is_some_and(|place| place.contains(span))
    };
    plant
        .reading
        .excuse_slips(|slip| slip.kind == SlipKind::Precedence && slip.warning.span().is_some_and(is_harmless));
}
