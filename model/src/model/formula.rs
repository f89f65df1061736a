//! Boolean combinations of linear constraints.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{BitAnd, BitOr, Not};
use std::sync::{Arc, LazyLock};

use nnc_polyhedra::{BigRational, Constraint};
use rustc_hash::FxHashSet;

use super::sharing::hash_of;

/// An immutable Boolean combination of linear constraints, cheap to clone and to hash.
///
/// The constructors flatten, drop repeated operands, fold constants and negate atoms. They never multiply out.
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::model::Formula;
/// use lha_synth::polyhedra::Variable;
///
/// let (x, y) = (Variable(0), Variable(1));
/// let pit = Formula::from(x.at_least(1)) & x.at_most(2) & y.less_than(0);
/// let road = !pit & !Formula::from(y.equals(5));
/// assert_eq!(road.display(&["x", "y"]).to_string(), "!(x >= 1 & x <= 2 & y < 0) & (y < 5 | y > 5)");
/// ```
#[derive(Clone)]
pub struct Formula(Arc<Node>);

/// The top of a [`Formula`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormulaView<'a> {
    /// A constraint in which some variable occurs.
    Atom(&'a Constraint),
    /// A conjunction. The empty one is `true`.
    And(&'a [Formula]),
    /// A disjunction. The empty one is `false`.
    Or(&'a [Formula]),
    /// The negation of a conjunction or a disjunction.
    Not(&'a Formula),
}

struct Node {
    kind: Kind,
    hash: u64,
    dimension: usize,
    size: Size,
}

/// Measures of a formula written out as a tree. They saturate.
#[derive(Clone, Copy)]
pub struct Size {
    pub depth: usize,
    pub atoms: usize,
    /// Disjuncts after multiplying out, a negation counting as its operand.
    pub(crate) disjuncts: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum Kind {
    Atom(Constraint),
    And(Box<[Formula]>),
    Or(Box<[Formula]>),
    Not(Formula),
}

static TRUE: LazyLock<Formula> = LazyLock::new(|| Formula::new(Kind::And(Box::new([]))));
static FALSE: LazyLock<Formula> = LazyLock::new(|| Formula::new(Kind::Or(Box::new([]))));

impl Formula {
    fn new(kind: Kind) -> Self {
        let compound = |operands: &[Formula], unit: usize, combine: fn(usize, usize) -> usize| {
            let start = (0, Size { depth: 0, atoms: 0, disjuncts: unit });
            operands.iter().fold(start, |(dimension, size), operand| {
                let Size { depth, atoms, disjuncts } = operand.size();
                let size = Size {
                    depth: size.depth.max(depth + 1),
                    atoms: size.atoms.saturating_add(atoms),
                    disjuncts: combine(size.disjuncts, disjuncts),
                };
                (operand.dimension().max(dimension), size)
            })
        };
        let (dimension, size) = match &kind {
            Kind::Atom(constraint) => (constraint.dimension(), Size { depth: 0, atoms: 1, disjuncts: 1 }),
            Kind::And(operands) => compound(operands, 1, usize::saturating_mul),
            Kind::Or(operands) => compound(operands, 0, usize::saturating_add),
            Kind::Not(operand) => compound(std::slice::from_ref(operand), 0, usize::saturating_add),
        };
        Self(Arc::new(Node { hash: hash_of(&kind), kind, dimension, size }))
    }

    /// The constant `true` or `false`.
    pub fn truth(value: bool) -> Self {
        if value { TRUE.clone() } else { FALSE.clone() }
    }

    /// The conjunction of the operands.
    pub fn all(operands: impl IntoIterator<Item = impl Into<Formula>>) -> Self {
        Self::join(true, &mut operands.into_iter().map(Into::into))
    }

    /// The disjunction of the operands.
    pub fn any(operands: impl IntoIterator<Item = impl Into<Formula>>) -> Self {
        Self::join(false, &mut operands.into_iter().map(Into::into))
    }

    fn join(conjunction: bool, operands: &mut dyn Iterator<Item = Formula>) -> Self {
        let mut kept = Vec::new();
        for operand in operands {
            match operand.as_truth() {
                Some(value) if value == conjunction => {}
                Some(_) => return operand,
                None => kept.push(operand),
            }
        }
        if kept.len() > 1 {
            let mut flat: Vec<&Formula> = Vec::with_capacity(kept.len());
            for operand in &kept {
                match (operand.view(), conjunction) {
                    (FormulaView::And(inner), true) | (FormulaView::Or(inner), false) => flat.extend(inner),
                    _ => flat.push(operand),
                }
            }
            kept = distinct(&flat);
        }
        match kept.len() {
            0 => Self::truth(conjunction),
            1 => kept.swap_remove(0),
            _ if conjunction => Self::new(Kind::And(kept.into())),
            _ => Self::new(Kind::Or(kept.into())),
        }
    }

    /// The top of the tree.
    pub fn view(&self) -> FormulaView<'_> {
        match &self.0.kind {
            Kind::Atom(constraint) => FormulaView::Atom(constraint),
            Kind::And(operands) => FormulaView::And(operands),
            Kind::Or(operands) => FormulaView::Or(operands),
            Kind::Not(operand) => FormulaView::Not(operand),
        }
    }

    /// Its value, if it is the constant `true` or `false`.
    pub fn as_truth(&self) -> Option<bool> {
        match self.view() {
            FormulaView::And([]) => Some(true),
            FormulaView::Or([]) => Some(false),
            _ => None,
        }
    }

    /// The operands of a disjunction; any other formula is its own only disjunct.
    pub fn disjuncts(&self) -> &[Formula] {
        if let FormulaView::Or(operands) = self.view() { operands } else { std::slice::from_ref(self) }
    }

    /// The operands of a conjunction; any other formula is its own only conjunct.
    #[doc(hidden)]
    pub fn conjuncts(&self) -> &[Formula] {
        if let FormulaView::And(operands) = self.view() { operands } else { std::slice::from_ref(self) }
    }

    /// The constraint that it is, if it is one.
    #[doc(hidden)]
    pub fn as_atom(&self) -> Option<&Constraint> {
        if let FormulaView::Atom(constraint) = self.view() { Some(constraint) } else { None }
    }

    /// The smallest dimension of a space that has all its variables.
    pub fn dimension(&self) -> usize {
        self.0.dimension
    }

    #[doc(hidden)]
    pub fn size(&self) -> Size {
        self.0.size
    }

    /// Whether a point satisfies it.
    ///
    /// # Panics
    /// If the point has fewer than [`dimension`](Self::dimension) coordinates.
    pub fn holds_at(&self, point: &[BigRational]) -> bool {
        match self.view() {
            FormulaView::Atom(constraint) => constraint.holds_at(point),
            FormulaView::And(operands) => operands.iter().all(|operand| operand.holds_at(point)),
            FormulaView::Or(operands) => operands.iter().any(|operand| operand.holds_at(point)),
            FormulaView::Not(operand) => !operand.holds_at(point),
        }
    }

    /// The formula with each atom replaced, by a constraint or by a formula.
    pub fn map_atoms<T: Into<Formula>>(&self, mut replace: impl FnMut(&Constraint) -> T) -> Self {
        self.map(&mut |constraint| replace(constraint).into())
    }

    fn map(&self, replace: &mut dyn FnMut(&Constraint) -> Formula) -> Self {
        match self.view() {
            FormulaView::Atom(constraint) => replace(constraint),
            FormulaView::And(operands) => Self::join(true, &mut operands.iter().map(|operand| operand.map(replace))),
            FormulaView::Or(operands) => Self::join(false, &mut operands.iter().map(|operand| operand.map(replace))),
            FormulaView::Not(operand) => !operand.map(replace),
        }
    }

    /// The same formula with every negation pushed into the atoms.
    #[doc(hidden)]
    pub fn without_negations(&self) -> Self {
        self.push_down(false)
    }

    fn push_down(&self, negate: bool) -> Self {
        let each = |operand: &Self| operand.push_down(negate);
        match (self.view(), negate) {
            (FormulaView::Atom(_), false) => self.clone(),
            (FormulaView::Atom(_), true) => !self,
            (FormulaView::Not(operand), _) => operand.push_down(!negate),
            (FormulaView::And(operands), false) | (FormulaView::Or(operands), true) => {
                Self::all(operands.iter().map(each))
            }
            (FormulaView::Or(operands), false) | (FormulaView::And(operands), true) => {
                Self::any(operands.iter().map(each))
            }
        }
    }

    /// Its atoms from left to right, with repeats.
    pub fn atoms(&self) -> impl Iterator<Item = &Constraint> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()?.view() {
                    FormulaView::Atom(constraint) => return Some(constraint),
                    FormulaView::And(operands) | FormulaView::Or(operands) => pending.extend(operands.iter().rev()),
                    FormulaView::Not(operand) => pending.push(operand),
                }
            }
        })
    }

    /// Writes the formula in PHAVer's syntax, with the given names for its variables.
    pub fn display<'a, S: AsRef<str>>(&'a self, names: &'a [S]) -> impl fmt::Display + 'a {
        Named { formula: self, names }
    }
}

