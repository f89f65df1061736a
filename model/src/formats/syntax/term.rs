//! The grammar of formulas: arithmetic, names and parentheses.

use std::ops::Range;

use super::formula::Value;
use super::linear::{Linear, bounded};
use super::typography::{advice_on, is_invisible};
use super::{Dialect, FormulaReader, Kind, Meaning, Number, Role, Token};
use crate::formats::Diagnostic;
use crate::formats::limits::Limit;
use crate::formats::reading::Result;
use crate::model::Logic;

/// A product so far. The constant factors are kept apart, so that a long sum is scaled once.
struct Factors {
    linear: Linear,
    scale: Number,
}

impl FormulaReader<'_, '_> {
    pub(super) fn sum(&mut self) -> Result<Value> {
        let start = self.start();
        let first = self.product()?;
        if matches!(self.parser.kind(), Kind::Plus | Kind::Minus) { self.more_terms(first, start) } else { Ok(first) }
    }

    fn more_terms(&mut self, first: Value, start: usize) -> Result<Value> {
        let mut sum = self.term_of(first, start)?;
        // A term's sign is read as part of the term.
        while matches!(self.parser.kind(), Kind::Plus | Kind::Minus) {
            let term_start = self.start();
            let term = self.product()?;
            self.parser.place(start, sum.add(self.term_of(term, term_start)?, self.parser.reading))?;
        }
        self.parser.place(start, sum.collect(self.parser.reading))?;
        Ok(Value::Term(sum))
    }

    fn product(&mut self) -> Result<Value> {
        let sign = self.signs();
        let start = self.start();
        let first = self.primary()?;
        if sign.is_some() || matches!(self.parser.kind(), Kind::Star | Kind::Slash | Kind::Percent) {
            return self.more_factors(first, sign == Some(true), start);
        }
        Ok(first)
    }

    /// Takes any signs, and tells whether they negate.
    fn signs(&mut self) -> Option<bool> {
        let mut negative = None;
        while matches!(self.parser.kind(), Kind::Plus | Kind::Minus) {
            negative = Some(negative.unwrap_or(false) != (self.parser.advance().kind == Kind::Minus));
        }
        negative
    }

    fn more_factors(&mut self, first: Value, mut negative: bool, start: usize) -> Result<Value> {
        let mut factors = Factors { linear: self.term_of(first, start)?, scale: Number::ONE };
        while matches!(self.parser.kind(), Kind::Star | Kind::Slash | Kind::Percent) {
            if self.parser.eat(Kind::Percent) {
                let dividend = self.finish_product(factors, std::mem::take(&mut negative), start)?;
                factors = Factors { linear: self.remainder(dividend, start)?, scale: Number::ONE };
                continue;
            }
            let divide = self.parser.advance().kind == Kind::Slash;
            negative ^= self.signs() == Some(true);
            let factor_start = self.start();
            let factor = self.primary()?;
            self.parser
                .place(start, self.multiply(&mut factors, self.term_of(factor, factor_start)?, divide, start))?;
        }
        self.finish_product(factors, negative, start)
    }

    /// What follows `%`. The result is never negative, so that an index can go round a ring in both directions.
    fn remainder(&mut self, dividend: Value, start: usize) -> Result<Linear> {
        let divisor = self.primary()?;
        let whole = |linear: Linear| linear.constant.to_whole().filter(|_| linear.terms.is_empty());
        match (whole(self.term_of(dividend, start)?), whole(self.term_of(divisor, start)?)) {
            (Some(dividend), Some(divisor @ 1..)) => Ok(Linear::constant(dividend.rem_euclid(divisor).into())),
            _ => Err(self.parser.error(self.parser.since(start), "`%` takes a whole number and a positive one")),
        }
    }

    fn multiply(&self, factors: &mut Factors, mut factor: Linear, divide: bool, start: usize) -> Result<()> {
        let range = self.parser.since(start);
        if factors.scale.is_zero() {
            factors.linear = Linear::constant(Number::ZERO);
        }
        let is_linear = |left: &Linear, right: &Linear| right.terms.is_empty() || left.terms.is_empty() && !divide;
        if !is_linear(&factors.linear, &factor) {
            self.put_in_fixed_values(&mut factor)?;
        }
        if !is_linear(&factors.linear, &factor) && !divide {
            self.put_in_fixed_values(&mut factors.linear)?;
        }
        if !is_linear(&factors.linear, &factor) {
            let fault = if divide { "divides by a variable" } else { "multiplies variables" };
            let message = format!("`{}` {fault}, which is not linear", self.parser.slice(range.clone()));
            return Err(self.not_linear(range, message));
        }
        if !factor.terms.is_empty() {
            std::mem::swap(&mut factors.linear, &mut factor);
        }
        let constant = if divide { factor.constant.inverse() } else { Some(factor.constant) };
        let constant = constant.ok_or_else(|| self.parser.error(range, "division by zero"))?;
        factors.scale = bounded(factors.scale.times(&constant), self.parser.reading)?;
        Ok(())
    }

    fn finish_product(&self, Factors { mut linear, scale }: Factors, negative: bool, start: usize) -> Result<Value> {
        let scale = if negative { scale.negated() } else { scale };
        self.parser.place(start, linear.scale(&scale, self.parser.reading))?;
        if let [term] = &mut linear.terms[..] {
            term.range = self.parser.since(start);
        }
        Ok(Value::Term(linear))
    }

