//! Running the commands of a PHAVer script.

mod error;
mod sets;
mod text;

use std::slice;

use nnc_polyhedra::Polyhedron;

use self::error::Result;
pub use self::error::ScriptError;
use self::sets::{Exploration, Sets, Value};
use crate::formats::script::{Action, Command, Script, SetShape, flattened};
use crate::formats::{Diagnostic, Document, Span, write_phaver, write_set};
use crate::geometry::Plant;
use crate::limits::Budget;
use crate::verification::VerifyError;

/// What a command gives its user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Printed {
    /// Whole lines for the standard output.
    Text(String),
    /// All that a file should hold.
    File {
        /// The file, as the script names it.
        path: String,
        /// Its contents.
        text: String,
    },
    /// A command was skipped, or its output may mislead.
    Warning(Diagnostic),
}

/// Runs a document's commands on the back end `P`, and yields what they print. It touches no file.
///
/// Every answer is exact, whatever the script's settings. A reachable set is computed only if a command needs its
/// states: whether it meets another set is decided as [`verify`](crate::reach::verify) does.
///
/// ```
/// use lha_synth::limits::Budget;
/// use lha_synth::formats::{self, LoadOptions, Source};
/// use lha_synth::polyhedra::Poly;
/// use lha_synth::script::{Printed, Runner};
///
/// let text = "
///     automaton tank contr_var: level;
///     loc fill: while level < 8 wait { level' == 1 }
///     initially: fill & level == 0; end
///     reached = tank.reachable;
///     reached.print;";
/// let document = formats::load_sources(&[Source::new("tank.pha", text)], &LoadOptions::default())?;
/// let printed: Vec<Printed> = Runner::<Poly>::new(&document, &Budget::default())?.collect::<Result<_, _>>()?;
/// assert_eq!(printed, [Printed::Text("reached = tank.{\n  fill & level >= 0 & level < 8\n};\n".into())]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Runner<'a, P> {
    script: &'a Script,
    commands: slice::Iter<'a, Command>,
    sets: Sets<P>,
    /// A warning about the output that was yielded last.
    remark: Option<Diagnostic>,
}

impl<'a, P: Polyhedron> Runner<'a, P> {
    /// A runner that has done nothing yet.
    ///
    /// # Errors
    /// If the script needs a set from a command for affine models.
    pub fn new(document: &'a Document, budget: &Budget) -> std::result::Result<Self, Diagnostic> {
        let script = document.script()?;
        let Script { commands, sets } = script;
        for Command { span, action } in commands {
            if let Action::Unsupported { name, gives_set: true } = action {
                let error = Diagnostic::error(format!("`{name}` is for affine models, and has no exact result"));
                return Err(error.at(span).with_help("`reachable` gives the exact reachable set"));
            }
        }
        Ok(Self { script, commands: commands.iter(), sets: Sets::new(sets.len(), budget), remark: None })
    }

