//! Running a script against a page in headless Chromium.

use std::env;
use std::fs::File;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::common::Scratch;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --window-size=1200,2400 --dump-dom";
/// Only so that a browser that hangs does not hang the tests.
const PATIENCE: Duration = Duration::from_secs(180);

fn chromium() -> PathBuf {
    let on_path = || {
        let folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH")?).collect();
        let names = ["chromium", "chromium-browser", "google-chrome", "chrome"].into_iter();
        names.flat_map(|name| folders.iter().map(move |folder| folder.join(name))).find(|path| path.is_file())
    };
    env::var_os("LHA_SYNTH_CHROMIUM").map(PathBuf::from).or_else(on_path).expect(
        "this test needs Chromium: put it on the PATH, name it in LHA_SYNTH_CHROMIUM, or set LHA_SYNTH_NO_BROWSER to skip it",
    )
}

/// A new file belongs to whoever runs the tests.
#[cfg(unix)]
fn is_root(created: &File) -> bool {
    std::os::unix::fs::MetadataExt::uid(&created.metadata().unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_: &File) -> bool {
    false
}

/// The value of a call of a function in `driver.js` on the page, or `None` if the browser is switched off.
pub fn drive(page: &str, call: &str) -> Option<Value> {
    if env::var_os("LHA_SYNTH_NO_BROWSER").is_some() {
        eprintln!("skipped, as LHA_SYNTH_NO_BROWSER is set");
        return None;
    }
    let scratch = Scratch::with(&[]);
    let watch = "<script>var errors = []; addEventListener('error', (event) => errors.push(event.message));</script>";
    let driver = format!("<script>{{\n{}\nhandBack(() => {call});\n}}</script></body>", include_str!("driver.js"));
    scratch.write("page.html", page.replacen("<body>", &format!("<body>{watch}"), 1).replacen("</body>", &driver, 1));

    let [dom, log] = ["dom", "log"].map(|name| File::create(scratch.path(name)).unwrap());
    let mut browser = Command::new(chromium());
    browser.args(FLAGS.split_whitespace()).args(is_root(&dom).then_some("--no-sandbox"));
    browser.arg(format!("--user-data-dir={}", scratch.path("profile").display())).arg(scratch.path("page.html"));
    let mut browser = browser.stdout(dom).stderr(log).spawn().expect("Chromium starts");
    let start = Instant::now();
    while browser.try_wait().unwrap().is_none() {
        if start.elapsed() > PATIENCE {
            browser.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    let dom = scratch.read("dom");
    let result = dom.split_once("<output id=\"result\">").and_then(|(_, rest)| rest.split_once("</output>"));
    let (result, _) = result.unwrap_or_else(|| panic!("the driver gave no result: {}", scratch.read("log")));
    let mut result: Value = serde_json::from_str(result).unwrap();
    assert_eq!(result["errors"], serde_json::json!([]));
    Some(result["value"].take())
}
