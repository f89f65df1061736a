//! Sets of states as they were written. They get a formula for each location only once there is a product.

use std::sync::{Arc, OnceLock};

use super::composition::Composition;
use super::entries::Entries;
use super::reading::{Reading, Result};
use super::spelling::Alphabet;
use super::syntax::{FormulaReader, Kind, Parser, Role, Scope};
use super::{Diagnostic, Span};
use crate::model::{Formula, Logic, StateSet};

/// A set that is made from others by more operations than this is flattened, so that no walk over it goes deep.
const MOST_OPERATIONS: usize = 64;

/// What a check for slips may spend on one set.
const WORDS_ASIDE: usize = 1_000_000;

/// A set of a composition's states that needs no geometry, cheap to clone.
#[derive(Clone, Debug)]
pub struct Stated(Arc<Written>);

#[derive(Debug)]
struct Written {
    composition: Arc<Composition>,
    form: Form,
    operations: usize,
    span: Span,
    flat: OnceLock<StateSet>,
}

#[derive(Debug)]
enum Form {
    Everything,
    Entries(Entries),
    Logic(Logic),
    /// It is known only location by location.
    Flat,
    Complement(Stated),
    Intersection([Stated; 2]),
    Union([Stated; 2]),
}

impl Stated {
    fn new(form: Form, composition: &Arc<Composition>, span: &Span, reading: &Reading) -> Result<Self> {
        let operations = match &form {
            Form::Complement(operand) => 1 + operand.0.operations,
            Form::Intersection([left, right]) | Form::Union([left, right]) => {
                1 + left.0.operations + right.0.operations
            }
            _ => 0,
        };
        let written =
            Written { composition: composition.clone(), form, operations, span: span.clone(), flat: OnceLock::new() };
        let stated = Self(Arc::new(written));
        if operations > MOST_OPERATIONS {
            return Ok(Self::of_states(stated.flat(reading)?.clone(), composition, span));
        }
        if composition.product_if_due(reading)?.is_some() {
            stated.flat(reading)?;
        } else if let Form::Entries(entries) = &stated.0.form {
            entries.check(composition, reading)?;
        }
        Ok(stated)
    }

    pub(crate) fn everything(composition: &Arc<Composition>, span: &Span, reading: &Reading) -> Result<Self> {
        Self::new(Form::Everything, composition, span, reading)
    }

    pub(crate) fn of_entries(
        entries: Entries,
        composition: &Arc<Composition>,
        span: &Span,
        reading: &Reading,
    ) -> Result<Self> {
        Self::new(Form::Entries(entries), composition, span, reading)
    }

    pub(crate) fn of_logic(
        logic: Logic,
        composition: &Arc<Composition>,
        span: &Span,
        reading: &Reading,
    ) -> Result<Self> {
        Self::new(Form::Logic(logic), composition, span, reading)
    }

    pub(crate) fn of_states(states: StateSet, composition: &Arc<Composition>, span: &Span) -> Self {
        let composition = composition.clone();
        Self(Arc::new(Written {
            composition,
            form: Form::Flat,
            operations: 0,
            span: span.clone(),
            flat: states.into(),
        }))
    }

    pub(crate) fn complement(&self, reading: &Reading) -> Result<Self> {
        Self::new(Form::Complement(self.clone()), &self.0.composition, &self.0.span, reading)
    }

    pub(crate) fn intersection(&self, other: &Self, span: &Span, reading: &Reading) -> Result<Self> {
        match self.0.form {
            Form::Everything => Ok(other.clone()),
            _ => Self::new(Form::Intersection([self.clone(), other.clone()]), &self.0.composition, span, reading),
        }
    }

    pub(crate) fn union(&self, other: &Self, reading: &Reading) -> Result<Self> {
        Self::new(Form::Union([self.clone(), other.clone()]), &self.0.composition, &self.0.span, reading)
    }

    /// Where it was written, or last changed.
    pub(crate) fn span(&self) -> &Span {
        &self.0.span
    }

    /// Its entries, if it is written as a list of them.
    pub(crate) fn entries(&self) -> Option<&Entries> {
        if let Form::Entries(entries) = &self.0.form { Some(entries) } else { None }
    }

