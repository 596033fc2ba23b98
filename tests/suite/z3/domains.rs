//! Conversions between domains, theories against Z3, and the conformance of the built-in solvers.

use consort::Term;

use crate::finite_domains::problem;
use crate::global_constraints::KINDS;
use crate::support::{Rng, engine, listed, outcome, pick, seeds};

fn polynomial(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..if depth == 0 { 2 } else { 8 }) {
        0 => pick(rng, &["0", "1", "2", "(-3)", "1r2"]).into(),
        1 => pick(rng, &["x", "y", "z"]).into(),
        2 => format!("({}) ^ {}", polynomial(rng, depth - 1), rng.u8(..4)),
        3 => format!("({}) / 4", polynomial(rng, depth - 1)),
        _ => format!("({} {} {})", polynomial(rng, depth - 1), pick(rng, &["+", "-", "*"]), polynomial(rng, depth - 1)),
    }
}

fn formula(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..if depth == 0 { 1 } else { 6 }) {
        0 => pick(rng, &["p", "q", "r", "p", "q", "true", "false"]).into(),
        1 => format!("not({})", formula(rng, depth - 1)),
        _ => format!(
            "{}({}, {})",
            pick(rng, &["and", "or", "and", "or", "xor"]),
            formula(rng, depth - 1),
            formula(rng, depth - 1)
        ),
    }
}

const LIBRARIES: &str = "
    :- use_module(library(cas)). :- use_module(library(boolean)). :- use_module(library(clpfd)). :- theory free.
    :- func x = real, y = real, z = real, p = bool, q = bool, r = bool.";

#[test]
fn cas_agrees_with_z3() {
    let mut engine = engine(LIBRARIES);
    for mut rng in seeds(120) {
        let (left, right) = (polynomial(&mut rng, 3), polynomial(&mut rng, 1));
        let same = format!(
            "simplify(cas{{{left}}}, _S), polynomial({left}, _N), entailed({{_S:real = {left}, _N:real = {left}}})"
        );
        let alike = format!(
            "(cas{{{left} = {right}}} -> entailed({{({left}):real = {right}}}) ; \\+ entailed({{({left}):real = {right}}}))"
        );
        let calculus = format!(
            "cas{{diff(integral({left}, x), x) = {left}}}, cas{{diff(({left}) * {right}, y) = diff({left}, y) * {right} + ({left}) * diff({right}, y)}}"
        );
        let query = format!("{same}, {alike}, {calculus}");
        assert_eq!(outcome(&mut engine, &query), ["true"], "{query}");
    }
}

#[test]
fn boolean_agrees_with_z3() {
    let mut engine = engine(LIBRARIES);
    for mut rng in seeds(60) {
        let (left, right) = (formula(&mut rng, 3), formula(&mut rng, 1));
        let alike = format!(
            "(boolean{{{left} = {right}}} -> entailed({{{left} = {right}}}) ; \\+ entailed({{{left} = {right}}}))"
        );
        let query = format!("simplify(boolean{{{left}}}, [nodes(2000)], _S), entailed({{_S = {left}}}), {alike}");
        assert_eq!(outcome(&mut engine, &query), ["true"], "{query}");
    }
}

fn nested(rng: &mut Rng, leaves: &[&str], depth: u32) -> String {
    match rng.u8(..if depth == 0 { 1 } else { 4 }) {
        0 | 1 => pick(rng, leaves).into(),
        2 => format!("f({})", nested(rng, leaves, depth - 1)),
        _ => format!("g({}, {})", nested(rng, leaves, depth - 1), nested(rng, leaves, depth - 1)),
    }
}

#[test]
fn assumed_equations_reach_inside_functions() {
    let mut engine = engine(&format!("{LIBRARIES} :- func f(real) = real, g(real, real) = real."));
    for mut rng in seeds(150) {
        let mut equation = |depth| [0, 1].map(|_| nested(&mut rng, &["x", "y", "z"], depth)).join(" = ");
        let (given, goal) = ([equation(0), equation(1), equation(2)].join(", "), equation(2));
        let expected = outcome(&mut engine, &format!("entailed({{({given}) => {goal}}})"));
        for theory in ["free", "cas", "boolean"] {
            let query = format!("{theory}{{{given}}} => {theory}{{{goal}}}");
            assert_eq!(outcome(&mut engine, &query), expected, "{query}");
        }
    }
}

