//! A pure query over small ranges has the solutions that brute force finds, in every order of its goals.

use std::collections::BTreeSet;
use std::rc::Rc;

use consort::{Engine, Error};

use crate::support::{Rng, engine, pick, seeds, tuples};

/// The query's three variables come first, and then those of the quantifiers around a goal.
type Values<'v> = &'v [i64];

struct Goal {
    text: String,
    holds: Rc<dyn Fn(Values) -> bool>,
}

/// A number, which has no value if it divides by zero.
struct Number {
    text: String,
    value: Rc<dyn Fn(Values) -> Option<i64>>,
}

#[derive(Clone, Default)]
struct Place {
    /// The names of the variables that it can use.
    names: Vec<String>,
    is_under_forall: bool,
    is_under_hypothesis: bool,
    is_negated: bool,
}

fn goal(text: String, holds: impl Fn(Values) -> bool + 'static) -> Goal {
    Goal { text, holds: Rc::new(holds) }
}

fn variable(rng: &mut Rng, place: &Place) -> Number {
    let count = place.names.len();
    let position = if count > 3 && rng.bool() { count - 1 } else { rng.usize(..count) };
    Number { text: place.names[position].clone(), value: Rc::new(move |values| Some(values[position])) }
}

fn leaf(rng: &mut Rng, place: &Place) -> Number {
    let constant = rng.i64(-3..=3);
    match rng.u8(..3) {
        0 => Number { text: format!("({constant})"), value: Rc::new(move |_| Some(constant)) },
        _ => variable(rng, place),
    }
}

