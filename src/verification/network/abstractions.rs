//! Proofs that need only a few of the components.
//!
//! Each disjunct of the unsafe set gets a proof of its own. The search starts from each component that the disjunct
//! speaks of, and verifies that alone. Where it finds a run, it adds a component that might have prevented the run.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use nnc_polyhedra::Constraint;

use super::locals::interests;
use super::scout::{Flat, NetworkError, Result, Scout, Survey, Turn, attempt};
use crate::geometry::{Action, Run};
use crate::limits::Budget;
use crate::model::{Automaton, Logic, ModelError};
use crate::verification::{Answer, Method};

/// The work that a single component gets at first. It doubles with each component, and each time that it runs out.
const FIRST_ALLOWANCE: u64 = 20_000;
/// What it costs to project a word of the components' formulas, and later to make polyhedra of it.
const COST_OF_A_WORD: u64 = 30;
/// How many of the components that might prevent a run are tried, each with twice the wait of the one before.
const MOST_SUSPECTS: usize = 3;
/// An unsafe set with more disjuncts is taken as a whole.
const MOST_DISJUNCTS: usize = 2000;

/// Some members, in increasing order, and the work that they get. Those that get the least go first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    allowance: u64,
    members: Vec<usize>,
}

enum Finding {
    Safe,
    /// It has a run with these labels, or nothing can be said of it.
    TooCoarse(Vec<String>),
    OutOfWork,
}

pub(super) struct Abstractions<'a> {
    survey: &'a Survey<'a>,
    flat: Flat<'a>,
    /// For each member, the variables that it speaks of.
    interests: Vec<BTreeSet<usize>>,
    /// The disjuncts that have no proof yet. The last one is being worked on.
    open: Vec<Logic>,
    candidates: BinaryHeap<Reverse<Candidate>>,
    tried: BTreeSet<Vec<usize>>,
    work: u64,
}

impl<'a> Abstractions<'a> {
    pub(super) fn new(survey: &'a Survey<'a>, flat: Flat<'a>) -> Self {
        let wiring = &survey.problem.wiring;
        let whole = survey.problem.unsafe_states.without_negations();
        let disjuncts = whole.disjuncts();
        let mut abstractions = Self {
            survey,
            flat,
            interests: (0..wiring.members.len()).map(|member| interests(wiring, member)).collect(),
            open: if disjuncts.len() <= MOST_DISJUNCTS { disjuncts } else { vec![whole] },
            candidates: BinaryHeap::new(),
            tried: BTreeSet::new(),
            work: 0,
        };
        abstractions.begin();
        abstractions
    }

    /// Starts on the last open disjunct.
    fn begin(&mut self) {
        self.candidates.clear();
        self.tried.clear();
        let named = self.named();
        named.iter().for_each(|&member| self.propose(vec![member], FIRST_ALLOWANCE));
        let allowance = FIRST_ALLOWANCE.saturating_mul(2u64.saturating_pow(named.len() as u32)) / 2;
        self.propose(named.into_iter().collect(), allowance);
    }

    /// The members whose locations or variables the current disjunct speaks of.
    fn named(&self) -> BTreeSet<usize> {
        let members = &self.survey.problem.wiring.members;
        let mut named = BTreeSet::new();
        let mut pending = Vec::from_iter(self.open.last());
        while let Some(logic) = pending.pop() {
            match logic {
                Logic::At { component, .. } => _ = named.insert(*component),
                Logic::Values(formula) => {
                    let owner = |variable| members.iter().position(|member| member.owned.contains(&variable));
                    named.extend(formula.atoms().flat_map(Constraint::variables).filter_map(owner));
                }
                _ => pending.extend(logic.operands()),
            }
        }
        named
    }

    fn propose(&mut self, mut members: Vec<usize>, allowance: u64) {
        members.sort_unstable();
        let is_proper = !members.is_empty() && members.len() < self.interests.len();
        if is_proper && self.tried.insert(members.clone()) {
            self.candidates.push(Reverse(Candidate { allowance, members }));
        }
    }

