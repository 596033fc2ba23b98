use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use consort::{Engine, Error};
pub use fastrand::Rng;

pub fn engine(program: &str) -> Engine {
    let mut engine = Engine::new();
    engine.options().timeout = Some(Duration::from_secs(60));
    engine.load_str("test", program).unwrap_or_else(|error| panic!("{error}\n{program}"));
    engine
}

/// Each answer, and then `unknown` or `error` if the query ends so.
pub fn outcome(engine: &mut Engine, query: &str) -> Vec<String> {
    let line = |answer: Result<consort::Answer, Error>| match answer {
        Ok(answer) => answer.to_string(),
        Err(Error::Unknown(_)) => "unknown".into(),
        Err(_) => "error".into(),
    };
    engine.query(query).unwrap_or_else(|error| panic!("{error}\n{query}")).map(line).collect()
}

/// A generator for each seed. `CONSORT_SEEDS` multiplies their number, for a longer run.
pub fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("CONSORT_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(Rng::with_seed)
}

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// Every list of this many values from a range.
pub fn tuples(count: usize, values: std::ops::RangeInclusive<i64>) -> Vec<Vec<i64>> {
    (0..count).fold(vec![Vec::new()], |all, _| {
        all.iter().flat_map(|tuple| values.clone().map(|value| [&tuple[..], &[value]].concat())).collect()
    })
}

pub fn listed<T: std::fmt::Debug>(items: &T) -> String {
    format!("{items:?}").replace([' ', '"'], "")
}

pub struct Run {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

pub fn consort(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_consort"));
    command.args(args).current_dir(env!("CARGO_MANIFEST_DIR"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    std::thread::spawn(move || pipe.write_all(&input));
    let done = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: done.status.code().expect("no signal ends it"), output: text(done.stdout), errors: text(done.stderr) }
}

pub fn files(directory: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(format!("{}/{directory}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

pub fn scratch(name: &str, bytes: impl AsRef<[u8]>) -> String {
    let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, bytes).unwrap();
    path
}