    /// Its [logic](Self::logic) for a check, which must not use up what the product may need.
    pub(crate) fn logic_aside(&self, reading: &Reading) -> Option<Logic> {
        self.logic(&Reading::resume(reading.limits, reading.allowance().min(WORDS_ASIDE)))
    }

    /// Whether both have the same formulas.
    pub(crate) fn is_same(&self, other: &Self, reading: &Reading) -> Result<bool> {
        Ok(self.is_written_like(other) || self.flat(reading)? == other.flat(reading)?)
    }

    fn is_written_like(&self, other: &Self) -> bool {
        match (&self.0.form, &other.0.form) {
            _ if Arc::ptr_eq(&self.0, &other.0) => true,
            (Form::Complement(own), Form::Complement(other)) => own.is_written_like(other),
            (Form::Intersection(own), Form::Intersection(other)) => {
                own.iter().zip(other).all(|(own, other)| own.is_written_like(other))
            }
            _ => false,
        }
    }

    /// Its formula in each location, if that has been worked out.
    pub fn built(&self) -> Option<&StateSet> {
        self.0.flat.get()
    }

    /// Its formula in each location of the product, which is built if need be.
    pub(crate) fn flat(&self, reading: &Reading) -> Result<&StateSet> {
        if let Some(states) = self.built() {
            return Ok(states);
        }
        let place = |error: Diagnostic| if error.span().is_some() { error } else { error.at(&self.0.span) };
        let states = self.flatten(reading).map_err(place)?;
        Ok(self.0.flat.get_or_init(|| states))
    }

    fn flatten(&self, reading: &Reading) -> Result<StateSet> {
        let product = self.0.composition.product(reading)?;
        let states = match &self.0.form {
            Form::Flat => unreachable!("a flat set is made with its states"),
            Form::Entries(entries) => return entries.flatten(&self.0.composition, reading),
            // These two hold nothing that their operands have not been checked for.
            Form::Complement(operand) => return Ok(operand.flat(reading)?.complement()),
            Form::Union([left, right]) => return Ok(left.flat(reading)?.union(right.flat(reading)?)),
            Form::Everything => StateSet::everywhere(product.automaton.locations().len(), true),
            Form::Logic(logic) => product.states_where(logic.clone(), &|words| reading.spend(words))?,
            Form::Intersection([left, right]) => left.flat(reading)?.intersection(right.flat(reading)?),
        };
        reading.check_set(&states).map(|()| states)
    }

    /// The set in terms of the components' locations. `None` if only the product can tell.
    pub(crate) fn logic(&self, reading: &Reading) -> Option<Logic> {
        let join = |conjunction: bool, [left, right]: &[Self; 2]| {
            Some(Logic::join(conjunction, [left.logic(reading)?, right.logic(reading)?]))
        };
        match &self.0.form {
            Form::Everything => Some(Logic::Values(Formula::truth(true))),
            Form::Entries(entries) => entries.logic(&self.0.composition, reading).ok()?,
            Form::Logic(logic) => Some(logic.clone()),
            Form::Flat => None,
            Form::Complement(operand) => operand.logic(reading).map(Logic::negated),
            Form::Intersection(operands) => join(true, operands),
            Form::Union(operands) => join(false, operands),
        }
    }
}

/// Reads a set in any spelling: `name.{ entries }`, bare entries, or a formula.
pub(crate) fn read_any(parser: &mut Parser, composition: &Arc<Composition>, scope: &dyn Scope) -> Result<Stated> {
    let (start, reading) = (parser.token().start, parser.reading);
    let is_truth = ["true", "True", "false", "False"].iter().any(|word| parser.at_word(word));
    let form = match (parser.kind(), parser.peek().kind) {
        (Kind::Name, Kind::Dot) => {
            let (name, span) = parser.name("the name of an automaton")?;
            if name != composition.name && name != Alphabet::Region.spell(&composition.name) {
                let message = format!("this set belongs to `{name}`, but the model is `{}`", composition.name);
                return Err(Diagnostic::error(message).at(&span));
            }
            parser.advance();
            Form::Entries(Entries::read_braced(parser, scope)?)
        }
        (Kind::Name, Kind::And | Kind::Comma | Kind::End) if !is_truth => {
            Form::Entries(Entries::read(parser, scope, true)?)
        }
        _ => Form::Logic(FormulaReader::new(parser, scope, Role::State).logic()?),
    };
    Stated::new(form, composition, &parser.span_since(start), reading)
}
