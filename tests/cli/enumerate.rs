//! `enumerate`.

use crate::common::Scratch;

const BACKENDS: &[&str] = if cfg!(feature = "ppl") { &["rust", "ppl"] } else { &["rust"] };
const TRIANGLE: &str = "V-representation\nbegin\n 3 3 rational\n 1 0 0\n 1 1/2 0\n 1 0 1/3\nend\n";

/// The output, on which the back ends must agree.
fn enumerate(name: &str, text: &str) -> String {
    let scratch = Scratch::with(&[]);
    scratch.write(name, text);
    let mut outputs: Vec<String> = BACKENDS
        .iter()
        .map(|backend| scratch.run(&["enumerate", name, "--backend", backend]).expect(0).stdout)
        .collect();
    outputs.dedup();
    assert_eq!(outputs.len(), 1, "{outputs:?}");
    outputs.remove(0)
}

#[test]
fn the_dialects_of_cdd_and_lrs_mean_the_same() {
    for text in [
        "H-representation\nbegin\n3 3 integer\n0 1 0\n0 0 1\n1 -2 -3\nend\n",
        "\u{feff}* a comment\r\ntriangle\r\nbegin\r\n***** 3 rational\r\n0 1 0\r\n* another\r\n0 0 1\r\n1/6 -1/3 -1/2\r\nend\r\n*Totals: 3\r\n",
        "# decimals\nbegin 4 3 real\n0 1e0 0  0 0 +1.\n0.1 -0.2\n -3E-1\n5 0 0\nend\nincidence\n",
        "nonnegative\nbegin\n1 3 integer\n1 -2 -3\nend",
        "equality test\nnonnegative\nbegin\n1 3 integer\n1 -2 -3\nend",
        "hull of three points\nnonnegative\nbegin\n1 3 integer\n1 -2 -3\nend",
    ] {
        assert_eq!(enumerate("in.ine", text), TRIANGLE, "{text}");
    }
}

#[test]
fn the_output_reads_back() {
    let facets = enumerate("in.ine", TRIANGLE);
    assert_eq!(facets, "H-representation\nbegin\n 3 3 integer\n 0 0 1\n 0 1 0\n 1 -2 -3\nend\n");
    assert_eq!(enumerate("in.ext", &facets), TRIANGLE);

    let nothing = enumerate("in.ine", "begin\n2 2 integer\n-1 1\n0 -1\nend\n");
    assert_eq!(nothing, "V-representation\nbegin\n 0 2 rational\nend\n");
    assert_eq!(enumerate("in.ine", &enumerate("in.ext", &nothing)), nothing);

    let everything = "H-representation\nbegin\n 0 2 integer\nend\n";
    assert_eq!(enumerate("in.ext", &enumerate("in.ine", everything)), everything);
}

#[test]
fn linearity_marks_equalities_and_lines() {
    let half_plane = "H-representation\nlinearity 1 1\nbegin\n 2 4 integer\n 0 0 0 1\n -1 1 0 0\nend\n";
    let generators = "V-representation\nlinearity 1 1\nbegin\n 3 4 rational\n 0 0 1 0\n 1 1 0 0\n 0 1 0 0\nend\n";
    assert_eq!(enumerate("in.ine", half_plane), generators);
    assert_eq!(enumerate("in.ext", generators), half_plane);
    let through_vertices = "begin\n3 4 integer\n1 1 0 0\n1 1 5 0\n2 4 0 0\nend\nlinearity 2 1\n2\n";
    assert_eq!(enumerate("in.ext", through_vertices), half_plane);
    assert_eq!(
        enumerate("cone.ext", "begin\n1 2 integer\n0 -3\nend\n"),
        "H-representation\nbegin\n 1 2 integer\n 0 -1\nend\n"
    );
}

#[test]
fn what_is_left_out_or_scaled_is_named() {
    let scratch = Scratch::with(&[]);
    for (text, warning, rows) in [
        ("nonnegative\nbegin\n1 3 integer\n1 -2 -3\n-1 0 0\nend", "in.ine:5: the count of rows is 1", TRIANGLE),
        ("nonnegative\nbegin\n1 3 integer\n1 -2 -3\nend\nvolume", "in.ine:6: `volume` is not done", TRIANGLE),
        ("hull\nbegin\n2 2 integer\n1 0\n2 1\nend", "starts with 2, and is divided", " 0 1\n 1 -2\n"),
    ] {
        let run = scratch.write("in.ine", text).line("enumerate in.ine").expect(0);
        assert!(run.stderr.starts_with("warning") && run.stderr.contains(warning), "{}", run.stderr);
        assert!(run.stdout.contains(rows), "{}", run.stdout);
    }
}

#[test]
fn bad_files_name_the_line_and_the_cause() {
    let scratch = Scratch::with(&[]);
    for (text, error) in [
        ("", "in.ine: there is no line `begin`"),
        ("\nbegin\n1 2 integer\n1 1\n", "in.ine:2: this `begin` has no `end`"),
        ("begin\nend", "in.ine:1: `begin` must be followed by"),
        ("begin\n1 0 integer\nend", "in.ine:2: the number of columns must be from 1"),
        ("begin\n1 2 complex\n1 1\nend", "in.ine:2: the type of the numbers"),
        (
            "begin\n9999999999999 2 integer\n1 1\nend",
            "in.ine:2: the count of rows is 9999999999999, but the file has 1",
        ),
        ("begin\n2 3 integer\n1 1\n1 1 1 1\nend", "in.ine:3: row 1 does not have 3 entries"),
        ("begin\n***** 3 integer\n1 1 1\n1 1\nend", "in.ine:4: row 2 does not have 3 entries"),
        ("begin\n1 2 real\n1 0,5\nend", "in.ine:3: `0,5` is not a number"),
        ("begin\n1 2 rational\n1 1/0\nend", "in.ine:3: `1/0` is not a number"),
        ("linearity 1 2\nbegin\n1 2 integer\n1 1\nend", "in.ine:1: the linearity names row 2"),
        ("linearity 2 1\nbegin\n1 2 integer\n1 1\nend", "in.ine:1: a linearity is a count"),
        ("V-representation\nbegin\n1 2 integer\n-1 1\nend", "in.ine:4: a row of a V-representation starts with 1"),
        ("V\u{2013}representation\nbegin\n1 2 integer\n1 1\nend", "in.ine:1: expected `H-representation`"),
        ("begin\n1 2 integer\n1 1\nend\nproject 1 1", "in.ine:5: `project` asks for another job"),
        ("voronoi\nbegin\n1 2 integer\n1 1\nend", "in.ine:1: `voronoi` asks for another job"),
        ("hull\nbegin\n2 2 real\n1 3\n2.5 1\nend", "in.ine:5: a row of a V-representation starts with 1"),
        ("hull\nbegin\n2 2 integer\n4 3\n2 1\nend", "is that column missing?"),
        ("V representation\nbegin\n1 2 integer\n1 1\nend", "in.ine:1: expected `H-representation`"),
    ] {
        let run = scratch.write("in.ine", text).line("enumerate in.ine").expect(2);
        assert!(run.stderr.contains(error) && run.stdout.is_empty(), "{text:?}: {}", run.stderr);
    }
}
