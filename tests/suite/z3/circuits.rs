//! Searches over random constraints must take the same branches with the shortcuts as with Z3 alone.

use crate::support::{Rng, engine, outcome, pick, seeds};

/// `path` takes each condition or its negation. `solved` counts the paths that a model of their own takes again.
const PROGRAM: &str = r"
    path([], []).
    path([C|Cs], [Side|Sides]) :- ( {C}, Side = y ; {\+ C}, Side = n ), path(Cs, Sides).
    paths(Conditions, Paths) :- findall(Sides, path(Conditions, Sides), Paths).
    solved(Variables, Conditions, Count) :-
        aggregate_all(count, (path(Conditions, Sides), once(model(Variables)), path(Conditions, Sides)), Count).
";

const ARITHMETIC: [&str; 6] = ["(@ + #)", "(@ - #)", "(@ * #)", "bvxor(@, #)", "bvshl(@, 1)", "bvneg(@)"];
const OTHERS: [&str; 21] = [
    "bvand(@, #)",
    "bvor(@, #)",
    "bvnand(@, #)",
    "bvnor(@, #)",
    "bvxnor(@, #)",
    "bvnot(@)",
    "bvshl(@, #)",
    "bvlshr(@, #)",
    "bvashr(@, #)",
    "bvudiv(@, #)",
    "bvurem(@, #)",
    "bvsdiv(@, #)",
    "bvsrem(@, #)",
    "bvsmod(@, #)",
    "rotate_left(2, @)",
    "(@ < # -> # ; @)",
    "(_B -> @ ; #)",
    "(_I = 1 -> @ ; #)",
    "(_I > -2, _J =< 3 -> @ ; #)",
    "(_I + 5 < _J -> @ ; #)",
    "(_I = _J - 7 -> @ ; #)",
];
const RELATIONS: [&str; 8] =
    ["@ = #", "@ = #", "@ < #", "@ =< #", "bvslt(@, #)", "bvsge(@, #)", "distinct([@, #, _X])", r"(@ > # ; \+ _B)"];

fn filled(rng: &mut Rng, templates: &[&str], terms: &[String]) -> String {
    // The newest terms are the largest, and the likeliest to be used.
    let mut term = || terms[rng.usize(..terms.len()).max(rng.usize(..terms.len()))].clone();
    let (first, second) = (term(), term());
    pick(rng, templates).replace('@', &first).replace('#', &second)
}

/// Goals that build terms from earlier ones, as a symbolic executor does, and a list of conditions on them.
fn words(rng: &mut Rng) -> (String, String) {
    let width = pick(rng, &[1, 2, 3, 3, 4, 5]);
    let sort = format!("bv({width})");
    let mut goals = format!("{{_X:{sort}, _Y:{sort}, _Z:{sort}, _B:bool, _I:int, _J:int, _M:array({sort}, {sort})}}");
    let mut terms: Vec<String> = ["_X", "_Y", "_Z"].map(String::from).into();
    terms.extend((0..2).map(|_| format!("({}:{sort})", rng.u8(..1 << width))));
    let (mut array, kinds) = (String::from("_M"), rng.u8(3..=8));
    for number in 0..rng.usize(2..14) {
        let term = match rng.u8(..kinds) {
            0..3 => filled(rng, &ARITHMETIC, &terms),
            3 | 4 => filled(rng, &[&format!("select({array}, @)")], &terms),
            5 => {
                let updates = [format!("store({array}, @, #)"), format!("(@ < # -> store({array}, #, @) ; {array})")];
                goals += &format!(", _M{number} = {}", filled(rng, &[&updates[0], &updates[0], &updates[1]], &terms));
                array = format!("_M{number}");
                continue;
            }
            _ => filled(rng, &OTHERS, &terms),
        };
        goals += &format!(", _T{number} = {term}");
        terms.push(format!("_T{number}"));
    }
    (goals, (0..4).map(|_| filled(rng, &RELATIONS, &terms)).collect::<Vec<_>>().join(", "))
}

/// The same for products of integers.
fn products(rng: &mut Rng) -> (String, String) {
    let mut terms: Vec<String> = ["_X", "_Y", "_Z", "2", "(-3)"].map(String::from).into();
    for _ in 0..rng.usize(1..5) {
        let term = filled(rng, &["(@ * #)", "(@ * _X)", "(_Y * #)", "(@ + #)", "(@ - #)"], &terms);
        terms.push(term);
    }
    let conditions: Vec<String> = (0..3).map(|_| filled(rng, &["@ = #", "@ < #", "@ = 6"], &terms)).collect();
    let ranges = ["_X", "_Y", "_Z"].map(|name| format!("{name} >= -3, {name} =< 3"));
    (format!("{{_B:bool, _M:int, {}}}", ranges.join(", ")), conditions.join(", "))
}

fn assert_agrees(count: u64, problem: fn(&mut Rng) -> (String, String)) {
    let (mut fast, mut literal) = (engine(PROGRAM), engine(&format!(":- smt_shortcuts(false). {PROGRAM}")));
    for mut rng in seeds(count) {
        let (goals, conditions) = problem(&mut rng);
        let paths = format!("{goals}, paths([{conditions}], Paths)");
        let found = outcome(&mut fast, &paths);
        assert!(found[0].starts_with("Paths = [["), "{paths}: {found:?}");
        assert_eq!(found, outcome(&mut literal, &paths), "{paths}");
        let solved = format!("{goals}, solved([_X, _Y, _Z, _B, _I, _J, _M], [{conditions}], Count)");
        assert_eq!(outcome(&mut fast, &solved), [format!("Count = {}", found[0].matches('[').count() - 1)], "{solved}");
    }
}

#[test]
fn words_and_arrays_agree_with_z3() {
    assert_agrees(200, words);
}

#[test]
fn products_agree_with_z3() {
    assert_agrees(100, products);
}
