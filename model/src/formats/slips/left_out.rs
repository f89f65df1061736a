//! Automata of the files that belong to the plant, and are no part of the model that is solved.

use super::{Slip, SlipKind};
use crate::formats::chooser::Chooser;
use crate::formats::component::Component;
use crate::formats::composition::Composition;

pub(super) fn check(chooser: &Chooser, model: &Composition) {
    if chooser.options.system.is_some() {
        return;
    }
    let (names, own) = (chooser.names, &model.name);
    let is_inside = |part: &Component| model.automata().iter().any(|it| it.name() == part.automaton.name());
    let telling_set = ["forbidden", "safe", "goal"].iter().find_map(|&name| names.sets.get(name));
    let telling_set = telling_set.filter(|set| set.system.composition.name == *own);
    for root in names.roots.iter().filter(|root| *root != own).filter_map(|root| names.systems.get(root)) {
        let other = &*root.composition;
        let (shared, outside): (Vec<_>, Vec<_>) = other.components.iter().partition(|part| is_inside(part));
        let matters = outside.iter().any(|part| takes_part(part, model));
        let name = &other.name;
        let slip = if shared.len() >= model.components.len() && !outside.is_empty() {
            let message = format!("the model is `{own}`, so the rest of the network `{name}` is left out");
            let slip = Slip::new(SlipKind::LeftOut, name, telling_set.map_or(&other.span, |set| &set.span), message);
            slip.easing(matters).with_help(format!("write the sets as `{name}.{{ … }}`, with its locations"))
        } else if shared.is_empty() && matters {
            let message = format!("`{name}` shares labels or variables with the model `{own}`, but is left out of it");
            let help = format!("compose them, as in `plant = {own} & {name};`, and write the sets as `plant.{{ … }}`");
            Slip::new(SlipKind::LeftOut, name, &other.span, message).with_help(help)
        } else {
            continue;
        };
        chooser.reading.report(slip);
    }
}

/// Whether an automaton would act on the model. One that owns only what the model owns is another version of it.
fn takes_part(part: &Component, model: &Composition) -> bool {
    let mut owned = part.names(&part.owned).filter(|name| !model.is_parameter(name)).peekable();
    if owned.peek().is_some() && owned.all(|name| model.owns(name)) {
        return false;
    }
    let automata = model.automata();
    let has_label = |label: &String| automata.iter().any(|it| it.find_label(label).is_some());
    let has_variable = |name: &String| automata.iter().any(|it| it.find_variable(name).is_some());
    part.automaton.labels().iter().any(has_label) || part.automaton.variables().iter().any(has_variable)
}
