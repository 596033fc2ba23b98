//! Programs with their answers.

use crate::support::{consort, files};

fn check(directory: &str) {
    for path in files(directory, "clp") {
        let run = consort(&["test", "--timeout", "60", path.to_str().unwrap()], "");
        assert_eq!(run.status, 0, "{}\n{}{}", path.display(), run.output, run.errors);
        assert!(!run.output.starts_with("0 passed"), "{} has no answers to check", path.display());
    }
}

#[test]
fn plain_programs() {
    check("tests/programs");
}

#[cfg(all(feature = "smt", feature = "egraph"))]
#[test]
fn programs_that_use_z3() {
    check("tests/programs/z3");
    if !consort::smtlib::z3_version().starts_with("4.") {
        check("tests/programs/z3/new");
    }
}

#[cfg(all(feature = "smt", feature = "egraph"))]
#[test]
fn examples_that_use_z3() {
    check("examples");
}
