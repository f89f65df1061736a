//! What a picture shows.

use nnc_polyhedra::{AffineMap, BigRational, Constraint, Poly, Polyhedron, Region, Variable};

use super::error::MOST_PANELS;
use super::{PlotError, Trace};
use crate::geometry::{Plant, State, States, merge};
use crate::limits::{Budget, Stop};
use crate::model::Automaton;

/// Which variables, locations and window a picture shows. Start from [`new`](Self::new) and set fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct View {
    /// The variable that grows to the right.
    pub across: usize,
    /// The variable that grows upward. With none, each panel is a band.
    pub upward: Option<usize>,
    /// Variables with their values. Any that is neither here nor on an axis is projected away.
    pub fixed: Vec<(usize, BigRational)>,
    /// The least and the greatest value along each axis. By default they enclose all corners of the regions.
    pub window: [Option<[BigRational; 2]>; 2],
    /// The locations that get a panel, by default all.
    pub locations: Option<Vec<usize>>,
    /// The panels in a row.
    pub columns: Option<usize>,
    /// A line above the panels.
    pub title: Option<String>,
    /// A run to draw over the regions. It is projected, whatever is fixed.
    pub trace: Option<Trace>,
}

/// An initial state, the same each time.
pub(crate) fn first_initial_state<P: Polyhedron>(plant: &Plant<P>) -> Option<State> {
    plant.locations().find_map(|location| {
        let region = plant.region(location, plant.automaton().initial().at(location));
        Some(State { location, values: region.pieces().first()?.any_point()? })
    })
}

impl View {
    /// The projection of all locations on these variables.
    pub fn new(across: usize, upward: Option<usize>) -> Self {
        let (fixed, window) = (Vec::new(), [None, None]);
        Self { across, upward, fixed, window, locations: None, columns: None, title: None, trace: None }
    }

    /// Fixes each variable that would be projected away, but for those listed, at its value in an initial state.
    pub fn fix_others_initially<P: Polyhedron>(&mut self, automaton: &Automaton, except: &[usize]) {
        let Some(start) = first_initial_state(&Plant::<P>::new(automaton)) else { return };
        let others: Vec<usize> = self.projected(automaton).filter(|variable| !except.contains(variable)).collect();
        self.fixed.extend(others.into_iter().map(|variable| (variable, start.values[variable].clone())));
        self.fixed.sort();
    }

    /// Checks that it fits an automaton, as drawing does. This lets a caller find out before solving.
    ///
    /// # Errors
    /// If a variable or a location does not exist or is used twice, a window is empty, or there are too many panels.
    pub fn check(&self, automaton: &Automaton) -> Result<(), PlotError> {
        let refuse = |cause: String| Err(PlotError::View(cause));
        let used: Vec<usize> = self.axes().chain(self.fixed.iter().map(|fixed| fixed.0)).collect();
        for (at, &variable) in used.iter().enumerate() {
            match automaton.variables().get(variable) {
                None => return refuse(format!("the model has no variable number {variable}")),
                Some(name) if used[..at].contains(&variable) => {
                    return refuse(format!("`{name}` is used twice: a variable is on one axis or has one value"));
                }
                Some(_) => {}
            }
        }
        let panels = self.panels(automaton);
        let mut traced = self.trace.iter().flat_map(Trace::states);
        if let Some([low, high]) = self.window.iter().flatten().find(|[low, high]| low >= high) {
            refuse(format!("the window from {low} to {high} is empty"))
        } else if panels.iter().any(|&location| location >= automaton.locations().len()) {
            refuse("a panel's location does not exist".to_owned())
        } else if !(1..=MOST_PANELS).contains(&panels.len()) {
            Err(PlotError::Panels(panels.len()))
        } else if traced.any(|state| state.values.len() != automaton.dimension()) {
            refuse("the trace belongs to another model".to_owned())
        } else {
            Ok(())
        }
    }

    /// Whether none of the states has the fixed values.
    pub fn misses<P: Polyhedron>(&self, states: &States<P>) -> bool {
        states.regions().iter().all(|region| self.slice(region).is_empty())
    }

    pub(super) fn axes(&self) -> impl Iterator<Item = usize> + use<> {
        [self.across].into_iter().chain(self.upward)
    }

    pub(super) fn panels(&self, automaton: &Automaton) -> Vec<usize> {
        self.locations.clone().unwrap_or_else(|| (0..automaton.locations().len()).collect())
    }

    pub(super) fn projected(&self, automaton: &Automaton) -> impl Iterator<Item = usize> {
        (0..automaton.dimension())
            .filter(|&variable| self.axes().chain(self.fixed.iter().map(|fixed| fixed.0)).all(|used| used != variable))
    }

    /// The part of a region in which the fixed variables have their values.
    pub(super) fn slice<P: Polyhedron>(&self, region: &Region<P>) -> Region<P> {
        let equal = |(variable, value): &(usize, BigRational)| Variable(*variable).equals(value);
        region.constrain(&self.fixed.iter().map(equal).collect::<Vec<Constraint>>())
    }

    /// What the states in the window satisfy, as far as it is given.
    pub(super) fn window_constraints(&self) -> Vec<Constraint> {
        let given = self.axes().zip(&self.window).filter_map(|(axis, ends)| Some((Variable(axis), ends.as_ref()?)));
        given.flat_map(|(axis, [low, high])| [axis.at_least(low), axis.at_most(high)]).collect()
    }

    /// A region's slice, projected on the plane of the picture.
    pub(super) fn flatten<P: Polyhedron>(&self, region: &Region<P>, budget: &Budget) -> Result<Region<Poly>, Stop> {
        let (map, slice) = (AffineMap::selection(region.dimension(), self.axes()), self.slice(region));
        merge(2, slice.pieces().iter().map(|piece| Poly::from_constraints(2, &piece.image(&map).constraints())), budget)
    }
}
