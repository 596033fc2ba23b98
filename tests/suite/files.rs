//! Files, standard input, data and scripts.

use consort::{Engine, Term};
use serde_json::{Value, json};

use crate::support::{Rng, Run, consort, engine, outcome, pick, scratch, seeds};

fn prove(goal: &str, input: &str) -> Run {
    consort(&["--timeout", "60", "-g", goal], input)
}

fn assert_error(run: &Run, parts: &[&str]) {
    assert!(run.status == 2 && parts.iter().all(|part| run.errors.contains(part)), "{parts:?}: {}", run.errors);
}

#[test]
fn a_goal_prints_nothing_of_its_own() {
    let run = consort(&["-g", "member(X, [a, b]), write(X)", "-g", "write(c)", "-"], "?- write(query).");
    assert_eq!((run.status, run.output.as_str(), run.errors.as_str()), (0, "ac", ""));
    for (goal, status) in [("fail", 1), ("throw(up)", 2), ("f(", 2), ("repeat, fail", 3), ("halt(7)", 7)] {
        let run = consort(&["--timeout", "0.2", "-g", goal, "-g", "write(next)"], "");
        assert_eq!((run.status, run.output.as_str(), run.errors.is_empty()), (status, "", status == 7), "{goal}");
    }
}

#[test]
fn a_script_gets_its_arguments_and_is_run_only_as_one() {
    let script = ":- initialization(main, main).\n:- at_halt(write(bye)).\nmain(A) :- print(A), A = [_|_].\n";
    let run = consort(&["-", "--", "-x", "1"], script);
    assert_eq!((run.status, run.output.as_str()), (0, "['-x','1']bye"));
    assert_eq!(consort(&["-"], script).status, 1);
    for mode in [&["check", "-"][..], &["test", "-"], &["-", "-q", "true"]] {
        let run = consort(mode, script);
        assert!(run.status == 0 && !run.output.contains("[]"), "{mode:?}");
    }
}

#[test]
fn a_script_may_be_a_module() {
    let table = scratch("module.csv", "a\n");
    let script = format!(
        ":- module(own, []).\n:- initialization(main, main).\n:- load_facts({table:?}, t).\n:- at_halt(bye).\n\
         main(_) :- own:t(X), write(X).\nbye :- write(b).\n"
    );
    let run = consort(&["-"], script);
    assert_eq!((run.status, run.output.as_str()), (0, "ab"), "{}", run.errors);
}

#[test]
fn check_writes_no_file() {
    let file = scratch("checked.txt", "kept");
    let run = consort(&["check", "-"], format!(":- tell({file:?}), write(lost), told.\n:- delete_file({file:?}).\n"));
    assert_eq!((run.status, std::fs::read_to_string(file).unwrap().as_str()), (0, "kept"));
}

