//! The controller that ships: one whose proof covers a plain loop, with readings that are rounded to 32 bits.
//!
//! A controller for exact states acts at the last moment, which rounding can hide. So its game is solved again, with the
//! rounding as an error of the sensors, at scales that are as near to the usual one as will do.

use std::collections::BTreeMap;

use nnc_polyhedra::{BigInt, BigRational, Poly};
use num_integer::Integer;
use num_traits::Signed;

use super::CodeError;
use super::actions::{Functions, Moves, Reading, called_in};
use super::memory::{Input, Misfit, Supplier};
use super::plain_loop::{PlainLoop, options_for, plain_loops, undisturbed};
use super::saturation::saturated;
use crate::controller::preference::with_preference;
use crate::controller::{Controller, ControllerError};
use crate::formats::{Flag, Scales};
use crate::geometry::States;
use crate::limits::Budget;
use crate::model::{DEFAULT_SCALE, Game, Sensors, finest_scale};
use crate::synthesis::{Options, Outcome, Sensing, Verdict, solve_variant, with_holding_layers};
use crate::transform::{Kept, kept_variables, replacing_sensors, with_sensors};

/// A checked controller with sensors, as functions of inputs that fit.
pub(super) struct Shipped {
    pub controller: Controller<Poly>,
    /// The flags by which its game differs from the user's.
    pub settings: Vec<Flag>,
    pub kept: Vec<Kept>,
    pub moves: Moves,
    pub functions: Vec<Functions>,
    pub inputs: Vec<Input>,
}

/// The errors and the scales that were asked for, here or when solving, and whether one is for all variables.
pub(super) fn given_sensors(controller: &Controller<Poly>, scales: &Scales) -> Result<(Sensors, bool), CodeError> {
    let (automaton, solved_for) = (controller.game().automaton(), controller.game().provenance().sensors());
    let mut given = scales.sensors(automaton).map_err(|name| CodeError::NoSuchVariable(name.to_owned()))?;
    let mut is_common_given = scales.common.is_some();
    if let Some(sensors) = solved_for {
        given.errors.clone_from(&sensors.errors);
        if !is_common_given {
            given.scale = sensors.scale;
            given.own_scales = sensors.own_scales.clone().into_iter().chain(given.own_scales).collect();
            is_common_given = sensors.scale != DEFAULT_SCALE;
        }
    }
    Ok((given, is_common_given))
}

pub(super) fn ship(controller: &Controller<Poly>, scales: &Scales, budget: &Budget) -> Result<Shipped, CodeError> {
    let (given, is_common_given) = given_sensors(controller, scales)?;
    let loops = plain_loops(controller, budget)?;
    let search = |loops: &[PlainLoop]| {
        let Some(first) = loops.first() else { return Err(CodeError::NoBoundOnTime) };
        let kept = kept_variables(&first.game, |variable| given.error(variable) == BigRational::default());
        let is_free = |variable: &usize| {
            !is_common_given
                && !given.own_scales.contains_key(variable)
                && kept.iter().all(|it| it.variable != *variable)
        };
        let free = (0..controller.game().provenance().first_added_variable()).filter(is_free);
        let magnitudes = free.map(|variable| (variable, magnitude(controller, variable))).collect();
        let has_given_scales = is_common_given || !given.own_scales.is_empty();
        Shipping { controller, loops, given: given.clone(), has_given_scales, magnitudes, misfit: None, budget }
            .search()
    };
    let refusal = match search(&loops) {
        Err(refusal @ (CodeError::Rounding | CodeError::TooCoarse(_))) => refusal,
        result => return result,
    };
    let mut results = undisturbed(&loops)?.into_iter().map(|loops| search(&loops));
    results.find(|result| matches!(result, Ok(_) | Err(CodeError::Controller(_)))).unwrap_or(Err(refusal))
}

/// The size of a variable's values at the borders of the region.
fn magnitude(controller: &Controller<Poly>, variable: usize) -> BigRational {
    let (low, high) = controller.winning().extent(variable);
    low.abs().max(high.abs())
}

/// For each variable whose scale is free, a factor by which it is to be finer than usual, as far as 32 bits allow.
type Refinements = BTreeMap<usize, BigInt>;

struct Shipping<'a> {
    controller: &'a Controller<Poly>,
    loops: &'a [PlainLoop],
    /// The errors, and the scales that are not to be changed.
    given: Sensors,
    has_given_scales: bool,
    /// For each variable whose scale is free, the size of the values that it must hold.
    magnitudes: BTreeMap<usize, BigRational>,
    /// The last reason why a controller that was found could not be used.
    misfit: Option<Misfit>,
    budget: &'a Budget,
}

