//! Solvers in child processes: whatever becomes of one, its check is `unknown` and the next one works.

use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{consort, engine, outcome};

/// Z3 builds the circuit for `fp.rem` without looking at the clock, and fills the memory.
const PROGRAM: &str = "?- {_X:fp(11, 53), 'fp.isNormal'(_X), 'fp.rem'(_X, _Y) = _Y + _Y}.
    ?- {X:bv(256), X * 3 = 6, X > 1, X < 3}.\n";
const SCRIPT: &str = "(declare-const x Float64) (declare-const y Float64)
    (push) (assert (fp.isNormal x)) (assert (= (fp.rem x y) (fp.add RNE y y))) (check-sat) (pop)
    (assert (fp.isZero x)) (check-sat)\n";

fn start(args: &[&str], input: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_consort"));
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut parent = command.spawn().unwrap();
    parent.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    parent
}

fn eventually<T>(what: &str, find: impl Fn() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = find() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(60), "{what} never came");
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn status_field(process: u32, name: &str) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(status.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.into())
}

/// The child of a process, once it is deep in its check.
fn busy_child(parent: &Child) -> u32 {
    let is_busy = |&process: &u32| {
        status_field(process, "PPid:") == Some(parent.id().to_string())
            && status_field(process, "VmRSS:").is_some_and(|kilobytes| kilobytes.parse::<u64>().unwrap() > 70_000)
    };
    let processes =
        || std::fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    eventually("a child", || processes().find(is_busy))
}

fn signal(name: &str, process: u32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
}

fn has_ended(process: u32) -> Option<()> {
    status_field(process, "State:").is_none_or(|state| state == "Z").then_some(())
}

/// Runs the program and the script, and interferes with each one's hard check.
fn assert_recovers(options: &[&str], interfere: impl Fn(&Child)) {
    for (mode, input, expected) in [("-", PROGRAM, ["unknown", "X = 2"]), ("--smt2", SCRIPT, ["unknown", "sat"])] {
        let parent = start(&[options, &[mode]].concat(), input);
        interfere(&parent);
        let output = String::from_utf8(parent.wait_with_output().unwrap().stdout).unwrap();
        let replies: Vec<&str> = output
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with("?-"))
            .map(|line| line.split(':').next().unwrap())
            .collect();
        assert_eq!(replies, expected, "{output}");
    }
}

#[test]
fn a_killed_child_gives_unknown() {
    assert_recovers(&[], |parent| signal("KILL", busy_child(parent)));
}

#[test]
fn a_crashed_child_gives_unknown() {
    assert_recovers(&[], |parent| signal("ABRT", busy_child(parent)));
}

#[test]
fn a_stopped_child_gives_unknown_at_the_time_limit() {
    assert_recovers(&["--timeout", "10"], |parent| signal("STOP", busy_child(parent)));
}

#[test]
fn a_child_out_of_memory_gives_unknown() {
    assert_recovers(&["--memory", "64M"], |_| {});
}

#[test]
fn huge_values_end_at_a_limit() {
    for goal in ["_Y is 7 ^ 1000000, {X * X > _Y}", "{X:real, X * X = 1.0e300 ^ 100000}", "{sum_to(7 ^ 100000) = X}"] {
        let program = ":- func sum_to(int) = int. sum_to(N) := (N =< 0 -> 0 ; N + sum_to(N - 1)).";
        assert_eq!(consort(&["--timeout", "1", "--memory", "64M", "-", "-q", goal], program).status, 3, "{goal}");
    }
    for (sort, first, operator) in [("Int", "7", "*"), ("String", "\"ab\"", "str.++")] {
        let doubled = (1..40).map(|n| format!("(define-fun a{n} () {sort} ({operator} a{0} a{0}))", n - 1));
        let script = format!("(define-fun a0 () {sort} {first}) {}", doubled.collect::<String>())
            + &format!("(declare-const x {sort}) (assert (= ({operator} x x) a39)) (check-sat)");
        let run = consort(&["--timeout", "1", "--memory", "64M", "--smt2"], script);
        assert!(run.output.ends_with("unknown\n"), "{}", run.output);
    }
}

#[test]
fn no_child_outlives_its_parent() {
    for name in ["INT", "TERM", "KILL"] {
        for (mode, input) in [("-", PROGRAM), ("--smt2", SCRIPT)] {
            let mut parent = start(&[mode], input);
            let child = busy_child(&parent);
            signal(name, parent.id());
            eventually("the parent's end", || has_ended(parent.id()));
            eventually("the child's end", || has_ended(child));
            parent.wait().unwrap();
        }
    }
}

#[test]
fn an_embedder_gets_the_same_with_a_host() {
    let mut engine = engine("");
    engine.options().z3_host = Some(env!("CARGO_BIN_EXE_consort").into());
    engine.options().memory = 64 << 20;
    let answers: Vec<_> = PROGRAM.split("?-").skip(1).flat_map(|query| outcome(&mut engine, query)).collect();
    assert_eq!(answers, ["unknown", "X = 2"]);
}

#[test]
fn a_missing_solver_is_an_error() {
    let run = consort(&["--solver", "no-such-solver", "--smt2"], "(check-sat)");
    assert!(run.status == 2 && run.errors.contains("there is no such program"), "{}", run.errors);
    let run = consort(&["-"], "?- funrec([solver('no-such-solver')], true).");
    assert!(run.status == 2 && run.errors.contains("can't start the solver no-such-solver"), "{}", run.errors);
}

#[test]
fn an_embedded_program_starts_only_well_known_solvers() {
    let error = engine("").query("funrec([solver(sh)], true)").unwrap().next().unwrap().unwrap_err();
    assert!(error.to_string().contains("may not be started"), "{error}");
}

#[test]
#[ignore = "needs cvc5"]
fn cvc5_gives_the_same_answers() {
    for program in ["tests/programs/cvc5/solver.clp", "tests/programs/z3/functions.clp"] {
        let run = consort(&["test", "--solver", "cvc5", "--timeout", "60", program], "");
        assert_eq!(run.status, 0, "{}{}", run.output, run.errors);
    }
    let script = "(define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (- n 1))))) (declare-const |a) b| Int)
        (push 1) (assert (= (sum |a) b|) 10)) (check-sat) (get-value (|a) b|)) (pop 1)
        (assert (< |a) b| |a) b|)) (check-sat)";
    assert_eq!(consort(&["--solver", "cvc5", "--smt2"], script).output, "sat\n((|a) b| 4))\nunsat\n");
    let script = "(assert (= (str.len \"a\nb\") 3)) (check-sat-assuming ()) (declare-const |a\nb| Int)";
    let replies = consort(&["--solver", "cvc5", "--smt2"], script).output;
    assert!(replies.starts_with("sat\n") && replies.contains("holds a line break"), "{replies}");
}

#[test]
#[ignore = "needs cvc5"]
fn cvc5_is_named_where_it_lacks_something() {
    let run = consort(&["-", "-q", "funrec([solver(cvc5)], horn(p(_), _))"], "p(1).");
    assert!(run.errors.contains("the solver cvc5 does not offer Horn clauses"), "{}", run.errors);
}
