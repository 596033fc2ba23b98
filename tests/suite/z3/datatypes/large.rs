//! Short declarations that stand for something endless or exponentially large. Each loads or is refused, in good time.

use crate::z3::functions::messages;

const PAIRS: &str = ":- type pair(A, B) ---> pair(A, B).
                     :- func twice(T) = pair(T, T), zero(T) = int. twice(X) := pair(X, X). zero(_) := 0.";

/// A declaration for each number from 1, in which `@` is that number and `#` the one before.
fn chain(length: usize, link: &str) -> String {
    (1..=length).map(|n| link.replace('@', &n.to_string()).replace('#', &(n - 1).to_string()) + "\n").collect()
}

fn assert_says(program: &str, wanted: &str) {
    let said = messages(&format!("{PAIRS}\n{program}"));
    assert!(said.contains(wanted) && said.is_empty() == wanted.is_empty(), "{program}\n{said}");
}

#[test]
fn sorts_that_double_are_not_written_out() {
    let doubled = |inner: &str| format!("{}{inner}{}", "twice(".repeat(60), ")".repeat(60));
    assert_says(&format!(":- func f(T) = int. f(X) := zero({}).", doubled("X")), "");
    assert_says(&format!(":- func f(int) = bool. f(X) := ({} = {}).", doubled("X"), doubled("X + 1")), "");
    assert_says(&format!(":- func f(int) = int. f(X) := {}.", doubled("X")), "sorts clash");
    assert_says(&format!(":- func f(int) = int. f(_) := {}.", doubled("[]")), "sorts clash");
}

#[test]
fn calls_that_double_are_not_inlined() {
    let calls = chain(50, ":- func f@(int) = int. f@(X) := f#(f#(X)).") + ":- func f0(int) = int. f0(X) := X * X.";
    assert_says(&format!("{calls} :- func r(int) = int. r(N) := (N =< 0 -> 0 ; f50(N) + r(N - 1))."), "");
    assert_says(&format!("{calls} :- func r(int) = int. r(N) := r(f50(N))."), "can't prove that r terminates");
}

#[test]
fn too_many_instances_are_refused() {
    assert_says(":- type a(T) ---> x ; a(b(a(T))). :- type b(U) ---> y ; b(a(U)).", "ever deeper");
    assert_says(":- type a(T) ---> x ; a(b(a(T))). :- type b(U) ---> b(U, a(int)).", "");
    let types = chain(40, ":- type t@(T) ---> c@(t#(list(T)), t#(pair(T, int))).");
    assert_says(&format!(":- type t0(T) ---> c0(T). {types}"), "too many different sorts");
    let functions = chain(40, ":- func f@(T) = int. f@(X) := f#([X]) + f#(pair(X, 1)).");
    assert_says(&format!(":- func f0(T) = int. f0(_) := 0. {functions}"), "too many different sorts");
}

#[test]
fn too_many_cases_are_refused() {
    // Each equation tests two arguments of its own.
    let args = |row: usize| (0..48).map(|at| if at / 2 == row { "true" } else { "_" }).collect::<Vec<_>>().join(", ");
    let equations: String = (0..=24).map(|row| format!("f({}) := {row}.\n", args(row))).collect();
    assert_says(&format!(":- func f({}) = int. {equations}", ["bool"; 48].join(", ")), "split into over");
}
