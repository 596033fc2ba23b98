//! Random rules: bottom up, top down and a naive fixed point must agree.

use std::collections::BTreeSet;

use crate::support::{Rng, engine, listed, outcome, pick, seeds, tuples};

const SIZE: i64 = 4;
/// Relations 0 and 1 are facts. The others are tabled, in two strata.
const RELATIONS: usize = 6;

#[derive(Clone, Copy)]
enum Argument {
    Variable(usize),
    Number(i64),
}

enum Goal {
    Call(usize, [Argument; 2]),
    Not(usize, [Argument; 2]),
    Less([Argument; 2]),
    /// Gives the fourth variable their sum, up to a limit.
    Sum([Argument; 2]),
    /// These too give the fourth variable its values.
    Between([Argument; 2]),
    Member([Argument; 2]),
    /// The lesser of the two if they differ, and otherwise zero.
    Lesser([Argument; 2]),
}

struct Rule {
    relation: usize,
    head: [Argument; 2],
    body: Vec<Goal>,
}

type Model = Vec<BTreeSet<[i64; 2]>>;

fn rule(rng: &mut Rng, relation: usize, is_least: bool) -> Rule {
    let (mut known, mut body) = (Vec::new(), Vec::new());
    let stratum = relation / 2 * 2;
    for _ in 0..rng.u8(1..4) {
        let args = [(); 2].map(|()| {
            if rng.u8(..8) == 0 { Argument::Number(rng.i64(0..SIZE)) } else { Argument::Variable(rng.usize(..3)) }
        });
        known.extend(args);
        body.push(Goal::Call(rng.usize(..stratum + if is_least { 0 } else { 2 }), args));
    }
    let pair = |rng: &mut Rng| [(); 2].map(|()| pick(rng, &known));
    match rng.u8(..6) {
        0 => body.push(Goal::Not(rng.usize(..stratum), pair(rng))),
        1 => body.push(Goal::Less(pair(rng))),
        2 | 3 => {
            let kind = pick(rng, &[Goal::Sum as fn(_) -> _, Goal::Between, Goal::Member, Goal::Lesser]);
            body.push(kind(pair(rng)));
            return Rule { relation, head: [pair(rng)[0], Argument::Variable(3)], body };
        }
        _ => {}
    }
    Rule { relation, head: pair(rng), body }
}

/// A rule that extends the least value for one key to another, as a shortest path does.
fn extension(rng: &mut Rng, relation: usize) -> Rule {
    let [from, to, value, sum] = [0, 1, 2, 3].map(Argument::Variable);
    let mut body =
        vec![Goal::Call(relation / 2 * 2 + rng.usize(..2), [from, value]), Goal::Call(rng.usize(..2), [from, to])];
    rng.shuffle(&mut body);
    body.push(Goal::Sum([value, Argument::Number(rng.i64(0..2))]));
    Rule { relation, head: [to, sum], body }
}

fn text(rule: &Rule, step: &str) -> String {
    let pair = |args: &[Argument; 2], between: &str| {
        let write = |arg| match arg {
            Argument::Variable(number) => format!("_V{number}"),
            Argument::Number(value) => value.to_string(),
        };
        args.map(write).join(between)
    };
    let goal = |goal: &Goal| match goal {
        Goal::Call(relation, args) => format!("r{relation}({})", pair(args, ", ")),
        Goal::Not(relation, args) => format!("\\+ r{relation}({})", pair(args, ", ")),
        Goal::Less(args) => pair(args, " < "),
        Goal::Sum(args) => format!("_V3 is min({}, {})", pair(args, " + "), SIZE - 1),
        Goal::Between(args) => format!("between({}, _V3)", pair(args, ", ")),
        Goal::Member(args) => format!("member(_V3, [{}])", pair(args, ", ")),
        Goal::Lesser(args) => {
            let [less, same, least] = [" < ", " == ", ", "].map(|between| pair(args, between));
            format!("( {less} -> _V3 is min({least}) ; {same} -> _V3 = 0 ; _V3 is min({least}) )")
        }
    };
    let body: Vec<String> = rule.body.iter().map(goal).collect();
    format!("r{}({}) :- {}{step}.\n", rule.relation, pair(&rule.head, ", "), body.join(", "))
}

