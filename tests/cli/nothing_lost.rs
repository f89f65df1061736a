//! Whatever stops a run, and whenever, each file is the earlier one or a whole new one.

use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::{Finished, Scratch};

const WAYS_TO_STOP: [&str; 5] = ["time", "memory", "INT", "TERM", "KILL"];

/// How often each test stops a run. `LHA_SYNTH_STOPS` raises it.
fn stops() -> usize {
    std::env::var("LHA_SYNTH_STOPS").map_or(15, |count| count.parse().unwrap())
}

/// Runs a command, and stops it in one of the ways at a random moment within `span`.
fn stopped(scratch: &Scratch, line: &str, way: &str, span: Duration, random: &mut ChaCha8Rng) -> Finished {
    let moment = span.mul_f64(random.random());
    let line = match way {
        "time" => format!("{line} --timeout {}", moment.as_secs_f64()),
        "memory" => format!("{line} --max-memory {}K", random.random_range(8_000..30_000)),
        _ => line.to_owned(),
    };
    let mut command = scratch.command(&line.split_whitespace().collect::<Vec<_>>());
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    if way.chars().all(char::is_uppercase) {
        sleep(moment);
        Command::new("sh").arg("-c").arg(format!("kill -{way} {}", child.id())).status().unwrap();
    }
    child.wait_with_output().unwrap().into()
}

fn timed(scratch: &Scratch, line: &str) -> Duration {
    let start = Instant::now();
    scratch.line(line).expect(0);
    start.elapsed()
}

#[test]
fn a_stop_at_any_moment_leaves_each_output_as_it_was_or_whole() {
    let (scratch, mut random) = (Scratch::with(&["tests/games/heater.pha"]), ChaCha8Rng::seed_from_u64(2));
    let kinds = ["winning", "losing", "controller", "certificate", "report"];
    let flags: String = kinds.iter().map(|kind| format!(" --{kind} {kind}")).collect();
    let line = format!("solve heater.pha --backend rust --json --no-region{flags}");
    let span = timed(&scratch, &line);
    let whole = kinds.map(|kind| scratch.read(kind));
    for way in WAYS_TO_STOP.into_iter().cycle().take(stops()) {
        kinds.iter().for_each(|kind| _ = scratch.write(kind, "earlier"));
        let run = stopped(&scratch, &line, way, span, &mut random);
        for (kind, whole) in kinds.iter().zip(&whole) {
            let text = scratch.read(kind);
            // A page names the limits of its run, and a stopped run gets one too.
            let is_whole_page = *kind == "report" && text.trim_end().ends_with("</html>");
            assert!(text == *whole || run.status != 0 && text == "earlier" || is_whole_page, "{kind} after {way}");
        }
        // Without a status, the signal came before its handler or had none.
        if run.status != -1 {
            let object = run.json();
            assert!(object["verdict"] == "controllable" || object["verdict"] == "unknown" && run.status == 3, "{way}");
            for kind in kinds.iter().filter(|_| object["verdict"] == "controllable") {
                let is_listed = object["not_written"].as_array().into_iter().flatten().any(|it| it["file"] == *kind);
                assert_eq!(is_listed, scratch.read(kind) == "earlier", "{kind} after {way}");
            }
        }
    }
}

#[test]
fn a_run_that_is_stopped_again_and_again_never_forgets_and_ends_with_the_same_region() {
    let (scratch, mut random) = (Scratch::with(&["models/tanks.pha"]), ChaCha8Rng::seed_from_u64(3));
    let span = timed(&scratch, "solve tanks.pha --backend rust --losing whole");
    let resume = "solve tanks.pha --backend rust --checkpoint saved --checkpoint-interval 0 --resume";
    let (mut known, line) = (String::new(), format!("{resume} --losing resumed"));
    for (round, way) in WAYS_TO_STOP.into_iter().cycle().take(stops()).enumerate() {
        let line = if round % 4 == 3 { format!("{resume} --from-initial --no-region") } else { line.clone() };
        stopped(&scratch, &line, way, span, &mut random);
        if scratch.path("saved").exists() {
            let now = lost_by_checkpoint(&scratch);
            scratch.write("now", format!("losing = tanks.{{ {now} }};"));
            scratch.write("both", format!("losing = tanks.{{ {known} {now} }};"));
            scratch.line("compare tanks.pha now both --backend rust").expect(0);
            known = format!("{now},");
        }
    }
    scratch.line(&line).expect(0);
    scratch.line("compare tanks.pha whole resumed --backend rust").expect(0);
}

