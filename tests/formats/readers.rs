//! What must hold for any bytes that a reader gets. The mutation test and the fuzzer in `fuzz/` share it.

use std::sync::{LazyLock, mpsc};
use std::time::Duration;

use lha_synth::controller::Controller;
use lha_synth::formats::{self, Diagnostic, Document, Limits, LoadOptions, Source, parse_number};
use lha_synth::limits::Budget;
use lha_synth::model::Automaton;
use lha_synth::polyhedra::Poly;
use lha_synth::synthesis::{Autosave, Checkpoint, Options, solve};

use crate::texts::*;

pub struct Reader {
    pub name: &'static str,
    /// Texts that it accepts.
    pub seeds: fn() -> Vec<String>,
    /// Panics on a fault, and tells whether the bytes were accepted.
    pub check: fn(&[u8]) -> bool,
}

pub const READERS: [Reader; 6] = [
    Reader { name: "phaver", seeds: phaver_seeds, check: |bytes| model(&[mutant(bytes)]) },
    Reader { name: "spaceex", seeds: spaceex_seeds, check: spaceex },
    Reader { name: "cfg", seeds: || vec![PLANT_CONFIG.into(), NESTED_CONFIG.into()], check: config },
    Reader { name: "region", seeds: || vec![REGION.into(), OPTION.into()], check: region },
    Reader { name: "checkpoint", seeds: || solved().map(|files| files.0).collect(), check: checkpoint },
    Reader { name: "controller", seeds: || solved().map(|files| files.1).collect(), check: controller },
];

const OPTION: &str = "loc(tank) == fill & h > 1 | t < top";
const MODELS: [&str; 2] = [include_str!("../../models/first.pha"), include_str!("../games/choice.pha")];

fn mutant(bytes: &[u8]) -> Source {
    Source::from_bytes("mutant", bytes)
}

fn intact(text: &str) -> Source {
    Source::new("intact", text)
}

/// A short text may stand for a huge model, which is slow without being a fault.
fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.expansion = 1 << 20;
    limits
}

fn read(sources: &[Source]) -> Result<Document, Diagnostic> {
    let mut options = LoadOptions::default();
    options.limits = limits();
    formats::load_sources(sources, &options)
}

fn reread(texts: &[&str]) -> Document {
    let sources: Vec<Source> = texts.iter().copied().map(intact).collect();
    // Flattening and multiplying out make some numbers longer and some formulas deeper.
    let mut options = LoadOptions::default();
    (options.limits.digits, options.limits.disjuncts) = (usize::MAX, usize::MAX);
    options.limits.nesting += if texts.iter().any(|text| text.matches('(').count() > 150) { 100 } else { 0 };
    formats::load_sources(&sources, &options).unwrap_or_else(|error| panic!("{error}\n{}", texts.concat()))
}

fn accepted<T>(outcome: Result<T, Diagnostic>) -> Option<T> {
    outcome.inspect_err(|error| assert!(error.to_string().starts_with("error"))).ok()
}

/// Whatever is read can be written in both formats and read again.
fn model(sources: &[Source]) -> bool {
    let Some(document) = accepted(read(sources)) else { return false };
    assert!(document.warnings().iter().all(|warning| warning.to_string().starts_with("warning")));
    accepted(document.game());
    accepted(document.safety_problem());
    accepted(document.description());
    if let Some(export) = accepted(document.export()) {
        // A game has no variables for its disturbances.
        let size = |document: &Document| {
            let of = |read: &Automaton| (read.dimension(), read.locations().len());
            document.game().map(|game| of(game.automaton())).or_else(|_| document.automaton().map(of))
        };
        let files = formats::write_spaceex(export);
        assert_eq!(size(&reread(&[&formats::write_phaver(export)])), size(&document));
        assert_eq!(size(&reread(&[&files.xml, &files.config])), size(&document));
    }
    true
}