fn fixed_point(rules: &[Rule], facts: &Model, is_least: bool) -> Model {
    let mut model = facts.clone();
    for stratum in [1, 2] {
        let mut before = Model::new();
        while before != model {
            before = model.clone();
            for (rule, values) in
                rules.iter().flat_map(|rule| tuples(4, 0..=SIZE - 1).into_iter().map(move |it| (rule, it)))
            {
                let row = |args: &[Argument; 2]| {
                    args.map(|arg| match arg {
                        Argument::Variable(number) => values[number],
                        Argument::Number(value) => value,
                    })
                };
                let holds = |goal: &Goal| match goal {
                    Goal::Call(relation, args) => before[*relation].contains(&row(args)),
                    Goal::Not(relation, args) => !before[*relation].contains(&row(args)),
                    Goal::Less(args) => row(args)[0] < row(args)[1],
                    Goal::Sum(args) => values[3] == (row(args)[0] + row(args)[1]).min(SIZE - 1),
                    Goal::Between(args) => (row(args)[0]..=row(args)[1]).contains(&values[3]),
                    Goal::Member(args) => row(args).contains(&values[3]),
                    Goal::Lesser(args) => match row(args) {
                        [a, b] if a == b => values[3] == 0,
                        [a, b] => values[3] == a.min(b),
                    },
                };
                if rule.relation / 2 == stratum && rule.body.iter().all(holds) {
                    model[rule.relation].insert(row(&rule.head));
                }
            }
        }
        for relation in model[2..4].iter_mut().filter(|_| is_least) {
            let all = relation.clone();
            relation.retain(|row| !all.iter().any(|other| other[0] == row[0] && other[1] < row[1]));
        }
    }
    model
}

#[test]
fn every_way_of_evaluating_gives_the_naive_fixed_point() {
    for mut rng in seeds(60) {
        let (is_least, mut facts, mut rules) = (rng.u8(..3) == 0, vec![BTreeSet::new(); RELATIONS], Vec::new());
        let row = |rng: &mut Rng| [(); 2].map(|()| rng.i64(0..SIZE));
        let mut program = String::from(":- dynamic (r0/2, r1/2) as incremental.\n:- discontiguous r2/2, r3/2.\n");
        for relation in [0, 0, 0, 0, 0, 1, 1, 1, 1, 2] {
            let [a, b] = row(&mut rng);
            facts[relation].insert([a, b]);
            program += &format!("r{relation}({a}, {b}).\n");
        }
        for relation in 2..RELATIONS {
            let has_mode = is_least && relation < 4;
            program += &format!(":- table r{relation}{} as incremental.\n", if has_mode { "(_, min)" } else { "/2" });
            rules.extend((0..rng.u8(1..4)).map(|_| rule(&mut rng, relation, has_mode)));
            rules.extend(has_mode.then(|| extension(&mut rng, relation)));
        }
        // A goal that is not Datalog keeps a rule top down. This one also throws when its fuel runs out.
        let step = pick(&mut rng, &["", "", ", step"]);
        program.extend(rules.iter().map(|rule| text(rule, step)));
        program += "step :- flag(fuel, N, N - 1), ( N =:= 1 -> throw(stop) ; true ).";
        let mut engine = engine(&program);
        for _ in 0..12 {
            let (relation, [a, b], mut known) = (rng.usize(2..RELATIONS), row(&mut rng), facts.clone());
            let prefix = match (rng.u8(..5), row(&mut rng)) {
                (0, [c, d]) => known[0].insert([c, d]).then(|| format!("r0({c}, {d}) => ")),
                (1, [c, d]) if facts[1].insert([c, d]) => {
                    known[1].insert([c, d]);
                    Some(format!("assertz(r1({c}, {d})), "))
                }
                (2, [fuel, _]) => Some(format!(
                    "abolish_all_tables, flag(fuel, _, {fuel} * 3), catch(ignore(r{relation}(_, _)), stop, true), flag(fuel, _, 0), "
                )),
                _ => None,
            };
            let (first, second) = (rng.bool().then_some(a), rng.bool().then_some(b));
            let bind =
                |name: &str, value: Option<i64>| value.map(|value| format!("{name} = {value}, ")).unwrap_or_default();
            let goal = format!("{}{}r{relation}(_A, _B)", bind("_A", first), bind("_B", second));
            let query = format!("({}findall([_A, _B], ({goal}), _L)), msort(_L, L)", prefix.unwrap_or_default());
            let mut rows = fixed_point(&rules, &known, is_least).swap_remove(relation);
            rows.retain(|row| first.is_none_or(|a| a == row[0]) && second.is_none_or(|b| b == row[1]));
            assert_eq!(
                outcome(&mut engine, &query),
                [format!("L = {}", listed(&Vec::from_iter(rows)))],
                "{program}\n{query}"
            );
        }
    }
}

