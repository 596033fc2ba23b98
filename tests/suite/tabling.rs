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