    fn examine(&mut self, candidate: &Candidate, unsafe_states: &Logic, budget: &Budget) -> Result<Finding> {
        let abstraction = self.survey.problem.abstraction(&candidate.members, unsafe_states)?;
        let mut composer = abstraction.composer()?;
        while composer.work() < candidate.allowance && composer.expand()? {
            budget.check()?;
        }
        let building = composer.work() + COST_OF_A_WORD * abstraction.wiring.words() as u64;
        self.work += building;
        if composer.work() >= candidate.allowance {
            return Ok(Finding::OutOfWork);
        }
        let problem = abstraction.on(&composer.finish()?)?;
        let (answer, work) = attempt(self.flat, &problem, candidate.allowance)?;
        self.work += work;
        Ok(match answer {
            None => Finding::OutOfWork,
            Some(Answer::Safe(_)) => Finding::Safe,
            Some(Answer::Unsafe(run)) => Finding::TooCoarse(labels_of(&run, &problem.automaton)),
            Some(Answer::Unknown(_)) => Finding::TooCoarse(Vec::new()),
        })
    }

    /// The other members, those first that are likeliest to prevent a run with these labels.
    fn suspects(&self, members: &[usize], labels: &[String]) -> Vec<usize> {
        let wiring = &self.survey.problem.wiring;
        let mut says = vec![0usize; wiring.members.len()];
        for (_, participants) in
            wiring.labels.iter().zip(&wiring.participants).filter(|(label, _)| labels.contains(label))
        {
            participants.iter().for_each(|&member| says[member] += 1);
        }
        let is_kept = |variable: &usize| members.iter().any(|&member| wiring.members[member].owned.contains(variable));
        for variable in members.iter().flat_map(|&member| &self.interests[member]).filter(|variable| !is_kept(variable))
        {
            let owners = wiring.members.iter().zip(&mut says).filter(|(member, _)| member.owned.contains(variable));
            owners.for_each(|(_, say)| *say += 1);
        }
        let named = self.named();
        let mut suspects: Vec<usize> = (0..says.len()).filter(|member| !members.contains(member)).collect();
        suspects.sort_by_key(|member| Reverse((says[*member], named.contains(member))));
        suspects
    }
}

impl Scout for Abstractions<'_> {
    fn charge(&self) -> u64 {
        self.work.saturating_add(self.candidates.peek().map_or(0, |Reverse(next)| next.allowance))
    }

    fn take_turn(&mut self, budget: &Budget) -> Result<Turn> {
        let Some(unsafe_states) = self.open.last().cloned() else {
            return self.survey.decided(Answer::Safe(Method::Abstraction)).map(Turn::Decided);
        };
        let Some(Reverse(candidate)) = self.candidates.pop() else { return Ok(Turn::Retired) };
        let finding = match self.examine(&candidate, &unsafe_states, budget) {
            Err(NetworkError::Model(ModelError::TooLarge { .. })) => return Ok(Turn::Running),
            // The components that pin a signal may be missing.
            Err(NetworkError::Model(ModelError::AffineFlow { .. })) => Finding::TooCoarse(Vec::new()),
            finding => finding?,
        };
        let doubled = candidate.allowance.saturating_mul(2);
        match finding {
            Finding::Safe => {
                self.open.pop();
                self.begin();
            }
            Finding::OutOfWork => self.candidates.push(Reverse(Candidate { allowance: doubled, ..candidate })),
            Finding::TooCoarse(labels) => {
                for (rank, suspect) in
                    self.suspects(&candidate.members, &labels).into_iter().take(MOST_SUSPECTS).enumerate()
                {
                    self.propose([&candidate.members[..], &[suspect]].concat(), doubled.saturating_mul(1 << rank));
                }
            }
        }
        Ok(Turn::Running)
    }
}

fn labels_of(run: &Run, automaton: &Automaton) -> Vec<String> {
    let label = |action: &Action| match action {
        Action::Jump(edge) => automaton.edges()[*edge].label(),
        Action::Delay(_) => None,
    };
    run.steps.iter().filter_map(|(action, _)| label(action)).map(|label| automaton.labels()[label].clone()).collect()
}
