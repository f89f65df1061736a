//! How an editor saved a file changes nothing.

use lha_synth::formats::{self, LoadOptions, Source};

use crate::support::*;

fn variants(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        text.trim_end().into(),
        format!("\n\n{text}\n\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|letter| letter as u8).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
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
        assert_says(&error, "/* é */ k := z;", "z;");
        assert_eq!(error.span().unwrap().column(), 14);
    }
}

#[test]
fn a_missing_file_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let error = formats::load(&[folder.path().join("absent.pha")], &LoadOptions::default()).unwrap_err();
    assert!(error.message().contains("cannot read") && error.message().contains("absent.pha"));
}
