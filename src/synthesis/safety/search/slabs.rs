//! Convex sets in floating point, as bounds on linear forms. They only ever suggest.

use lha_model::steps::simplex::dot;
use rustc_hash::FxHashMap;

/// Differences below this are taken for rounding errors.
pub(super) const TOLERANCE: f64 = 1e-7;

/// How fast a set's [`strain`](Slabs::strain) falls as its bounds move away by their variables' usual range.
const STEEPNESS: f64 = 4.0;

/// The half-space `normal·x >= bound`.
#[derive(Clone, Debug)]
pub(super) struct Half {
    pub normal: Vec<f64>,
    pub bound: f64,
}

/// Names a linear form among the [`Forms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FormId(usize);

/// The linear forms that have occurred, each scaled so that its first coefficient is 1.
pub(super) struct Forms {
    /// For each variable, the width of the range that the model's constants span.
    ranges: Vec<f64>,
    coefficients: Vec<Vec<f64>>,
    ids: FxHashMap<Vec<i64>, FormId>,
}

/// A point, and for each form so far its value there and its usual range.
pub(super) struct Reference {
    point: Vec<f64>,
    values: Vec<[f64; 2]>,
}

impl Forms {
    pub fn new(ranges: Vec<f64>) -> Self {
        Self { ranges, coefficients: Vec::new(), ids: FxHashMap::default() }
    }

    pub fn get(&self, id: FormId) -> &[f64] {
        &self.coefficients[id.0]
    }

    fn id_of(&mut self, coefficients: Vec<f64>) -> FormId {
        let key = coefficients.iter().map(|value| (value / TOLERANCE).round() as i64).collect();
        *self.ids.entry(key).or_insert_with(|| {
            self.coefficients.push(coefficients);
            FormId(self.coefficients.len() - 1)
        })
    }
}

impl Reference {
    pub fn new(point: Vec<f64>) -> Self {
        Self { point, values: Vec::new() }
    }

    fn of(&mut self, id: FormId, forms: &Forms) -> [f64; 2] {
        for form in &forms.coefficients[self.values.len()..] {
            let range = form.iter().zip(&forms.ranges).map(|(factor, range)| factor.abs() * range).sum();
            self.values.push([dot(form, &self.point), range]);
        }
        self.values[id.0]
    }
}

/// The points where a form lies between two bounds, which may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Slab {
    pub form: FormId,
    pub low: f64,
    pub high: f64,
}

impl Slab {
    fn free(form: FormId) -> Self {
        Self { form, low: f64::NEG_INFINITY, high: f64::INFINITY }
    }

    fn meet(self, other: Self) -> Self {
        Self { form: self.form, low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    fn is_empty(self) -> bool {
        self.low > self.high + TOLERANCE
    }

    fn contains(self, other: Self) -> bool {
        self.low <= other.low + TOLERANCE && other.high <= self.high + TOLERANCE
    }

    /// Its half-spaces.
    pub fn halves(self, forms: &Forms) -> impl Iterator<Item = Half> + use<> {
        let form = forms.get(self.form);
        let lower = self.low.is_finite().then(|| Half { normal: form.to_vec(), bound: self.low });
        let upper =
            self.high.is_finite().then(|| Half { normal: form.iter().map(|a| -a).collect(), bound: -self.high });
        lower.into_iter().chain(upper)
    }

    fn strain(self, reference: &mut Reference, forms: &Forms) -> f64 {
        let [value, range] = reference.of(self.form, forms);
        let of = |slack: f64| if slack.is_finite() { (-STEEPNESS * slack / range).exp() } else { 0.0 };
        of(value - self.low) + of(self.high - value)
    }
}

/// The intersection of slabs, at most one for each form, in the order of the forms.
///
/// Only contradictions within one slab are noticed. The operations return `None` for those.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Slabs(Vec<Slab>);

impl Slabs {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Slab> {
        self.0.iter().copied()
    }

    pub fn add(&mut self, slab: Slab) -> Option<()> {
        let at = self.0.partition_point(|other| other.form < slab.form);
        match self.0.get_mut(at).filter(|other| other.form == slab.form) {
            Some(other) => *other = other.meet(slab),
            None => self.0.insert(at, slab),
        }
        (!self.0[at].is_empty()).then_some(())
    }

    pub fn add_half(&mut self, half: &Half, forms: &mut Forms) -> Option<()> {
        let Some(&leading) = half.normal.iter().find(|value| value.abs() > TOLERANCE) else {
            return (half.bound <= TOLERANCE).then_some(());
        };
        let mut slab = Slab::free(forms.id_of(half.normal.iter().map(|value| value / leading).collect()));
        *if leading > 0.0 { &mut slab.low } else { &mut slab.high } = half.bound / leading;
        self.add(slab)
    }

    pub fn meet(mut self, other: &Self) -> Option<Self> {
        other.iter().try_for_each(|slab| self.add(slab))?;
        Some(self)
    }

    /// The two sets' slabs, form by form.
    fn beside<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = [Slab; 2]> + 'a {
        let mut sides = [self.0.iter().copied().peekable(), other.0.iter().copied().peekable()];
        std::iter::from_fn(move || {
            let form = sides.iter_mut().filter_map(|side| side.peek().map(|slab| slab.form)).min()?;
            Some(sides.each_mut().map(|side| side.next_if(|slab| slab.form == form).unwrap_or(Slab::free(form))))
        })
    }

    /// Whether each of its bounds is implied by one of `other`.
    pub fn contains(&self, other: &Self) -> bool {
        self.beside(other).all(|[own, other]| own.contains(other))
    }

    /// Whether it contains the box with these ranges.
    pub fn contains_box(&self, ranges: &[[f64; 2]], forms: &Forms) -> bool {
        self.iter().flat_map(|slab| slab.halves(forms)).all(|half| {
            let terms = half.normal.iter().zip(ranges).filter(|(factor, _)| factor.abs() > TOLERANCE);
            let least: f64 = terms.map(|(factor, [low, high])| (factor * low).min(factor * high)).sum();
            least >= half.bound - TOLERANCE
        })
    }

    /// A convex part of the union that neither set holds alone, if there is one: a threshold on one form decides
    /// between the two. It is the best such part by [`strain`](Self::strain).
    pub fn either(&self, other: &Self, reference: &mut Reference, forms: &Forms) -> Option<Self> {
        let mut best: Option<(f64, Slab)> = None;
        for [own, other] in self.beside(other) {
            let both = own.meet(other);
            if both.is_empty() {
                return None;
            }
            if !own.contains(other) && !other.contains(own) {
                let union = Slab { form: own.form, low: own.low.min(other.low), high: own.high.max(other.high) };
                let relief = both.strain(reference, forms) - union.strain(reference, forms);
                best = best.filter(|best| best.0 >= relief).or(Some((relief, union)));
            }
        }
        let (_, union) = best?;
        let slab = |[own, other]: [Slab; 2]| if own.form == union.form { union } else { own.meet(other) };
        Some(Self(self.beside(other).map(slab).collect()))
    }

    /// How tightly its bounds press on a point. The tightest count most.
    pub fn strain(&self, reference: &mut Reference, forms: &Forms) -> f64 {
        self.iter().map(|slab| slab.strain(reference, forms)).sum()
    }
}
