//! Textbook integrals, beside SymPy.

use crate::measure::*;

pub fn compare() {
    heading("calculus", &["system", "integrals solved of 100 (target 85)", "s"]);
    let measures = side_by_side([
        &[CONSORT, "--timeout", "300", &source("calculus/count.clp"), "-g", "main"],
        &["python3", &source("calculus/count.py")],
    ]);
    assert!(measures[0].is_some(), "the integrals failed");
    for (name, measure) in ["Consort", "SymPy"].into_iter().zip(measures) {
        let (solved, seconds) = measure.map(|measure| (measure.output, measure.seconds)).unzip();
        row(&[name.into(), solved.unwrap_or("-".into()), shown(seconds, 2)]);
    }
}
