//! The variables and labels at the head of an automaton.

use std::ops::RangeInclusive;

use nnc_polyhedra::{BigRational, Constraint, Variable};
use rustc_hash::FxHashMap;

use super::families::Shorthands;
use super::words::SILENT_LABEL;
use crate::formats::Diagnostic;
use crate::formats::limits::Limit;
use crate::formats::reading::Result;
use crate::formats::scope::{Constants, GlobalScope};
use crate::formats::slips::{Slip, SlipKind};
use crate::formats::syntax::{FormulaReader, Kind, Parser, Role, Token};
use crate::model::AutomatonBuilder;

const EXPECTED: &str = "a declaration, such as `real`, `clock`, `contr_var` or `synclabs`, or `loc`";

/// What kind of variable one is.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Sort {
    Controlled,
    Input,
    Parameter,
    Real,
    Clock,
    Integer(RangeInclusive<i64>),
    Disturbance(RangeInclusive<BigRational>),
    Control(RangeInclusive<BigRational>),
}

impl Sort {
    /// Whether the automaton keeps it while others jump.
    pub fn is_owned(&self) -> bool {
        !matches!(self, Self::Input | Self::Disturbance(_))
    }

    /// Whether a jump keeps it unless it says otherwise.
    pub fn is_kept(&self) -> bool {
        matches!(self, Self::Real | Self::Clock | Self::Integer(_) | Self::Control(_))
    }
}

#[derive(Default)]
pub(super) struct Declarations<'a> {
    pub variables: Vec<(&'a str, Sort)>,
    pub labels: FxHashMap<String, usize>,
    numbers: FxHashMap<&'a str, usize>,
}

impl<'a> Declarations<'a> {
    pub fn read(
        parser: &mut Parser<'a>,
        constants: &Constants,
        shorthands: &mut Shorthands,
        builder: &mut AutomatonBuilder,
    ) -> Result<Self> {
        let mut declarations = Self::default();
        while !parser.at_word("loc") {
            let word = parser.text(parser.token());
            let sort = match word {
                "contr_var" | "state_var" => Some(Sort::Controlled),
                "input_var" => Some(Sort::Input),
                "parameter" => Some(Sort::Parameter),
                "real" => Some(Sort::Real),
                "clock" => Some(Sort::Clock),
                "integer" | "disturbance" | "control" | "synclabs" => None,
                _ => return Err(parser.unexpected(EXPECTED)),
            };
            parser.advance();
            parser.expect(Kind::Colon, "`:`")?;
            if parser.eat(Kind::Semicolon) {
                continue;
            } else if word == "synclabs" {
                for (label, _) in read_labels(parser)?.into_iter().filter(|(label, _)| label != SILENT_LABEL) {
                    let number = builder.label(&label);
                    declarations.labels.insert(label, number);
                }
            } else {
                let sort_of = |parser: &mut Parser<'a>| match &sort {
                    Some(sort) => Ok(Some(sort.clone())),
                    None if parser.kind() == Kind::Comma => Ok(None),
                    None => read_range(parser, constants, word, shorthands).map(Some),
                };
                declarations.read_variables(parser, constants, sort_of)?;
            }
            parser.expect(Kind::Semicolon, "`,` or `;`")?;
        }
        for (name, _) in &declarations.variables {
            builder.variable(*name);
        }
        Ok(declarations)
    }

    /// `sort_of` reads what follows a name. If that does not tell, the name has the sort of the next.
    fn read_variables(
        &mut self,
        parser: &mut Parser<'a>,
        constants: &Constants,
        mut sort_of: impl FnMut(&mut Parser<'a>) -> Result<Option<Sort>>,
    ) -> Result<()> {
        let mut waiting = Vec::new();
        loop {
            let (name, span) = parser.name("the name of a variable")?;
            if matches!(name, "true" | "True" | "false" | "False") {
                return Err(Diagnostic::error(format!("`{name}` cannot be the name of a variable")).at(&span));
            } else if constants.contains_key(name) {
                let slip =
                    Slip::new(SlipKind::Replaced, name, &span, format!("the constant `{name}` hides this variable"));
                parser.reading.report(slip.with_help("guards and sets would read the constant; rename one of the two"));
            }
            waiting.push((name, span));
            if let Some(sort) = sort_of(parser)? {
                for (name, span) in waiting.drain(..) {
                    self.declare(name, &sort, parser)
                        .map_err(|error| error.at(&span))?
                        .into_iter()
                        .for_each(|it| parser.reading.warn(it.at(&span)));
                }
            }
            if !parser.eat(Kind::Comma) {
                return Ok(());
            }
        }
    }

    /// Returns a warning if the name has been declared otherwise.
    fn declare(&mut self, name: &'a str, sort: &Sort, parser: &Parser) -> Result<Option<Diagnostic>> {
        let number = *self.numbers.entry(name).or_insert(self.variables.len());
        if number == self.variables.len() {
            self.variables.push((name, sort.clone()));
        }
        parser.reading.limits.check(Limit::Variables, self.variables.len(), "the automaton")?;
        let is_phavers = |sort: &Sort| matches!(sort, Sort::Controlled | Sort::Input | Sort::Parameter);
        match &self.variables[number].1 {
            earlier if earlier == sort => Ok(None),
            earlier if is_phavers(earlier) && is_phavers(sort) => {
                Ok(Some(Diagnostic::warning(format!("`{name}` keeps the kind that it was first given"))))
            }
            // A family can list all its variables as inputs, and so its own too.
            earlier if *sort == Sort::Input && !is_phavers(earlier) => Ok(None),
            _ => Err(Diagnostic::error(format!("`{name}` is declared twice, in different ways"))),
        }
    }

    pub fn numbers(&self, is_wanted: impl Fn(&Sort) -> bool) -> Vec<usize> {
        (0..self.variables.len()).filter(|&variable| is_wanted(&self.variables[variable].1)).collect()
    }

    /// What the clocks, the disturbances and the controls add to each invariant.
    pub fn bounds(&self) -> Vec<Constraint> {
        let bounds = |(variable, (_, sort)): (usize, &(&str, Sort))| match sort {
            Sort::Clock => vec![Variable(variable).at_least(0)],
            Sort::Disturbance(range) | Sort::Control(range) => {
                vec![Variable(variable).at_least(range.start()), Variable(variable).at_most(range.end())]
            }
            _ => Vec::new(),
        };
        self.variables.iter().enumerate().flat_map(bounds).collect()
    }

    /// What the clocks and the integers add to each flow.
    pub fn rates(&self) -> Vec<Constraint> {
        let rate = |(variable, (_, sort)): (usize, &(&str, Sort))| match sort {
            Sort::Clock => Some(Variable(variable).equals(1)),
            Sort::Integer(_) => Some(Variable(variable).equals(0)),
            _ => None,
        };
        self.variables.iter().enumerate().filter_map(rate).collect()
    }
}

