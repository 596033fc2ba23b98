//! The command, as a user runs it.

use serde_json::{Value, json};

use crate::support::{Run, consort, scratch};

const FAMILY: &str = "parent(ann, bob).\nparent(bob, cy).\ngrandparent(X, Z) :- parent(X, Y), parent(Y, Z).\n";

fn ask(options: &[&str], program: &str, goal: &str) -> Run {
    consort(&[options, &["-", "-q", goal]].concat(), program)
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

#[test]
fn the_exit_status_tells_the_outcome() {
    for (goal, status) in [("true", 0), ("fail", 1), ("throw(up)", 2), ("f(", 2), ("repeat, fail", 3), ("halt(7)", 7)] {
        assert_eq!(ask(&["--timeout", "0.2"], "", goal).status, status, "{goal}");
    }
    assert_eq!(consort(&["-"], "?- fail.").status, 0);
    assert_eq!(consort(&["test", "-"], "?- X = 1.\n%= X = 2\n").status, 1);
    assert_eq!(consort(&["absent.clp"], "").status, 2);
}

#[test]
fn halting_hides_no_problem() {
    assert_eq!(consort(&["-"], "?- absent.\n?- halt.\n").status, 2);
    assert_eq!(consort(&[], "absent. halt.\n").status, 2);
    assert_eq!(consort(&["test", "-"], ":- initialization(halt).\n?- fail.\n%= true\n").status, 2);
    assert_mentions(&consort(&["-"], "a(.\n:- halt.\n").errors, &["stdin:1:2"]);
    assert_mentions(&consort(&["check", "-"], ":- halt.\na(.\n").errors, &["stdin:2:2"]);
    assert_eq!(consort(&["-"], ":- initialization(halt).\n").status, 0);
}

#[test]
fn a_line_may_hold_several_queries() {
    assert_eq!(consort(&[], "X = 'a. b'. Y = 2.\n").output, "X = 'a. b'\nY = 2\n");
}

#[test]
fn a_condition_without_its_end_is_an_error() {
    assert_mentions(&consort(&["-"], "a.\n:- if(true).\nb.\n").errors, &["stdin:2:1", "endif"]);
    assert_mentions(&consort(&["-"], ":- else.\n").errors, &["stdin:1:1", ":- if"]);
}

#[test]
fn an_error_does_not_stop_the_next_query() {
    let run = consort(&["-"], "?- X is foo + 1.\n?- f(.\n?- X = 1.\n");
    assert_eq!(run.status, 2);
    assert!(run.output.ends_with("?- X = 1.\nX = 1\n"), "{}", run.output);
    assert_mentions(&run.errors, &["foo/0", "stdin:1:", "stdin:2:5"]);
}

#[test]
fn json_has_one_object_for_each_query() {
    let program = ":- write(noise).\n?- write('a\"\\n'), X = 'A b'.\n?- between(1, 9, X).\n?- throw(up).\n";
    let run = consort(&["--json", "--answers", "2", "-"], program);
    let objects: Vec<Value> = run.output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let answers = json!([{"bindings": {"X": "'A b'"}, "constraints": [], "example": {}}]);
    assert_eq!((&objects[0]["answers"], &objects[0]["output"]), (&answers, &json!("a\"\n")));
    assert_eq!(objects.iter().map(|object| &object["status"]).collect::<Vec<_>>(), ["exhausted", "limit", "error"]);
    assert!(objects[2]["message"].is_string());
}

#[test]
fn check_reports_every_problem_and_runs_nothing() {
    let run = consort(&["check", "-"], "a(.\nb :- c d.\n?- write(ran).\n");
    assert_eq!((run.status, run.output.as_str()), (2, ""));
    assert_mentions(&run.errors, &["stdin:1:2", "stdin:2:8"]);

    let run = consort(&["check", "-"], "p(Lonely).\nq.\np(1) :- lenght([], _).\n");
    assert_eq!(run.status, 0);
    assert_mentions(&run.errors, &["Lonely", "discontiguous", "lenght/2", "length/2"]);
}

#[test]
fn a_runtime_error_shows_its_clause() {
    let run = ask(&[], "ok.\nhalf(X, Y) :- ok, Y is X / 0.\n", "half(1, _)");
    assert_mentions(&run.errors, &["stdin:2:", "Y is X / 0"]);
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let text = "größe(日本, \"é\").\n?- größe(Что, X).\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let texts =
        [format!("\u{feff}{text}"), text.replace('\n', "\r\n"), format!("#!/bin/consort\n{text}"), text.trim().into()];
    for bytes in texts.map(Vec::from).into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]) {
        assert_eq!(consort(&["-"], bytes).output, "?- größe(Что, X).\nЧто = 日本, X = \"é\"\n");
    }
}

