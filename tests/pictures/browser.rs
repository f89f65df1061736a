//! Pages in headless Chromium. All tests share one browser, which is driven over a pipe and ends with them.

use std::env;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde_json::{Value, json};

use crate::common::Scratch;

/// Chromium takes its orders on descriptor 3 and answers on 4. Its sandbox does not work for root.
const LAUNCH: &str = r#"profile=$(mktemp -d)
    [ "$(id -u)" = 0 ] && sandbox=--no-sandbox
    "$0" --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --disable-features=BackForwardCache --remote-debugging-pipe \
        $sandbox --user-data-dir="$profile" about:blank 3<&0 4>&1 </dev/null >/dev/null
    rm -rf "$profile""#;
/// Only so that a browser that hangs does not hang the tests.
const PATIENCE: Duration = Duration::from_secs(180);

static BROWSER: LazyLock<Mutex<Browser>> = LazyLock::new(|| Mutex::new(Browser::start()));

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

struct Browser {
    orders: ChildStdin,
    messages: Receiver<Value>,
    last_order: u64,
    session: Option<Value>,
    /// Those that have come since the page was asked for.
    events: Vec<Value>,
}

impl Browser {
    #[allow(clippy::zombie_processes, reason = "it ends when the tests do, and its pipe closes")]
    fn start() -> Self {
        let mut shell = Command::new("sh");
        shell.args(["-c", LAUNCH]).arg(chromium()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut shell = shell.spawn().expect("a shell starts");
        let (answers, (sender, messages)) = (BufReader::new(shell.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            answers.split(0).try_for_each(|message| sender.send(serde_json::from_slice(&message.unwrap()).unwrap()))
        });
        let mut browser =
            Self { orders: shell.stdin.take().unwrap(), messages, last_order: 0, session: None, events: Vec::new() };
        let tab = browser.order("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached = browser.order("Target.attachToTarget", json!({ "targetId": tab, "flatten": true }));
        browser.session = Some(attached["sessionId"].take());
        browser.order("Page.enable", json!({}));
        browser.order("Runtime.enable", json!({}));
        browser
    }

    fn next_message(&self) -> Value {
        self.messages.recv_timeout(PATIENCE).expect("Chromium starts and answers")
    }

    fn order(&mut self, method: &str, params: Value) -> Value {
        self.last_order += 1;
        let mut order = json!({ "id": self.last_order, "method": method, "params": params });
        self.session.iter().for_each(|session| order["sessionId"] = session.clone());
        self.orders.write_all(format!("{order}\0").as_bytes()).expect("Chromium starts and listens");
        loop {
            let mut message = self.next_message();
            if message["id"] == self.last_order {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    /// Gives an order that leads to another page, and waits until that has loaded.
    fn go(&mut self, method: &str, params: Value) {
        self.events.clear();
        self.order(method, params);
        while !self.events.iter().any(|event| event["method"] == "Page.loadEventFired") {
            self.events.push(self.next_message());
        }
    }
}

/// A page that is open. Others wait until it is dropped.
pub struct Page {
    browser: MutexGuard<'static, Browser>,
    folder: Scratch,
}

impl Page {
    /// `None` if the browser is switched off.
    pub fn open(text: &str) -> Option<Self> {
        if env::var_os("LHA_SYNTH_NO_BROWSER").is_some() {
            eprintln!("skipped, as LHA_SYNTH_NO_BROWSER is set");
            return None;
        }
        let mut page =
            Self { browser: BROWSER.lock().unwrap_or_else(PoisonError::into_inner), folder: Scratch::with(&[]) };
        page.folder.write("page.html", text).write("other.html", "<p>Another page");
        page.resize(1200, 2400);
        page.visit("page.html");
        Some(page)
    }

    fn visit(&mut self, file: &str) {
        self.browser.go("Page.navigate", json!({ "url": format!("file://{}", self.folder.path(file).display()) }));
    }

    pub fn resize(&mut self, width: u32, height: u32) {
        let metrics = json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.browser.order("Emulation.setDeviceMetricsOverride", metrics);
    }

    pub fn leave_and_come_back(&mut self) {
        self.visit("other.html");
        let history = self.browser.order("Page.getNavigationHistory", json!({}));
        let before = &history["entries"][history["currentIndex"].as_u64().unwrap() as usize - 1];
        self.browser.go("Page.navigateToHistoryEntry", json!({ "entryId": before["id"] }));
    }

    /// Presses the mouse at one place of the screen, and lets go at another.
    pub fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        for (kind, [x, y]) in [("mousePressed", from), ("mouseMoved", to), ("mouseReleased", to)] {
            let event = json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 1 });
            self.browser.order("Input.dispatchMouseEvent", event);
        }
    }

    /// The same with a finger, which moves in small steps.
    pub fn swipe(&mut self, from: [f64; 2], to: [f64; 2]) {
        self.browser.order("Emulation.setTouchEmulationEnabled", json!({ "enabled": true }));
        for step in 0..=10 {
            let [x, y] = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * f64::from(step) / 10.0);
            let kind = if step == 0 { "touchStart" } else { "touchMove" };
            self.browser
                .order("Input.dispatchTouchEvent", json!({ "type": kind, "touchPoints": [{ "x": x, "y": y }] }));
        }
        self.browser.order("Input.dispatchTouchEvent", json!({ "type": "touchEnd", "touchPoints": [] }));
        self.browser.order("Emulation.setTouchEmulationEnabled", json!({ "enabled": false }));
    }

    /// Loads the page again, on a processor that is so many times slower.
    pub fn reload_slowed_by(&mut self, rate: u32) {
        self.browser.order("Emulation.setCPUThrottlingRate", json!({ "rate": rate }));
        self.visit("page.html");
        self.browser.order("Emulation.setCPUThrottlingRate", json!({ "rate": 1 }));
    }

    /// The value of an expression that may use `driver.js`, once the page has been drawn. No script may have failed.
    pub fn call(&mut self, expression: &str) -> Value {
        let driver = include_str!("driver.js");
        let code = format!("new Promise(requestAnimationFrame).then(() => {{\n{driver}\nreturn {expression};\n}})");
        let params = json!({ "expression": code, "awaitPromise": true, "returnByValue": true });
        let mut result = self.browser.order("Runtime.evaluate", params);
        let failures = self.browser.events.iter().filter(|event| event["method"] == "Runtime.exceptionThrown");
        assert_eq!(failures.chain(result.get("exceptionDetails")).next(), None);
        result["result"]["value"].take()
    }

    /// The text of the first element that fits a selector, if there is one.
    pub fn text(&mut self, selector: &str) -> Option<String> {
        self.call(&format!("find({})?.textContent", json!(selector))).as_str().map(str::to_owned)
    }

    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        serde_json::from_value(self.call(&format!("textsOf({})", json!(selector)))).unwrap()
    }
}

/// The value of one call on a page, or `None` if the browser is switched off.
pub fn drive(page: &str, call: &str) -> Option<Value> {
    Some(Page::open(page)?.call(call))
}
