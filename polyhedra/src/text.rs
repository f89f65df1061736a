//! Reading expressions, constraints and generators from the text that they print.

use std::error::Error;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use crate::{Comparison, Constraint, Generator, GeneratorKind, LinearExpr, MAX_DIMENSION, Relation, Variable};

/// Deeper parentheses could overflow the stack.
const MAX_NESTING: usize = 100;

/// Each symbol comes before those that it starts with.
const COMPARISONS: [(&str, Comparison); 8] = [
    ("<=", Comparison::LessOrEqual),
    ("≤", Comparison::LessOrEqual),
    (">=", Comparison::GreaterOrEqual),
    ("≥", Comparison::GreaterOrEqual),
    ("==", Comparison::Equal),
    ("=", Comparison::Equal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
];

/// Where and why a text could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseError {
    /// The place, in bytes from the start.
    pub offset: usize,
    /// The cause.
    pub message: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} at byte {}", self.message, self.offset)
    }
}

impl Error for ParseError {}

/// Reads constraints joined by `&`, `&&` or `,`. Comparisons may be chained, and numbers may be fractions or decimals.
///
/// A variable is one of `names`, or `x` and its number if it lies past their end.
///
/// ```
/// use nnc_polyhedra::{Variable, parse_constraints};
///
/// let (level, time) = (Variable(0), Variable(1));
/// let rows = parse_constraints("0 <= level < 2.5*time", &["level", "time"])?;
/// assert_eq!(rows, [level.at_least(0), (2 * level).less_than(5 * time)]);
/// # Ok::<(), nnc_polyhedra::ParseError>(())
/// ```
///
/// # Errors
/// If the text is no such conjunction, or has an unknown name.
pub fn parse_constraints<S: AsRef<str>>(text: &str, names: &[S]) -> Result<Vec<Constraint>, ParseError> {
    Parser::whole(text, names, Parser::conjunction)
}

struct Parser<'a, S> {
    text: &'a str,
    /// What is left to read. It starts with no space.
    rest: &'a str,
    names: &'a [S],
    nesting: usize,
}

impl<'a, S: AsRef<str>> Parser<'a, S> {
    fn whole<T>(text: &'a str, names: &'a [S], read: fn(&mut Self) -> Result<T, ParseError>) -> Result<T, ParseError> {
        let mut parser = Self { text, rest: text.trim_start_matches('\u{feff}').trim_start(), names, nesting: 0 };
        let value = read(&mut parser)?;
        if parser.rest.is_empty() { Ok(value) } else { Err(parser.expected("an operator or the end")) }
    }

    fn error_at(&self, rest: &str, message: impl Into<String>) -> ParseError {
        ParseError { offset: self.text.len() - rest.len(), message: message.into() }
    }

