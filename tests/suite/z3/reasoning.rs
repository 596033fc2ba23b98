//! Library smt against brute force on small instances.

use crate::finite_domains::Piece;
use crate::support::{Rng, engine, listed, outcome, pick, seeds, tuples};

const RANGES: &str = "{_X >= -3, _X =< 3, _Y >= -3, _Y =< 3, _Z >= -3, _Z =< 3}";

fn sum(rng: &mut Rng, names: [&str; 3]) -> Piece<i64> {
    let factors = names.map(|name| if name == "0" { 0 } else { rng.i64(-2..=2) });
    let text =
        factors.iter().zip(names).map(|(factor, name)| format!("({factor}) * {name}")).collect::<Vec<_>>().join(" + ");
    (text, Box::new(move |values| factors.iter().zip(values).map(|(factor, value)| factor * value).sum()))
}

fn constraint(rng: &mut Rng, names: [&str; 3]) -> Piece<bool> {
    let ((text, value), bound, relation) = (sum(rng, names), rng.i64(-4..=4), pick(rng, &["<", ">", "=", r"\="]));
    let holds = move |values: &[i64]| match relation {
        "<" => value(values) < bound,
        ">" => value(values) > bound,
        _ => (value(values) == bound) == (relation == "="),
    };
    (format!("{text} {relation} {bound}"), Box::new(holds))
}

const ALL: [&str; 3] = ["_X", "_Y", "_Z"];

#[test]
fn optima_and_pareto_fronts() {
    let mut engine = engine("");
    for mut rng in seeds(40) {
        let ((goal, holds), (first, a), (second, b)) =
            (constraint(&mut rng, ALL), sum(&mut rng, ALL), sum(&mut rng, ALL));
        let mut points: Vec<[i64; 2]> =
            tuples(3, -3..=3).iter().filter(|values| holds(values)).map(|values| [a(values), b(values)]).collect();
        points.sort_unstable();
        points.dedup();
        let start = format!("{RANGES}, {{{goal}, _A = {first}, _B = {second}}}");
        let mut check = |query: String, expected: Vec<&[i64; 2]>| {
            let query = format!("findall([_A, _B], ({start}, {query}), _L), msort(_L, L)");
            assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&expected))], "{query}");
        };
        check(
            "optimize(lex, [max(_A), min(_B)])".into(),
            points.iter().max_by_key(|point| (point[0], -point[1])).into_iter().collect(),
        );
        let is_beaten =
            |own: &[i64; 2]| points.iter().any(|other| other != own && other[0] >= own[0] && other[1] <= own[1]);
        check("optimize(pareto, [max(_A), min(_B)])".into(), points.iter().filter(|point| !is_beaten(point)).collect());
        let least: Vec<String> = points.first().map(|point| format!("C = {}", point[0])).into_iter().collect();
        assert_eq!(
            outcome(&mut engine, &format!("{start}, best(min(_A), (member(_K, [0, 1]), {{_X mod 2 = _K}})), C = _A")),
            least,
            "{start}"
        );
    }
}

