//! Finds PPL, compiles the shim and links both.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const OLDEST_VERSION: (u32, u32) = (1, 2);
/// In link order.
const STATIC_LIBRARIES: [&str; 4] = ["ppl_c", "ppl", "gmpxx", "gmp"];
/// Each with a symbol that the shim uses.
const SHARED_LIBRARIES: [(&str, &str); 3] = [
    ("gmp", "void __gmpz_init(void) {}"),
    ("ppl", "void *_ZN23Parma_Polyhedra_Library8Variable23current_output_functionE = 0;"),
    ("ppl_c", "void ppl_initialize(void) {}"),
];
const HOMEBREW: [&str; 3] = ["/opt/homebrew", "/usr/local", "/home/linuxbrew/.linuxbrew"];
const ADVICE: &str = "install the package libppl-dev (Debian, Ubuntu) or ppl (Homebrew, conda-forge) and a C compiler, \
                      or set PPL_PREFIX to the folder that holds PPL's include/ and lib/";

fn main() {
    println!("cargo::rerun-if-changed=shim");
    if setting("DOCS_RS").is_some() {
        return println!("cargo::metadata=version=unknown");
    }
    if let Err(problem) = build() {
        println!("cargo::error={problem}");
    }
}

fn setting(name: &str) -> Option<std::ffi::OsString> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var_os(name).filter(|value| !value.is_empty())
}

fn build() -> Result<(), String> {
    let prefixes: Vec<PathBuf> =
        setting("PPL_PREFIX").map_or_else(usual_prefix, |list| env::split_paths(&list).collect());
    if let Some(prefix) = prefixes.iter().find(|prefix| !prefix.is_absolute()) {
        return Err(format!("PPL_PREFIX must hold absolute paths, but has {}", prefix.display()));
    }
    let includes = folders(&prefixes, &["include"]);
    if !prefixes.is_empty() && !includes.iter().any(|folder| folder.join("ppl_c.h").is_file()) {
        return Err(format!("PPL_PREFIX has no include/ppl_c.h: {ADVICE}"));
    }
    let mut compiler = cc::Build::new();
    compiler.includes(includes).std("c11");
    println!("cargo::metadata=version={}", version(&compiler)?);
    compiler.file("shim/shim.c").try_compile("ppl_shim").map_err(|error| format!("the shim did not build: {error}"))?;
    // The shim saves the rounding mode with the C library's mathematical functions.
    println!("cargo::rustc-link-lib=m");
    link(&compiler, &folders(&prefixes, &["lib", "lib64"]))
}

/// None if the compiler finds PPL by itself, and otherwise that of conda or Homebrew, if either has it.
fn usual_prefix() -> Vec<PathBuf> {
    if version(cc::Build::new().cargo_warnings(false)).is_ok() {
        return Vec::new();
    }
    let named = ["CONDA_PREFIX", "HOMEBREW_PREFIX"].into_iter().filter_map(setting).map(PathBuf::from);
    let mut all = named.chain(HOMEBREW.map(PathBuf::from));
    all.find(|prefix| prefix.join("include/ppl_c.h").is_file()).into_iter().collect()
}

fn folders(prefixes: &[PathBuf], names: &[&str]) -> Vec<PathBuf> {
    let candidates = prefixes.iter().flat_map(|prefix| names.iter().map(|name| prefix.join(name)));
    candidates.filter(|folder| folder.is_dir()).collect()
}

/// PPL ships no pkg-config file, so the probe is to preprocess its header.
fn version(compiler: &cc::Build) -> Result<String, String> {
    let missing = || format!("the Parma Polyhedra Library's header ppl_c.h was not found: {ADVICE}");
    let text = compiler.clone().file("shim/version.c").try_expand().map_err(|_| missing())?;
    let text = String::from_utf8_lossy(&text);
    let mut words = text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace).rev();
    let name = words.next().ok_or_else(missing)?.trim_matches('"');
    let mut number = || words.next().and_then(|word| word.parse::<u32>().ok()).ok_or_else(missing);
    let (minor, major) = (number()?, number()?);
    if (major, minor) < OLDEST_VERSION {
        return Err(format!("PPL {name} is too old, as 1.2 is needed: {ADVICE}"));
    }
    Ok(name.to_owned())
}

