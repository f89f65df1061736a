//! Outputs that cannot be written, and outputs that are not plain files.

use std::fs::{self, File};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::{Command, Stdio};

use crate::common::{Finished, Scratch};

fn names(scratch: &Scratch) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(scratch.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn a_bad_path_is_refused_before_an_endless_solve() {
    let scratch = Scratch::with(&["tests/games/endless.pha"]);
    symlink("endless.pha", scratch.path("link")).unwrap();
    let model = scratch.read("endless.pha");
    for (flags, cause) in [
        ("--winning missing/w", "No such file"),
        ("--winning /proc/w", "cannot write /proc/w"),
        ("--winning .", "it is a folder"),
        ("--winning ./endless.pha", "also an input"),
        ("--losing link", "also an input"),
        ("--winning w --losing ./w", "also another output"),
        ("--winning - --json", "standard output"),
    ] {
        let stderr = scratch.line(&format!("solve endless.pha --timeout 60 {flags}")).expect(2).stderr;
        assert!(stderr.contains(cause), "{flags}: {stderr}");
    }
    assert_eq!(
        (scratch.read("endless.pha"), names(&scratch)),
        (model, vec!["endless.pha".to_owned(), "link".to_owned()])
    );
}

#[test]
fn a_write_that_fails_halfway_leaves_the_earlier_file_whole() {
    let scratch = Scratch::with(&["models/tanks.pha"]);
    scratch.write("w", "earlier");
    // A limit on file size fails a write just as a full disk does.
    let script = r#"trap '' XFSZ; ulimit -f 1; exec "$0" solve tanks.pha --backend rust --winning w"#;
    let output =
        Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_lha-synth")]).current_dir(scratch.path("")).output();
    assert!(Finished::from(output.unwrap()).expect(2).stderr.contains("cannot write w: "));
    assert_eq!(
        (scratch.read("w"), names(&scratch)),
        ("earlier".to_owned(), vec!["tanks.pha".to_owned(), "w".to_owned()])
    );
}

#[test]
fn a_full_device_and_a_closed_pipe_are_errors() {
    let scratch = Scratch::with(&["models/first.pha"]);
    let full = scratch
        .command(&["solve", "first.pha"])
        .stdout(File::options().write(true).open("/dev/full").unwrap())
        .output();
    assert!(Finished::from(full.unwrap()).expect(2).stderr.contains("No space left"));

    // The model is larger than any pipe's buffer, so the write fails whenever the reader goes.
    let mut child =
        scratch.command(&["generate", "truck", "50000"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(Finished::from(child.wait_with_output().unwrap()).expect(2).stderr.contains("Broken pipe"));
}

#[test]
fn pipes_and_standard_output_are_written_in_place() {
    let scratch = Scratch::with(&["models/first.pha"]);
    let dash = scratch.line("solve first.pha --winning -").expect(0);
    assert!(dash.stdout.starts_with("winning = ") && dash.stderr.starts_with("controllable"));

    assert!(Command::new("mkfifo").arg(scratch.path("pipe")).status().unwrap().success());
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| scratch.read("pipe"));
        scratch.line("solve first.pha --winning pipe").expect(0);
        assert_eq!(reader.join().unwrap(), dash.stdout);
    });
    assert!(fs::metadata(scratch.path("pipe")).unwrap().file_type().is_fifo());
}

#[test]
fn a_link_is_written_through_and_permissions_are_kept() {
    let scratch = Scratch::with(&["models/first.pha"]);
    scratch.write("real", "earlier");
    fs::set_permissions(scratch.path("real"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real", scratch.path("link")).unwrap();
    scratch.line("solve first.pha --winning link").expect(0);
    assert!(scratch.path("link").is_symlink() && scratch.read("real").starts_with("winning = "));
    assert_eq!(fs::metadata(scratch.path("real")).unwrap().permissions().mode() & 0o777, 0o640);
}
