//! Shows where PPL's time elapse reports states that the exact flow never reaches.

use ppl_polyhedra::{Error, NncPolyhedron, Region, Variable};

fn main() -> Result<(), Error> {
    let (level, clock) = (Variable(0), Variable(1));
    let start = NncPolyhedron::try_from_constraints(2, &[level.equals(0), clock.equals(0)])?;
    // The level rises, at a rate that nobody knows.
    let rates = NncPolyhedron::try_from_constraints(2, &[level.greater_than(0), clock.equals(1)])?;

    let exact = start.try_post_flow(&rates)?;
    let approximate = Region::from(start.try_time_elapse(&rates)?);
    let spurious = approximate.difference(&exact);
    for (title, region) in [("exact flow", exact), ("time elapse", approximate), ("never reached", spurious)] {
        println!("{title}:");
        region.pieces().iter().for_each(|piece| println!("  {}", piece.display(&["level", "clock"])));
    }
    Ok(())
}