#[test]
fn files_are_flushed_however_the_run_ends() {
    for ending in ["true", "fail", "halt(4)", "throw(up)"] {
        let file = scratch("flushed.txt", "");
        prove(&format!("open({file:?}, write, S), write(S, a), at_halt(write(S, b)), {ending}"), "");
        assert_eq!(std::fs::read_to_string(file).unwrap(), "ab", "{ending}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_is_an_error() {
    for rest in ["true", "halt", "close(S)", "repeat, nl(S), fail"] {
        assert_error(&prove(&format!("open('/dev/full', write, S), nl(S), {rest}"), ""), &["/dev/full", "No space"]);
    }
    assert_error(&prove("csv_write_file('/dev/full', [row(a)])", ""), &["/dev/full"]);
}

#[cfg(unix)]
#[test]
fn reading_obeys_the_limits_and_ctrl_c() {
    use std::io::Read;
    use std::process::{Command, Stdio};
    let start = |args: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_consort"));
        let mut child =
            command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        (child.stdin.take(), child)
    };
    for goal in ["read(_)", "open('/dev/stdin', read, S), get_char(S, _)"] {
        let (_open_pipe, mut child) = start(&["--timeout", "0.2", "-g", goal]);
        assert_eq!(child.wait().unwrap().code(), Some(3), "{goal}");
    }
    let endless = "open('/dev/zero', read, S), read_line_to_string(S, _)";
    assert_error(&consort(&["--memory", "8M", "-g", endless], ""), &["memory"]);

    let file = scratch("interrupted.txt", "");
    let (_open_pipe, mut child) =
        start(&["--timeout", "60", "-g", &format!("open({file:?}, write, S), write(S, a), write(?), read(_)")]);
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    // A test that runs in the background inherits an order to ignore the signal.
    assert!(matches!(child.wait().unwrap().code(), Some(130 | 3)));
    assert_eq!(std::fs::read_to_string(file).unwrap(), "a");
}

#[test]
fn a_program_shares_standard_input_with_the_repl() {
    assert_eq!(
        consort(&[], "read(X).\nfoo.\nread_line_to_string(user_input, Y).\na b\nZ = 1.\n").output,
        "X = foo\nY = \"a b\"\nZ = 1\n"
    );
    assert_eq!(consort(&["-", "-q", "read(X)"], "a.\n").output, "X = end_of_file\n");
    let text = "é😀\n".repeat(10_000);
    assert!(prove("copy_stream_data(user_input, user_output)", &text).output == text);
}

#[test]
fn an_embedder_grants_access() {
    let file = scratch("private.csv", "a\n");
    let reads =
        ["open(F, read, _)", "exists_file(F)", "load_facts(F, t)", "absolute_file_name(F, _)", "size_file(F, _)"];
    let others = ["open(F, append, _)", "delete_file(F)", "rename_file(F, F)", "tmp_file(a, _)", "getenv('PATH', _)"];
    let is_refused = |engine: &mut Engine, goal: &str| {
        let goal = format!("catch(({goal}, fail), error(permission_error(_, _, _), _), true)");
        let goal = engine.parse(&goal).unwrap().bind("F", Term::atom(file.as_str()));
        engine.solve(&goal).next().transpose().unwrap().is_some()
    };
    let mut engine = engine("");
    assert!(reads.iter().chain(&others).all(|goal| is_refused(&mut engine, goal)));
    assert_eq!(outcome(&mut engine, "read(X), current_prolog_flag(argv, A)"), ["X = end_of_file, A = []"]);
    engine.options().allows_reading_files = true;
    assert!(!reads.iter().any(|goal| is_refused(&mut engine, goal)));
    assert!(others.iter().all(|goal| is_refused(&mut engine, goal)));
}

fn loaded(name: &str, bytes: impl AsRef<[u8]>) -> Run {
    prove(&format!("load_facts({:?}, t, [header(true)]), listing(t)", scratch(name, bytes)), "")
}

#[test]
fn a_table_loads_the_same_however_it_was_saved() {
    let text = "name,size,note\nZoë,1.5,\"two\nlines\"\nBob,-2,\n";
    let clean = loaded("table.csv", text).output;
    assert!(clean.contains("t('Zoë', 1.5, 'two\\nlines').\nt('Bob', -2, '')."), "{clean}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let texts = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(',', ";"),
        text.replace(',', "\t"),
        text.replace(',', " , "),
        text.replace("Bob,-2,", "\n,,\n\"Bob\",\"-2\",\"\""),
        format!("sep=|\n{}", text.replace(',', "|").trim_end()),
    ];
    let wide = [utf16(&texts[0], u16::to_le_bytes), utf16(&texts[0], u16::to_be_bytes), utf16(text, u16::to_le_bytes)];
    for bytes in texts.map(Vec::from).into_iter().chain(wide) {
        assert_eq!(loaded("table.csv", &bytes).output, clean, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn bad_data_is_named_with_its_place() {
    let cases: [(&[u8], [&str; 2]); 5] = [
        (b"a,b\n1,2\n3\n", ["bad.csv:3:", "expected 2 fields"]),
        (b"a,b\ncaf\xe9,2\n", ["bad.csv:2:4", "UTF-8"]),
        (b"a,b\n1,\"2\n3,4\n", ["bad.csv:2:3", "quote"]),
        (b"PK\x03\x04rest", ["bad.csv", ".xlsx"]),
        (b"\xff\xfe\0\0a\0\0\0", ["bad.csv", "UTF-32"]),
    ];
    for (bytes, parts) in cases {
        assert_error(&loaded("bad.csv", bytes), &parts);
    }
    let file = scratch("bad.txt", "[1].\n[2, 3 4].\n");
    assert_error(&prove(&format!("read_file_to_terms({file:?}, _, [])"), ""), &["bad.txt:2:7"]);
    assert_error(&prove("json_read(user_input, _)", "{\n\"a\" 1}"), &["user_input:2:5", "expected `:`"]);
}

#[test]
fn json_answers_have_their_values() {
    let goal = "X = [1, 2.5, true, \"s\", f(Y), 1r3], N is 10 ** 30";
    let object: Value = serde_json::from_str(&consort(&["--json", "-q", goal], "").output).unwrap();
    let list =
        json!([1, 2.5, "true", "s", {"functor": "f", "args": [{"variable": "Y"}]}, {"numerator": 1, "denominator": 3}]);
    assert_eq!(object["values"][0]["X"], list);
    assert_eq!(object["values"][0]["N"].to_string(), format!("1{}", "0".repeat(30)));
}

fn text(rng: &mut Rng) -> Term {
    let pieces = ["a", "é", "😀", ",", "\"", "'", "\n", "\r", "\t", " ", "\\", "</", "=", "]", ". ", "\0", "null", "%"];
    Term::atom((0..rng.usize(..5)).map(|_| pick(rng, &pieces)).collect::<String>().as_str())
}

fn scalar(rng: &mut Rng) -> Term {
    match rng.u8(..5) {
        0 => rng.i64(..).into(),
        1 => consort::Integer::from(rng.i128(..)).into(),
        2 => ((rng.f64() - 0.5) * 10f64.powi(rng.i32(-30..30))).into(),
        _ => text(rng),
    }
}

fn json_term(rng: &mut Rng, depth: usize) -> Term {
    let count = rng.usize(..5);
    match rng.u8(..if depth == 0 { 2 } else { 6 }) {
        0 => scalar(rng),
        1 => Term::compound("@", [Term::atom(pick(rng, &["null", "true", "false"]))]),
        2 | 3 => Term::list((0..count).map(|_| json_term(rng, depth - 1))),
        _ => Term::compound(
            "json",
            [Term::list((0..count).map(|_| Term::compound("=", [text(rng), json_term(rng, depth - 1)])))],
        ),
    }
}

#[test]
fn what_is_written_reads_back() {
    let mut engine = engine(
        "csv_again(Rows) :- phrase(csv(Rows), Codes), phrase(csv(Read), Codes), Read == Rows.
         json_again(Term) :- atom_json_term(Text, Term, []), atom_json_term(Text, Read, []), Read == Term.
         term_again(Term) :- format(string(Text), '~q. next.', [Term]), open_string(Text, S), read(S, Read), read(S, next), Read == Term.",
    );
    for mut rng in seeds(200) {
        let width = rng.usize(1..4);
        let rows = Term::list((0..rng.usize(..4)).map(|_| Term::compound("row", (0..width).map(|_| scalar(&mut rng)))));
        let value = json_term(&mut rng, 3);
        for (goal, term) in [("csv_again(T)", &rows), ("json_again(T)", &value), ("term_again(T)", &value)] {
            let goal = engine.parse(goal).unwrap().bind("T", term.clone());
            let found = engine.solve(&goal).next();
            assert!(matches!(found, Some(Ok(_))), "{} {term}", goal.text());
        }
    }
}
