//! One state.

use std::fmt;

use nnc_polyhedra::{BigRational, Variable};

use crate::model::{Automaton, Formula, Game};

/// A location and a value for each variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// The location's number.
    pub location: usize,
    /// The values, in the order of the automaton's variables.
    pub values: Vec<BigRational>,
}

impl State {
    /// Writes it as a PHAVer set, as in `fill & x == 1/2 & t == 0`.
    pub fn display<'a>(&'a self, automaton: &'a Automaton) -> impl fmt::Display + 'a {
        let values =
            automaton.variables().iter().zip(&self.values).map(|(name, value)| format!(" & {name} == {value}"));
        format!("{}{}", automaton.locations()[self.location].written_name(), values.collect::<String>())
    }

    /// The game that it is a state of, with no other initial state.
    #[doc(hidden)]
    pub fn as_start_of(&self, game: &Game) -> Game {
        let point = Formula::all(self.values.iter().enumerate().map(|(at, value)| Variable(at).equals(value)));
        let initial = (0..game.automaton().locations().len()).map(|location| &point & (location == self.location));
        game.with_initial(initial.collect()).expect("the state is one of the game")
    }
}
