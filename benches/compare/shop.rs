//! Job shops solved to their optimum, beside CP-SAT.

use crate::measure::*;

/// CP-SAT reports its own time, which leaves out starting Python. Ours is that of the whole process.
pub fn compare() {
    heading("shop", &["size", "seed", "optimum", "Consort, s", "CP-SAT, s", "ratio"]);
    let mut ratios = Vec::new();
    for (size, seed) in (8..=10).flat_map(|size| (1..=4).map(move |seed| (size.to_string(), seed.to_string()))) {
        let goal = format!("shop({size}, {seed}, End)");
        let [own, peer] = side_by_side([
            &[CONSORT, "--timeout", "300", &source("shop.pl"), "-q", &goal],
            &["python3", &source("shop.py"), &size, &seed],
        ]);
        let own = own.unwrap_or_else(|| panic!("{goal} failed"));
        let optimum = own.output.trim_start_matches("End = ");
        let report = peer.as_ref().and_then(|peer| peer.output.split_once(' '));
        assert!(report.is_none_or(|report| report.0 == optimum), "{goal} gave {optimum}, unlike CP-SAT");
        let seconds = report.and_then(|report| report.1.parse::<f64>().ok());
        let ratio = seconds.map(|seconds| own.seconds / seconds);
        row(&[size, seed, optimum.into(), shown(Some(own.seconds), 3), shown(seconds, 3), shown(ratio, 2)]);
        ratios.push(ratio);
    }
    let blank = String::new;
    let title = "geometric mean (target: each at most 3)".into();
    row(&[title, blank(), blank(), blank(), blank(), shown(geometric_mean(&ratios), 2)]);
}
