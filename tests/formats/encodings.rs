//! How an editor saved a file changes nothing.

use lha_synth::formats::{self, LoadOptions, Source};

use crate::support::*;

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|letter| letter as u8).collect()
}

fn load_bytes(files: &[Vec<u8>]) -> Result<formats::Document, formats::Diagnostic> {
    let sources: Vec<_> = files.iter().map(|bytes| Source::from_bytes("file", bytes.clone())).collect();
    formats::load_sources(&sources, &LoadOptions::default())
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        text.trim_end().into(),
        format!("\n\n{text}\n\n").into(),
        text.replace('\n', "\r").into(),
        latin_1(text),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
        windows.into(),
    ]
}

#[test]
fn every_encoding_gives_the_same_game() {
    let phaver = format!("// réservoir\n{TANK}controllable: shut; // à nous\nsafe = tank.{{ $ & h <= 9 }};\n// fin\n");
    for texts in [&[phaver.as_str()][..], &[PLANT, PLANT_CONFIG]] {
        let expected = load(texts).unwrap().game().unwrap();
        for variant in 0..variants("").len() {
            let sources: Vec<_> =
                texts.iter().map(|text| Source::from_bytes("file", variants(text).remove(variant))).collect();
            let document = formats::load_sources(&sources, &LoadOptions::default()).unwrap();
            assert_eq!(document.game().unwrap(), expected, "variant {variant}");
        }
    }
}

#[test]
fn positions_count_characters_in_every_encoding() {
    for bytes in variants("// a\n/* é */ k := z;\n") {
        let error = formats::load_sources(&[Source::from_bytes("file", bytes)], &LoadOptions::default()).unwrap_err();
        assert_says(&error, " */ k := z;", "z;");
        assert_eq!(error.span().unwrap().column(), 14);
    }
}

const ONE_LOCATION: &str = r#"<sspaceex><component id="c"><note>NOTE</note>
    <param name="x" type="real" dynamics="any"/><location id="1" name="NAME"><flow>x' == 1</flow></location>
    </component></sspaceex>"#;

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let text = format!(r#"<?xml version="1.0" encoding="iso-8859-2"?>{}"#, ONE_LOCATION.replace("NAME", "pe\u{b3}ny"));
    let document = load_bytes(&[latin_1(&text), b"initially = \"x == 0\"".into()]).unwrap();
    assert_eq!(document.automaton().unwrap().locations()[0].name(), "pełny");
}

#[test]
fn bytes_that_do_not_decode_are_harmless_in_comments_and_refused_in_names() {
    let model = "automaton a contr_var: x; loc füllen: while x >= 0 wait { x' == 1 }; initially: füllen & x == 0; end";
    let document = load_bytes(&[[model.as_bytes(), b"// 20 \xb0C\n"].concat()]).unwrap();
    assert_eq!(document.automaton().unwrap().locations()[0].name(), "füllen");
    let config = || latin_1("# é\ninitially = \"x == 0\"");
    load_bytes(&[latin_1(&ONE_LOCATION.replace("NOTE", "é")), config()]).unwrap();

    for files in [
        vec![latin_1(model)],
        vec![latin_1(&model.replace('ü', "u").replace("x >= 0", "yé >= 0"))],
        vec![latin_1(&model.replace("füllen", "été"))],
        vec![model.encode_utf16().flat_map(u16::to_le_bytes).collect()],
        vec![model.encode_utf16().flat_map(u16::to_be_bytes).collect()],
        vec![latin_1(&ONE_LOCATION.replace("NAME", "é")), config()],
        vec![ONE_LOCATION.into(), latin_1("system = cé\ninitially = \"x == 0\"")],
    ] {
        let error = load_bytes(&files).unwrap_err();
        assert!(error.message().contains("not UTF-8") && error.span().is_some(), "{error}");
    }
}

#[test]
fn a_missing_file_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let error = formats::load(&[folder.path().join("absent.pha")], &LoadOptions::default()).unwrap_err();
    assert!(error.message().contains("cannot read") && error.message().contains("absent.pha"));
}