#[test]
fn unreadable_text_is_named_with_its_place() {
    let cases: [(&[u8], [&str; 2]); 4] = [
        (b"a.\nb('caf\xe9').\n", ["UTF-8", "stdin:2:7"]),
        ("a(\u{201c}x\u{201d}).".as_bytes(), ["curly", "stdin:1:3"]),
        (b"a.\nb('open).\n", ["quote", "stdin:2:3"]),
        (b"a.\n/* open\nb.\n", ["comment", "stdin:2:1"]),
    ];
    for (bytes, parts) in cases {
        assert_mentions(&consort(&["-"], bytes).errors, &parts);
    }
}

#[test]
fn runaway_growth_is_a_catchable_error() {
    let program = "deep(X) :- deep(Y), X = Y.\nwide(X) :- wide([a|X]).\nmany :- repeat, assertz(fact(1)), fail.\n";
    for goal in
        ["deep(_)", "wide([])", "many", "findall(X, repeat, _)", "_ is 9 ** 9 ** 12", "functor(_, f, 100000000000)"]
    {
        let run = ask(&["--memory", "32M"], program, &format!("catch(({goal}), error(resource_error(_), _), true)"));
        assert_eq!((run.status, run.errors.as_str()), (0, ""), "{goal}");
    }
}

#[test]
fn a_long_loop_runs_in_little_memory() {
    let program = "loop(0, _) :- !.\nloop(N, _) :- M is N - 1, loop(M, f(N, [N, N])).\n";
    assert_eq!(ask(&["--memory", "16M"], program, "loop(3000000, a)").output, "true\n");
}

#[test]
fn deep_terms_read_unify_copy_and_print() {
    let term = format!("{}z{}", "s(".repeat(1_000_000), ")".repeat(1_000_000));
    let run = ask(&[], &format!("deep({term})."), "deep(_A), deep(_B), _A = _B, copy_term(_A, C), C == _A");
    assert!(run.output == format!("C = {term}\n"), "{}", run.errors);
}