const SHORT: &str = "N := 2; define: low = 1;
for i in 1..N {
  automaton tank[i] real: x[i]; clock: t[i]; integer: n[i] in 0..2; disturbance: d[i] in 0..0.5;
  input_var: n[1..N]; synclabs: more[i], less[i];
  loc on: while d[i] <= 0.4 wait { x[i]' == n[i] - n[i % N + 1]/2 - d[i] };
    when t[i] >= 1 sync more[i] do { n[i]' == n[i] + 1 & t[i]' == 0 } goto on;
    when d[i] <= 2 sync less[i] do { 0 <= n[i]' < n[i] } goto on;
  initially: on & x[i] == 5 & t[i] == 0 & n[i] == 1; end
}
plant = tank[1..N]; controllable: more[1..N], less[1..N];
safe = plant.{ $ & sum(i in 1..N: x[i] - d[i]) >= low & all(i in 1..N: any(j in i..N: loc(tank[j]) == on)) };
period: 1/2; sensor: x[1..N] = 0.1; delay: 0..0.1; commands_per_tick: all; prefer: x1 >= 2;";

fn phaver_seeds() -> Vec<String> {
    [TANK, GAME, SHORT, &format!("{PAIR}{SCRIPT}")].into_iter().chain(MODELS).map(str::to_owned).collect()
}

/// Each is a model and its cfg, with a NUL between them.
fn spaceex_seeds() -> Vec<String> {
    let files = formats::write_spaceex(reread(&[GAME]).export().unwrap());
    let pairs = [(PLANT, PLANT_CONFIG), (NESTED, NESTED_CONFIG), (&files.xml, &files.config)];
    pairs.iter().map(|(xml, config)| format!("{xml}\0{config}")).collect()
}

fn spaceex(bytes: &[u8]) -> bool {
    match bytes.iter().rposition(|&byte| byte == 0) {
        Some(at) => model(&[mutant(&bytes[..at]), mutant(&bytes[at + 1..])]),
        None => model(&[mutant(bytes), intact("initially = true")]),
    }
}

fn config(bytes: &[u8]) -> bool {
    [PLANT, NESTED].into_iter().any(|xml| model(&[intact(xml), mutant(bytes)]))
}

fn region(bytes: &[u8]) -> bool {
    static DOCUMENT: LazyLock<Document> = LazyLock::new(|| read(&[intact(TANK)]).unwrap());
    static LENIENT: LazyLock<Document> = LazyLock::new(|| reread(&[TANK]));
    let outcomes = [DOCUMENT.read_sets(&mutant(bytes)), DOCUMENT.parse_set(&mutant(bytes))];
    assert!(outcomes.iter().all(|outcome| outcome.as_ref().err().is_none_or(|error| error.span().is_some())));
    let sets: Vec<_> = outcomes.into_iter().filter_map(accepted).flat_map(|read| read.sets).collect();
    for (name, states) in &sets {
        let text = formats::write_region(name, DOCUMENT.automaton().unwrap(), states);
        let again = LENIENT.read_sets(&intact(&text)).unwrap().sets;
        for (location, h, t) in [(0, "0", "0"), (0, "5", "1/3"), (1, "1/3", "2"), (1, "-1", "11")] {
            let point = [h, t].map(|text| parse_number(text).unwrap());
            assert_eq!(again[0].1.contains(location, &point), states.contains(location, &point), "{text}");
        }
    }
    !sets.is_empty()
}

/// A checkpoint and a controller for each small game.
fn solved() -> impl Iterator<Item = (String, String)> {
    MODELS.into_iter().map(|text| {
        let (mut options, (sender, saved)) = (Options::default(), mpsc::channel());
        options.threads = Some(1);
        options.autosave = Some(Autosave::every(Duration::MAX, move |state| sender.send(state.to_json()).unwrap()));
        let outcome = solve::<Poly>(&reread(&[text]).game().unwrap(), &options).unwrap();
        let controller = Controller::extract(outcome.solution().unwrap(), None, &Budget::default()).unwrap();
        (saved.recv().unwrap(), controller.to_json())
    })
}

fn checkpoint(bytes: &[u8]) -> bool {
    let Ok(read) = Checkpoint::from_json(&String::from_utf8_lossy(bytes)) else { return false };
    assert_eq!(Checkpoint::from_json(&read.to_json()), Ok(read));
    true
}

fn controller(bytes: &[u8]) -> bool {
    let Ok(read) = Controller::<Poly>::from_json(&String::from_utf8_lossy(bytes), &limits()) else { return false };
    let again = Controller::<Poly>::from_json(&read.to_json(), &Limits::default()).unwrap();
    assert!(again.winning().same_set(read.winning()));
    true
}
