//! The names that formulas outside a component may use.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Diagnostic;
use super::composition::Composition;
use super::diagnostic::listed;
use super::reading::Result;
use super::spelling::Alphabet;
use super::syntax::{Meaning, Number, Scope};

pub(crate) type Constants = BTreeMap<String, Number>;

/// Finds names in full or, as SpaceEx allows, without the instances before their dots.
pub(crate) struct Directory<'a> {
    kind: &'static str,
    names: Vec<&'a str>,
    full: FxHashMap<&'a str, usize>,
    by_ending: OnceCell<FxHashMap<&'a str, Vec<usize>>>,
}

impl<'a> Directory<'a> {
    pub(crate) fn new(kind: &'static str, names: impl IntoIterator<Item = &'a str>) -> Self {
        let names: Vec<_> = names.into_iter().collect();
        Self { kind, full: names.iter().copied().zip(0..).collect(), names, by_ending: OnceCell::new() }
    }

    pub(crate) fn get(&self, name: &str) -> Option<usize> {
        self.full.get(name).copied()
    }

    pub(crate) fn find(&self, name: &str) -> Result<Option<usize>> {
        if let Some(number) = self.get(name) {
            return Ok(Some(number));
        }
        let by_ending = self.by_ending.get_or_init(|| {
            let mut index: FxHashMap<_, Vec<_>> = FxHashMap::default();
            for (number, name) in self.names.iter().enumerate() {
                for (dot, _) in name.rmatch_indices('.').take(16) {
                    index.entry(&name[dot + 1..]).or_default().push(number);
                }
            }
            index
        });
        match by_ending.get(name).map(Vec::as_slice) {
            None => Ok(None),
            Some(&[number]) => Ok(Some(number)),
            Some(several) => {
                let candidates = listed(several.iter().map(|&number| self.names[number]));
                Err(Diagnostic::error(format!("the {} `{name}` is ambiguous: it may be {candidates}", self.kind)))
            }
        }
    }

    pub(crate) fn require(&self, name: &str) -> Result<usize> {
        self.find(name)?.ok_or_else(|| undeclared(self.kind, name).suggesting(name, &self.names))
    }
}

pub(crate) fn undeclared(kind: &str, name: &str) -> Diagnostic {
    Diagnostic::error(format!("the {kind} `{name}` is not declared"))
}

/// Constants, and the variables and locations of a whole system, if there is one.
pub(crate) struct GlobalScope<'a> {
    variables: Directory<'a>,
    constants: &'a Constants,
    constants_hide_variables: bool,
    composition: Option<&'a Composition>,
    /// How a region file spells the variables.
    spelled: OnceCell<FxHashMap<String, usize>>,
    instances: OnceCell<Directory<'a>>,
    constant_names: OnceCell<Directory<'a>>,
    /// How a name that is unknown would be declared.
    remedy: Option<&'static str>,
}

impl<'a> GlobalScope<'a> {
    /// The scope of a PHAVer file, where a constant hides a variable.
    pub(crate) fn new(variables: impl IntoIterator<Item = &'a str>, constants: &'a Constants) -> Self {
        Self {
            variables: Directory::new("variable", variables),
            constants,
            constants_hide_variables: true,
            composition: None,
            spelled: OnceCell::new(),
            instances: OnceCell::new(),
            constant_names: OnceCell::new(),
            remedy: None,
        }
    }

    /// The scope within a PHAVer automaton.
    pub(crate) fn of_automaton(variables: impl IntoIterator<Item = &'a str>, constants: &'a Constants) -> Self {
        let remedy = "list a variable under `contr_var`, or under `input_var` if another automaton owns it; \
                      define a constant before the automaton";
        Self { remedy: Some(remedy), ..Self::new(variables, constants) }
    }

    /// The scope of a set that is given apart from the model, where a variable always is itself.
    pub(crate) fn of_system(composition: &'a Composition, variables: &'a [String], constants: &'a Constants) -> Self {
        let scope = Self::new(variables.iter().map(String::as_str), constants);
        Self { constants_hide_variables: false, composition: Some(composition), ..scope }
    }

    /// The same scope, in which `loc(…)` can ask for the components of a network.
    pub(crate) fn locating(self, composition: &'a Composition) -> Self {
        Self { composition: Some(composition), ..self }
    }

    fn resolve_loosely(&self, name: &str) -> Result<Meaning> {
        let names = || self.variables.names.iter().copied();
        let spelled = self.spelled.get_or_init(|| Alphabet::Region.spell_all(names()).into_iter().zip(0..).collect());
        if let Some(&variable) = spelled.get(name) {
            return Ok(Meaning::Variable(variable));
        }
        if let Some(value) = self.constants.get(name) {
            return Ok(Meaning::Constant(value.clone()));
        }
        if let Some(variable) = self.variables.find(name)? {
            return Ok(Meaning::Variable(variable));
        }
        let constants =
            self.constant_names.get_or_init(|| Directory::new("constant", self.constants.keys().map(String::as_str)));
        match constants.find(name)? {
            Some(number) => Ok(Meaning::Constant(self.constants[constants.names[number]].clone())),
            None => {
                let error = undeclared("name", name).suggesting(name, names().chain(constants.names.iter().copied()));
                Err(self.remedy.into_iter().fold(error, Diagnostic::with_help))
            }
        }
    }
}

impl Scope for GlobalScope<'_> {
    fn dimension(&self) -> usize {
        self.variables.names.len()
    }

    fn resolve(&self, name: &str) -> Result<Meaning> {
        if self.constants_hide_variables
            && let Some(value) = self.constants.get(name)
        {
            return Ok(Meaning::Constant(value.clone()));
        }
        self.variables.get(name).map_or_else(|| self.resolve_loosely(name), |variable| Ok(Meaning::Variable(variable)))
    }

    fn component(&self, name: &str) -> Result<usize> {
        let Some(composition) = self.composition else {
            return Err(Diagnostic::error("`loc(…)` cannot be used here"));
        };
        let names = || composition.components.iter().map(|part| part.automaton.name());
        let instances = self.instances.get_or_init(|| Directory::new("instance", names()));
        let whole = name.is_empty() || name == composition.name;
        let inner = name.strip_prefix(&composition.name).and_then(|rest| rest.strip_prefix('.'));
        if let Some(number) = instances.find(name)?.or_else(|| instances.get(inner?)) {
            return Ok(number);
        }
        // A network stands for its only automaton.
        let inside = |path: &str| whole || path.strip_prefix(name).is_some_and(|rest| rest.starts_with('.'));
        let members: Vec<_> = names().enumerate().filter(|(_, path)| inside(path)).collect();
        match members[..] {
            [] => instances.require(name),
            [(number, _)] => Ok(number),
            _ => {
                let candidates = listed(members.iter().map(|(_, path)| path));
                Err(Diagnostic::error(format!("`loc({name})` is ambiguous: it may be {candidates}")))
            }
        }
    }

    fn location(&self, component: usize, name: &str) -> Result<Vec<u32>> {
        let Some(automaton) = self.composition.map(|composition| &composition.components[component].automaton) else {
            return Err(undeclared("location", name));
        };
        let found: Vec<u32> = automaton.locations_written(name).map(|location| location as u32).collect();
        Some(found).filter(|found| !found.is_empty()).ok_or_else(|| {
            Diagnostic::error(format!("`{name}` matches no location of `{}`", automaton.name()))
                .suggesting(name, automaton.locations().iter().map(|location| location.written_name()))
        })
    }
}
