//! Translated code against the interpreter, on values at the edges of its fast cases.

use crate::support::{Rng, engine, outcome, pick, seeds};

const NUMBERS: &str = "0, 1, -1, 2, -7, 59, 60, 64, 1073741824, 576460752303423487, -576460752303423488, \
                       576460752303423488, 2.5, 1r3, 1 + 1";
const TERMS: &str = "_, V, V, a, [], 1, -1, 1.0, 576460752303423488, \"s\", f(a), f(_), f(V), f(f(V)), g(V, V), g(a, b), \
                     g(W, f(W)), [a], [V|W], [1, 2|_], h(1, 2, 3, 4, 5, V)";

fn expression(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..if depth == 0 { 1 } else { 8 }) {
        0 => pick(rng, &["A", "B", "A", "B", "3", "(-2)"]).into(),
        1 => format!("{}({})", pick(rng, &["-", "abs", "+"]), expression(rng, depth - 1)),
        _ => {
            let name = pick(rng, &["+", "-", "*", "//", "div", "mod", "rem", "min", "max", r"/\", r"\/", "xor", ">>"]);
            format!("{name}({}, {})", expression(rng, depth - 1), expression(rng, depth - 1))
        }
    }
}

fn arithmetic(rng: &mut Rng) -> String {
    let relation = pick(rng, &["<", "=<", ">", ">=", "=:=", r"=\="]);
    let [left, right, result] = [1, 1, 2].map(|depth| expression(rng, depth));
    format!("try(A, B, R) :- {left} {relation} {right}, R is {result}.\ntry(A, B, R) :- S is B mod 70, R is A << S.")
}

fn pattern(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..if depth == 0 { 1 } else { 6 }) {
        0..3 => pick(rng, &["X", "Y", "Z", "X", "_", "a", "1", "[]"]).into(),
        3 => format!("f({})", pattern(rng, depth - 1)),
        4 => format!("g({}, {})", pattern(rng, depth - 1), pattern(rng, depth - 1)),
        _ => format!("[{}|{}]", pattern(rng, depth - 1), pattern(rng, depth - 1)),
    }
}

fn matching(rng: &mut Rng) -> String {
    let clause = |rng: &mut Rng| {
        let kind =
            pick(rng, &["var", "nonvar", "atom", "number", "integer", "float", "atomic", "compound", "callable"]);
        let goal = match rng.u8(..8) {
            0 => format!("{kind}(X)"),
            1 => format!("X {} {}", pick(rng, &["==", r"\==", r"\=", "="]), pattern(rng, 1)),
            2 => format!("({kind}(Y) -> Z = yes ; Z = no)"),
            3 => pick(rng, &["functor(X, Y, Z)", "functor(Z, X, 2)", "functor(X, g, Y)", "arg(2, X, Z)"]).into(),
            4 => pick(rng, &["X =.. Z", "X =.. [Y|Z]", "Z =.. [g, X, Y]", "Z =.. [f|X]"]).into(),
            5 => "!".into(),
            _ => "true".into(),
        };
        format!("try({}, {}, {}) :- {goal}.\n", pattern(rng, 2), pattern(rng, 2), pattern(rng, 2))
    };
    (0..rng.u8(1..8)).map(|_| clause(rng)).collect()
}

#[test]
fn translated_code_agrees_with_the_interpreter() {
    for mut rng in seeds(150) {
        let (rules, values) = if rng.bool() { (arithmetic(&mut rng), NUMBERS) } else { (matching(&mut rng), TERMS) };
        let program = format!(
            "{rules}
             case(A-B-R) :- L = [{values}], member(A, L), member(B, L), catch(try(A, B, R), error(E, _), R = E).
             shown(Text) :- between(1, 3, _), case(Case), numbervars(Case, 0, _), term_to_atom(Case, Text)."
        );
        let [translated, interpreted] = [true, false].map(|jit| {
            let mut engine = engine(&program);
            engine.options().jit = jit;
            outcome(&mut engine, "shown(Text)")
        });
        assert!(translated == interpreted && !translated.contains(&"error".into()), "{rules}");
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn turning_it_off_drops_what_was_translated() {
    const LOOPS: u64 = 12;
    let rules = (0..LOOPS).map(|n| format!("p{n}(N) :- N > 0 -> M is N - 1, p{n}(M) ; true.\n"));
    let mut engine = engine(&rules.collect::<String>());
    let goal = (0..LOOPS).map(|n| format!("p{n}(20000)")).collect::<Vec<_>>().join(", ");
    let mut translations = |jit: bool| {
        engine.options().jit = jit;
        let mut query = engine.query(&goal).unwrap();
        assert!(query.next().unwrap().is_ok());
        query.statistics().events.iter().find(|event| event.0 == "translations").map_or(0, |event| event.1)
    };
    assert!(translations(true) >= LOOPS);
    assert!(translations(true) < LOOPS);
    assert_eq!(translations(false), 0);
    assert!(translations(true) >= LOOPS);
}
