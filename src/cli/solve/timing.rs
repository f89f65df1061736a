//! The flags that describe a real controller, and `--deadline`.

use lha_synth::Problem;
use lha_synth::formats::parse_number;
use lha_synth::polyhedra::BigRational;
use lha_synth::transform::{CommandsPerTick, Timing};

use crate::cli::cells::CellsArg;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Real controllers")]
pub struct TimingArgs {
    /// The controller decides only at time 0 and at each multiple of H
    #[arg(long, value_name = "H", value_parser = positive, allow_hyphen_values = true)]
    period: Option<BigRational>,
    /// The controller may give N commands at one tick, or any number [default: 1]
    #[arg(long, value_name = "N|all", requires = "period", allow_hyphen_values = true)]
    commands_per_tick: Option<CommandsPerTick>,
    /// A command takes effect between MIN and MAX after it is given
    #[arg(long, value_name = "MIN,MAX", value_parser = bounds, allow_hyphen_values = true)]
    delay: Option<(BigRational, BigRational)>,
    /// At least D passes between two commands
    #[arg(long, value_name = "D", value_parser = positive, allow_hyphen_values = true)]
    dwell: Option<BigRational>,
    /// At each tick the controller reads the variable x with an error of up to E
    #[arg(long, value_name = "x=E,...", value_parser = sensor, value_delimiter = ',', requires = "period")]
    sensor: Vec<(String, BigRational)>,
    /// With --sensor, the proof also covers the rounding of readings to 1/N, as code takes them [default: 1000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), requires = "sensor")]
    scale: Option<u32>,
    /// The goal must be reached within D; `least` finds the shortest such time
    #[arg(long, value_name = "D|least", value_parser = deadline, allow_hyphen_values = true)]
    pub deadline: Option<Deadline>,
    #[command(flatten)]
    pub cells: CellsArg,
}

#[derive(Clone, Debug)]
pub enum Deadline {
    At(BigRational),
    Least,
}

fn deadline(text: &str) -> Result<Deadline, String> {
    if text == "least" {
        return Ok(Deadline::Least);
    }
    parse_number(text).map(Deadline::At).map_err(|error| format!("{error}; a deadline is a number or `least`"))
}

pub fn positive(text: &str) -> Result<BigRational, String> {
    let value = parse_number(text).map_err(|error| error.to_string())?;
    if value > BigRational::default() { Ok(value) } else { Err("it must be positive".to_owned()) }
}

fn sensor(text: &str) -> Result<(String, BigRational), String> {
    let (variable, error) = text.rsplit_once('=').ok_or("expected a variable and its error, such as x=0.05")?;
    Ok((variable.trim().to_owned(), parse_number(error.trim()).map_err(|error| error.to_string())?))
}

fn bounds(text: &str) -> Result<(BigRational, BigRational), String> {
    let (least, most) =
        text.split_once(',').ok_or("expected two times, such as 0,0.5; for a fixed delay, repeat it")?;
    parse_number(least).and_then(|least| Ok((least, parse_number(most)?))).map_err(|error| error.to_string())
}

impl TimingArgs {
    pub fn apply(&self, problem: Problem) -> Problem {
        let mut problem = self.cells.apply(problem.timing(self.timing()));
        for (variable, error) in &self.sensor {
            problem = problem.sensor(variable, error);
        }
        if let Some(scale) = self.scale {
            problem = problem.scale(scale);
        }
        match &self.deadline {
            None => problem,
            Some(Deadline::At(time)) => problem.deadline(time),
            Some(Deadline::Least) => problem.least_deadline(),
        }
    }

    pub fn timing(&self) -> Timing {
        let mut timing = Timing::default();
        timing.period = self.period.clone();
        timing.delay = self.delay.clone();
        timing.dwell = self.dwell.clone();
        timing.commands_per_tick = self.commands_per_tick.unwrap_or_default();
        timing
    }
}
