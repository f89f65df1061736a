//! A `<component>` as written, before it is bound. Its formulas are still text.

use rustc_hash::{FxHashMap, FxHashSet};

use super::xml::{Content, Element};
use crate::formats::Diagnostic;
use crate::formats::reading::Result;
use crate::formats::scope::undeclared;

pub(super) struct Param<'a> {
    pub(super) element: Element<'a>,
    pub(super) name: &'a str,
    pub(super) is_label: bool,
    pub(super) is_local: bool,
    pub(super) is_constant: bool,
    pub(super) is_input: bool,
}

pub struct Mode<'a> {
    pub(super) element: Element<'a>,
    pub(super) name: &'a str,
    pub invariant: Option<Content<'a>>,
    pub flow: Option<Content<'a>>,
}

pub(super) struct Transition<'a> {
    pub(super) element: Element<'a>,
    pub(super) source: usize,
    pub(super) target: usize,
    /// The number of its label among the params.
    pub(super) label: Option<usize>,
    pub(super) guard: Option<Content<'a>>,
    pub(super) assignment: Option<Content<'a>>,
}

pub(super) struct Template<'a> {
    pub(super) id: &'a str,
    pub(super) params: Vec<Param<'a>>,
    pub(super) param_numbers: FxHashMap<&'a str, usize>,
    pub(super) modes: Vec<Mode<'a>>,
    pub(super) transitions: Vec<Transition<'a>>,
    pub(super) binds: Vec<Element<'a>>,
}

/// Numbers elements by an attribute that must tell them apart.
pub(super) fn index_by<'a>(elements: &[Element<'a>], attribute: &str, kind: &str) -> Result<FxHashMap<&'a str, usize>> {
    let mut numbers = FxHashMap::default();
    for (number, element) in elements.iter().enumerate() {
        let name = element.required(attribute)?;
        if let Some(first) = numbers.insert(name, number) {
            let error = element.error_in(attribute, format!("the {kind} `{name}` is declared twice"));
            return Err(error.with_help(format!("it is first declared at {}", elements[first].span_of(attribute))));
        }
    }
    Ok(numbers)
}

impl<'a> Template<'a> {
    pub(super) fn read(element: Element<'a>) -> Result<Self> {
        let kinds = ["param", "location", "transition", "bind"];
        let children = element.children(&kinds)?;
        let [params, locations, transitions, binds] =
            kinds.map(|kind| children.iter().copied().filter(|child| child.name() == kind).collect::<Vec<_>>());
        let id = element.required("id")?;
        if locations.is_empty() == binds.is_empty() {
            return Err(element.error_in("id", format!("the component `{id}` must have either locations or binds")));
        }
        index_by(&binds, "as", "instance")?;
        let ids = index_by(&locations, "id", "location id")?;
        index_by(&locations, "name", "location")?;
        // Generators repeat params, which is harmless as long as the repeats agree.
        let mut seen = FxHashSet::default();
        let traits =
            |param: Element<'a>| ["name", "type", "local", "dynamics", "controlled"].map(|key| param.attribute(key));
        let params: Vec<_> = params.into_iter().filter(|&param| seen.insert(traits(param))).collect();
        let mut template = Self {
            id,
            param_numbers: index_by(&params, "name", "param")?,
            params: params.into_iter().map(read_param).collect::<Result<_>>()?,
            modes: locations.into_iter().map(read_mode).collect::<Result<_>>()?,
            transitions: Vec::new(),
            binds,
        };
        template.transitions =
            transitions.into_iter().map(|element| template.read_transition(element, &ids)).collect::<Result<_>>()?;
        Ok(template)
    }

    /// The number of the label, or of the variable, with this name. An error has no place yet.
    pub(super) fn find(&self, name: &str, is_label: bool) -> Result<usize> {
        let found = self.param_numbers.get(name).copied().filter(|&number| self.params[number].is_label == is_label);
        found.ok_or_else(|| {
            let kind = if is_label { "label" } else { "variable" };
            let alike = self.params.iter().filter(|param| param.is_label == is_label).map(|param| param.name);
            Diagnostic::error(format!("the {kind} `{name}` is not declared in `{}`", self.id)).suggesting(name, alike)
        })
    }

    fn read_transition(&self, element: Element<'a>, ids: &FxHashMap<&str, usize>) -> Result<Transition<'a>> {
        for attribute in ["asap", "timedriven", "priority"] {
            if element.attribute(attribute).is_some_and(|value| !value.trim().eq_ignore_ascii_case("false")) {
                let kind = if attribute == "asap" { "urgent transitions" } else { "transitions of this kind" };
                return Err(element.error_in(attribute, format!("{kind} (`{attribute}`) are not supported")));
            }
        }
        let end = |attribute| {
            let id = element.required(attribute)?;
            ids.get(id).copied().ok_or_else(|| undeclared("location id", id).at(&element.span_of(attribute)))
        };
        let [label, guard, assignment] = element.contents(["label", "guard", "assignment"])?;
        let find = |label: Content| self.find(label.text.trim(), true).map_err(|error| error.at(&label.span()));
        Ok(Transition {
            element,
            source: end("source")?,
            target: end("target")?,
            label: label.map(find).transpose()?,
            guard,
            assignment,
        })
    }
}

fn read_param(element: Element) -> Result<Param> {
    element.required("type")?;
    element.choice("d1", &["1"])?;
    element.choice("d2", &["1"])?;
    Ok(Param {
        element,
        name: element.required("name")?,
        is_label: element.choice("type", &["real", "label"])? == 1,
        is_local: element.choice("local", &["false", "true"])? == 1,
        is_constant: element.choice("dynamics", &["any", "const"])? == 1,
        is_input: element.choice("controlled", &["true", "false"])? == 1,
    })
}

fn read_mode(element: Element) -> Result<Mode> {
    let [invariant, flow] = element.contents(["invariant", "flow"])?;
    Ok(Mode { element, name: element.required("name")?, invariant, flow })
}
