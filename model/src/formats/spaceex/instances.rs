//! Unfolding nested networks into a list of automata over one set of variables.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::template::{Param, Template, index_by};
use super::xml::Element;
use crate::formats::diagnostic::listed;
use crate::formats::limits::Limit;
use crate::formats::reading::{Reading, Result};
use crate::formats::scope::{Constants, GlobalScope, undeclared};
use crate::formats::slips::{Slip, SlipKind};
use crate::formats::syntax::{Dialect, FormulaReader, Kind, Number, Parser, Role};
use crate::formats::{Diagnostic, Span};

/// What a param stands for, by its number in the [`Unfolding`].
#[derive(Clone, Copy)]
pub(super) enum Binding {
    Variable(usize),
    Constant(usize),
    Label(usize),
}

/// A base component, bound.
pub(super) struct Instance<'a> {
    pub(super) path: String,
    pub(super) template: Rc<Template<'a>>,
    /// One for each param.
    pub(super) bindings: Vec<Binding>,
    pub(super) span: Span,
}

#[derive(Default)]
pub(super) struct Unfolding<'a> {
    pub(super) variables: Vec<String>,
    /// For each variable, whether it is a `const` that no map gives a number.
    pub(super) is_parameter: Vec<bool>,
    /// The params that are mapped to numbers.
    pub(super) constants: Vec<(String, Number)>,
    pub(super) labels: Vec<String>,
    pub(super) instances: Vec<Instance<'a>>,
}

/// What a component shows to others. Finding it out refuses nothing in a component that is not used.
#[derive(Default)]
struct Outline<'a> {
    binds: Vec<&'a str>,
    labels: FxHashSet<&'a str>,
    controlled: FxHashSet<&'a str>,
}

impl<'a> Outline<'a> {
    fn of(component: Element<'a>) -> Self {
        let mut outline = Self::default();
        for child in component.all_children() {
            let has = |attribute: &str, value: &str| child.attribute(attribute).is_some_and(|it| it.trim() == value);
            match child.name() {
                "bind" => outline.binds.extend(child.attribute("component").map(str::trim)),
                "param" if has("local", "true") || has("controlled", "false") || has("dynamics", "const") => {}
                "param" if has("type", "label") => outline.labels.extend(child.attribute("name")),
                "param" => outline.controlled.extend(child.attribute("name")),
                _ => {}
            }
        }
        outline
    }
}

/// The components of a file. Only those that the system uses are read.
pub(super) struct Library<'a> {
    elements: Vec<Element<'a>>,
    numbers: FxHashMap<&'a str, usize>,
    templates: FxHashMap<usize, Rc<Template<'a>>>,
    reading: &'a Reading,
    unfolding: Unfolding<'a>,
    taken: FxHashSet<String>,
    /// The networks that are being unfolded, from the system down.
    ancestors: Vec<&'a str>,
    /// The names that have had their warning, each with its component.
    spare_keys: FxHashSet<(&'a str, &'a str)>,
    unmapped_labels: FxHashSet<(&'a str, &'a str)>,
}

impl<'a> Library<'a> {
    pub(super) fn new(root: Element<'a>, reading: &'a Reading) -> Result<Self> {
        if root.name() != "sspaceex" {
            let message = format!("this is no SpaceEx model: its root is `<{}>`, not `<sspaceex>`", root.name());
            return Err(Diagnostic::error(message).at(&root.span()));
        }
        let elements = root.children(&["component"])?;
        let numbers = index_by(&elements, "id", "component")?;
        let (templates, unfolding, taken, ancestors, spare_keys, unmapped_labels) = Default::default();
        Ok(Self { elements, numbers, templates, reading, unfolding, taken, ancestors, spare_keys, unmapped_labels })
    }