    fn expected(&self, wanted: &str) -> ParseError {
        let found = self.rest.chars().next().map_or_else(|| "the end".to_owned(), |next| format!("{next:?}"));
        self.error_at(self.rest, format!("expected {wanted}, but found {found}"))
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<(), ParseError> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("'{symbol}'"))) }
    }

    /// The name or number that comes next.
    fn word(&self) -> &'a str {
        let end = self.rest.find(|next: char| !next.is_alphanumeric() && !"_.'".contains(next));
        &self.rest[..end.unwrap_or(self.rest.len())]
    }

    fn conjunction(&mut self) -> Result<Vec<Constraint>, ParseError> {
        let mut constraints = Vec::new();
        loop {
            self.chain(&mut constraints)?;
            if !(self.eat("&&") || self.eat("&") || self.eat(",")) {
                return Ok(constraints);
            }
        }
    }

    fn chain(&mut self, constraints: &mut Vec<Constraint>) -> Result<(), ParseError> {
        if let Ok(truth) = self.word().parse::<bool>() {
            self.eat(self.word());
            constraints.push(if truth {
                Constraint::new(&1.into(), Relation::GreaterOrEqual)
            } else {
                Constraint::unsatisfiable()
            });
            return Ok(());
        }
        let count = constraints.len();
        let mut left = self.sum()?;
        while let Some((_, comparison)) = COMPARISONS.iter().find(|(symbol, _)| self.eat(symbol)) {
            let right = self.sum()?;
            constraints.push(comparison.between(left, &right));
            left = right;
        }
        if constraints.len() > count { Ok(()) } else { Err(self.expected("an operator or a comparison")) }
    }

    fn sum(&mut self) -> Result<LinearExpr, ParseError> {
        let mut sum = self.product()?;
        while self.rest.starts_with(['+', '-']) {
            sum += self.product()?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<LinearExpr, ParseError> {
        let mut product = self.factor()?;
        loop {
            let place = self.rest;
            let divides = self.eat("/");
            if !divides && !self.eat("*") {
                return Ok(product);
            }
            let factor = self.factor()?;
            product = match (divides, factor.is_constant()) {
                (true, true) if factor.constant().is_zero() => return Err(self.error_at(place, "division by zero")),
                (true, true) => product / factor.constant(),
                (false, true) => product * factor.constant(),
                (false, false) if product.is_constant() => factor * product.constant(),
                _ => return Err(self.error_at(place, "the expression is not linear")),
            };
        }
    }

    fn factor(&mut self) -> Result<LinearExpr, ParseError> {
        let mut is_negative = false;
        while let Some(sign) = ["+", "-"].into_iter().find(|sign| self.eat(sign)) {
            is_negative ^= sign == "-";
        }
        let place = self.rest;
        let value = if self.eat("(") {
            if self.nesting == MAX_NESTING {
                return Err(self.error_at(place, format!("parentheses nest more than {MAX_NESTING} deep")));
            }
            self.nesting += 1;
            let inner = self.sum()?;
            self.nesting -= 1;
            self.expect(")").map(|()| inner)?
        } else {
            self.atom()?
        };
        Ok(if is_negative { -value } else { value })
    }

    fn atom(&mut self) -> Result<LinearExpr, ParseError> {
        let word = self.word();
        if word.is_empty() {
            return Err(self.expected("a number or a variable"));
        }
        let numbered =
            || word.strip_prefix('x')?.parse().ok().filter(|at| (self.names.len()..MAX_DIMENSION).contains(at));
        let variable = self.names.iter().position(|name| name.as_ref() == word).or_else(numbered);
        let value = variable.map(|at| Variable(at).into()).or_else(|| decimal(word).map(LinearExpr::from));
        let value =
            value.ok_or_else(|| self.error_at(self.rest, format!("{word:?} is neither a number nor a variable")))?;
        self.eat(word);
        Ok(value)
    }

    fn generator(&mut self) -> Result<Generator, ParseError> {
        let kinds = [GeneratorKind::Point, GeneratorKind::ClosurePoint, GeneratorKind::Ray, GeneratorKind::Line];
        let kind = kinds.into_iter().find(|kind| self.eat(kind.name()));
        let kind = kind.ok_or_else(|| self.expected("point, closure_point, ray or line"))?;
        self.expect("(")?;
        let mut coordinates = Vec::new();
        while coordinates.is_empty() || self.eat(",") {
            let place = self.rest;
            let coordinate = self.sum()?;
            if !coordinate.is_constant() {
                return Err(self.error_at(place, "a coordinate must be a number"));
            }
            coordinates.push(coordinate.constant().clone());
        }
        self.expect(")").map(|()| Generator::new(kind, &coordinates))
    }
}

#[inline]
fn decimal(word: &str) -> Option<BigRational> {
    let (whole, fraction) = word.split_once('.').unwrap_or((word, ""));
    let digits =
        Some([whole, fraction].concat()).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_digit()))?;
    Some(BigRational::new(digits.parse().ok()?, BigInt::from(10).pow(fraction.len().try_into().ok()?)))
}

/// Reads text such as `2*x0 - x1/3 + 1.5`.
impl FromStr for LinearExpr {
    type Err = ParseError;

    #[inline]
    fn from_str(text: &str) -> Result<Self, ParseError> {
        Parser::<&str>::whole(text, &[], Parser::sum)
    }
}

/// Reads one comparison, such as `2*x0 < x1 + 3`.
impl FromStr for Constraint {
    type Err = ParseError;

    #[inline]
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let rows = <[Self; 1]>::try_from(parse_constraints::<&str>(text, &[])?);
        let too_many = |rows: Vec<Self>| ParseError {
            offset: 0,
            message: format!("expected one constraint, but found {}", rows.len()),
        };
        rows.map(|[row]| row).map_err(too_many)
    }
}

/// Reads text such as `point(1, 2/3)` or `ray(0, -1)`.
impl FromStr for Generator {
    type Err = ParseError;

    #[inline]
    fn from_str(text: &str) -> Result<Self, ParseError> {
        Parser::<&str>::whole(text, &[], Parser::generator)
    }
}
