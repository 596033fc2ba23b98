//! Queries from Python, beside SWI-Prolog's `janus-swi`.

use crate::measure::*;

/// Each workload's name, what its seconds are multiplied by, and its target.
const WORKLOADS: [(&str, f64, &str); 3] = [
    ("a query's round trip, µs", 1e6, "under 20 µs"),
    ("100000 answers of one integer, ms", 1e3, "above 1"),
    ("100000 answers of three values, ms", 1e3, "above 1"),
];

/// The script reports its own times. There are none if that Python lacks the package.
fn times(python: &str, system: &str) -> Vec<f64> {
    let measure = run(&[python, &source("python.py"), system]);
    measure.iter().flat_map(|measure| measure.output.split(' ')).filter_map(|time| time.parse().ok()).collect()
}

pub fn compare() {
    let python = std::env::var("CONSORT_PYTHON").unwrap_or("python3".into());
    let own = times(&python, "consort");
    let peer = times(&std::env::var("JANUS_PYTHON").unwrap_or(python), "janus");
    assert!(!own.is_empty(), "the wheel failed, or is not installed");
    heading("python", &["workload", "Consort", "janus-swi", "Consort's speed", "target"]);
    for (position, (name, scale, target)) in WORKLOADS.into_iter().enumerate() {
        let [own, peer] = [&own, &peer].map(|times| times.get(position).map(|seconds| seconds * scale));
        let ratio = peer.zip(own).map(|(peer, own)| peer / own);
        row(&[name.into(), shown(own, 1), shown(peer, 1), shown(ratio, 2), target.into()]);
    }
}
