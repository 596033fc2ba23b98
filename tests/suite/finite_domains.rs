//! Random finite-domain problems against brute force.

use std::cmp::Ordering;

use crate::support::{Rng, engine, listed, outcome, pick, seeds, tuples};

const NAMES: [&str; 4] = ["_A", "_B", "_C", "_D"];

/// Source text, and its value under an assignment. An expression may have none.
pub type Piece<T> = (String, Box<dyn Fn(&[i64]) -> T>);

fn expression(rng: &mut Rng, depth: u32) -> Piece<Option<i64>> {
    if depth == 0 || rng.u8(..4) == 0 {
        let (variable, constant) = (rng.usize(..6), rng.i64(-3..=4));
        return match NAMES.get(variable) {
            Some(name) => (name.to_string(), Box::new(move |values| Some(values[variable]))),
            None => (format!("({constant})"), Box::new(move |_| Some(constant))),
        };
    }
    let name = pick(rng, &["+", "+", "-", "-", "*", "*", "//", "div", "mod", "rem", "min", "max", "abs", "^"]);
    let ((left, first), (right, second)) =
        (expression(rng, depth - 1), expression(rng, if name == "^" { 0 } else { depth - 1 }));
    let text = if name == "abs" { format!("abs({left})") } else { format!("'{name}'({left}, {right})") };
    let value = move |values: &[i64]| {
        let (a, b) = (first(values)?, if name == "abs" { 0 } else { second(values)? });
        let floor = || (b != 0).then(|| (a as f64 / b as f64).floor() as i64);
        match name {
            "+" => Some(a + b),
            "-" => Some(a - b),
            "*" => Some(a * b),
            "//" => a.checked_div(b),
            "rem" => a.checked_rem(b),
            "div" => floor(),
            "mod" => floor().map(|quotient| a - b * quotient),
            "min" => Some(a.min(b)),
            "max" => Some(a.max(b)),
            "abs" => Some(a.abs()),
            _ => (b >= 0 || a.abs() == 1).then(|| a.pow(b.unsigned_abs() as u32)),
        }
    };
    (text, Box::new(value))
}

fn reifiable(rng: &mut Rng, depth: u32) -> Piece<bool> {
    match rng.u8(..if depth == 0 { 6 } else { 10 }) {
        0 => {
            let (variable, low, other) = (rng.usize(..4), rng.i64(-3..2), rng.i64(-3..4));
            let holds = move |values: &[i64]| (low..=low + 1).contains(&values[variable]) || values[variable] == other;
            (format!("({} in ({low})..({}) \\/ ({other}))", NAMES[variable], low + 1), Box::new(holds))
        }
        1..6 => {
            let (name, (left, first), (right, second)) =
                (pick(rng, &["#=", "#=", r"#\=", "#<", "#=<", "#>", "#>="]), expression(rng, 2), expression(rng, 1));
            let holds = move |values: &[i64]| {
                first(values).zip(second(values)).is_some_and(|(a, b)| match name {
                    r"#\=" => a != b,
                    _ => name.contains(if a < b {
                        '<'
                    } else if a > b {
                        '>'
                    } else {
                        '='
                    }),
                })
            };
            (format!("({left} {name} {right})"), Box::new(holds))
        }
        _ => {
            let (name, table) = pick(
                rng,
                &[
                    (r"#/\", 0b1000),
                    (r"#\/", 0b1110),
                    (r"#\", 0b0110),
                    ("#==>", 0b1011),
                    ("#<==", 0b1101),
                    ("#<==>", 0b1001),
                ],
            );
            let ((left, first), (right, second)) = (reifiable(rng, depth - 1), reifiable(rng, depth - 1));
            (
                format!("({left} {name} {right})"),
                Box::new(move |values| table >> (2 * u8::from(first(values)) + u8::from(second(values))) & 1 == 1),
            )
        }
    }
}

pub fn constraint(rng: &mut Rng) -> Piece<bool> {
    let [a, b, c, d] = [(); 4].map(|()| rng.usize(..4));
    let [w, x, y, z] = [a, b, c, d].map(|variable| NAMES[variable]);
    match rng.u8(..12) {
        0 | 1 => {
            let name = pick(rng, &["all_different", "all_distinct"]);
            (format!("{name}([{w}, {x}, {y}])"), Box::new(move |v| v[a] != v[b] && v[a] != v[c] && v[b] != v[c]))
        }
        2 => (
            format!("element({w}, [{x}, 2, {y}], {z})"),
            Box::new(move |v| (1..=3).contains(&v[a]) && [v[b], 2, v[c]][v[a] as usize - 1] == v[d]),
        ),
        3 => {
            let rows: Vec<[i64; 2]> = (0..12).map(|_| [rng.i64(-3..=3), rng.i64(-3..=3)]).collect();
            (format!("tuples_in([[{w}, {x}]], {rows:?})"), Box::new(move |v| rows.contains(&[v[a], v[b]])))
        }
        4 => (format!("scalar_product([2, -3], [{w}, {x}], #=<, {y})"), Box::new(move |v| 2 * v[a] - 3 * v[b] <= v[c])),
        5 => (format!("{w} = {x}"), Box::new(move |v| v[a] == v[b])),
        _ => reifiable(rng, 2),
    }
}

/// Goals with the domains at a random place among them, and their solutions.
pub fn problem(rng: &mut Rng) -> (String, Vec<Vec<i64>>) {
    let constraints: Vec<Piece<bool>> = (0..rng.usize(1..4)).map(|_| constraint(rng)).collect();
    let mut goals: Vec<&str> = constraints.iter().map(|constraint| constraint.0.as_str()).collect();
    goals.insert(rng.usize(..=goals.len()), "[_A, _B, _C, _D] ins -3..3");
    let solutions =
        tuples(4, -3..=3).into_iter().filter(|values| constraints.iter().all(|constraint| constraint.1(values)));
    (goals.join(", "), solutions.collect())
}

#[test]
fn labelling_finds_exactly_the_solutions() {
    let mut engine = engine(":- use_module(library(clpfd)).");
    for mut rng in seeds(600) {
        let (goals, solutions) = problem(&mut rng);
        let options =
            pick(&mut rng, &["", "ff", "ffc, enum", "min, down", "max, bisect", "bisect, down", "min(_A - _B)"]);
        let query =
            format!("_V = [_A, _B, _C, _D], findall(_V, ({goals}, labeling([{options}], _V)), _L), msort(_L, L)");
        assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&solutions))], "{query}");
        assert_eq!(outcome(&mut engine, &goals).len(), solutions.len().min(1), "{goals}");
    }
}

