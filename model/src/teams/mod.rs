//! A safety game on a network as one small game for each *team* of its components, with no product.
//!
//! A team keeps its *promise* in its *view*: the product of its members, in which the others are bounded disturbances.
//! A [`Split`] only suggests the teams. [`Teamwork`] checks the conditions that can be read off the text, and gives the
//! views and the [`Doubt`]s. If every view is won and no doubt can be satisfied, the network is won:
//!
//! - **Each play is one of every view**, while the assumptions hold. No other component can change a team's variables,
//!   and whatever another team does to a member that both have is a *foreign* jump of the view.
//! - **The assumptions hold.** Up to the first moment at which one could fail, all promises are kept. They put the
//!   variable strictly within its bounds, so it stays there a little longer.
//! - **A team's jumps can be taken.** What a view leaves out of them, an *arbiter* or a part of a guard, never forbids
//!   one while the promises are kept. Teams that must act at one moment do so in turn.
//! - **The promises imply safety.**
//! - **Time passes.** Each component with variables is in a view, and there no foreign jump counts as a way on. A
//!   team's commands and forced jumps take time however many foreign ones come between.

mod conditions;
mod doubts;
mod footprint;
mod split;
mod view;

pub use self::conditions::Teamwork;
pub use self::doubts::Doubt;
pub use self::footprint::{Footprint, fixed_rate};
pub use self::split::{Assumption, Split, Tally, Team};