#[test]
fn a_file_that_includes_itself_is_an_error() {
    let run = consort(&[&scratch("itself.clp", ":- include('itself.clp').\n")], "");
    assert_eq!(run.status, 2);
    assert_mentions(&run.errors, &["itself.clp:1:", "includes itself"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    use std::process::{Command, Stdio};
    let mut command = Command::new(env!("CARGO_BIN_EXE_consort"));
    command.args(["-q", "repeat, write(y), nl, fail"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), done.stderr), (Some(0), Vec::new()));
}

#[test]
fn proofs_and_failures_are_explained() {
    let proof = ask(&["--explain"], FAMILY, "grandparent(ann, Z)").output;
    assert_mentions(&proof, &["grandparent(ann, cy)", "parent(ann, bob)", "parent(bob, cy)", "stdin:3"]);
    assert_mentions(&ask(&["--explain"], FAMILY, "grandparent(bob, Z)").output, &["false", "parent(cy,"]);
    assert_mentions(&ask(&["--trace"], FAMILY, "grandparent(bob, Z)").errors, &["call", "exit", "fail"]);

    let dot = scratch("proof.dot", "");
    ask(&["--dot", &dot], "say(_).", r#"say("a\\b")"#);
    assert_mentions(&std::fs::read_to_string(dot).unwrap(), &["digraph", r#"say(\"a\\\\b\")"#]);
}

#[test]
fn an_explanation_blames_no_failure_that_was_wanted() {
    let blamed = ask(&["--explain"], "q(1) :- \\+ 1 = 2.", "q(X), X > 5").output;
    assert!(blamed.contains("1 > 5") && !blamed.contains("1 = 2"), "{blamed}");
    let conflict = ask(&["--explain"], ":- use_module(library(clpfd)).", "X in 1..3, X #> 7").output;
    assert_mentions(&conflict, &["X in 1..3  % query:1", "X #> 7  % query:1"]);
}

#[test]
fn why_does_not_repeat_a_change() {
    let run = consort(&[], "assertz(n(1)).\n:why\nfindall(_X, n(_X), L).\n");
    assert_eq!(run.output, "true\nL = [1]\n");
    assert_mentions(&run.errors, &["not run again"]);
}

#[test]
fn a_term_with_shared_parts_is_not_written_out() {
    let program = ":- use_module(library(clpfd)).\ndag(0, X, X) :- !.\ndag(N, X, T + T) :- M is N - 1, dag(M, X, T).";
    assert!(ask(&[], program, "dag(60, 1, T)").output.ends_with("...\n"));
    assert_mentions(&ask(&[], program, "dag(60, _, _T), _ #= _T").errors, &["constraint size"]);
}

#[test]
fn the_repl_takes_piped_input() {
    let (good, bad) = (scratch("good.clp", FAMILY), scratch("bad.clp", "parent(.\n"));
    let input = format!(
        ":load {good}\n:add parent(cy, di).\n:load {bad}\ngrandparent(bob,\n  Z).\n:help append/3\n:quit\nwrite(late).\n"
    );
    let run = consort(&[], input);
    assert!(run.output.starts_with("Z = di\nappend("), "{}", run.output);
    assert!(!run.output.contains("late") && !run.errors.contains('\u{1b}'));
    assert_mentions(&run.errors, &["bad.clp:1:7", "the program is unchanged"]);
}

#[cfg(feature = "smt")]
#[test]
fn z3_is_named_and_limited() {
    assert_mentions(&consort(&["--version"], "").output, &["Z3 "]);
    assert_mentions(&ask(&[], "", "{X:bv(4000000000) = 1}").errors, &["65536"]);
    assert_eq!(ask(&["--explain"], "p(X) :- {X > 0}.\np(_).", "forall X:int :: p(X)").status, 0);
    let script = "(declare-const größe Int)(assert (= (str.len \"é\") größe 1))(check-sat)";
    assert_eq!(consort(&["--smt2"], script).output, "sat\n");
    assert!(ask(&[], "", "{X:real > 0}").output.starts_with("X:real, X > 0"));
    let hard = "{X^3 + Y^3 + Z^3 = 114}";
    for goal in
        [hard.into(), format!("\\+ {hard}"), format!("findall(X, {hard}, _)"), format!("({hard} -> true ; true)")]
    {
        assert_eq!(ask(&["--timeout", "0.3"], "", &goal).status, 3, "{goal}");
    }
}

#[cfg(feature = "smt")]
#[test]
fn z3_conflicts_are_explained_with_their_lines() {
    let run = ask(
        &["--explain"],
        "big(X) :- {X > 9}.\nfree(Y) :- {Y > 0}.\nsmall(X) :- {X < 3}.\n",
        "big(X), free(Y), small(X)",
    );
    assert_mentions(&run.output, &["{X > 9}  % stdin:1", "{X < 3}  % stdin:3"]);
    assert!(!run.output.contains("stdin:2"), "{}", run.output);
}

#[cfg(feature = "smt")]
#[test]
fn z3_is_stopped_while_it_builds_a_huge_circuit() {
    for goal in [
        "{X:bv(4096), X * Y = 12345, X > 1, Y > 1}",
        "{X:fp(11, 53), 'fp.isNormal'(X), 'fp.rem'(X, Y) = Y + Y}",
        "{X:fp(19, 237), 'fp.isNormal'(X), X / Y = X + X}",
        "{X:fp(11, 53), Y:fp(11, 53)}, mus([a - {'fp.isNormal'(X)}, b - {'fp.rem'(X, Y) = Y + Y}], _)",
    ] {
        assert_eq!(ask(&["--timeout", "0.3"], "", goal).status, 3, "{goal}");
    }
    let wide = "{X:bv(2048)}, findall(N, mus([a - {X = 1}, b - {X > 0}, c - {X = 2}], N), Conflicts), X = 5";
    assert_mentions(&ask(&[], "", wide).output, &["Conflicts = [[a,c]]"]);
}

#[test]
fn units_are_found_beside_their_program_and_failures_are_named() {
    let program = scratch("doubling.pl", "double(X, Y) :- Y is 3 * X.");
    let tests = ":- begin_tests(d).\ntest(zero) :- double(0, 0).\ntest(two, Y == 4) :- double(2, Y).\n\
                 test(endless) :- repeat, fail.\n:- end_tests(d).";
    scratch("doubling.plt", tests);
    let run = consort(&["test", "--timeout", "2", &program], "");
    assert!(run.output.contains("doubling.plt:3:1: d: two\n  expected 4\n  got      6\n"), "{}", run.output);
    assert!(run.output.ends_with("1 passed, 2 failed\n") && run.status == 1, "{}", run.output);
}

#[test]
fn an_explained_goal_stays_in_its_module() {
    let run = consort(&["--explain", "tests/programs/modules.clp", "-q", "reversed([1, 2], X)"], "");
    assert!(run.output.starts_with("X = [2,1]\nproof:"), "{}", run.output);
}

#[test]
fn a_table_that_outgrows_memory_is_a_catchable_error() {
    let program = ":- table chain/1, number_from/1. chain(z). chain(s(X)) :- chain(X).
                   number_from(0). number_from(N) :- number_from(M), N is M + 1.";
    for goal in ["chain(_)", "number_from(_)"] {
        let run = consort(&["--memory", "20M", "-", "-q", &format!("catch({goal}, error(E, _), true)")], program);
        assert_eq!(run.output, "E = resource_error(memory)\n", "{}", run.errors);
    }
}
