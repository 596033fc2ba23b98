//! Steps on huge numbers give way to the time limit. Most of these would take minutes, and must end in seconds.

use std::time::{Duration, Instant};

use crate::support::{consort, engine, outcome, scratch};

/// Numbers of a hundred million bits that cost next to nothing to make.
const HUGE: &str = "_A is random(1 << 130000000), _B is random(1 << 65000000)";

fn promptly<T>(work: impl FnOnce() -> T) -> T {
    let (started, result) = (Instant::now(), work());
    assert!(started.elapsed() < Duration::from_secs(30));
    result
}

/// Runs the command, whose end also ends the thread that it left behind.
fn output(options: &[&str], goal: &str) -> String {
    let program = scratch(&format!("huge_{:?}.clp", std::thread::current().id()), ":- use_module(library(clpfd)).");
    promptly(|| consort(&[&["--timeout", "1", &program, "-q", goal], options].concat(), "")).output
}

#[test]
fn arithmetic_and_writing_end_as_unknown() {
    for step in [
        "_ is 7 ** (4 * 10 ** 7)",
        "_ is _A // _B",
        "_ is gcd(_A, _B + 2)",
        "_ is _B rdiv random(1 << 64000000)",
        "_ #= _A * _A",
        "_X #= _Y mod _Z, _Y = _A, _Z = _B",
        "write(f(_A))",
        "format(\"~d\", [_A])",
        "format(\"~2f\", [_A])",
        "atom_length(_A, _)",
        "sub_atom(_A, 0, 1, _, _)",
        "portray_clause(f(_A))",
    ] {
        let text = output(&[], &format!("{HUGE}, ( catch(({step}), _, fail) -> repeat, fail ; true )"));
        assert!(text.starts_with("unknown"), "{step}: {text}");
    }
}

#[test]
fn an_answer_that_takes_too_long_to_write_is_unknown() {
    let goal = format!("{HUGE}, X = _A");
    assert!(output(&[], &goal).starts_with("unknown"));
    assert!(output(&["--explain"], &goal).starts_with("unknown"));
    assert!(output(&["--json"], &goal).contains(r#""answers":[],"status":"unknown""#));
}

#[test]
fn reading_gives_up() {
    let digits = "7".repeat(40_000_000);
    let quoted = scratch("quoted_number.clp", format!("text(\"{digits}\")."));
    for goal in ["text(_T), number_string(_, _T)", "text(_T), catch(term_string(_, _T), _, true)"] {
        assert!(output(&[&quoted], goal).starts_with("unknown"), "{goal}");
    }
    let plain = scratch("plain_number.clp", format!("number_of({digits})."));
    assert!(promptly(|| consort(&["--timeout", "1", &plain], "")).errors.contains("too long to read"));
}

#[test]
fn huge_steps_that_end_in_time_are_right() {
    let goal = "_X is 7 ** 150000, _Y is _X * _X, _Y // _X =:= _X, atom_length(_X, L), \
                atom_number(_Text, _X), atom_number(_Text, _X), term_to_atom(_X, _Text)";
    assert_eq!(outcome(&mut engine(""), goal), ["L = 126765"]);
    let float = format!("X = 1.{}e+2", "0".repeat(100_000));
    assert_eq!(outcome(&mut engine(""), &float), ["X = 100.0"]);
}
