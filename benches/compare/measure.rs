//! Times programs, and prints tables of the results.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// Runs are repeated, keeping the fastest, until there have been this many or they have taken this many seconds.
const RUNS: usize = 9;
const ENOUGH_SECONDS: f64 = 6.0;

pub struct Measure {
    pub seconds: f64,
    pub output: String,
}

pub fn source(name: &str) -> String {
    format!("{}/benches/{name}", env!("CARGO_MANIFEST_DIR"))
}

pub fn read(name: &str) -> String {
    fs::read_to_string(source(name)).expect("the workload exists")
}

pub fn scratch(name: &str, text: &str) -> String {
    let path: PathBuf = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, text).expect("the scratch directory is writable");
    path.display().to_string()
}

/// The works take turns, so that a slow spell of the machine falls on all of them alike.
fn fastest_of<const N: usize>(mut works: [impl FnMut() -> Option<String>; N]) -> [Option<Measure>; N] {
    let (started, mut best) = (Instant::now(), [const { None::<Measure> }; N]);
    for _ in (0..RUNS).take_while(|&run| run == 0 || started.elapsed().as_secs_f64() < ENOUGH_SECONDS) {
        for (work, best) in works.iter_mut().zip(&mut best) {
            let start = Instant::now();
            let measure = work().map(|output| Measure { output, seconds: start.elapsed().as_secs_f64() });
            *best = best.take().into_iter().chain(measure).min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        }
    }
    best
}

pub fn fastest(work: impl FnMut() -> Option<String>) -> Option<Measure> {
    let [best] = fastest_of([work]);
    best
}

fn output(words: &[&str]) -> Option<std::process::Output> {
    // GNU Prolog has no collector, and takes its limits from the environment.
    let limits = [("GLOBALSZ", "1000000"), ("LOCALSZ", "500000"), ("TRAILSZ", "200000")];
    let output = Command::new(words[0]).args(&words[1..]).envs(limits).stdin(Stdio::null()).output().ok()?;
    output.status.success().then_some(output)
}

/// `None` for a program that is not installed, or fails.
pub fn side_by_side<const N: usize>(commands: [&[&str]; N]) -> [Option<Measure>; N] {
    let first_line = |words| Some(String::from_utf8_lossy(&output(words)?.stdout).lines().next().unwrap_or("").into());
    fastest_of(commands.map(|words| move || first_line(words)))
}

pub fn run(words: &[&str]) -> Option<Measure> {
    let [measure] = side_by_side([words]);
    measure
}

pub const CONSORT: &str = env!("CARGO_BIN_EXE_consort");

pub fn consort(file: &str, goal: &str) -> Measure {
    run(&[CONSORT, "--timeout", "300", file, "-q", goal]).unwrap_or_else(|| panic!("{goal} failed in {file}"))
}

/// The peak memory in megabytes, as GNU time reports it.
pub fn megabytes(words: &[&str]) -> Option<f64> {
    let report = output(&[&["/usr/bin/time", "-f", "%M"], words].concat())?.stderr;
    String::from_utf8_lossy(&report).lines().last()?.parse::<f64>().ok().map(|kilobytes| kilobytes / 1024.0)
}

/// Compiles a program that defines `main/0` to native code, and returns where that is if it worked.
pub fn gnu_prolog(name: &str, text: &str) -> Option<String> {
    let file = scratch(&format!("gnu_{name}.pl"), &format!("{text}\n:- initialization((main, halt)).\n"));
    let binary = file.trim_end_matches(".pl");
    output(&["gplc", "--no-top-level", "--fast-math", "-o", binary, &file]).map(|_| binary.into())
}

pub fn shown(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| format!("{value:.decimals$}"))
}

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

pub fn geometric_mean(ratios: &[Option<f64>]) -> Option<f64> {
    let total: Option<f64> = ratios.iter().map(|ratio| ratio.map(f64::ln)).sum();
    total.map(|total| (total / ratios.len() as f64).exp())
}