#[test]
fn matching_finds_every_unifier() {
    let mut engine = engine(
        ":- theory free. :- theory swap. swap{g(X, Y) = g(Y, X)}.
         value(V) :- member(V, [a, b, f(a), g(a, b), g(b, a)]).
         swapped(T, T) :- \\+ compound(T).
         swapped(T, f(B)) :- compound(T), T = f(A), swapped(A, B).
         swapped(T, U) :- compound(T), T = g(A, B), swapped(A, C), swapped(B, D), (U = g(C, D) ; U = g(D, C)).",
    );
    for mut rng in seeds(200) {
        let [left, right] = [0, 1].map(|_| {
            format!("g({0}, {1})", nested(&mut rng, &["a", "_X", "_Y"], 1), nested(&mut rng, &["b", "_X", "_Y"], 2))
        });
        let mut instances = |goal: String| {
            outcome(&mut engine, &format!("findall(_X-_Y, ({goal}, value(_X), value(_Y)), _All), sort(_All, L)"))
        };
        assert_eq!(
            instances(format!("free{{{left} = {right}}}")),
            instances(format!("{left} = {right}")),
            "{left} = {right}"
        );
        // A class stands for all its terms, so each solution's values are swapped too.
        let [left_copy, right_copy] = [&left, &right].map(|side| side.replace("_X", "_P").replace("_Y", "_Q"));
        let solved =
            format!("swap{{{left_copy} = {right_copy}}}, value(_P), value(_Q), swapped(_P, _X), swapped(_Q, _Y)");
        let searched = format!("value(_X), value(_Y), swapped({left}, {right})");
        assert_eq!(instances(solved), instances(searched), "{left} = {right}");
    }
}

#[test]
fn fd_constraints_mean_the_same_to_z3() {
    let mut engine = engine(LIBRARIES);
    for mut rng in seeds(120) {
        let (goals, solutions) = problem(&mut rng);
        if goals.contains("scalar_product") || goals.contains(" = ") {
            continue;
        }
        let query = format!("_V = [_A, _B, _C, _D], findall(_V, (maplist(between(-3, 3), _V), {{fd{{{goals}}}}}), L)");
        assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&solutions))], "{query}");
    }
}

#[test]
fn global_constraints_mean_the_same_to_z3() {
    let mut engine = engine(LIBRARIES);
    for (mut rng, number) in seeds(4 * KINDS).zip(0..) {
        let (goals, solutions) = crate::global_constraints::problem(&mut rng, number % KINDS);
        let sum = rng.i64(0..=16);
        let expected = solutions.iter().any(|values| values.iter().sum::<i64>() == sum).then_some("true");
        let total = format!("{{_A + _B + _C + _D = {sum}}}");
        let shared = format!("{goals}, {total}");
        assert_eq!(outcome(&mut engine, &shared), Vec::from_iter(expected), "{shared}");
        let assumed = format!("[_A, _B, _C, _D] ins 0..4, {total}, ({{_P > 0}} => ({goals})), {{_P = 1}}");
        assert_eq!(outcome(&mut engine, &assumed), Vec::from_iter(expected), "{assumed}");
    }
}

#[test]
fn functions_on_bits_mean_the_same_to_z3() {
    let mut engine = engine(LIBRARIES);
    for mut rng in seeds(80) {
        let (goals, solutions) = crate::finite_domains::bit_problem(&mut rng);
        let sum = rng.i64(-10..10);
        let query = format!("{goals}, {{_A + _B = {sum}}}");
        let expected = solutions.iter().any(|values| values[0] + values[1] == sum).then_some("true");
        assert_eq!(outcome(&mut engine, &query), Vec::from_iter(expected), "{query}");
    }
}

#[test]
fn terms_survive_a_round_trip() {
    let mut engine = engine(LIBRARIES);
    let goal = engine.parse("_T = Term, free{_Back = term{sexp{free{_T}}}}, _Back == _T").unwrap();
    for mut rng in seeds(100) {
        let leaves: [Term; 5] = [
            consort::Var::new(0).into(),
            consort::Var::new(1).into(),
            "it's \"text\"".into(),
            (consort::Integer::ONE << 90).into(),
            (consort::Rational::ONE / consort::Rational::from(3)).into(),
        ];
        // Each level holds the one below twice, so this takes exponential time unless sharing survives.
        let term = (0..40).fold(pick(&mut rng, &leaves), |inner, _| {
            Term::compound("f", [inner.clone(), pick(&mut rng, &leaves), inner])
        });
        assert!(matches!(engine.solve(&goal.clone().bind("Term", term)).next(), Some(Ok(_))));
    }
}
