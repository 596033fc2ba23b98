//! `cas` against arithmetic in floats, on random expressions.

use consort::{Engine, Term};

use crate::support::{Rng, engine, outcome, pick, seeds};

const POINTS: [f64; 6] = [-2.31, -0.83, -0.27, 0.37, 0.71, 1.93];
const Y: f64 = -1.37;

fn expression(rng: &mut Rng, depth: u32) -> String {
    let functions = ["sin", "cos", "exp", "log", "sqrt", "tan", "sec", "cot", "atan", "asin", "acos", "abs", "-"];
    let powers = ["2", "2", "3", "(-1)", "(-2)", "(1/3)", "(3/2)", "x"];
    match if depth == 0 { 0 } else { rng.u8(..8) } {
        0 => pick(rng, &["x", "x", "x", "x", "(2 * x)", "(1 - x)", "y", "1", "2", "(-3)", "pi"]).into(),
        1 | 2 => format!("{}({})", pick(rng, &functions), expression(rng, depth - 1)),
        3 => format!("({}) ^ {}", expression(rng, depth - 1), pick(rng, &powers)),
        _ => {
            let operator = pick(rng, &["+", "-", "*", "*", "/"]);
            format!("({} {operator} {})", expression(rng, depth - 1), expression(rng, depth - 1))
        }
    }
}

/// `None` where the term has no value, or has a part that is too large to trust or was not worked out.
fn value(term: &Term, x: f64) -> Option<f64> {
    if let Some(number) = term.as_rational() {
        return Some(number.to_f64().value());
    }
    let args: Vec<f64> = term.children().iter().map(|arg| value(arg, x)).collect::<Option<_>>()?;
    let result = match (term.as_atom().or(term.parts().map(|parts| parts.0))?, &args[..]) {
        ("x", []) => x,
        ("y", []) => Y,
        ("pi", []) => std::f64::consts::PI,
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("*", [a, b]) => a * b,
        ("/", [a, b]) if b.abs() > 1e-9 => a / b,
        ("^", [a, b]) if a.abs() > 1e-9 || *b > 0.0 => a.powf(*b),
        ("-", [a]) => -a,
        ("abs", [a]) => a.abs(),
        ("sqrt", [a]) => a.sqrt(),
        ("exp", [a]) => a.exp(),
        ("log", [a]) if *a > 1e-9 => a.ln(),
        ("sin", [a]) => a.sin(),
        ("cos", [a]) => a.cos(),
        ("tan", [a]) => a.tan(),
        ("sec", [a]) => 1.0 / a.cos(),
        ("cot", [a]) => 1.0 / a.tan(),
        ("asin", [a]) => a.asin(),
        ("acos", [a]) => a.acos(),
        ("atan", [a]) => a.atan(),
        _ => return None,
    };
    (result.abs() < 1e7).then_some(if result.abs() < 1e-15 { 0.0 } else { result })
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-4 * (1.0 + a.abs())
}

/// An estimate counts if a finer one confirms it.
fn settled(estimates: [Option<f64>; 2]) -> Option<f64> {
    let (coarse, fine) = (estimates[0]?, estimates[1]?);
    ((coarse - fine).abs() <= 1e-5 * (1.0 + fine.abs())).then_some(fine)
}

fn slope(term: &Term, x: f64) -> Option<f64> {
    settled([1e-4, 1e-5].map(|step| Some((value(term, x + step)? - value(term, x - step)?) / (2.0 * step))))
}

fn area(term: &Term, low: f64, high: f64) -> Option<f64> {
    settled([500, 1501].map(|count| {
        let width = (high - low) / f64::from(count);
        (0..count).map(|strip| Some(width * value(term, low + width * (f64::from(strip) + 0.5))?)).sum()
    }))
}

/// An expression as it was written, and the simplest form of a term that holds it as `_E`.
fn simplified(engine: &mut Engine, text: &str, whole: &str) -> [Term; 2] {
    let query = format!("E = {text}, _E = E, simplify(cas{{{whole}}}, S)");
    let answer = engine.query(&query).unwrap().next().unwrap().unwrap_or_else(|error| panic!("{error}\n{query}"));
    ["E", "S"].map(|name| answer.get(name).unwrap().clone())
}

/// Compares two numbers that are worked out from an expression and its result. At least half must have such numbers.
fn check(count: u64, depth: u32, whole: &str, numbers: fn(&Term, &Term, f64) -> Option<(f64, f64)>) {
    let mut engine = engine(":- use_module(library(cas)).");
    let mut compared = 0;
    for mut rng in seeds(count) {
        let text = expression(&mut rng, depth);
        let [given, result] = simplified(&mut engine, &text, whole);
        let pairs: Vec<_> = POINTS.iter().filter_map(|&x| numbers(&given, &result, x)).collect();
        assert!(pairs.iter().all(|&(a, b)| is_close(a, b)), "{whole} of {text} gave {result}: {pairs:?}");
        compared += u64::from(!pairs.is_empty());
    }
    assert!(2 * compared >= count, "only {compared} results had a value");
}

#[test]
fn simplified_forms_keep_their_values() {
    // A result that has no value where the expression has one is wrong too.
    check(150, 3, "_E", |given, result, x| Some((value(given, x)?, value(result, x).unwrap_or(f64::NAN))));
}

#[test]
fn derivatives_are_slopes() {
    check(150, 3, "diff(_E, x)", |given, result, x| slope(given, x).zip(value(result, x)));
}

#[test]
fn integrals_have_their_integrands_for_slopes() {
    check(80, 2, "integral(_E, x)", |given, result, x| value(given, x).zip(slope(result, x)));
}

#[test]
fn definite_integrals_are_areas() {
    // One that was worked out across a pole has no area to compare with, and is wrong.
    check(60, 2, "integral(_E, x, 1/4, 2)", |given, result, x| {
        let found = value(result, x).filter(|_| x == POINTS[0])?;
        let has_values = (0..=1000).all(|step| value(given, 0.2501 + f64::from(step) * 0.0017498).is_some());
        if has_values { Some((area(given, 0.25, 2.0)?, found)) } else { Some((f64::NAN, found)) }
    });
}

#[test]
fn verdicts_agree_with_values() {
    let mut engine = engine(":- use_module(library(cas)).");
    for mut rng in seeds(50) {
        let texts = [expression(&mut rng, 2), expression(&mut rng, 1)];
        let [[left, simplest], [right, _]] = texts.each_ref().map(|text| simplified(&mut engine, text, "_E"));
        let differ = POINTS.iter().filter_map(|&x| value(&left, x).zip(value(&right, x))).any(|(a, b)| !is_close(a, b));
        let [a, b] = &texts;
        if differ {
            assert_ne!(outcome(&mut engine, &format!("cas{{{a} = {b}}}")), ["true"], "{a} = {b}");
        }
        for query in [
            format!("cas{{{a} = ({simplest})}}"),
            format!("cas{{diff({a} * {b}, x) = diff({a}, x) * {b} + {a} * diff({b}, x)}}"),
            format!("cas{{sin({a} + {b}) = sin({a}) * cos({b}) + cos({a}) * sin({b})}}"),
        ] {
            let found = outcome(&mut engine, &query);
            assert!(found == ["true"] || found == ["unknown"], "{query} gave {found:?}");
        }
    }
}
