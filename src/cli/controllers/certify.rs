//! `lha-synth certify`.

use std::path::PathBuf;
use std::time::Duration;

use lha_synth::certificate::{Certificate, CheckError, Checked};
use lha_synth::formats::Source;
use lha_synth::limits::Budget;
use lha_synth::report::json::FORMAT_VERSION;
use serde_json::{Map, json};

use crate::cli::output::{self, count};
use crate::cli::{Error, Result, Status, supervisor};

/// Have z3 check a certificate, and name the obligation that fails
///
/// The exit status is 0 if every obligation is proved, 1 if one is refuted, and 3 if one stays undecided.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// A file that `solve --certificate` wrote
    #[arg(value_name = "CERTIFICATE")]
    file: PathBuf,
    /// The solver [default: $LHA_SYNTH_Z3, or else z3 on the PATH]
    #[arg(long, value_name = "PROGRAM")]
    z3: Option<PathBuf>,
    /// Stop after this much time
    #[arg(long, value_name = "SECONDS", value_parser = supervisor::seconds)]
    timeout: Option<Duration>,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    json: bool,
    /// The largest file that is read
    #[arg(long, value_name = "SIZE", value_parser = supervisor::bytes, default_value = "1G")]
    max_file_size: u64,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut limits = lha_synth::formats::Limits::default();
    limits.file_size = usize::try_from(args.max_file_size).unwrap_or(usize::MAX);
    let placed = |cause: &dyn std::fmt::Display| Error::new(format!("{}: {cause}", args.file.display()));
    let certificate = Certificate::read(Source::read(&args.file, &limits)?.text()).map_err(|error| placed(&error))?;

    // Ending by the budget, and not by the signal itself, ends z3 too.
    let budget =
        Budget::default().interrupt_on(supervisor::interrupt_flag()).timeout(args.timeout.unwrap_or(Duration::MAX));
    let named = std::env::var_os("LHA_SYNTH_Z3").filter(|name| !name.is_empty()).map(PathBuf::from);
    let z3 = args.z3.clone().or(named).unwrap_or_else(|| "z3".into());
    let checked = certificate.check(&z3, &budget).map_err(|error| match error {
        CheckError::Run(cause) => Error::new(format!(
            "cannot run {}: {cause}\n  help: `pip install z3-solver` installs z3; `--z3` or LHA_SYNTH_Z3 says where it is",
            z3.display()
        )),
        _ => placed(&error),
    })?;

    let (status, verdict, obligation, details): (_, _, _, Vec<String>) = match &checked {
        Checked::Proved => (Status::Yes, "proved", None, certificate.claims().to_vec()),
        Checked::Refuted { obligation, values } => {
            let values: Vec<String> = values.iter().map(|(name, value)| format!("{name} == {value}")).collect();
            let details = (!values.is_empty()).then(|| format!("it fails at {}", values.join(" & ")));
            (Status::No, "refuted", Some(obligation), details.into_iter().collect())
        }
        Checked::Undecided { obligation, stop } => {
            let cause = stop.map_or("z3 gave up".to_owned(), |stop| stop.to_string());
            (Status::Unknown, "unknown", Some(obligation), vec![cause])
        }
        _ => return Err(placed(&"z3's answer is not understood")),
    };
    output::print(if args.json {
        let values = if let Checked::Refuted { values, .. } = &checked { &values[..] } else { &[] };
        let object = json!({
            "format_version": FORMAT_VERSION,
            "verdict": verdict,
            "claims": certificate.claims(),
            "obligations": certificate.obligation_count(),
            "failed": obligation,
            "values": values.iter().map(|(name, value)| (name.clone(), value.to_string().into())).collect::<Map<_, _>>(),
        });
        format!("{object}\n")
    } else {
        let all = || format!("z3 accepts {}", count(certificate.obligation_count(), "obligation"));
        let headline = obligation.map_or_else(all, |obligation| format!("obligation {obligation}"));
        format!("{verdict}: {headline}\n{}", details.iter().map(|line| format!("  {line}\n")).collect::<String>())
    })?;
    Ok(status)
}