impl Shipping<'_> {
    fn search(mut self) -> Result<Shipped, CodeError> {
        let usual = self.all(1.into());
        if let Some(shipped) = self.fitted(&usual)? {
            return Ok(shipped);
        }
        // A period such as 1/3 puts the clocks of the plant on a grid of thirds.
        let denominator = self.controller.timing().period.as_ref().expect("it is sampled").denom();
        let on_ticks =
            denominator / denominator.gcd(&BigInt::from(10).pow(u32::try_from(denominator.bits()).unwrap_or(0)));
        let levels = (0..=5).map(|power| self.all(&on_ticks * BigInt::from(1000).pow(power)));
        let mut levels: Vec<Refinements> = levels.filter(|it| self.sensors(it) != self.sensors(&usual)).collect();
        levels.dedup_by_key(|refinements| self.sensors(refinements));
        let Some(finest) = levels.pop() else { return Err(self.refusal()?) };
        let Some(shipped) = self.fitted(&finest)? else { return Err(self.refusal()?) };

        let mut best = (finest, shipped);
        for level in levels {
            if let Some(shipped) = self.fitted(&level)? {
                best = (level, shipped);
                break;
            }
        }
        for (&variable, factor) in usual.iter().filter(|_| usual.len() > 1) {
            let mut coarser = best.0.clone();
            coarser.insert(variable, factor.clone());
            best = self.fitted(&coarser)?.map_or(best, |shipped| (coarser, shipped));
        }
        Ok(best.1)
    }

    fn all(&self, factor: BigInt) -> Refinements {
        self.magnitudes.keys().map(|&variable| (variable, factor.clone())).collect()
    }

    fn sensors(&self, refinements: &Refinements) -> Sensors {
        let mut sensors = self.given.clone();
        for (&variable, factor) in refinements {
            let (usual, finest) = (self.given.scale_of(variable), finest_scale(&self.magnitudes[&variable]));
            let mut scale = &usual * factor;
            while scale > finest {
                scale /= BigInt::from(10);
            }
            sensors.own_scales.extend((scale != usual).then_some((variable, scale)));
        }
        sensors
    }

    /// The controller for some scales, each of which is lowered if its values turn out to be larger than they seemed.
    fn fitted(&mut self, refinements: &Refinements) -> Result<Option<Shipped>, CodeError> {
        loop {
            let sensors = self.sensors(refinements);
            if let Some(shipped) = self.at_scales(&sensors)? {
                return Ok(Some(shipped));
            }
            if let Some(Misfit { variable, magnitude: Some(size) }) = &self.misfit {
                self.magnitudes.entry(*variable).and_modify(|known| *known = size.max(known).clone());
            }
            if self.sensors(refinements) == sensors {
                return Ok(None);
            }
        }
    }

    fn at_scales(&mut self, sensors: &Sensors) -> Result<Option<Shipped>, CodeError> {
        for plain in self.loops {
            let game = with_sensors(&plain.game, sensors.clone());
            for way in [Way::AsItIs, Way::SameRegion, Way::Solved(Sensing::Everywhere), Way::Solved(Sensing::Rounded)] {
                let Some(controller) = self.controller_by(way, &game)? else { continue };
                let region = controller.winning().clone();
                let mut result = self.shipped(controller, plain)?;
                if matches!(result, Err(Misfit { magnitude: None, .. }))
                    && let Some(controller) = self.saturating(&region, &game)?
                {
                    result = self.shipped(controller, plain)?;
                }
                match result {
                    Ok(shipped) => return Ok(Some(shipped)),
                    Err(misfit) => self.misfit = Some(misfit),
                }
            }
        }
        Ok(None)
    }

    fn controller_by(&self, way: Way, game: &Game) -> Result<Option<Controller<Poly>>, CodeError> {
        let own = self.controller;
        let is_own_game = replacing_sensors(game, None) == replacing_sensors(own.game(), None);
        match way {
            Way::AsItIs => Ok(is_own_game.then(|| own.with_finer_sensors(game)).flatten()),
            Way::SameRegion if is_own_game => self.keeping(Outcome::sufficient(game, own.winning().clone())),
            Way::Solved(sensing) if sensing != Sensing::Everywhere || !self.is_search_needed() => {
                self.keeping(solve_variant(game, &self.options(game, sensing))?)
            }
            Way::SameRegion | Way::Solved(_) => Ok(None),
        }
    }

    /// A region that is not the complete one may have been the only one within reach.
    fn is_search_needed(&self) -> bool {
        let own = self.controller;
        !own.is_maximal && own.ranks.is_none() && !own.game().automaton().is_affine()
    }

    fn options(&self, game: &Game, sensing: Sensing) -> Options {
        Options { sensing, from_initial: self.is_search_needed(), ..options_for(self.controller, game, self.budget) }
    }

    fn saturating(&self, region: &States<Poly>, game: &Game) -> Result<Option<Controller<Poly>>, CodeError> {
        let kept = kept_variables(game, |_| true);
        self.keeping(Outcome::sufficient(game, saturated(game, region, &kept, self.budget)?))
    }

    /// The controller that keeps the region of an outcome, if that wins and each of its readings has a command.
    fn keeping(&self, outcome: Outcome<Poly>) -> Result<Option<Controller<Poly>>, CodeError> {
        let has_goal = !outcome.game().objective().is_safety();
        let outcome = if has_goal { with_holding_layers(outcome) } else { outcome };
        let Some(solution) = outcome.solution().filter(|it| it.verdict() == Verdict::Controllable) else {
            return Ok(None);
        };
        let controller =
            match Controller::over_readings(solution, has_goal.then(|| outcome.layers.clone()), self.budget) {
                Err(ControllerError::Flawed { .. }) => return Ok(None),
                controller => controller?,
            };
        Ok(Some(match &self.controller.intent.preferred {
            Some(preferred) => {
                with_preference(controller, preferred, &self.options(outcome.game(), Sensing::Rounded))?.0
            }
            None => controller,
        }))
    }

    fn shipped(&self, controller: Controller<Poly>, plain: &PlainLoop) -> Result<Result<Shipped, Misfit>, CodeError> {
        let (game, budget) = (controller.game(), self.budget);
        let sensors = game.provenance().sensors().expect("it has been given some");
        let kept = kept_variables(game, |variable| sensors.tolerance(variable) == BigRational::default());
        let (reading, mut moves) = (Reading::new(game, controller.dimension()), Moves::new(&controller, budget)?);
        let functions = called_in(game).map(|location| moves.functions(&controller, location, &reading, &kept, budget));
        let functions = functions.collect::<Result<Vec<_>, _>>()?;
        let each: Vec<_> = functions.iter().flat_map(Functions::each).collect();
        let supplier =
            Supplier { game, plant: controller.arena.plant(), sensors, kept: &kept, functions: &each, budget };
        let inputs = supplier.inputs(&reading.inputs)?;
        let scales = Flag::of("--scale", Some(Scales::of(sensors, game.automaton())));
        let settings = plain.settings.iter().cloned().chain(scales).collect();
        Ok(inputs.map(|inputs| Shipped { controller, settings, kept, moves, functions, inputs }))
    }

    /// The plainest reason why nothing ships.
    fn refusal(&self) -> Result<CodeError, CodeError> {
        if let Some(Misfit { variable, magnitude }) = &self.misfit {
            let variables = self.loops[0].game.automaton().variables();
            let variable = variables.get(*variable).cloned().unwrap_or_default();
            return Ok(match magnitude {
                Some(size) => CodeError::TooLarge { variable, most: finest_scale(size).to_string() },
                None => CodeError::Unbounded(variable),
            });
        }
        for plain in self.loops {
            let rounding = with_sensors(&plain.game, self.given.clone());
            let game = replacing_sensors(&rounding, rounding.provenance().sensors().map(Sensors::unrounded));
            if self.controller_by(Way::Solved(Sensing::Rounded), &game)?.is_some() {
                let scales = Scales::of(&self.given, game.automaton()).to_string();
                return Ok(if self.has_given_scales { CodeError::TooCoarse(scales) } else { CodeError::Rounding });
            }
        }
        let (own, first) = (self.controller, &self.loops[0]);
        Ok(if first.game.outcomes() != own.game().outcomes() {
            CodeError::PicksValues
        } else if own.timing().delay_can_last_a_period() {
            CodeError::SeesArrivals
        } else {
            CodeError::TwoDecisions
        })
    }
}

/// How to come by a controller for a game with sensors, from the least work to the most.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    AsItIs,
    /// The user's region may have room for the rounding.
    SameRegion,
    Solved(Sensing),
}