#[test]
fn subsets_and_soft_constraints() {
    let mut engine = engine("");
    for mut rng in seeds(40) {
        let constraints: Vec<Piece<bool>> = (0..6).map(|_| constraint(&mut rng, ["_X", "_Y", "0"])).collect();
        let satisfied =
            |values: &Vec<i64>| constraints.iter().enumerate().map(|(bit, own)| u32::from(own.1(values)) << bit).sum();
        let models: Vec<u32> = tuples(3, -3..=3).iter().map(satisfied).collect();
        let holds = |subset: u32| models.iter().any(|model| model & subset == subset);
        let is_conflict =
            |subset: u32| !holds(subset) && (0..6).all(|bit| subset >> bit & 1 == 0 || holds(subset ^ 1 << bit));
        let is_largest =
            |subset: u32| holds(subset) && (0..6).all(|bit| subset >> bit & 1 == 1 || !holds(subset | 1 << bit));
        let named = constraints
            .iter()
            .enumerate()
            .map(|(name, own)| format!("{name}-{{{}}}", own.0))
            .collect::<Vec<_>>()
            .join(", ");
        let kinds: [(&str, &dyn Fn(u32) -> bool); 3] =
            [("mus", &is_conflict), ("mss", &is_largest), ("mcs", &|subset| is_largest(subset ^ 63))];
        for (kind, is_wanted) in kinds {
            let mut expected: Vec<Vec<u32>> = (0..64)
                .filter(|&subset| is_wanted(subset))
                .map(|subset| (0..6).filter(|bit| subset >> bit & 1 == 1).collect())
                .collect();
            expected.sort();
            let query = format!("{RANGES}, findall(_S, {kind}([{named}], _S), _L), msort(_L, L)");
            assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&expected))], "{query}");
        }
        let cost = models.iter().map(|model| (0..6).filter(|bit| model >> bit & 1 == 0).sum::<u32>()).min().unwrap();
        assert_eq!(
            outcome(&mut engine, &format!("{RANGES}, maxsat([{named}], C)")),
            [format!("C = {cost}")],
            "{named}"
        );
    }
}

#[test]
fn projections_and_interpolants_meet_their_definitions() {
    let (mut engine, mut conflicts) = (engine(""), 0);
    for mut rng in seeds(60) {
        let ((first, a), (second, b)) = (constraint(&mut rng, ALL), constraint(&mut rng, ALL));
        let mut expected: Vec<i64> =
            tuples(3, -3..=3).iter().filter(|values| a(values) && b(values)).map(|values| values[0]).collect();
        expected.dedup();
        let project = format!(
            "{RANGES}, {{{first}, {second}}}, project([_X], _F), term_variables(_X-_F, _Vs), length(_Vs, _N), _N =< 1, copy_term(_X-_F, _V-_G, _)"
        );
        let query = format!("findall(_V, ({project}, between(-9, 9, _V), call(_G)), L)");
        assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&expected))], "{query}");

        let mut side = |own| {
            format!(
                "({own} >= 0, {own} =< 2, {}, {})",
                constraint(&mut rng, ["_X", own, "0"]).0,
                constraint(&mut rng, ["_X", own, "0"]).0
            )
        };
        let (left, right) = (side("_Y"), side("_Z"));
        let definition = format!("term_variables(_X-_I, [_]), entailed({{{left} => _I}}), \\+ {{_I, {right}}}");
        let query = format!("interpolant({{{left}}}, {{{right}}}, {{_I}}), ({definition} -> true ; throw(wrong))");
        let is_conflict = outcome(&mut engine, &format!("{{{left}, {right}}}")).is_empty();
        assert_eq!(outcome(&mut engine, &query), ["true"][..usize::from(is_conflict)], "{query}");
        conflicts += usize::from(is_conflict);
    }
    assert!(conflicts > 10);
}

#[test]
fn invariants_hold_on_every_reachable_state() {
    for mut rng in seeds(12) {
        let [start, step, other, limit] = [rng.i64(0..3), rng.i64(1..3), rng.i64(1..4), rng.i64(2..8)];
        let mut engine =
            engine(&format!("at({start}, 0). at(P, Q) :- {{X < {limit}, P = X + {step}, Q = Y + {other}}}, at(X, Y)."));
        let states: Vec<(i64, i64)> =
            std::iter::successors(Some((start, 0)), |&(x, y)| (x < limit).then_some((x + step, y + other))).collect();
        let bad = rng.i64(0..14);
        let verdict = format!("horn((at(_, _Y), {{_Y > {bad}}}), _V)");
        let admitted: String =
            states.iter().map(|(x, y)| format!(", \\+ \\+ (_Head = at({x}, {y}), call(_I))")).collect();
        let query = match states.iter().any(|state| state.1 > bad) {
            true => format!("{verdict}, _V == reachable"),
            false => format!(
                "{verdict}, _V = unreachable([_Head-_I]){admitted}, \\+ (_Head = at(_, _Z), call(_I), {{_Z > {bad}}})"
            ),
        };
        assert_eq!(outcome(&mut engine, &query), ["true"], "{query}");
    }
}