/// A debug build gives every such search to the learner, if it has one.
#[test]
fn free_search_finds_the_greatest_values() {
    let mut engine = engine(":- use_module(library(clpfd)).");
    for mut rng in seeds(400) {
        let (goals, mut solutions) = if rng.u8(..4) == 0 { bit_problem(&mut rng) } else { problem(&mut rng) };
        let (count, cost) = match solutions.first().map_or(goals.contains("_D"), |first| first.len() == 4) {
            true => (4, "343 * _A + 49 * _B + 7 * _C + _D"),
            false => (2, "19 * _A + _B"),
        };
        solutions.reverse();
        solutions.truncate(3);
        let variables = listed(&&NAMES[..count]);
        let query = format!("findall({variables}, limit(3, ({goals}, labeling([free, max({cost})], {variables}))), L)");
        assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&solutions))], "{query}");
    }
}

/// Some variables lie around the greatest value that a set holds exactly, and some far beyond it.
#[test]
fn large_bounds_keep_exactly_the_solutions() {
    let mut engine = engine(":- use_module(library(clpfd)).");
    for mut rng in seeds(400) {
        let [a, b]: [i128; 2] =
            [(); 2].map(|()| pick(&mut rng, &[0, 1 << 59, 1 << 60, -1 << 60, 1 << 61, -1 << 62, 1 << 63]));
        let name = pick(&mut rng, &["+", "-", "*", "//", "div", "mod", "rem", "min", "max", "xor", r"/\", r"\/"]);
        let (relation, test) = pick(&mut rng, &[("#=", "=:="), (r"#\=", r"=\="), ("#<", "<"), ("#>=", ">=")]);

        let [[a, last_a], [b, last_b]] = [a, b].map(|middle| [middle - 2, middle + 2]);
        let pivot = format!("_P is {name}({}, {})", a + rng.i128(0..5), b + pick(&mut rng, &[0, 1, 3, 4]));
        let mut goals =
            [format!("_A in ({a})..({last_a}), _B in ({b})..({last_b})"), format!("{name}(_A, _B) {relation} _P")];
        goals.rotate_left(rng.usize(..2));
        let options = pick(&mut rng, &["", "ff", "bisect", "down", "free", "max(_B)"]);
        let found =
            format!("findall(_A-_B, ({}, labeling([{options}], [_A, _B])), _L), msort(_L, L)", goals.join(", "));
        let tried =
            format!("between({a}, {last_a}, _A), between({b}, {last_b}, _B), catch({name}(_A, _B) {test} _P, _, fail)");
        let expected = outcome(&mut engine, &format!("{pivot}, findall(_A-_B, ({tried}), L)"));
        assert_eq!(outcome(&mut engine, &format!("{pivot}, {found}")), expected, "{pivot}, {found}");
    }
}

/// An expression over `_A` and `_B` with functions on bits.
fn bit_expression(rng: &mut Rng, depth: u32) -> Piece<Option<i64>> {
    if depth == 0 {
        let (variable, constant) = (rng.usize(..3), rng.i64(-9..=9));
        return match NAMES[..2].get(variable) {
            Some(name) => (name.to_string(), Box::new(move |values| Some(values[variable]))),
            None => (format!("({constant})"), Box::new(move |_| Some(constant))),
        };
    }
    let name = pick(rng, &["<<", ">>", r"/\", r"\/", "xor", "+", r"\", "msb", "lsb", "popcount"]);
    let is_unary = matches!(name, r"\" | "msb" | "lsb" | "popcount");
    let right_depth = if matches!(name, "<<" | ">>") { 0 } else { rng.u32(..depth) };
    let ((left, first), (right, second)) = (bit_expression(rng, depth - 1), bit_expression(rng, right_depth));
    let text = if is_unary { format!("{name}({left})") } else { format!("{name}({left}, {right})") };
    let value = move |values: &[i64]| {
        let (a, b) = (first(values)?, if is_unary { 0 } else { second(values)? });
        let shifted = |distance: i64| Some(if distance < 0 { a >> -distance } else { a << distance });
        match name {
            "<<" => shifted(b),
            ">>" => shifted(-b),
            r"/\" => Some(a & b),
            r"\/" => Some(a | b),
            "xor" => Some(a ^ b),
            "+" => Some(a + b),
            r"\" => Some(!a),
            "msb" => a.checked_ilog2().map(i64::from),
            "lsb" => (a > 0).then(|| a.trailing_zeros().into()),
            _ => (a >= 0).then(|| a.count_ones().into()),
        }
    };
    (text, Box::new(value))
}

/// A comparison of such expressions or its negation, on ranges too wide to try pair by pair, and its solutions.
pub fn bit_problem(rng: &mut Rng) -> (String, Vec<Vec<i64>>) {
    let [right_depth, is_negated, is_late] = [(); 3].map(|()| rng.u32(..2));
    let ((left, first), (right, second)) = (bit_expression(rng, 2), bit_expression(rng, right_depth));
    let (name, order) = pick(rng, &[("#=", Ordering::Equal), ("#<", Ordering::Less), ("#>", Ordering::Greater)]);
    let [a, b] = [(); 2].map(|()| rng.i64(-20..=2)).map(|low| low..=low + 18);
    let mut goals = [
        format!("_A in ({})..({}), _B in ({})..({})", a.start(), a.end(), b.start(), b.end()),
        format!("{}({left} {name} {right})", if is_negated == 1 { r"#\ " } else { "" }),
    ];
    goals.rotate_left(is_late as usize);
    let holds = |values: &[i64]| first(values).zip(second(values)).is_some_and(|(l, r)| l.cmp(&r) == order);
    let pairs = a.flat_map(|first| b.clone().map(move |second| vec![first, second]));
    (goals.join(", "), pairs.filter(|values| holds(values) != (is_negated == 1)).collect())
}

#[test]
fn functions_on_bits_keep_exactly_the_solutions() {
    let mut engine = engine(":- use_module(library(clpfd)).");
    for mut rng in seeds(400) {
        let (goals, solutions) = bit_problem(&mut rng);
        let options = pick(&mut rng, &["", "ff", "bisect"]);
        let query = format!("_V = [_A, _B], findall(_V, ({goals}, labeling([{options}], _V)), _L), msort(_L, L)");
        assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&solutions))], "{query}");
    }
}

#[test]
fn all_distinct_keeps_exactly_the_supported_values() {
    let mut engine = engine(":- use_module(library(clpfd)).");
    for mut rng in seeds(300) {
        let sets: Vec<Vec<i64>> = (0..5).map(|_| (0..rng.usize(2..4)).map(|_| rng.i64(0..6)).collect()).collect();
        let is_solution =
            |values: &Vec<i64>| (0..5).all(|at| sets[at].contains(&values[at]) && !values[..at].contains(&values[at]));
        let solutions: Vec<Vec<i64>> = tuples(5, 0..=5).into_iter().filter(is_solution).collect();
        let sizes: Vec<usize> =
            (0..5).map(|at| (0..6).filter(|&value| solutions.iter().any(|own| own[at] == value)).count()).collect();
        let domains: Vec<String> =
            sets.iter().map(|set| set.iter().map(i64::to_string).collect::<Vec<_>>().join(r"\/")).collect();
        let query = format!("maplist(in, _V, [{}]), all_distinct(_V), maplist(fd_size, _V, S)", domains.join(", "));
        let expected: Vec<String> = solutions.first().map(|_| format!("S = {}", listed(&sizes))).into_iter().collect();
        assert_eq!(outcome(&mut engine, &query), expected, "{query}");
    }
}