    /// The files that the remaining commands will write, each with its command. A file may occur several times.
    pub fn files(&self) -> impl Iterator<Item = (&'a str, &'a Span)> + use<'a, P> {
        self.commands.clone().filter_map(|command| match &command.action {
            Action::PrintSet { file, .. } | Action::PrintAutomaton { file, .. } => {
                Some((file.as_deref()?, &command.span))
            }
            _ => None,
        })
    }

    fn shape(&self, set: usize) -> &'a SetShape {
        &self.script.sets[set]
    }

    fn execute(&mut self, Command { span, action }: &Command) -> Result<Option<Printed>> {
        let (sets, line) = (&self.sets, |text: String| Some(Printed::Text(text + "\n")));
        sets.budget.check()?;
        let (&result, value) = match action {
            Action::Define { result, states } => {
                (result, Value::stated(flattened(states.built()), self.shape(*result).variables.len()))
            }
            Action::Initial { result, automaton } => {
                (result, Plant::new(&sets.automaton(automaton)?).initial_states().into())
            }
            Action::Reachable { result, automaton: operand }
            | Action::IsReachable { result, automaton: operand, .. } => {
                let automaton = sets.automaton(operand)?;
                if operand.initial.is_none() && Plant::<P>::new(&automaton).initial_states().is_empty() {
                    let error = Diagnostic::error(VerifyError::NoInitialState.to_string()).at(span);
                    return Err(error.with_help("with no initial state, every answer would be vacuous").into());
                }
                let reached = Value::from(Exploration::new(automaton.clone(), None));
                let Action::IsReachable { target, .. } = action else {
                    self.sets.put(*result, reached);
                    return Ok(None);
                };
                let is_reachable = !sets.is_empty(&sets.cut(&reached, sets.get(target.set), false)?)?;
                let explored = match is_reachable {
                    true => Exploration::new(automaton, Some(sets.formulas(sets.get(target.set))?)).into(),
                    false => reached,
                };
                self.sets.put(*result, explored);
                return Ok(line(format!("{} {} reachable.", target.name, if is_reachable { "is" } else { "not" })));
            }
            Action::Intersection { result, left, right } => {
                (result, sets.cut(sets.get(*left), sets.get(*right), false)?)
            }
            Action::Difference { result, left, right } => (result, sets.cut(sets.get(*left), sets.get(*right), true)?),
            Action::Project { result, source, keep } => (result, sets.project(sets.get(*source), keep)?),
            Action::LocationUnion { result, source } => (result, sets.location_union(sets.get(*source))?),
            Action::LocationIntersection { result, source } => (result, sets.location_intersection(sets.get(*source))?),
            Action::Embed { result, source, locations, variables } => {
                (result, sets.embed(sets.get(*source), locations, variables, self.shape(*result).variables.len())?)
            }
            _ => return self.print(action, span),
        };
        self.sets.put(result, value);
        Ok(None)
    }

    /// The commands that write no set.
    fn print(&mut self, action: &Action, span: &Span) -> Result<Option<Printed>> {
        let sets = &self.sets;
        let send = |file: &Option<String>, text| match file {
            Some(path) => Printed::File { path: path.clone(), text },
            None => Printed::Text(text),
        };
        let warn = |message: String| Ok(Some(Printed::Warning(Diagnostic::warning(message).at(span))));
        let line = match action {
            Action::IsEmpty { set } => if sets.is_empty(sets.get(*set))? { "empty" } else { "not empty" }.to_owned(),
            Action::Contains { left, right } => {
                let contains = sets.is_empty(&sets.cut(sets.get(right.set), sets.get(left.set), true)?)?;
                format!("{} {} {}", left.name, if contains { "contains" } else { "does not contain" }, right.name)
            }
            Action::IsIntersecting { left, right } => {
                match sets.is_empty(&sets.cut(sets.get(left.set), sets.get(right.set), false)?)? {
                    true => format!("{} and {} are disjoint", left.name, right.name),
                    false => format!("{} is intersecting {}", left.name, right.name),
                }
            }
            Action::Parameters { set, parameters, in_any } => {
                let (source, all) = (sets.get(*set), &self.shape(*set).variables);
                let values = sets.project(source, parameters)?;
                let merged = if *in_any { sets.location_union(&values) } else { sets.location_intersection(&values) }?;
                let names: Vec<&str> = parameters.iter().map(|&variable| all[variable].as_str()).collect();
                let heading = if *in_any { "in any of the locations" } else { "common to all locations" };
                format!("Parameters {heading}:\n{}", sets.formulas(&merged)?.at(0).display(&names))
            }
            Action::PrintSet { set, file, format } => {
                let states = sets.states(sets.get(set.set))?;
                let text = match format {
                    0 => write_set(&set.name, self.shape(set.set), &states.to_state_set()),
                    1 => text::constraints(&states),
                    _ => text::vertices(&states),
                };
                if *format == 2 && !text::is_bounded(&states) {
                    let message = format!("`{}` is unbounded, so its vertices show only a part of it", set.name);
                    self.remark = Some(Diagnostic::warning(message).at(span));
                }
                return Ok(Some(send(file, text)));
            }
            Action::PrintAutomaton { automaton, file, format } => {
                let automaton = sets.automaton(automaton)?;
                return Ok(Some(send(
                    file,
                    if *format == 0 { write_phaver(&automaton) } else { text::graph(&automaton) },
                )));
            }
            Action::Echo { text } => text.clone(),
            Action::Who { automata, constants, sets } => {
                text::inventory(automata, constants, sets.iter().map(|set| (set.name.as_str(), self.shape(set.set))))
            }
            Action::Approximation { name } => return warn(format!("`{name}` has no effect: every set is exact")),
            Action::Unsupported { name, .. } => {
                return warn(format!("`{name}` is skipped: it partitions or plots an affine model"));
            }
            _ => return Ok(None),
        };
        Ok(Some(Printed::Text(line + "\n")))
    }
}

impl<P: Polyhedron> Iterator for Runner<'_, P> {
    type Item = Result<Printed>;

    /// Runs commands until one prints. After an error nothing more is run.
    fn next(&mut self) -> Option<Self::Item> {
        if let Some(remark) = self.remark.take() {
            return Some(Ok(Printed::Warning(remark)));
        }
        loop {
            let command = self.commands.next()?;
            let outcome = self.execute(command).inspect_err(|_| self.commands = [].iter());
            if let Some(printed) = outcome.transpose() {
                return Some(printed);
            }
        }
    }
}

impl<P> std::fmt::Debug for Runner<'_, P> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Runner").field("commands_left", &self.commands.len()).finish_non_exhaustive()
    }
}