/// The pieces in the file `saved`, as the entries of a PHAVer set.
fn lost_by_checkpoint(scratch: &Scratch) -> String {
    let file: serde_json::Value = serde_json::from_str(&scratch.read("saved")).unwrap();
    let model = scratch.line("info tanks.pha --json").expect(0).json();
    let items = |list: &serde_json::Value| list.as_array().unwrap().clone();
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    let mut entries = vec!["$ & false".to_owned()];
    for (location, pieces) in items(&model["locations"]).iter().zip(items(&file["lost"])) {
        for piece in items(&pieces) {
            let mut entry = format!("{} & true", text(location));
            for row in items(&piece) {
                let terms = items(&row["coefficients"]).into_iter().zip(items(&model["variables"]));
                let terms: Vec<String> =
                    terms.map(|(factor, name)| format!("({})*{}", text(&factor), text(&name))).collect();
                entry += &format!(" & {} {} {}", terms.join(" + "), text(&row["relation"]), text(&row["bound"]));
            }
            entries.push(entry);
        }
    }
    entries.join(",\n")
}

#[test]
fn a_cfg_that_was_not_named_is_replaced_only_if_it_is_that_models() {
    let scratch = Scratch::with(&["models/first.pha"]);
    scratch.line("solve first.pha --controller c.json").expect(0);
    for line in ["convert first.pha -o m.xml", "export c.json -o m.xml"] {
        for foreign in ["echo \"mine\";", "system = \"other\"\ninitially = \"x == 0\"\n", "notes"] {
            scratch.write("m.cfg", foreign).write("m.xml", "earlier");
            assert!(scratch.line(line).expect(2).stderr.contains("m.cfg"));
            assert_eq!((&scratch.read("m.cfg")[..], &scratch.read("m.xml")[..]), (foreign, "earlier"));
        }
        std::fs::remove_file(scratch.path("m.cfg")).unwrap();
        scratch.line(line).expect(0);
        scratch.line(line).expect(0);
    }
    scratch.write("m.cfg", "notes").line("convert first.pha -o m.xml --cfg m.cfg").expect(0);
    scratch.write("index.html", "mine").line("reproduce --quick --out .").expect(2);
    assert_eq!(scratch.read("index.html"), "mine");
}

#[test]
fn standard_output_takes_one_thing() {
    let scratch = Scratch::with(&["models/first.pha"]);
    for flags in ["--winning - --losing -", "--winning - --report /dev/stdout", "--checkpoint - --controller -"] {
        let run = scratch.line(&format!("solve first.pha {flags}")).expect(2);
        assert!(run.stdout.is_empty() && run.stderr.contains("standard output"), "{flags}");
    }
}

#[test]
fn json_is_one_object_however_the_run_ends() {
    let scratch = Scratch::with(&["models/first.pha"]);
    scratch.write("typo.pha", "automaton a\ncontr_var x;");
    for subcommand in ["solve", "verify", "explain"] {
        assert_eq!(
            scratch.line(&format!("{subcommand} first.pha --json --timeout 0")).expect(3).json()["verdict"],
            "unknown"
        );
        let place = &scratch.line(&format!("{subcommand} typo.pha --json")).expect(2).json()["place"];
        assert!(place.as_str().unwrap().starts_with("typo.pha:2:"), "{place}");
    }
    // Nobody writes to the pipe, so the model is never read.
    assert!(Command::new("mkfifo").arg(scratch.path("slow.pha")).status().unwrap().success());
    assert_eq!(scratch.line("solve slow.pha --json --timeout 0.05").expect(3).json()["stopped_by"], "timeout");
    let object = scratch.line("solve first.pha --json --no-region").expect(0).json();
    assert!(object["complete"] == true && object.get("winning").is_none() && object.get("losing").is_none());
    assert!(object["statistics"].get("winning_pieces").is_none());
}

#[test]
fn pictures_of_an_endless_run_say_what_they_leave_out() {
    let scratch = Scratch::with(&["tests/games/endless.pha"]);
    let run =
        scratch.line("solve endless.pha --backend rust --max-iterations 1500 --report page --no-region").expect(3);
    assert!(run.stdout.contains("iteration limit") && scratch.read("page").contains("only 1000 of the"));
}

#[test]
fn the_environment_names_the_default_back_end() {
    let scratch = Scratch::with(&["models/first.pha"]);
    let run = |value: &str, flags: &[&str]| {
        let mut command = scratch.command(&[&["solve", "first.pha"], flags].concat());
        Finished::from(command.env("LHA_SYNTH_BACKEND", value).output().unwrap())
    };
    assert!(run("rust", &[]).expect(0).stdout.contains("worklist on rust"));
    assert!(run("fast", &[]).expect(2).stderr.contains("LHA_SYNTH_BACKEND"));
    assert!(run("fast", &["--backend", "rust"]).expect(0).stdout.contains("worklist on rust"));
    if cfg!(feature = "ppl") {
        assert!(run("", &[]).expect(0).stdout.contains("worklist on ppl"));
        assert!(run("rust", &["--backend", "ppl"]).expect(0).stdout.contains("worklist on ppl"));
    }
}