/// `in low..high`. `shorthands` learn of the constants in that of an integer.
fn read_range(parser: &mut Parser, constants: &Constants, word: &str, shorthands: &mut Shorthands) -> Result<Sort> {
    if !parser.eat_word("in") {
        return Err(parser.unexpected("a range, such as `in 0..3`"));
    }
    let (start, scope) = (parser.token().start, GlobalScope::new([], constants));
    let low = FormulaReader::new(parser, &scope, Role::State).constant()?;
    parser.expect(Kind::Range, "`..`")?;
    let high = FormulaReader::new(parser, &scope, Role::State).constant()?;
    let error = |message: &str| parser.error(parser.since(start), message);
    if low > high {
        return Err(error("this range is empty; it has its lower bound first"));
    }
    match word {
        "disturbance" => return Ok(Sort::Disturbance(low.to_rational()..=high.to_rational())),
        "control" if low == high => return Err(error("a control needs a range to pick from")),
        "control" => return Ok(Sort::Control(low.to_rational()..=high.to_rational())),
        _ => {}
    }
    shorthands.need_whole(parser.slice(parser.since(start)));
    // Code takes them as 32-bit numbers, and one beyond either end must fit too.
    match [low, high].map(|end| end.to_whole().filter(|end| end.unsigned_abs() < 1 << 30)) {
        [Some(low), Some(high)] => Ok(Sort::Integer(low..=high)),
        _ => Err(error("the range of an integer takes whole numbers of up to 9 digits")),
    }
}

/// A list of labels, in which `go{a, b}` stands for `goa, gob`.
pub(super) fn read_labels(parser: &mut Parser) -> Result<Vec<(String, Token)>> {
    let mut labels = Vec::new();
    loop {
        let token = parser.expect(Kind::Name, "a label")?;
        let stem = parser.text(token);
        if parser.eat(Kind::OpenBrace) {
            loop {
                let kind = if parser.kind() == Kind::Number { Kind::Number } else { Kind::Name };
                let ending = parser.expect(kind, "the ending of a label")?;
                parser.place(token.start, parser.reading.spend(stem.len() / 2))?;
                labels.push(([stem, parser.text(ending)].concat(), ending));
                if !parser.eat(Kind::Comma) {
                    break;
                }
            }
            parser.expect(Kind::CloseBrace, "`,` or `}`")?;
        } else {
            labels.push((stem.to_owned(), token));
        }
        if !parser.eat(Kind::Comma) {
            return Ok(labels);
        }
    }
}
