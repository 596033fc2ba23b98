//! A term that is written reads back as itself.

use consort::{Engine, Integer, Rational, Term, Var};

use crate::support::{Rng, pick, seeds};

const NAMES: &str = r#"a [] {} + - * ^ = : :- , ; | \+ -> => :: . ! \ is mod dynamic forall exists type Big _ é 名前 don't "q" /* % $ [|] ===>"#;

fn term(rng: &mut Rng, depth: u32) -> Term {
    let names: Vec<&str> = NAMES.split(' ').chain(["", "two words", "line\nbreak", "\u{0}\u{7f}"]).collect();
    let name = pick(rng, &names);
    match rng.u8(..if depth == 0 { 8 } else { 20 }) {
        0..3 => Term::atom(name),
        3 => Term::string(name),
        4 => Var::new(rng.usize(..3)).into(),
        5 => (Integer::from(rng.i64(-3..4)) << (rng.usize(..2) * 70)).into(),
        6 => (Rational::from(rng.i64(-9..9)) / Rational::from(4)).into(),
        7 => pick(rng, &[0.0, -0.0, 1.5, -2.5e-7, 1e22, f64::MAX, f64::MIN_POSITIVE, f64::INFINITY, 0.1]).into(),
        8 => Term::list((0..rng.usize(..3)).map(|_| term(rng, depth - 1)).collect::<Vec<_>>()),
        _ => {
            Term::compound(name, (0..pick(rng, &[1, 1, 2, 2, 2, 3])).map(|_| term(rng, depth - 1)).collect::<Vec<_>>())
        }
    }
}

#[test]
fn written_terms_read_back() {
    let mut engine = Engine::new();
    engine.load_str("operators", ":- op(200, xf, ===>).").unwrap();
    for writer in ["writeq", "print", "write_canonical"] {
        let check = format!(
            "_T = Term, with_output_to(string(Text), {writer}(_T)), (catch(term_string(_Read, Text), _, fail), _Read =@= _T -> Same = true ; true)"
        );
        let check = engine.parse(&check).unwrap();
        for mut rng in seeds(3_000) {
            let term = term(&mut rng, 3);
            let answer = engine.solve(&check.clone().bind("Term", term)).next().unwrap().unwrap();
            assert!(answer.get("Same").is_some(), "{writer} wrote {}", answer.get("Text").unwrap());
        }
    }
}
