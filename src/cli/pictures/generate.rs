//! `lha-synth generate`.

use std::path::PathBuf;

use crate::cli::files::Outputs;
use crate::cli::{Error, Result, Status};
use crate::experiments::families::{self, MAX_MAZE_SIDE, MAX_TANKS, Obstacles, Speeds};
use crate::formats::parse_number;
use crate::polyhedra::BigRational;

/// Write one of the paper's games in any size, a maze, or a random game
#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(subcommand)]
    family: Family,
    /// Where to write the model
    #[arg(short, long, value_name = "FILE", default_value = "-", global = true)]
    out: PathBuf,
}

#[derive(clap::Subcommand, Debug)]
enum Family {
    /// The paper's truck among pits of 2 by 1
    Truck(VehicleArgs),
    /// The truck in three dimensions, among boxes of 2 by 1 by 1
    Drone(VehicleArgs),
    /// A chain of water tanks under the same weather
    Tanks {
        /// How many tanks; the paper has 2
        #[arg(default_value_t = 2)]
        count: usize,
    },
    /// A vehicle that must reach the far corner of a square maze
    Maze {
        /// How many rooms along each side
        #[arg(default_value_t = 4)]
        side: usize,
        /// The same seed gives the same doors
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
    },
    /// A small game with open sets, odd flows and jumps of both players
    Random {
        /// The same seed gives the same game
        seed: u64,
    },
}

#[derive(clap::Args, Debug)]
struct VehicleArgs {
    /// How many obstacles; they form a staircase unless a seed is given
    #[arg(default_value_t = 2, value_parser = clap::value_parser!(u32).range(..=1_000_000))]
    count: u32,
    /// Scatter the obstacles
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Put an obstacle with its lowest corner here; may be repeated
    #[arg(long, value_name = "X,Y[,Z]", allow_hyphen_values = true, conflicts_with_all = ["count", "seed"])]
    at: Vec<String>,
    /// Let the environment vary each speed between 3/4 and 5/4
    #[arg(long)]
    uncertain: bool,
}

impl VehicleArgs {
    fn obstacles<const AXES: usize>(&self) -> Result<Obstacles<AXES>> {
        let count = self.count as usize;
        Ok(match self.seed {
            Some(seed) => Obstacles::Scattered { count, seed },
            None if self.at.is_empty() => Obstacles::Staircase(count),
            None => Obstacles::Listed(self.at.iter().map(|text| corner(text)).collect::<Result<_>>()?),
        })
    }

    fn speeds(&self) -> Speeds {
        if self.uncertain { Speeds::Uncertain } else { Speeds::Exact }
    }
}

fn corner<const AXES: usize>(text: &str) -> Result<[BigRational; AXES]> {
    let failed = |cause: String| Error::new(format!("`--at {text}`: {cause}"));
    let values: Vec<BigRational> = text
        .split(',')
        .map(|part| parse_number(part).map_err(|error| failed(error.to_string())))
        .collect::<Result<_>>()?;
    values.try_into().map_err(|_| failed(format!("a corner has {AXES} coordinates")))
}

pub fn run(args: &Args) -> Result<Status> {
    let file = Outputs::beside([]).add(&args.out)?;
    file.write(match &args.family {
        Family::Truck(truck) => families::truck(&truck.obstacles()?, truck.speeds()),
        Family::Drone(drone) => families::drone(&drone.obstacles()?, drone.speeds()),
        Family::Tanks { count } => families::tanks(*count)
            .ok_or_else(|| Error::new(format!("a chain has from 1 to {MAX_TANKS} tanks, not {count}")))?,
        Family::Maze { side, seed } => families::maze(*side, *seed).ok_or_else(|| {
            Error::new(format!("a maze has from 1 to {MAX_MAZE_SIDE} rooms along a side, not {side}"))
        })?,
        Family::Random { seed } => families::random(*seed),
    })?;
    Ok(Status::Yes)
}