    /// Replaces the variables that can have only one value.
    pub(super) fn put_in_fixed_values(&self, linear: &mut Linear) -> Result<()> {
        let first_value = if self.role == Role::Flow { self.scope.dimension() } else { 0 };
        for term in std::mem::take(&mut linear.terms) {
            let variable = term.variable.checked_sub(first_value).filter(|&variable| variable < self.scope.dimension());
            match variable.and_then(|variable| self.scope.fixed_value(variable)) {
                Some(value) => linear.add(Linear::constant(value.times(&term.coefficient)), self.parser.reading)?,
                None => linear.terms.push(term),
            }
        }
        Ok(())
    }

    fn primary(&mut self) -> Result<Value> {
        if self.parser.kind() != Kind::Open {
            return self.leaf();
        }
        self.open()?;
        let value = self.connectives()?;
        self.depth -= 1;
        self.parser.expect(Kind::Close, "`)`").map(|_| value)
    }

    fn open(&mut self) -> Result<()> {
        let start = self.parser.advance().start;
        self.depth += 1;
        self.parser.place(start, self.parser.reading.limits.check(Limit::Nesting, self.depth, "this formula"))
    }

    fn leaf(&mut self) -> Result<Value> {
        match self.parser.kind() {
            Kind::Number => self.number(),
            Kind::Name => {
                let token = self.parser.advance();
                match (self.parser.text(token), self.parser.kind()) {
                    ("true" | "True", _) => Ok(Value::Condition(Logic::Values(true.into()))),
                    ("false" | "False", _) => Ok(Value::Condition(Logic::Values(false.into()))),
                    ("loc", Kind::Open) => self.location_atom(token.start).map(Value::Condition),
                    (name, Kind::Open) if !matches!(name, "wait" | "sync" | "do") => {
                        let message = format!("the function `{name}` is not supported: expressions must be linear");
                        Err(self.not_linear(token.range(), message))
                    }
                    _ => self.named(token).map(Value::Term),
                }
            }
            _ => Err(self.parser.unexpected("a number, a name or `(`")),
        }
    }

    fn number(&mut self) -> Result<Value> {
        let token = self.parser.advance();
        let limits = &self.parser.reading.limits;
        let next = self.parser.token();
        if next.kind == Kind::Name && next.start == token.end {
            let error = self.parser.error(token.start..next.end, "a number runs into a name");
            return Err(error.with_help("a product is written with `*`, as in `2*x`"));
        }
        let number = Number::parse(self.parser.text(token), limits.digits);
        let number = number.ok_or_else(|| limits.refusal(Limit::Digits, "this number"));
        let number = self.parser.place(token.start, number.and_then(|number| bounded(number, self.parser.reading)))?;
        Ok(Value::Term(Linear::constant(number)))
    }

    fn named(&mut self, token: Token) -> Result<Linear> {
        let name = self.parser.text(token);
        let meaning = self.scope.resolve(name).map_err(|error| {
            // The name may hold a look-alike of a prime, or be cut short by a character that nobody sees.
            let next =
                self.parser.slice(token.end..self.parser.token().end).chars().next().filter(|&next| is_invisible(next));
            name.chars().chain(next).find_map(advice_on).into_iter().fold(error, Diagnostic::with_help)
        });
        let meaning = self.parser.place(token.start, meaning)?;
        let primed = self.parser.eat(Kind::Prime);
        let range = self.parser.since(token.start);
        match (meaning, primed, self.role) {
            (Meaning::Constant(value), false, _) => Ok(Linear::constant(value)),
            (_, true, Role::State) => {
                Err(self.parser.error(range, format!("`{name}'` is primed, but this formula is about current values")))
            }
            (Meaning::Constant(value), true, _) => self.primed_constant(value, range),
            (Meaning::Variable(variable), _, role) => {
                if primed {
                    self.primed.push(variable);
                }
                let second_half = primed != (role == Role::Flow);
                Ok(Linear::variable(variable + usize::from(second_half) * self.scope.dimension(), range))
            }
        }
    }

    /// A SpaceEx component cannot know that its parameter will be mapped to a number.
    fn primed_constant(&self, value: Number, range: Range<usize>) -> Result<Linear> {
        match (self.parser.dialect, self.role) {
            (Dialect::Phaver, _) => Err(self.parser.error(range, "a constant cannot be primed")),
            (Dialect::SpaceEx, Role::Flow) => Ok(Linear::constant(Number::ZERO)),
            (Dialect::SpaceEx, _) => Ok(Linear::constant(value)),
        }
    }

    /// The rest of `loc(instance) == name`.
    fn location_atom(&mut self, start: usize) -> Result<Logic> {
        self.parser.advance();
        let instance = self.parser.take_until(|letter| matches!(letter, ')' | '\n'));
        self.parser.expect(Kind::Close, "`)`")?;
        let component = self.parser.place(start, self.scope.component(self.parser.slice(instance)))?;
        let negated = self.parser.eat(Kind::Unequal);
        if !negated && !self.parser.eat(Kind::Is) {
            self.parser.expect(Kind::Equal, "`==`")?;
        }
        let name = self.parser.take_until(|letter| "&|(),;}\n".contains(letter));
        if name.is_empty() {
            return Err(self.parser.unexpected("the name of a location"));
        }
        let copies = self.parser.place(name.start, self.scope.location(component, self.parser.slice(name)))?;
        let atom = Logic::join(false, copies.into_iter().map(|location| Logic::At { component, location }));
        Ok(if negated { atom.negated() } else { atom })
    }
}
