//! Whatever a model calls things, it stays text.

use crate::browser::drive;
use crate::common::Scratch;
use crate::svg::texts;

const MARKUP: &str = "</script><script>ran=1</script><img src=x onerror=\"ran='1'\"><!--";
const FILE: &str = if cfg!(windows) { "='a'&amp;" } else { "=<script>\"a'<img src=x>&amp;" };

/// A SpaceEx game whose file name, comment, location names and label try to be markup or a formula.
fn game() -> (Scratch, [String; 2]) {
    let escaped = MARKUP.replace('<', "&lt;").replace('"', "&quot;");
    let model = format!(
        r#"<?xml version="1.0"?>
<!-- </pre></script><script>ran=1</script> -->
<sspaceex version="0.2" math="SpaceEx"><component id="m">
  <param name="x" type="real" local="false" dynamics="any"/>
  <param name="go" type="label" local="false"/>
  <location id="1" name="=1+cmd"><flow>x' == 1</flow></location>
  <location id="2" name="{escaped}"><flow>x' == 0</flow></location>
  <transition source="1" target="2"><label>go</label><guard>x &gt;= 1</guard><assignment>x' == x</assignment></transition>
</component></sspaceex>"#
    );
    let (scratch, files) = (Scratch::with(&[]), ["xml", "cfg"].map(|kind| format!("{FILE}.{kind}")));
    scratch.write(&files[0], model);
    scratch.write(&files[1], "system = m\ninitially = \"x == 0\"\nforbidden = \"x > 2\"\ncontrollable = \"go\"\n");
    (scratch, files)
}

#[test]
fn names_stay_text_in_the_report() {
    let (scratch, [model, cfg]) = game();
    scratch.run(&["solve", &model, &cfg, "--report", "report.html"]).expect(0);
    let page = scratch.read("report.html");
    assert_eq!(
        (page.matches("<script").count(), page.matches("<img").count(), page.matches("<!--").count()),
        (2, 0, 0)
    );
    let Some(seen) = drive(&page, "contents()") else { return };
    assert_eq!((&seen["scripts"], &seen["images"], &seen["ran"]), (&2.into(), &0.into(), &false.into()));
    for text in [MARKUP, FILE, "</pre></script>"] {
        assert!(seen["text"].as_str().unwrap().contains(text), "{text} is not shown");
    }
}

#[test]
fn names_stay_text_in_a_plot_with_a_trace() {
    let (scratch, [model, cfg]) = game();
    scratch.run(&["solve", &model, &cfg, "--controller", "c.json"]).expect(0);
    scratch.line("simulate c.json --steps 9 --runs 8 --trace run.csv").expect(0);

    let svg = scratch.run(&["plot", &model, &cfg, "--trace", "run.csv", "--title", "<script>\"\u{1}"]).expect(0).stdout;
    assert!(!svg.contains("<script") && !svg.contains("<img"));
    let texts = texts(&svg);
    for text in [MARKUP, "=1+cmd", "<script>\"\u{fffd}"] {
        assert!(texts.contains(&text.to_owned()), "{text} is not among {texts:?}");
    }
}
