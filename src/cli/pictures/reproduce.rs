//! `lha-synth reproduce`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};

use crate::Backend;
use crate::cli::files::{self, Output, Outputs, read_text};
use crate::cli::supervisor::{self, LimitArgs};
use crate::cli::{Error, Result, Status, last_words, output};
use crate::experiments::{self, Plan, ReproduceError, Reproduction};
use crate::limits::{Budget, Stop};

/// Run the paper's experiments, and write their data, their figures and a page that checks its claims
///
/// Each measurement is saved at once, so the same command goes on where an interrupted one stopped. The exit status
/// is 0 once all is written, whether or not the claims held, and 3 if the run stopped before that.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    /// Use fewer pits and runs, to finish within a minute
    #[arg(long)]
    quick: bool,
    /// The most pits for the truck [default: 9, or 4 if quick]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pits: Option<u16>,
    /// Run each case at least this often [default: 3, or 1 if quick]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    runs: Option<u16>,
    /// Measure only this polyhedra library [default: both]
    #[arg(long, value_parser = PossibleValuesParser::new(Backend::ALL.iter().map(|it| it.name())).try_map(|name| name.parse::<Backend>()))]
    backend: Option<Backend>,
    /// Give up on a single run after this long, and show it as such [default: 120, or 20 if quick]
    #[arg(long, value_name = "SECONDS", value_parser = supervisor::seconds)]
    limit: Option<Duration>,
    /// Measure everything again, whatever the folder holds
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Args {
    fn plan(&self) -> Result<Plan> {
        let mut plan = if self.quick { Plan::quick() } else { Plan::full() };
        plan.pits = self.pits.map_or(plan.pits, usize::from);
        plan.runs = self.runs.map_or(plan.runs, usize::from);
        plan.limit = self.limit.unwrap_or(plan.limit);
        if let Some(only) = self.backend.map(Backend::available).transpose()? {
            plan.backends.retain(|&backend| (backend == experiments::Backend::Rust) == (only == Backend::Rust));
        }
        Ok(plan)
    }
}

pub fn run(args: &Args) -> Result<Status> {
    // The solver's own progress would fight with ours.
    let budget = args.limits.supervise().on_progress(|_| {});
    let plan = args.plan()?;
    std::fs::create_dir_all(&args.out)
        .map_err(|error| Error::new(format!("cannot make the folder {}: {error}", args.out.display())))?;
    let mut outputs = Outputs::beside([]);
    let journal = outputs.add(&args.out.join("measurements.json"))?;
    let mut experiments = if args.fresh || !journal.path().exists() {
        Reproduction::new(plan)
    } else {
        Reproduction::resume(plan, &read_text(journal.path())?).map_err(|cause| {
            Error::new(format!("cannot go on from {}: {cause}\n  `--fresh` replaces it", journal.path().display()))
        })?
    };
    let names = experiments.files().into_iter().map(|(name, _)| outputs.add(&args.out.join(name)));
    let files = names.collect::<Result<Vec<Output>>>()?;
    if let Some(foreign) = files.iter().find(|file| file.path().exists() && !journal.path().exists() && !args.fresh) {
        let path = foreign.path().display();
        return Err(Error::new(format!("{path} exists, and is not from an earlier run\n  `--fresh` replaces it")));
    }

    last_words::if_stopped(stopped);
    let stop = measure(&mut experiments, &journal, &budget)?;
    last_words::stand_down();
    if let Some(stop) = stop {
        return Ok(stopped(stop));
    }
    let contents = experiments.files();
    files::write_together(files.iter().zip(contents.iter().map(|(_, text)| text.as_str())))?;
    output::print(format!("{}\nThe page is {}\n", experiments.summary(), args.out.join("index.html").display()))?;
    Ok(Status::Yes)
}

fn stopped(stop: Stop) -> Status {
    output::note(format_args!("stopped: {stop}; the same command goes on from here"));
    Status::Unknown
}

/// Measures what remains, unless something stops it.
fn measure(experiments: &mut Reproduction, journal: &Output, budget: &Budget) -> Result<Option<Stop>> {
    let (total, remaining) = (experiments.case_count(), experiments.remaining());
    let done = total - remaining.len();
    if done > 0 {
        output::note(format_args!("{done} of {total} cases are taken from {}", journal.path().display()));
    }
    let style = ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {pos}/{len} {wide_msg}");
    let bar = ProgressBar::new(total as u64).with_style(style.expect("the template is valid").progress_chars("=> "));
    bar.enable_steady_tick(Duration::from_millis(500));
    for (case, position) in remaining.into_iter().zip(done..) {
        if !std::io::stderr().is_terminal() {
            output::note(format_args!("[{}/{total}] {case}", position + 1));
        }
        bar.set_position(position as u64);
        bar.set_message(case);
        match experiments.measure_next(budget) {
            Ok(_) => journal.write(experiments.journal())?,
            Err(ReproduceError::Stopped(stop)) => return Ok(Some(stop)),
            Err(error) => return Err(Error::new(error)),
        }
    }
    Ok(None)
}