#[test]
fn tables_with_constraints_on_small_domains_give_the_naive_fixed_point() {
    type Holds = fn(i64, i64, i64) -> bool;
    let constraints: [(&str, Holds); 5] = [
        ("A ~< B", |a, b, _| a < b),
        ("A ~= B + 1", |a, b, _| a == b + 1),
        ("A ~= B + C", |a, b, c| a == b + c),
        (r"A ~\= 3 - B", |a, b, _| a != 3 - b),
        ("A ~> 2 * B - C", |a, b, c| a > 2 * b - c),
    ];
    for mut rng in seeds(12) {
        let is_fd = rng.bool() || !cfg!(feature = "smt");
        let post = |text: &str| if is_fd { text.replace('~', "#") } else { format!("{{{}}}", text.replace('~', "")) };
        let (mut program, mut rules) = (String::from(":- use_module(library(clpfd)).\n:- table p/2.\n"), Vec::new());
        for calls in [0, 1, rng.usize(1..3)] {
            let mut roles = [0, 1, 2];
            rng.shuffle(&mut roles);
            let (text, holds) = pick(&mut rng, &constraints);
            let calls: Vec<[usize; 2]> = (0..calls).map(|_| [rng.usize(..3), rng.usize(..3)]).collect();
            let names = roles.map(|role| ["A", "B", "C"][role]);
            let mut body = names.map(|name| post(&format!("{name} ~>= 0, {name} ~< {SIZE}"))).to_vec();
            body.push(post(text));
            body.extend(calls.iter().map(|call| format!("p({}, {})", names[call[0]], names[call[1]])));
            program += &format!("p({}, {}) :- {}.\n", names[0], names[1], body.join(", "));
            rules.push((roles, holds, calls));
        }
        let mut rows = BTreeSet::new();
        for values in (0..SIZE * SIZE).flat_map(|_| tuples(3, 0..=SIZE - 1)) {
            for (roles, holds, calls) in &rules {
                let row = |args: &[usize; 2]| args.map(|arg| values[roles[arg]]);
                if holds(values[0], values[1], values[2]) && calls.iter().all(|call| rows.contains(&row(call))) {
                    rows.insert(row(&[0, 1]));
                }
            }
        }
        let query =
            "findall([_X, _Y], (p(_X, _Y), member(_X, [0, 1, 2, 3]), member(_Y, [0, 1, 2, 3])), _L), sort(_L, L)";
        let expected = format!("L = {}", listed(&Vec::from_iter(rows)));
        assert_eq!(outcome(&mut engine(&program), query), [expected], "{program}");
    }
}

#[test]
fn many_bound_calls_cost_a_few_times_the_free_one_and_one_costs_less() {
    let mut program = String::from(
        ":- table points/2, field/3.
        points(V, H) :- alloc(V, H).
        points(V, H) :- assign(V, W), points(W, H).
        points(V, H) :- load(V, B, F), points(B, G), field(G, F, H).
        field(G, F, H) :- store(B, F, W), points(B, G), points(W, H).
        cost(Goal, Count, Cost) :-
            abolish_all_tables, statistics(inferences, A), aggregate_all(count, Goal, Count),
            statistics(inferences, B), Cost is B - A.
        alloc(0, 0).\n",
    );
    let mut rng = Rng::with_seed(1);
    for (name, count) in [("alloc", 1000), ("assign", 3000), ("load", 800), ("store", 800)] {
        for _ in 0..count {
            let (a, b, field) = (rng.usize(1..4000), rng.usize(1..4000), rng.usize(..10));
            program += &match name {
                "load" => format!("load({a}, {b}, {field}).\n"),
                "store" => format!("store({a}, {field}, {b}).\n"),
                _ => format!("{name}({a}, {b}).\n"),
            };
        }
    }
    let query = "cost(points(_, _), _N, _Free), cost((between(0, 4000, _V), points(_V, _)), _N, _Many), \
        cost(points(0, _), 1, _One), _Many < 20 * _Free, _One < _Free / 100";
    assert_eq!(outcome(&mut engine(&program), query), ["true"]);
}
