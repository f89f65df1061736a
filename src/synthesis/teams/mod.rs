//! The search for [teams](lha_model::teams) that win a network. It only suggests: the model's crate checks each split.

mod assembly;
mod duties;
mod ranges;
mod rota;
mod structure;
mod tallies;

use lha_model::teams::{Split, Teamwork};
use rustc_hash::FxHashSet;

use self::assembly::{shared_commands, teams};
use self::duties::Duties;
use self::rota::Rota;
use self::structure::{Grouping, Structure};
use crate::limits::{Budget, Stop};
use crate::model::{Feasibility, Game, LinearSystem, NetworkGame};
use crate::transform::Timing;

/// The work that deciding one doubt may take.
const WORK_OF_A_DOUBT: u64 = 50_000_000;

/// The search ends after so many splits, or so many views that were too hard to decide.
const MOST_SPLITS: usize = 64;
const MOST_UNDECIDED: usize = 3;

/// What has come of solving a view.
pub(crate) enum Attempt<T> {
    Won(T),
    Lost,
    Undecided,
}

/// A split whose doubts are all dispelled, with what `solve` has made of each view.
pub(crate) fn win_in_teams<T: Clone>(
    game: &NetworkGame,
    timing: &Timing,
    solve: &dyn Fn(Game) -> Result<Attempt<T>, Stop>,
    budget: &Budget,
) -> Result<Option<(Split, Vec<T>)>, Stop> {
    let Some(structure) = Structure::new(game) else { return Ok(None) };
    let mut search = Search { solve, known: Vec::new(), undecided: 0 };
    let mut seen = FxHashSet::default();
    for split in splits(&structure, timing) {
        budget.check()?;
        if seen.len() == MOST_SPLITS || search.undecided == MOST_UNDECIDED {
            break;
        }
        let Ok(teamwork) = Teamwork::new(game, &structure.footprints, &split, timing) else { continue };
        if seen.insert(format!("{split:?}"))
            && let Some(wins) = search.win_each(&teamwork)?
            && has_no_doubt(&teamwork, budget)?
        {
            return Ok(Some((split, wins)));
        }
    }
    Ok(None)
}

/// The splits to try, the least restrictive first.
fn splits<'a>(structure: &'a Structure<'_>, timing: &'a Timing) -> impl Iterator<Item = Split> + 'a {
    let duties = Grouping::ALL.into_iter().flat_map(move |grouping| Duties::variants(structure, grouping));
    duties.flat_map(move |duties| {
        let (rotas, sharings) = (Rota::variants(structure, &duties), shared_commands(structure, &duties));
        let pairs = sharings
            .into_iter()
            .flat_map(move |sharing| rotas.clone().into_iter().map(move |rota| (sharing.clone(), rota)));
        pairs.filter_map(move |(sharing, rota)| teams(structure, &duties, sharing.as_deref(), &rota, timing))
    })
}

struct Search<'a, T> {
    solve: &'a dyn Fn(Game) -> Result<Attempt<T>, Stop>,
    /// The views so far, each with its win. Splits often differ in only a few.
    known: Vec<(Game, Option<T>)>,
    undecided: usize,
}

impl<T: Clone> Search<'_, T> {
    fn win_each(&mut self, teamwork: &Teamwork<'_>) -> Result<Option<Vec<T>>, Stop> {
        let mut wins = Vec::new();
        for (team, name) in teamwork.names().iter().enumerate() {
            let Ok(view) = teamwork.view(team, name) else { return Ok(None) };
            let Some(win) = self.win(view)? else { return Ok(None) };
            wins.push(win);
        }
        Ok(Some(wins))
    }

    fn win(&mut self, view: Game) -> Result<Option<T>, Stop> {
        if let Some((_, win)) = self.known.iter().find(|(known, _)| *known == view) {
            return Ok(win.clone());
        }
        let attempt = (self.solve)(view.clone())?;
        self.undecided += usize::from(matches!(attempt, Attempt::Undecided));
        let win = if let Attempt::Won(win) = attempt { Some(win) } else { None };
        self.known.push((view, win.clone()));
        Ok(win)
    }
}

fn has_no_doubt(teamwork: &Teamwork<'_>, budget: &Budget) -> Result<bool, Stop> {
    for doubt in teamwork.doubts() {
        budget.check()?;
        let mut system = LinearSystem::default();
        let point = system.unknowns(doubt.counterexample.dimension());
        system.require(&doubt.counterexample, &point);
        if system.check(WORK_OF_A_DOUBT) != Feasibility::Infeasible {
            return Ok(false);
        }
    }
    Ok(true)
}
