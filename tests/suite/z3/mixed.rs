//! Random programs that mix solvers with cut, negation, exceptions, quantifiers and assumptions.
//!
//! Three variables range over 0, 1 and 2. The oracle keeps the set of assignments that are left, as 27 bits.

use consort::Engine;

use crate::support::{Rng, engine, listed, outcome, pick, seeds, tuples};

type Set = u32;

enum Goal {
    Constraint(String, Set),
    And(Box<Goal>, Box<Goal>),
    Or(Box<Goal>, Box<Goal>),
    If(Box<Goal>, Box<Goal>, Box<Goal>),
    Not(Box<Goal>),
    /// Proves the goal through an assumed rule.
    Assumed(Box<Goal>),
    /// Proves the first goal and throws, and proves the second on catching.
    Catch(Box<Goal>, Box<Goal>),
    /// Runs through the goal's answers, and checks their number.
    Count(Box<Goal>, usize),
    Cut,
}

fn set(holds: impl Fn(&[i64]) -> bool) -> Set {
    tuples(3, 0..=2).iter().enumerate().map(|(bit, values)| Set::from(holds(values)) << bit).sum()
}

fn constraint(rng: &mut Rng) -> Goal {
    let ([a, b, c], k) = ([(); 3].map(|()| rng.usize(..3)), rng.i64(0..=2));
    let [x, y, z] = [a, b, c].map(|variable| ["_X", "_Y", "_Z"][variable]);
    let (text, set) = match rng.u8(..17) {
        0 => (format!("{x} = {y}"), set(|v| v[a] == v[b])),
        1 => (format!("{x} = {k}"), set(|v| v[a] == k)),
        2 => (format!("dif({x}, {y})"), set(|v| v[a] != v[b])),
        3 => (format!("dif({x}-{y}, {k}-{z})"), set(|v| (v[a], v[b]) != (k, v[c]))),
        4 => (format!("{{{x} < {y} + {k}}}"), set(|v| v[a] < v[b] + k)),
        5 => (format!("{{{x} + {y} = {z} + {k}}}"), set(|v| v[a] + v[b] == v[c] + k)),
        6 => (format!("{{{x} * {y} \\= {k} ; {z} = 1}}"), set(|v| v[a] * v[b] != k || v[c] == 1)),
        7 => (format!("{x} = smt{{{y} + {k} - 1}}"), set(|v| v[a] == v[b] + k - 1)),
        8 => (format!("{x} #\\= {y}"), set(|v| v[a] != v[b])),
        9 => (format!("{x} + {y} #=< {z} + {k}"), set(|v| v[a] + v[b] <= v[c] + k)),
        10 => (format!("all_different([{x}, {y}, {k}])"), set(|v| v[a] != v[b] && v[a] != k && v[b] != k)),
        11 => (format!("({{{x} > {y}}} => {{{z} = {k}}})"), set(|v| v[a] <= v[b] || v[c] == k)),
        12 => (format!("(forall N:int :: {{N >= 0, N < {x}}} => {{N \\= {y}}})"), set(|v| v[b] >= v[a])),
        13 => (format!("(exists N:int :: {{2 * N = {x} + {y}}})"), set(|v| (v[a] + v[b]) % 2 == 0)),
        14 => {
            (format!("(forall N:int :: exists M:int :: {{M = N + {x}, M > N + {y} - {k}}})"), set(|v| v[a] > v[b] - k))
        }
        15 => (format!("{{twice({x}) > {y} + {k}}}"), set(|v| 2 * v[a] > v[b] + k)),
        _ => (format!("free{{{x} + 1 \\= {y}}}"), set(|v| v[a] + 1 != v[b])),
    };
    Goal::Constraint(text, set)
}

fn goal(rng: &mut Rng, depth: u32) -> Goal {
    let choice = rng.u8(..if depth == 0 { 8 } else { 30 });
    let mut inner = || Box::new(goal(rng, depth - 1));
    match choice {
        0 => Goal::Cut,
        1..8 => constraint(rng),
        8..18 => Goal::And(inner(), inner()),
        18..23 => Goal::Or(inner(), inner()),
        23 | 24 => Goal::If(inner(), inner(), inner()),
        25 | 26 => Goal::Not(inner()),
        27 => Goal::Assumed(inner()),
        28 => Goal::Catch(inner(), inner()),
        _ => Goal::Count(inner(), 1),
    }
}

impl Goal {
    fn text(&self) -> String {
        match self {
            Goal::Constraint(text, _) => text.clone(),
            Goal::And(first, second) => format!("({}, {})", first.text(), second.text()),
            Goal::Or(first, second) => format!("({} ; {})", first.text(), second.text()),
            Goal::If(condition, yes, no) => format!("({} -> {} ; {})", condition.text(), yes.text(), no.text()),
            Goal::Not(inner) => format!("(\\+ {})", inner.text()),
            Goal::Assumed(inner) => {
                // The length of its body tells it from the rules around it.
                let (body, name) = (inner.text(), inner.text().len());
                format!("((step({name}) :- {body}) => step({name}))")
            }
            Goal::Catch(inner, recovery) => {
                format!("catch(({}, throw(ball)), ball, {})", inner.text(), recovery.text())
            }
            Goal::Count(inner, count) => format!("(exists L :: findall(x, {}, L), length(L, {count}))", inner.text()),
            Goal::Cut => "!".into(),
        }
    }

