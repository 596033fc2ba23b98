//! Calls a goal that the bytes choose: documented predicates, control constructs and `$` names, on awkward arguments.
//! With `SHOW_GOALS` set, it prints each goal, which makes a saved failure readable.
#![no_main]

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use consort::{Engine, Term};

const PROGRAM: &str = "
    :- use_module(library(clpfd)). :- use_module(library(cas)). :- use_module(library(boolean)).
    :- use_module(library(ugraphs)). :- use_module(library(dcg/basics)).
    :- dynamic p/1. p(1). p(f(_)). p(X) :- q(X, _).
    q(a, []). q(X, [X|Xs]) :- q(X, Xs).
    :- table r/2, least(_, min). r(X, Y) :- q(X, Y). r(X, Y) :- r(Y, X). least(X, Y) :- p(X), p(Y).
    :- table s/1. s(1). s(Y) :- s(X), X < 3, Y is X + 1.
    :- type box ---> box(int).
    :- func size(list(T)) = int. size([]) := 0. size([_|Xs]) := 1 + size(Xs).
    :- theory t. t{f(X) ==> X} :- p(X).";

/// `G` stands for a goal and `T` for a term.
const GOALS: &[&str] = &[
    "(G, G)",
    "(G, G, G)",
    "(G ; G)",
    "(G -> G ; G)",
    "(G *-> G ; G)",
    "(G, fail)",
    "(G, !)",
    r"(\+ G)",
    "call(G)",
    "call(T, T)",
    "(A = G, A)",
    "(A =.. [T, T], A)",
    "catch(G, T, G)",
    "catch(G, _, true)",
    "findall(T, G, T)",
    "fair(G)",
    "(forall A :: G)",
    "(forall B:int :: G)",
    "(exists C :: G)",
    "(exists A:T :: G)",
    "(G => G)",
    "((p(T) :- G) => G)",
    "(T:G)",
    "('$library':G)",
    "assertz((p(T) :- G))",
    "p(T)",
    "q(T, T)",
    "r(T, T)",
    "s(T)",
    "least(T, T)",
    "freeze(A, G)",
    "(A = f(T, T), G, setarg(1, A, T), G)",
    "(A = f(T, T), G, nb_setarg(1, A, T), G)",
    "T = T",
    "{T = T}",
    "{T > T}",
    "t{T = T}",
    "cas{T = T}",
    "T in T",
    "T #= T",
];

const COMPOUNDS: &[&str] = &[
    "G",
    "G",
    "f(T)",
    "box(T)",
    "size(T)",
    "[T]",
    "[T, T]",
    "[T|T]",
    "(T + T)",
    "(T - T)",
    "(T * T)",
    "(T / T)",
    "(T mod T)",
    "(T ^ T)",
    "(T .. T)",
    "(T : T)",
    "(T :- T)",
    "(T >> T)",
    "smt{T}",
    "fd{T}",
    "term{T}",
    "sexp{T}",
];

const LEAVES: &[&str] = &[
    "A",
    "B",
    "C",
    "A",
    "B",
    "_",
    "0",
    "1",
    "2",
    "(-1)",
    "255",
    "65536",
    "4294967296",
    "100000000000000000",
    "576460752303423487",
    "(-576460752303423489)",
    "18446744073709551616",
    "1r3",
    "0.5",
    "(-0.0)",
    "1.0e308",
    "a",
    "p",
    "q",
    "[]",
    "''",
    "'é'",
    "\"\"",
    "\"~w~a\"",
    "true",
    "int",
    "real",
    "bv(8)",
    "inf",
    "(p/1)",
    "[1, 2, 3]",
    "[a-1, b-2]",
];

/// These would read the fuzzer's own files.
const LEFT_OUT: &[&str] = &["consult", "ensure_loaded", "use_module", "include"];

static DOCUMENTED: LazyLock<Vec<(&str, usize)>> = LazyLock::new(|| {
    let help = Engine::new().help();
    help.iter().flat_map(|entry| entry.predicates()).filter(|own| !LEFT_OUT.contains(&own.0)).collect()
});

/// Every `$` name in the source, so that a new one is tried without being listed here.
static INTERNAL: LazyLock<Vec<String>> = LazyLock::new(|| {
    let (root, mut names) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), BTreeSet::new());
    let mut paths = vec![root.join("src"), root.join("stdlib")];
    while let Some(path) = paths.pop() {
        paths.extend(path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()));
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        for rest in text.split("'$").skip(1).chain(text.split("\"$").skip(1)) {
            names.extend(
                rest.split(|c: char| !c.is_ascii_alphabetic() && c != '_').next().map(|name| format!("${name}")),
            );
        }
    }
    names.into_iter().collect()
});

/// Writes a goal. Once the bytes run out every choice is 0, which ends it.
struct Writer<'b>(std::slice::Iter<'b, u8>);

impl Writer<'_> {
    fn below(&mut self, count: usize) -> usize {
        let bytes = self.0.by_ref().take(if count > 256 { 2 } else { 1 });
        bytes.fold(0, |number, &byte| number << 8 | usize::from(byte)) % count
    }

    fn pick<'i, T>(&mut self, items: &'i [T]) -> &'i T {
        &items[self.below(items.len())]
    }

    fn fill(&mut self, shape: &str, depth: u32) -> String {
        let part = |letter: char| match letter {
            'G' => self.goal(depth + 1),
            'T' => self.term(depth + 1),
            _ => letter.into(),
        };
        shape.chars().map(part).collect()
    }

    fn call(&mut self, name: &str, arity: usize, depth: u32) -> String {
        let (name, args) = (Term::atom(name), (0..arity).map(|_| self.term(depth + 1)).collect::<Vec<_>>());
        if args.is_empty() { format!("({name})") } else { format!("{name}({})", args.join(", ")) }
    }

    fn goal(&mut self, depth: u32) -> String {
        match self.below(if depth < 8 { 8 } else { 1 }) {
            0 => "true".into(),
            1 => {
                let (name, arity) = (self.pick(&INTERNAL), self.below(5));
                self.call(name, arity, depth)
            }
            2..5 => {
                let &(name, arity) = self.pick(&DOCUMENTED);
                self.call(name, arity, depth)
            }
            _ => {
                let shape = self.pick(GOALS);
                format!("({})", self.fill(shape, depth))
            }
        }
    }

    fn term(&mut self, depth: u32) -> String {
        let shapes = if depth < 8 && self.below(3) == 2 { COMPOUNDS } else { LEAVES };
        let shape = self.pick(shapes);
        self.fill(shape, depth)
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut writer, mut engine) = (Writer(bytes.iter()), Engine::new());
    engine.load_str("program", PROGRAM).expect("the program is sound");
    let options = engine.options();
    (options.timeout, options.memory, options.nursery) = (Some(Duration::from_millis(30)), 16 << 20, 0);
    options.explain = writer.below(8) == 7;
    // The second goal finds whatever the first has left behind.
    for text in [writer.fill("G, G", 0), writer.goal(0)] {
        if std::env::var_os("SHOW_GOALS").is_some() {
            eprintln!("?- {text}.");
        }
        let Ok(mut query) = engine.query(&text) else { continue };
        for answer in query.by_ref().take(3) {
            let shown = answer.map_or_else(|error| error.to_string(), |answer| format!("{answer:#}"));
            assert!(!shown.is_empty());
        }
        query.explanation();
    }
});
