//! Fuzzes the reader that `FUZZ_READER` names, after writing its seeds to the folder `FUZZ_SEEDS` if that is set.

#![no_main]

#[path = "../../tests/formats/readers.rs"]
mod readers;
#[path = "../../tests/formats/texts.rs"]
mod texts;

use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs};

use readers::{READERS, Reader};

static READER: LazyLock<&Reader> = LazyLock::new(|| {
    let name = env::var("FUZZ_READER").unwrap_or_default();
    let reader = READERS.iter().find(|reader| reader.name == name);
    reader.unwrap_or_else(|| panic!("FUZZ_READER must be one of {:?}", READERS.map(|reader| reader.name)))
});

fn write_seeds() {
    let Some(folder) = env::var_os("FUZZ_SEEDS") else { return };
    for (number, seed) in (READER.seeds)().iter().enumerate() {
        fs::write(Path::new(&folder).join(format!("seed-{number}")), seed).expect("FUZZ_SEEDS names a folder");
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |bytes: &[u8]| {
    (READER.check)(bytes);
});