fn link(compiler: &cc::Build, folders: &[PathBuf]) -> Result<(), String> {
    for folder in folders {
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
    let has_archive = |name: &str| {
        let file = format!("lib{name}.a");
        // A prefix's headers must not be paired with the system's PPL.
        let system_serves = folders.is_empty() || !name.starts_with("ppl");
        folders.iter().any(|folder| folder.join(&file).is_file()) || system_serves && compiler_finds(compiler, &file)
    };
    let absent = || STATIC_LIBRARIES.into_iter().find(|name| !has_archive(name));
    let is_static = match setting("PPL_STATIC") {
        None => cfg!(feature = "prefer-static") && absent().is_none(),
        Some(value) if value == "0" => false,
        Some(value) if value == "1" => match absent() {
            Some(name) => return Err(format!("PPL_STATIC is set, but lib{name}.a was not found: {ADVICE}")),
            None => true,
        },
        Some(value) => return Err(format!("PPL_STATIC must be 0 or 1, not {}", value.display())),
    };
    if is_static {
        STATIC_LIBRARIES.iter().for_each(|name| println!("cargo::rustc-link-lib=static:-bundle={name}"));
        let is_apple = env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
        let runtime = if is_apple { "c++" } else { "stdc++" };
        let kind = if has_archive(runtime) { "static:-bundle" } else { "dylib" };
        println!("cargo::rustc-link-lib={kind}={runtime}");
    } else {
        for (name, symbol) in SHARED_LIBRARIES {
            let mut files = folders.iter().map(|folder| folder.join(format!("lib{name}.so")));
            files.find(|file| file.is_file()).map_or(Ok(()), |file| pin(compiler, name, symbol, &file))?;
        }
        SHARED_LIBRARIES.iter().rev().for_each(|(name, _)| println!("cargo::rustc-link-lib=dylib={name}"));
        if !folders.is_empty() {
            let path = env::join_paths(folders).map_err(|error| format!("PPL_PREFIX is unusable: {error}"))?;
            println!("cargo::metadata=rpath={}", path.display());
        }
    }
    Ok(())
}

/// Makes every program load a shared library from this very file.
///
/// Cargo passes no run path on to dependents, but it does pass libraries. So they get one more, a stub that has one of the
/// library's symbols. A program records the name that a library gives itself, and the stub's is the file's absolute path.
fn pin(compiler: &cc::Build, name: &str, symbol: &str, file: &Path) -> Result<(), String> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo has not set OUT_DIR")?);
    let (source, stub) = (out.join(format!("{name}_pinned.c")), out.join(format!("lib{name}_pinned.so")));
    let failed = |error: io::Error| format!("{} cannot be linked: {error}", file.display());
    // The name with just the major version outlasts updates, and is there without the development files too.
    let versioned = fs::read_link(file).unwrap_or_default().display().to_string();
    let major = versioned.rsplit_once(".so.").and_then(|(_, version)| version.split('.').next()).unwrap_or_default();
    let path =
        Some(file.with_extension(format!("so.{major}"))).filter(|path| path.is_file()).unwrap_or(file.to_owned());
    fs::write(&source, symbol).map_err(failed)?;
    let mut command = compiler.get_compiler().to_command();
    command.arg("-shared").args(["-Xlinker", "-soname", "-Xlinker"]).args([&path, &source]).arg("-o").arg(stub);
    if !command.status().map_err(failed)?.success() {
        return Err(failed(io::Error::other("the compiler failed")));
    }
    println!("cargo::rustc-link-lib=dylib={name}_pinned");
    Ok(())
}

fn compiler_finds(compiler: &cc::Build, file: &str) -> bool {
    let answer = compiler.get_compiler().to_command().arg(format!("-print-file-name={file}")).output();
    answer.is_ok_and(|answer| Path::new(String::from_utf8_lossy(&answer.stdout).trim()).is_absolute())
}
