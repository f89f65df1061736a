use std::collections::HashMap;

use serde_json::Value;

use crate::browser::Page;
use crate::common::Scratch;
use crate::svg::texts;

const FIGURES: [&str; 4] = ["truck-time.svg", "sor-time.svg", "sor-checks.svg", "potential-entry.svg"];
const SMALL: &str = "reproduce --out out --quick --backend rust";

fn rows(scratch: &Scratch, file: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(scratch.path("out").join(file)).unwrap().deserialize().map(Result::unwrap).collect()
}

fn journal(scratch: &Scratch) -> Value {
    serde_json::from_str(&scratch.read("out/measurements.json")).unwrap()
}

#[test]
fn every_back_end_is_measured_and_the_calls_add_up() {
    let scratch = Scratch::with(&[]);
    scratch.line("reproduce --out out --quick --pits 1 --limit 600").expect(0);
    let (runs, calls) = (rows(&scratch, "runs.csv"), rows(&scratch, "sor-calls.csv"));
    assert_eq!(runs.len(), if cfg!(feature = "ppl") { 22 } else { 8 });
    for run in &runs {
        assert!(run["status"] == "finished" && run["seconds"].parse::<f64>().unwrap() > 0.0, "{run:?}");
        let own = calls.iter().filter(|call| ["game", "algorithm", "backend"].iter().all(|&key| call[key] == run[key]));
        let checks: u64 = own.map(|call| call["boundary_checks"].parse::<u64>().unwrap()).sum();
        assert_eq!(checks.to_string(), run["boundary_checks"], "{run:?}");
    }
    // Switching the filters off changes what a check costs, and nothing else.
    let counts = |backend: &str| -> Vec<_> {
        let own = calls.iter().filter(|call| call["backend"] == backend);
        own.map(|call| [&call["input_size"], &call["boundary_checks"]]).collect()
    };
    assert_eq!(counts("ppl"), counts("ppl-unfiltered"));
    for figure in FIGURES {
        assert!(texts(&scratch.read(&format!("out/{figure}"))).contains(&"Local".to_owned()), "{figure}");
    }
    assert!(scratch.read("out/index.html").contains("pits are our own"));
    if let Some(mut page) = Page::open(&scratch.read("out/index.html")) {
        page.resize(390, 700);
        assert_eq!(
            page.call("document.documentElement.scrollWidth"),
            page.call("document.documentElement.clientWidth")
        );
    }
}

#[test]
fn a_run_over_its_limit_is_shown_as_such_and_tried_again_with_more_time() {
    let scratch = Scratch::with(&[]);
    let summary = scratch.line(&format!("{SMALL} --pits 1 --limit 0")).expect(0).stdout;
    assert!(rows(&scratch, "runs.csv").iter().all(|run| run["status"] == "exceeded" && run["seconds"].is_empty()));
    assert!(!summary.contains("held") && !summary.contains("hold"), "{summary}");
    assert!(scratch.read("out/index.html").contains("exceeded 0 s"));
    assert!(texts(&scratch.read("out/truck-time.svg")).contains(&"stopped at the time limit".to_owned()));

    scratch.line(&format!("{SMALL} --pits 1 --limit 600")).expect(0);
    assert!(rows(&scratch, "runs.csv").iter().all(|run| run["status"] == "finished"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_keeps_its_measurements() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let scratch = Scratch::with(&[]);
    let arguments: Vec<&str> = SMALL.split(' ').chain(["--pits", "200"]).collect();
    let mut child = scratch.command(&arguments).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().starts_with("[4/")));
    assert!(Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(3));

    let before = journal(&scratch);
    let log = scratch.line(&format!("{SMALL} --pits 1")).expect(0).stderr;
    assert!(log.contains("cases are taken from") && !log.contains("[3/"), "{log}");
    let (case, after) = ("tanks by local on rust", journal(&scratch));
    assert_eq!(before["measurements"][case]["finished"]["runs"], after["measurements"][case]["finished"]["runs"]);
}

#[test]
fn verdicts_follow_the_measurements_and_foreign_journals_are_refused() {
    let scratch = Scratch::with(&[]);
    let line = format!("{SMALL} --pits 3");
    scratch.line(&line).expect(0);
    let mut saved = journal(&scratch);
    let mut summary = |times: [f64; 3], power: i32| {
        for (algorithm, time) in ["basic", "adj", "local"].into_iter().zip(times) {
            for (game, size) in [("tanks", 1.0), ("truck-1", 1.0), ("truck-2", 2.0), ("truck-3", 3.0)] {
                let run = &mut saved["measurements"][format!("{game} by {algorithm} on rust")]["finished"];
                run["median_seconds"] = (time * f64::powi(size, power)).into();
            }
        }
        scratch.write("out/measurements.json", saved.to_string());
        let summary = scratch.line(&line).expect(0).stdout;
        let claims = summary.lines().filter(|line| !line.starts_with(' ')).take(4);
        claims.map(|line| line.starts_with("held:")).collect::<Vec<bool>>()
    };
    assert_eq!(summary([21.0, 16.2, 9.3], 1), [true; 4]);
    assert_eq!(summary([90.0, 16.2, 9.3], 2), [true, false, true, false]);
    assert_eq!(summary([21.0, 9.3, 9.3], 1), [false, false, false, true]);

    saved["machine"]["processor"] = "another".into();
    scratch.write("out/measurements.json", saved.to_string());
    assert!(scratch.line(&format!("{SMALL} --pits 4")).expect(2).stderr.contains("another machine"));
    scratch.write("out/measurements.json", "{");
    assert!(scratch.line(&line).expect(2).stderr.contains("--fresh"));
    scratch.line(&format!("{line} --fresh --limit 0")).expect(0);
}
