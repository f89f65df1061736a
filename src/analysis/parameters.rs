//! The values of the parameters for which the controller wins.

use nnc_polyhedra::{AffineMap, BigRational, Constraint, Optimum, Polyhedron, Region, Relation, Variable};

use crate::geometry::{Plant, merge, subtract, within};
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, unchanged};
use crate::synthesis::{Outcome, Verdict};

/// What a game's outcome says about its parameters, the variables that no flow and no jump changes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameters<P> {
    /// The parameters. The regions have one dimension for each, in this order.
    pub variables: Vec<usize>,
    /// The values that some initial state has.
    pub domain: Region<P>,
    /// Those of them for which every initial state wins.
    pub good: Region<P>,
    /// If not, the run stopped early, and only the values outside `good` are decided.
    pub is_exact: bool,
    /// Whether it is the other way round, as with cells: the values in `good` win, and the others are not decided.
    pub may_be_more: bool,
}

impl<P: Polyhedron> Parameters<P> {
    /// `None` if the game has no parameter, or its initial states leave no choice of values.
    pub(crate) fn of(outcome: &Outcome<P>, budget: &Budget) -> Result<Option<Self>, Stop> {
        match outcome.cells {
            Some(_) => Self::on_cells(outcome.as_solved(), budget),
            None => Self::in_game(outcome, budget),
        }
    }

    fn in_game(outcome: &Outcome<P>, budget: &Budget) -> Result<Option<Self>, Stop> {
        let plant = outcome.arena().plant();
        let variables: Vec<usize> = (0..plant.dimension()).filter(|&variable| is_parameter(plant, variable)).collect();
        if variables.is_empty() {
            return Ok(None);
        }
        let (initial, onto) = (plant.initial_states(), AffineMap::selection(plant.dimension(), variables.clone()));
        let starts = initial.regions().iter().flat_map(Region::pieces);
        let domain = merge(variables.len(), starts.map(|piece| piece.image(&onto)), budget)?;
        if matches!(domain.pieces(), [only] if is_point(only)) {
            return Ok(None);
        }
        let mut lost = Vec::new();
        for (initial, losing) in initial.regions().iter().zip(outcome.losing.regions()) {
            let initial = initial.indexed();
            for piece in losing.pieces().iter().take_while(|_| !initial.is_empty()) {
                budget.check()?;
                lost.extend(within(&initial, [piece.clone()]).map(|piece| piece.image(&onto)));
            }
        }
        let good = subtract(&domain, &merge(variables.len(), lost, budget)?, budget)?;
        let is_exact = outcome.solution().is_some_and(|it| it.is_maximal() || it.verdict() == Verdict::Controllable);
        Ok(Some(Self { variables, domain, good, is_exact, may_be_more: false }))
    }

    /// What an outcome at the rates of some cells shows of the plant itself.
    fn on_cells(outcome: &Outcome<P>, budget: &Budget) -> Result<Option<Self>, Stop> {
        let losses_are_real = outcome.arena().game().provenance().losses_are_real();
        Ok(Self::in_game(outcome, budget)?.and_then(|found| match outcome.verdict() {
            Verdict::Controllable => Some(found),
            _ if losses_are_real => Some(Self { is_exact: false, ..found }),
            _ => found.is_exact.then_some(Self { is_exact: false, may_be_more: true, ..found }),
        }))
    }

    /// Says in a few words for which values the controller wins.
    pub fn summary(&self, automaton: &Automaton) -> String {
        let good = self.describe(&self.good, automaton);
        match (self.good.is_empty(), self.is_exact) {
            (true, _) if self.may_be_more => "no values are known to make every initial state win".to_owned(),
            (false, _) if self.may_be_more => format!("every initial state wins at least for {good}"),
            (true, _) => "no values make every initial state win".to_owned(),
            (false, true) => format!("every initial state wins for {good}"),
            (false, false) => format!("every initial state wins at most for {good}"),
        }
    }

    /// Writes one of its regions as a formula, such as `535 <= notice <= 1000`.
    pub fn describe(&self, region: &Region<P>, automaton: &Automaton) -> String {
        let names: Vec<&String> = self.variables.iter().map(|&variable| &automaton.variables()[variable]).collect();
        let mut pieces: Vec<&P> = region.pieces().iter().collect();
        pieces.sort_by_cached_key(|piece| piece.any_point());
        let conjunction = |piece: &&P| {
            let constraints = piece.constraints();
            let is_bounded = |v: &usize| constraints.iter().any(|constraint| constraint.variables().eq([*v]));
            let ranges = (0..names.len()).filter(is_bounded).map(|v| range(*piece, v, names[v]));
            let joint = constraints.iter().filter(|constraint| constraint.variables().count() > 1);
            let parts: Vec<String> = ranges.chain(joint.map(|joint| joint.display(&names).to_string())).collect();
            if parts.is_empty() { "true".to_owned() } else { parts.join(" & ") }
        };
        if pieces.is_empty() {
            "false".to_owned()
        } else {
            pieces.iter().map(conjunction).collect::<Vec<_>>().join(" | ")
        }
    }
}

fn is_point<P: Polyhedron>(piece: &P) -> bool {
    piece.constraints().iter().filter(|constraint| constraint.relation() == Relation::Equal).count()
        == piece.dimension()
}

fn range<P: Polyhedron>(piece: &P, variable: usize, name: &str) -> String {
    let finite = |optimum: Optimum| match optimum {
        Optimum::Finite { value, attained } => Some((value, if attained { "=" } else { "" })),
        _ => None::<(BigRational, _)>,
    };
    let expr = Variable(variable).into();
    match (finite(piece.minimize(&expr)), finite(piece.maximize(&expr))) {
        (Some((low, _)), Some((high, _))) if low == high => format!("{name} == {low}"),
        (Some((low, below)), Some((high, above))) => format!("{low} <{below} {name} <{above} {high}"),
        (Some((low, below)), None) => format!("{name} >{below} {low}"),
        (None, Some((high, above))) => format!("{name} <{above} {high}"),
        (None, None) => "true".to_owned(),
    }
}

/// The text usually says so itself, and polyhedra are asked only where it does not.
fn is_parameter<P: Polyhedron>(plant: &Plant<P>, variable: usize) -> bool {
    let (automaton, dimension) = (plant.automaton(), plant.dimension());
    let (still, kept) = (Variable(variable).equals(0), unchanged(variable, dimension));
    let rests = |location: usize| {
        automaton.locations()[location].flow().contains(&still) || plant.flow(location).rates().entails(&still)
    };
    let keeps = |edge: usize, update: &[Constraint]| {
        let pairs = |piece: &P| piece.resize(2 * dimension).constrain(update);
        update.contains(&kept) || plant.enabled(edge).pieces().iter().all(|piece| pairs(piece).entails(&kept))
    };
    plant.locations().all(rests)
        && automaton.edges().iter().zip(0..).all(|(it, at)| keeps(at, it.update().constraints()))
}