    fn is_conjunction(&self) -> bool {
        match self {
            Goal::And(first, second) => first.is_conjunction() && second.is_conjunction(),
            Goal::Assumed(inner) => inner.is_conjunction(),
            _ => matches!(self, Goal::Constraint(..)),
        }
    }

    /// The sets that its answers leave, and whether it then cuts.
    fn run(&self, left: Set) -> (Vec<Set>, bool) {
        let only_if = |holds: bool| (holds.then_some(left).into_iter().collect(), false);
        match self {
            Goal::Constraint(_, set) => (Some(left & set).into_iter().filter(|&set| set != 0).collect(), false),
            Goal::And(first, second) => {
                let ((firsts, cuts), mut all) = (first.run(left), Vec::new());
                for (seconds, cuts) in firsts.into_iter().map(|left| second.run(left)) {
                    all.extend(seconds);
                    if cuts {
                        return (all, true);
                    }
                }
                (all, cuts)
            }
            Goal::Or(first, second) => match (first.run(left), second.run(left)) {
                ((firsts, false), (seconds, cuts)) => ([firsts, seconds].concat(), cuts),
                (cut, _) => cut,
            },
            Goal::If(condition, yes, no) => {
                condition.run(left).0.first().map_or_else(|| no.run(left), |&left| yes.run(left))
            }
            Goal::Not(inner) => only_if(inner.run(left).0.is_empty()),
            Goal::Assumed(inner) => (inner.run(left).0, false),
            Goal::Catch(inner, _) if inner.run(left).0.is_empty() => only_if(false),
            Goal::Catch(_, recovery) => (recovery.run(left).0, false),
            Goal::Count(inner, count) => only_if(inner.run(left).0.len() == *count),
            Goal::Cut => (vec![left], true),
        }
    }
}

fn mixed_engine() -> Engine {
    let mut engine = engine(
        ":- use_module(library(clpfd)). :- theory free.
         :- func twice(int) = int. twice(N) := (N =< 0 -> 0 ; 2 + twice(N - 1)).
         by_smt(X) :- {X >= 0, X =< 2}.
         by_fd(X) :- X in 0..2.
         solutions(V, Sorted) :- findall(V, maplist([X]>>member(X, [0, 1, 2]), V), All), msort(All, Sorted).",
    );
    engine.options().nursery = 0;
    engine
}

/// The third variable is a symbol here. One proof must serve all its values, so a true goal may have none.
#[test]
fn what_is_proved_for_all_values_holds_for_each() {
    let (mut engine, mut proved, mut holding) = (mixed_engine(), 0, 0);
    for mut rng in seeds(300) {
        let (goal, [x, y], low) = (goal(&mut rng, 3), [rng.i64(0..=2), rng.i64(0..=2)], rng.i64(0..=1));
        let text = goal.text();
        let query = format!("_X = {x}, _Y = {y}, once((forall _Z:int :: {{_Z >= {low}, _Z =< 2}} => {text}))");
        let holds = (low..=2).all(|z| !goal.run(set(|v| v == [x, y, z])).0.is_empty());
        let found = outcome(&mut engine, &query);
        match found.first().map(String::as_str) {
            Some("true") => assert!(holds, "{query}"),
            None => assert!(!(holds && goal.is_conjunction()), "{query}"),
            other => assert_eq!(other, Some("unknown"), "{query}"),
        }
        (proved, holding) = (proved + usize::from(found == ["true"]), holding + usize::from(holds));
    }
    assert!(proved * 4 > holding * 3, "only {proved} of {holding} were proved");
}

#[test]
fn mixed_programs_agree_with_brute_force() {
    let mut engine = mixed_engine();
    let (mut total, mut undecided) = (0, 0);
    for mut rng in seeds(400) {
        let goal = goal(&mut rng, 3);
        let ranges =
            ["_X", "_Y", "_Z"].map(|name| format!("{}({name})", pick(&mut rng, &["by_smt", "by_fd"]))).join(", ");
        let query = format!("{ranges}, {}, solutions([_X, _Y, _Z], S)", goal.text());
        let members = |set: Set| {
            tuples(3, 0..=2)
                .into_iter()
                .enumerate()
                .filter(|entry| set >> entry.0 & 1 != 0)
                .map(|entry| entry.1)
                .collect::<Vec<_>>()
        };
        let expected: Vec<String> =
            goal.run(set(|_| true)).0.into_iter().map(|set| format!("S = {}", listed(&members(set)))).collect();
        let mut found = outcome(&mut engine, &query);
        total += 1;
        if found.pop_if(|last| last == "unknown").is_some() {
            undecided += 1;
            assert!(found.iter().all(|answer| expected.contains(answer)), "{query}");
        } else {
            assert_eq!(found, expected, "{query}");
        }
    }
    assert!(undecided * 10 < total, "{undecided} of {total} were left undecided");
}