type Operator = (&'static str, fn(i64, i64) -> Option<i64>);

const POLYNOMIAL: [Operator; 4] =
    [("+", i64::checked_add), ("-", i64::checked_sub), ("+", i64::checked_add), ("*", i64::checked_mul)];
const SMT_DIVISIONS: [Operator; 2] = [("div", i64::checked_div_euclid), ("mod", i64::checked_rem_euclid)];
const FD_DIVISIONS: [Operator; 4] = [
    ("//", i64::checked_div),
    ("rem", i64::checked_rem),
    ("div", |a, b| (b != 0).then(|| (a as f64 / b as f64).floor() as i64)),
    ("mod", |a, b| Some((a.checked_rem(b)? + b) % b)),
];

fn applied((name, apply): Operator, left: Number, right: Number) -> Number {
    let text = format!("({} {name} {})", left.text, right.text);
    Number { text, value: Rc::new(move |values| apply((left.value)(values)?, (right.value)(values)?)) }
}

fn number(rng: &mut Rng, place: &Place, operators: &[Operator]) -> Number {
    if rng.u8(..3) == 0 {
        variable(rng, place)
    } else {
        applied(pick(rng, operators), variable(rng, place), leaf(rng, place))
    }
}

/// One of the first `relations` comparisons, with a prefix to its name. It is false if a side has no value.
fn comparison(rng: &mut Rng, left: Number, right: Number, prefix: &str, relations: usize) -> Goal {
    type Relation = (&'static str, fn(&i64, &i64) -> bool);
    let all: [Relation; 5] = [("=", i64::eq), (r"\=", i64::ne), ("<", i64::lt), (">=", i64::ge), (">", i64::gt)];
    let (name, holds) = pick(rng, &all[..relations]);
    goal(format!("{} {prefix}{name} {}", left.text, right.text), move |values| {
        (left.value)(values).zip((right.value)(values)).is_some_and(|(left, right)| holds(&left, &right))
    })
}

fn braced(domain: &str, inner: Goal) -> Goal {
    Goal { text: format!("{domain}{{{}}}", inner.text), ..inner }
}

fn hypothesis(rng: &mut Rng, place: &Place) -> Goal {
    let (left, right) = (number(rng, place, &POLYNOMIAL[..2]), leaf(rng, place));
    if rng.u8(..3) == 0 {
        comparison(rng, left, right, "#", 5)
    } else {
        braced("", comparison(rng, left, right, "", 5))
    }
}

fn smt_division(rng: &mut Rng, place: &Place) -> Goal {
    let (divisor, right) = (leaf(rng, place), leaf(rng, place));
    let (text, value) = (divisor.text.clone(), divisor.value.clone());
    let left = applied(pick(rng, &SMT_DIVISIONS), variable(rng, place), divisor);
    let inner = comparison(rng, left, right, "", 5);
    match rng.bool() {
        true => goal(format!("{{{text} = 0 ; {}}}", inner.text), move |v| value(v) == Some(0) || (inner.holds)(v)),
        false => Goal { text: format!(r"{{{text} \= 0, {}}}", inner.text), ..inner },
    }
}

fn constraint(rng: &mut Rng, place: &Place) -> Goal {
    let (left, right) = (number(rng, place, &POLYNOMIAL), leaf(rng, place));
    match rng.u8(..12) {
        0 | 1 => braced("", comparison(rng, left, right, "", 5)),
        2 => smt_division(rng, place),
        3 | 4 => comparison(rng, left, right, "#", 5),
        5 => {
            let left = number(rng, place, &FD_DIVISIONS);
            comparison(rng, left, right, "#", 5)
        }
        6 | 7 => {
            let [a, b, c] = [variable(rng, place), leaf(rng, place), leaf(rng, place)];
            let text = format!("dif(f({}, {}), f({}, {}))", a.text, b.text, right.text, c.text);
            goal(text, move |v| ((a.value)(v), (b.value)(v)) != ((right.value)(v), (c.value)(v)))
        }
        8 => {
            let left = variable(rng, place);
            goal(format!("dif({}, {})", left.text, right.text), move |v| (left.value)(v) != (right.value)(v))
        }
        // E-matching does not search for numbers, so a theory's variables must be known to be integers.
        choice => {
            let inner = braced(if choice == 9 { "cas" } else { "free" }, comparison(rng, left, right, "", 2));
            let used = place.names.iter().filter(|name| inner.text.contains(*name));
            let sorts: String = used.map(|name| format!("{{{name}:int}}, ")).collect();
            Goal { text: format!("({sorts}{})", inner.text), ..inner }
        }
    }
}

fn quantified(rng: &mut Rng, place: &Place, depth: u32, is_universal: bool) -> Goal {
    let (name, low) = (format!("Q{}", rng.u32(100_000..1_000_000)), rng.i64(-2..=1));
    let high = low + rng.i64(0..=2);
    let mut inside = place.clone();
    inside.names.push(name.clone());
    inside.is_under_forall |= is_universal;
    inside.is_under_hypothesis |= is_universal;
    let body = formula(rng, &inside, depth);
    let range = match rng.bool() {
        true => format!("{{{name} >= {low}, {name} =< {high}}}"),
        false => format!("{name} in {low} .. {high}"),
    };
    let text = match is_universal {
        true => format!("(forall {name}:int :: {range} => {})", body.text),
        false => format!("(exists {name}:int :: {range}, {})", body.text),
    };
    goal(text, move |values| {
        let mut each = (low..=high).map(|value| (body.holds)(&[values, &[value]].concat()));
        if is_universal { each.all(|holds| holds) } else { each.any(|holds| holds) }
    })
}

/// A test is pure only on known values. Outside a hypothesis the query's variables are given values first. Under one
/// they are left open, and the engine must notice. A witness gets its value in both places.
fn test(rng: &mut Rng, place: &Place, depth: u32) -> Goal {
    let inner = formula(rng, &Place { is_negated: true, ..place.clone() }, depth);
    let (text, expected) = match rng.u8(..4) {
        0 => (format!(r"\+ {}", inner.text), false),
        1 => (format!(r"\+ \+ {}", inner.text), true),
        2 => (format!("findall(a, {}, [])", inner.text), false),
        _ => (format!("findall(a, {}, Found), Found = [a|Rest]", inner.text), true),
    };
    let left_open = if place.is_under_forall { place.names.len() } else { 3 * usize::from(place.is_under_hypothesis) };
    let open = place.names[left_open..].iter().filter(|name| text.contains(*name));
    let values: String = open.map(|name| format!("value({name}), ")).collect();
    let sorts: String = place.names[..3].iter().map(|name| format!("{{{name}:int}}, ")).collect();
    let sorts = if place.is_under_hypothesis { sorts } else { String::new() };
    goal(format!("({sorts}{values}(exists Found, Rest :: {text}))"), move |values| (inner.holds)(values) == expected)
}

fn formula(rng: &mut Rng, place: &Place, depth: u32) -> Goal {
    let choice = if depth == 0 { 0 } else { rng.u8(..14) };
    let depth = depth.saturating_sub(1);
    // One proof must serve every value of a forall, so it can't choose a branch or a witness by a test on them.
    let may_choose = !place.is_under_forall;
    let has_witness = place.names.len() > 3 + usize::from(place.is_under_forall);
    match choice {
        3 | 4 => {
            let (first, second) = (formula(rng, place, depth), formula(rng, place, depth));
            goal(format!("({}, {})", first.text, second.text), move |v| (first.holds)(v) && (second.holds)(v))
        }
        5 if may_choose => {
            let (first, second) = (formula(rng, place, depth), formula(rng, place, depth));
            goal(format!("({} ; {})", first.text, second.text), move |v| (first.holds)(v) || (second.holds)(v))
        }
        6..=8 => {
            let given = hypothesis(rng, place);
            let inner = formula(rng, &Place { is_under_hypothesis: true, ..place.clone() }, depth);
            goal(format!("({} => {})", given.text, inner.text), move |v| !(given.holds)(v) || (inner.holds)(v))
        }
        9 | 10 => quantified(rng, place, depth, true),
        11 => quantified(rng, place, depth, false),
        12 | 13 if may_choose || !(place.is_negated || has_witness) => test(rng, place, depth),
        _ => constraint(rng, place),
    }
}

/// The solutions that were found, and whether the search ended as unknown.
fn solutions(engine: &mut Engine, query: &str) -> (BTreeSet<Vec<i64>>, bool) {
    let mut found = BTreeSet::new();
    for answer in engine.query(query).unwrap_or_else(|error| panic!("{error}\n{query}")) {
        match answer {
            Ok(answer) => found.insert(["A", "B", "C"].map(|name| answer.get(name).unwrap().as_i64().unwrap()).into()),
            Err(Error::Unknown(_)) => return (found, true),
            Err(error) => panic!("{error}\n{query}"),
        };
    }
    (found, false)
}

#[test]
fn every_order_of_goals_has_the_solutions_of_brute_force() {
    let mut engine = engine(
        ":- use_module(library(clpfd)). :- use_module(library(cas)). :- theory free.
         value(X) :- member(X, [-3, -2, -1, 0, 1, 2, 3]).",
    );
    let place = Place { names: ["A", "B", "C"].map(String::from).into(), ..Place::default() };
    let (mut total, mut undecided) = (0, 0);
    for mut rng in seeds(150) {
        let mut goals: Vec<Goal> = (0..rng.usize(1..=2)).map(|_| formula(&mut rng, &place, 3)).collect();
        for (position, name) in place.names.iter().enumerate() {
            let low = rng.i64(-3..=2);
            let high = (low + rng.i64(1..=2)).min(3);
            let by_smt = format!("{{{name} >= {low}, {name} =< {high}}}");
            let text = pick(&mut rng, &[by_smt, format!("{name} in {low} .. {high}")]);
            goals.push(goal(text, move |values| (low..=high).contains(&values[position])));
        }
        let mut expected: BTreeSet<Vec<i64>> = tuples(3, -3..=3).into_iter().collect();
        expected.retain(|values| goals.iter().all(|goal| (goal.holds)(values)));
        for _ in 0..2 {
            rng.shuffle(&mut goals);
            let query: String = goals.iter().map(|goal| format!("{}, ", goal.text)).collect();
            let query = query + "value(A), value(B), value(C)";
            let (found, is_undecided) = solutions(&mut engine, &query);
            let is_right = if is_undecided { found.is_subset(&expected) } else { found == expected };
            assert!(is_right, "{query}\nfound {found:?}\nexpected {expected:?}");
            (total, undecided) = (total + 1, undecided + usize::from(is_undecided));
        }
    }
    println!("{undecided} of {total} queries were unknown");
    assert!(undecided * 5 < total, "{undecided} of {total} queries were unknown");
}
