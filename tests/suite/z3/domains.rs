//! Conversions between domains, theories against Z3, and the conformance of the built-in solvers.

use consort::Term;

use crate::finite_domains::problem;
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
