//! What the smt domain decides without Z3 must be what Z3 decides.

use crate::support::{Rng, engine, outcome, pick, seeds};

/// The same term as the language and as SMT-LIB write it.
type Twin = (String, String);

fn number(rng: &mut Rng) -> Twin {
    let value: i128 = pick(rng, &[0, 0, 1, -1, 2, -2, 3, 5, -7, 12, (1 << 59) - 1, -(1 << 59), 1 << 63, -(1 << 64)]);
    (format!("({value})"), if value < 0 { format!("(- {})", -value) } else { value.to_string() })
}

fn integer(rng: &mut Rng, depth: u32) -> Twin {
    let name = pick(rng, &["X", "Y", "Z"]);
    match rng.u8(..if depth == 0 { 3 } else { 10 }) {
        0 => number(rng),
        1 | 2 => (format!("_{name}"), name.into()),
        3..6 => {
            let (name, (left, right)) = (pick(rng, &["*", "div", "mod"]), (integer(rng, depth - 1), number(rng)));
            (format!("({} {name} {})", left.0, right.0), format!("({name} {} {})", left.1, right.1))
        }
        6 => Some(integer(rng, depth - 1))
            .map(|inner| (format!("abs({})", inner.0), format!("(abs {})", inner.1)))
            .unwrap(),
        _ => {
            let (name, left, right) = (pick(rng, &["+", "-"]), integer(rng, depth - 1), integer(rng, depth - 1));
            (format!("({} {name} {})", left.0, right.0), format!("({name} {} {})", left.1, right.1))
        }
    }
}

fn comparison(rng: &mut Rng) -> Twin {
    let (own, theirs) =
        pick(rng, &[("=", "="), ("=", "="), (r"\=", "distinct"), ("<", "<"), ("=<", "<="), (">", ">"), (">=", ">=")]);
    let (left, right) = (integer(rng, 2), integer(rng, 1));
    (format!("{} {own} {}", left.0, right.0), format!("({theirs} {} {})", left.1, right.1))
}

fn ask_z3(script: &str) -> Option<bool> {
    let (solver, mut settings) = (z3::Solver::new(), z3::Params::new());
    settings.set_u32("timeout", 2_000);
    solver.set_params(&settings);
    solver.from_string(script);
    Some(solver.check()).filter(|answer| *answer != z3::SatResult::Unknown).map(|answer| answer == z3::SatResult::Sat)
}

#[test]
fn integer_constraints_agree_with_z3() {
    let mut engine = engine("");
    for mut rng in seeds(400) {
        let mut parts: Vec<Twin> = (0..rng.usize(1..5))
            .map(|_| comparison(&mut rng))
            .map(|(own, theirs)| (format!("{{{own}}}"), theirs))
            .collect();
        for name in ["X", "Y", "Z"] {
            let (value, place) = (number(&mut rng), rng.usize(..=2 * parts.len()));
            if place <= parts.len() {
                parts.insert(place / 2, (format!("_{name} = {}", value.0), format!("(= {name} {})", value.1)));
            }
        }
        let (goals, formulas): (Vec<String>, Vec<String>) = parts.into_iter().unzip();
        let script = format!(
            "(declare-const X Int)(declare-const Y Int)(declare-const Z Int)(assert (and {}))",
            formulas.join(" ")
        );
        let (Some(expected), found) = (ask_z3(&script), outcome(&mut engine, &goals.join(", "))) else { continue };
        assert!(found == ["true"][..usize::from(expected)] || found == ["unknown"], "{}: {found:?}", goals.join(", "));
    }
}

#[test]
fn real_constraints_agree_with_z3() {
    let mut engine = engine("");
    for mut rng in seeds(300) {
        let (mut goals, mut script) =
            (String::from("{_X:real, _Y:real}"), String::from("(declare-const X Real)(declare-const Y Real)"));
        for _ in 0..rng.usize(2..6) {
            let ([a, b, c], (own, theirs)) = (
                [(); 3].map(|()| rng.u8(..3)),
                pick(&mut rng, &[("=", "="), (r"\=", "distinct"), ("<", "<"), (">=", ">="), ("=<", "<="), (">", ">")]),
            );
            goals += &format!(", {{{a} * _X - {b} * _Y {own} {c} / 2}}");
            script += &format!("(assert ({theirs} (- (* {a}.0 X) (* {b}.0 Y)) (/ {c}.0 2.0)))");
        }
        assert_eq!(outcome(&mut engine, &goals).len(), usize::from(ask_z3(&script).unwrap()), "{goals}");
    }
}

#[test]
fn computed_values_agree_with_z3() {
    let binary = "bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr bvcomp concat";
    let tests = "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge";
    let indexed = [
        "extract(2, 1, @)",
        "sign_extend(3, @)",
        "zero_extend(1, @)",
        "rotate_left(5, @)",
        "rotate_right(1, @)",
        "repeat(2, @)",
        "bv2nat(@)",
        "bvneg(@)",
        "bvnot(@)",
    ];
    let texts = [
        "'str.++'(@, #)",
        "'str.len'(@)",
        "'str.at'(@, 1)",
        "'str.substr'(@, 1, 5)",
        "'str.substr'(@, -1, 2)",
        "'str.replace'(@, #, \"x\")",
        "'str.contains'(@, #)",
        "'str.prefixof'(@, #)",
        "'str.suffixof'(@, #)",
        "'str.<'(@, #)",
        "'str.<='(@, #)",
        "'str.to_code'(@)",
    ];
    let (mut fast, mut literal) = (engine(""), engine(":- smt_shortcuts(false)."));
    for mut rng in seeds(500) {
        let bits = binary
            .split(' ')
            .chain(tests.split(' '))
            .map(|name| format!("{name}(@, #)"))
            .chain(indexed.map(String::from));
        let (template, sort, values) = match rng.u8(..4) {
            0 => (
                pick(&mut rng, &texts).into(),
                "string",
                [(); 2].map(|()| pick(&mut rng, &[r#""""#, r#""a""#, r#""ab""#, r#""béa""#, r#""\\u""#]).to_string()),
            ),
            _ => (pick(&mut rng, &bits.collect::<Vec<_>>()), "bv(3)", [(); 2].map(|()| rng.u8(..8).to_string())),
        };
        let known = format!(
            "{{V = {}}}",
            template.replace('@', &format!("{}:{sort}", values[0])).replace('#', &format!("{}:{sort}", values[1]))
        );
        let unknown = format!(
            "{{_A:{sort} = {}, _B:{sort} = {}, V = {}}}",
            values[0],
            values[1],
            template.replace('@', "_A").replace('#', "_B")
        );
        assert_eq!(outcome(&mut fast, &known), outcome(&mut literal, &unknown), "{known}");
    }
}
