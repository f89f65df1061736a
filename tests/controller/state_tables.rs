use lha_synth::formats::{parse_state, parse_states};
use lha_synth::model::{Automaton, AutomatonBuilder};

use crate::support::*;

fn automaton(variables: &[&str], locations: &[&str]) -> Automaton {
    let mut builder = AutomatonBuilder::new("m");
    variables.iter().for_each(|&name| _ = builder.variable(name));
    locations.iter().for_each(|name| _ = builder.location(name, true, []));
    builder.build().unwrap()
}

fn read(automaton: &Automaton, text: &str) -> Result<Vec<String>, String> {
    match parse_states(automaton, text, &[]) {
        Ok(states) => Ok(states.iter().map(|state| state.display(automaton).to_string()).collect()),
        Err(error) => Err(format!("{}: {error}", error.line().unwrap())),
    }
}

#[test]
fn a_table_is_read_however_a_spreadsheet_saved_it() {
    let tank = automaton(&["level", "t"], &["fill", "drain"]);
    for text in [
        "fill & level == -3.5 & t == 1\n\ndrain, level=2, t=1/4",
        "location,level,t\nfill,-3.5,1\ndrain,2,0.25\n",
        "sep=;\nTank levels;;\n;;\nT;Location;Level;note\n1;fill;-3,5;a, b\n;;;\n0,25;drain;2;\n",
        "\"location\"\t\"level\"\t\"t\"\n\"fill\"\t\u{2212}3.50\t1E+00\ndrain\t2\t1/4",
        ",location, level, t,,\n0, fill, -3.5, 1,,\n,location, level, t,,\n1,drain,2,\"0,25\"",
    ] {
        assert_eq!(
            read(&tank, text).unwrap(),
            ["fill & level == -7/2 & t == 1", "drain & level == 2 & t == 1/4"],
            "{text}"
        );
    }
}

#[test]
fn a_name_that_did_not_decode_is_blamed_on_the_encoding_and_a_note_is_ignored() {
    let tank = automaton(&["höhe"], &["füllen"]);
    for text in ["location;h\u{fffd}he\nfüllen;1", "location;höhe\nf\u{fffd}llen;1", "f\u{fffd}llen & höhe == 1"] {
        assert!(read(&tank, text).unwrap_err().contains("not UTF-8"), "{text}");
    }
    assert_eq!(read(&tank, "location;höhe;note\nfüllen;1;20 \u{fffd}C").unwrap(), ["füllen & höhe == 1"]);
}

#[test]
fn a_table_that_could_be_misread_is_refused_with_its_line() {
    let tank = automaton(&["level", "t"], &["fill", "drain"]);
    for (text, cause) in [
        ("location,levl,t\nfill,1,1", "1: the header has no column `level`"),
        ("level,t\n1,1", "1: the header has no column `location`"),
        ("location,level,t,level\nfill,1,1,2", "1: the header has `level` twice"),
        ("location,level,t\n\n\nfill,3,5,1", "4: the row has more cells"),
        ("location,level,t\nfill,,1", "2: the state gives no value to `level`"),
        ("location,level,t\nfill,1,1\nTotal,1,1", "3: `Total` is no location"),
        ("location,level,t\nfill,\"1,234\",1", "2: `1,234` may have a decimal mark"),
        ("location;level;t\nfill;1.234;0,5", "2: `1.234` may have a decimal mark"),
        ("location;level;t\nfill;1.23,5;1", "2: `1.23,5` is not a number"),
        ("fill & level == 1 & t == 1\nfill & level == 1", "2: the state gives no value to `t`"),
    ] {
        let error = read(&tank, text).unwrap_err();
        assert!(error.starts_with(cause), "{error}");
    }
    let grouped = read(&tank, "location;level;t\nfill;-1.234,5;1\u{a0}000\nfill;-1,234.5;1 000,0").unwrap();
    assert_eq!(grouped, ["fill & level == -2469/2 & t == 1000"; 2]);
    assert_eq!(read(&tank, "location;level;t\nfill;1,234;0,5").unwrap(), ["fill & level == 617/500 & t == 1/2"]);
}

#[test]
fn any_location_can_be_named() {
    let names = ["a", "a, b & c", "x == 1", "say \"hi\"", " padded ", "=1+2", "two\nlines", "关"];
    let model = automaton(&["x"], &names);
    for (location, name) in names.into_iter().enumerate() {
        let quoted = format!("\"{}\"", name.replace('"', "\"\""));
        assert_eq!(parse_state(&model, &format!("{quoted} & x == 2"), &[]).unwrap().location, location);
        let states = parse_states(&model, &format!("x,location\n2,{quoted}"), &[]).unwrap();
        assert_eq!((states[0].location, &states[0].values[0]), (location, &number("2")));
        let shown = states[0].display(&model).to_string();
        assert!(name == " padded " || parse_state(&model, &shown, &[]).unwrap() == states[0]);
    }
    let clashing = automaton(&["time", "location"], &["a", "=b"]);
    let trace = "run,step,time,event,label,location,time_,location_\n0,0,9,start,,'=b,1,2";
    assert_eq!(read(&clashing, trace).unwrap(), ["=b & time == 1 & location == 2"]);
}
