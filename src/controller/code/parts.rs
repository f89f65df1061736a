//! What a program is put together from.

use nnc_polyhedra::Poly;

use super::actions::Moves;
use super::memory::Input;
use super::stateless::Stateless;
use super::tables::Tables;
use crate::controller::Controller;
use crate::formats::Flag;

pub(super) struct Parts {
    /// The controller that ships, and the flags by which its game differs from the user's.
    pub controller: Controller<Poly>,
    pub settings: Vec<Flag>,
    pub inputs: Vec<Input>,
    pub tables: Tables,
    pub stateless: Option<Stateless>,
    pub moves: Moves,
}
