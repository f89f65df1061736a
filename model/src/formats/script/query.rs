//! Finding the safety question that a script asks.

use std::sync::Arc;

use crate::formats::reading::{Reading, Result};
use crate::formats::stated::Stated;
use crate::formats::system::System;
use crate::formats::{Diagnostic, Span};

/// Whether a system reaches some states.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub(crate) system: System,
    pub(crate) system_name: Arc<str>,
    pub(crate) unsafe_states: Stated,
    /// Why the script's own answer is not that of the question, if it is not.
    pub(crate) obstacle: Option<Diagnostic>,
}

/// What reading knows of a set.
#[derive(Clone, Debug)]
pub(super) enum Knowledge {
    /// It is these formulas.
    Stated(Stated),
    /// It is the part of the query's unsafe states that is reachable. Before any cut, those are all states.
    Reached { query: Box<Query>, is_cut: bool },
    /// Only running the script tells, because of this statement.
    Computed(Span),
}

impl Knowledge {
    /// The intersection or the difference of two sets of one shape.
    pub(super) fn cut(&self, other: &Self, subtract: bool, span: &Span, reading: &Reading) -> Result<Self> {
        let meet = |left: &Stated, right: &Stated| {
            left.intersection(&if subtract { right.complement(reading)? } else { right.clone() }, span, reading)
        };
        let narrow = |query: &Query, by: &Stated| {
            let query = Box::new(Query { unsafe_states: meet(&query.unsafe_states, by)?, ..query.clone() });
            Ok(Self::Reached { query, is_cut: true })
        };
        match (self, other) {
            (Self::Stated(left), Self::Stated(right)) => meet(left, right).map(Self::Stated),
            (Self::Reached { query, .. }, Self::Stated(by)) => narrow(query, by),
            (Self::Stated(by), Self::Reached { query, .. }) if !subtract => narrow(query, by),
            (Self::Computed(cause), _) | (_, Self::Computed(cause)) => Ok(Self::Computed(cause.clone())),
            _ => Ok(Self::Computed(span.clone())),
        }
    }
}

/// The questions of a script so far, each with its statement.
#[derive(Default)]
pub(super) struct Questions {
    /// Those whose answer the script prints.
    asked: Vec<(Span, Knowledge)>,
    /// Intersections that nothing has narrowed since, by the number of the set. They count if nothing is asked.
    implied: std::collections::BTreeMap<usize, (Span, Knowledge)>,
}

fn is_question(knowledge: &Knowledge) -> bool {
    matches!(knowledge, Knowledge::Reached { is_cut: true, .. } | Knowledge::Computed(_))
}

impl Questions {
    /// Notes that the script prints whether a set is empty.
    pub(super) fn ask(&mut self, set: Knowledge, span: &Span) {
        if is_question(&set) {
            self.asked.push((span.clone(), set));
        }
    }

    /// Notes that the set `result` is `operands` cut by each other.
    pub(super) fn imply(&mut self, result: usize, operands: [usize; 2], set: Knowledge, span: &Span) {
        for operand in operands {
            self.implied.remove(&operand);
        }
        if is_question(&set) {
            self.implied.insert(result, (span.clone(), set));
        }
    }

    /// The one question, if there is any.
    pub(super) fn into_query(self, reading: &Reading) -> Option<Result<Query>> {
        let questions = if self.asked.is_empty() { self.implied.into_values().collect() } else { self.asked };
        let (first_span, first) = questions.first()?;
        let advice = "name the unsafe set with `--forbidden`, or execute the script with `lha-synth run`";
        let query_of = |span: &Span, knowledge: &Knowledge| match knowledge {
            Knowledge::Reached { query, .. } => Ok((**query).clone()),
            other => {
                let cause = if let Knowledge::Computed(cause) = other { cause } else { span };
                let message = format!("the query on line {} is not plain reachability, because of this", span.line());
                Err(Diagnostic::error(message).at(cause).with_help(advice))
            }
        };
        Some(query_of(first_span, first).and_then(|query| {
            for (span, knowledge) in &questions[1..] {
                let other = query_of(span, knowledge)?;
                let same_system = other.system.is_like(&query.system) && other.system.changed == query.system.changed;
                if !same_system
                    || !other.unsafe_states.is_same(&query.unsafe_states, reading)?
                    || other.obstacle != query.obstacle
                {
                    let error = Diagnostic::error("the script has more than one query").at(span);
                    return Err(error.with_help(format!("another one is at {first_span}")).with_help(advice));
                }
            }
            Ok(query)
        }))
    }
}