    /// The components that no other binds.
    pub(super) fn roots(&self) -> Vec<&'a str> {
        let bound: FxHashSet<&str> = self.elements.iter().flat_map(|&element| Outline::of(element).binds).collect();
        let ids = self.elements.iter().filter_map(|element| element.attribute("id")).map(str::trim);
        ids.filter(|id| !bound.contains(id)).collect()
    }

    /// Reports a network of which the system is a part, and a component that nothing binds though it has a label of
    /// the system and no variable of its own in common with it.
    pub(super) fn report_left_out(&self, system: &str, named_at: &Span) -> Result<()> {
        let Some(&own) = self.numbers.get(system) else { return Ok(()) };
        let own = Outline::of(self.elements[own]);
        let roots: FxHashSet<&str> = self.roots().into_iter().collect();
        for &element in &self.elements {
            let (id, other) = (element.required("id")?, Outline::of(element));
            if other.binds.len() > 1 && other.binds.contains(&system) {
                let message = format!("the model is `{system}`, so the rest of the network `{id}` is left out");
                let slip = Slip::new(SlipKind::LeftOut, id, named_at, message);
                self.reading.report(slip.with_help(format!("write `system = {id}`")));
            } else if id != system
                && roots.contains(id)
                && other.binds.is_empty()
                && !other.labels.is_disjoint(&own.labels)
                && other.controlled.is_disjoint(&own.controlled)
            {
                let message = format!("`{id}` shares labels with the model `{system}`, but is left out of it");
                let slip = Slip::new(SlipKind::LeftOut, id, &element.span_of("id"), message);
                self.reading.report(slip.with_help("bind both in one network, and make that the `system`"));
            }
        }
        Ok(())
    }

    /// Unfolds the component with this id, which was named at `span`. Also returns the place of its id.
    pub(super) fn unfold(mut self, system: &str, span: &Span) -> Result<(Unfolding<'a>, Span)> {
        let template = self.template(system, span)?;
        let place = self.elements[self.numbers[system]].span_of("id");
        let bindings =
            template.params.iter().map(|param| self.declare(param, param.name.to_owned())).collect::<Result<_>>()?;
        self.instantiate(Instance { path: String::new(), template, bindings, span: place.clone() })?;
        Ok((self.unfolding, place))
    }

    fn template(&mut self, id: &str, span: &Span) -> Result<Rc<Template<'a>>> {
        let missing = || undeclared("component", id).at(span).suggesting(id, self.numbers.keys());
        let number = *self.numbers.get(id).ok_or_else(missing)?;
        if let Some(template) = self.templates.get(&number) {
            return Ok(template.clone());
        }
        let template = Rc::new(Template::read(self.elements[number])?);
        self.templates.insert(number, template.clone());
        Ok(template)
    }

    fn declare(&mut self, param: &Param, name: String) -> Result<Binding> {
        if !self.taken.insert(name.clone()) {
            return Err(param.element.error_in("name", format!("the param `{name}` is declared twice")));
        }
        let Unfolding { variables, is_parameter, labels, .. } = &mut self.unfolding;
        if param.is_label {
            labels.push(name);
            return Ok(Binding::Label(labels.len() - 1));
        }
        variables.push(name);
        is_parameter.push(param.is_constant);
        let checked = self.reading.limits.check(Limit::Variables, variables.len(), "the system");
        checked.map(|()| Binding::Variable(variables.len() - 1)).map_err(|error| error.at(&param.element.span()))
    }

    fn instantiate(&mut self, mut instance: Instance<'a>) -> Result<()> {
        if instance.template.binds.is_empty() {
            if instance.path.is_empty() {
                instance.template.id.clone_into(&mut instance.path);
            }
            self.unfolding.instances.push(instance);
            return Ok(());
        }
        self.ancestors.push(instance.template.id);
        for &bind in &instance.template.binds {
            let child = self.bind(bind, &instance)?;
            self.instantiate(child)?;
        }
        self.ancestors.pop();
        Ok(())
    }

    fn bind(&mut self, bind: Element<'a>, network: &Instance<'a>) -> Result<Instance<'a>> {
        let id = bind.required("component")?;
        let name = bind.required("as")?;
        let span = bind.span_of("as");
        if let Some(first) = self.ancestors.iter().position(|ancestor| *ancestor == id) {
            let cycle = self.ancestors[first..].join(" binds ");
            return Err(bind.error_in("component", format!("the component `{id}` contains itself: {cycle} binds {id}")));
        }
        let template = self.template(id, &bind.span_of("component"))?;
        let path = if network.path.is_empty() { name.to_owned() } else { format!("{}.{name}", network.path) };
        let size = 256
            + bind.span().text().len()
            + template.params.iter().map(|param| 16 + (path.len() + param.name.len()) / 4).sum::<usize>();
        let within = self.reading.limits.check(Limit::Nesting, self.ancestors.len(), "the network");
        within.and_then(|()| self.reading.spend(size + path.len())).map_err(|error| error.at(&span))?;

        let maps = bind.children(&["map"])?;
        let keys = index_by(&maps, "key", "map of")?;
        self.check_keys(&template, &maps, &keys, bind, &network.template)?;
        let mut bindings = Vec::new();
        for param in &template.params {
            let full_name = || format!("{path}.{}", param.name);
            bindings.push(match (keys.get(param.name).map(|&number| maps[number]), param.is_local) {
                (None, true) => self.declare(param, full_name())?,
                (None, false) if param.is_label => self.declare(param, full_name())?,
                (Some(map), false) => self.map(map, param, network, full_name)?,
                (None, false) => {
                    return Err(
                        bind.error_in("as", format!("`{name}` does not map the param `{}` of `{id}`", param.name))
                    );
                }
                (Some(map), true) => {
                    return Err(
                        map.error_in("key", format!("`{}` is local to `{id}`, and cannot be mapped", param.name))
                    );
                }
            });
        }
        Ok(Instance { path, template, bindings, span })
    }

    /// Warns, once for each component and name, of keys that it lacks and of labels that are not mapped.
    fn check_keys(
        &mut self,
        template: &Template<'a>,
        maps: &[Element<'a>],
        keys: &FxHashMap<&str, usize>,
        bind: Element,
        network: &Template,
    ) -> Result<()> {
        let id = template.id;
        let unmapped: Vec<&Param> =
            template.params.iter().filter(|param| !param.is_local && !keys.contains_key(param.name)).collect();
        let mut spare = Vec::new();
        for map in maps {
            let key = map.required("key")?;
            if !template.param_numbers.contains_key(key) && self.spare_keys.insert((id, key)) {
                spare.push((key, map));
            }
        }
        if let Some(&(key, map)) = spare.first() {
            // Where a variable is left unmapped, the key is a slip for that.
            if unmapped.iter().any(|param| !param.is_label) {
                let error = map.error_in("key", format!("`{id}` has no param `{key}`"));
                return Err(error.suggesting(key, template.param_numbers.keys()));
            }
            let message =
                format!("`{id}` has no param {}; such a map has no effect", listed(spare.iter().map(|(key, _)| key)));
            let warning = Diagnostic::warning(message).at(&map.span_of("key"));
            self.reading.warn(warning.suggesting(key, unmapped.iter().map(|param| param.name)));
        }
        let labels = unmapped.iter().filter(|param| param.is_label).map(|param| param.name);
        let labels: Vec<&str> = labels.filter(|&label| self.unmapped_labels.insert((id, label))).collect();
        // The network has a label of that name, or a map was probably meant for it.
        let was_to_be_shared = |label: &str| !spare.is_empty() || network.param_numbers.contains_key(label);
        if let Some(&first) = labels.iter().find(|label| was_to_be_shared(label)).or(labels.first()) {
            let message = format!("`{}` does not map the label {} of `{id}`", bind.required("as")?, listed(&labels));
            let slip =
                Slip::new(SlipKind::LoneLabel, first, &bind.span_of("as"), message).easing(was_to_be_shared(first));
            self.reading
                .report(slip.with_help("a label that is not mapped is local: add a `<map>` for others to take part"));
        }
        Ok(())
    }

    fn map(
        &mut self,
        map: Element,
        param: &Param,
        network: &Instance,
        full_name: impl Fn() -> String,
    ) -> Result<Binding> {
        let content = map.content()?;
        let value = content.text.trim();
        let mut parser = Parser::new(content.passage(), Dialect::SpaceEx, self.reading);
        if !param.is_label && parser.kind() != Kind::Name && !network.template.param_numbers.contains_key(value) {
            let number =
                FormulaReader::new(&mut parser, &GlobalScope::new([], &Constants::new()), Role::State).constant()?;
            parser.expect(Kind::End, "the end of the number")?;
            self.unfolding.constants.push((full_name(), number));
            return Ok(Binding::Constant(self.unfolding.constants.len() - 1));
        }
        let outer = network.template.find(value, param.is_label).map_err(|error| error.at(&content.span()))?;
        let binding = network.bindings[outer];
        if let Binding::Variable(variable) = binding
            && !self.unfolding.is_parameter[variable]
            && !param.is_input
            && network.template.params[outer].is_input
        {
            let message = format!(
                "the controlled `{}` is mapped to `{value}`, an input of `{}`",
                param.name, network.template.id
            );
            return Err(Diagnostic::error(message).at(&content.span()));
        }
        Ok(binding)
    }
}