fn distinct(operands: &[&Formula]) -> Vec<Formula> {
    if operands.len() <= 24 {
        let first = |&(at, operand): &(usize, &&Formula)| !operands[..at].contains(operand);
        return operands.iter().enumerate().filter(first).map(|(_, &operand)| operand.clone()).collect();
    }
    let mut seen = FxHashSet::with_capacity_and_hasher(operands.len(), Default::default());
    operands.iter().copied().filter(|&operand| seen.insert(operand)).cloned().collect()
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.hash == other.0.hash && self.0.kind == other.0.kind
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl From<Constraint> for Formula {
    fn from(constraint: Constraint) -> Self {
        constraint.truth().map_or_else(|| Self::new(Kind::Atom(constraint)), Self::truth)
    }
}

impl From<&Constraint> for Formula {
    fn from(constraint: &Constraint) -> Self {
        constraint.clone().into()
    }
}

impl From<&Formula> for Formula {
    fn from(formula: &Formula) -> Self {
        formula.clone()
    }
}

impl From<bool> for Formula {
    fn from(value: bool) -> Self {
        Self::truth(value)
    }
}

macro_rules! connectives {
    ($($operand:ty),*) => {$(
        impl<T: Into<Formula>> BitAnd<T> for $operand {
            type Output = Formula;
            fn bitand(self, other: T) -> Formula {
                Formula::all([Into::<Formula>::into(self), other.into()])
            }
        }

        impl<T: Into<Formula>> BitOr<T> for $operand {
            type Output = Formula;
            fn bitor(self, other: T) -> Formula {
                Formula::any([Into::<Formula>::into(self), other.into()])
            }
        }
    )*};
}
connectives!(Formula, &Formula);

impl Not for &Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        match (self.as_truth(), self.view()) {
            (Some(value), _) => Formula::truth(!value),
            (_, FormulaView::Atom(constraint)) => Formula::any(constraint.negation()),
            (_, FormulaView::Not(operand)) => operand.clone(),
            _ => Formula::new(Kind::Not(self.clone())),
        }
    }
}

impl Not for Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        !&self
    }
}

struct Named<'a, S> {
    formula: &'a Formula,
    names: &'a [S],
}

impl<S: AsRef<str>> fmt::Display for Named<'_, S> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (operands, connective, empty) = match self.formula.view() {
            FormulaView::Atom(constraint) => return constraint.display(self.names).fmt(out),
            FormulaView::Not(operand) => return write!(out, "!({})", operand.display(self.names)),
            FormulaView::And(operands) => (operands, " & ", "true"),
            FormulaView::Or(operands) => (operands, " | ", "false"),
        };
        if operands.is_empty() {
            return out.write_str(empty);
        }
        for (position, operand) in operands.iter().enumerate() {
            out.write_str(if position == 0 { "" } else { connective })?;
            match operand.view() {
                FormulaView::And(_) | FormulaView::Or(_) => write!(out, "({})", operand.display(self.names))?,
                _ => operand.display(self.names).fmt(out)?,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display::<&str>(&[]).fmt(out)
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
