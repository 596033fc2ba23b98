//! Random uses of each global constraint against brute force.

use crate::finite_domains::{Piece, constraint};
use crate::support::{Rng, engine, listed, outcome, pick, seeds, tuples};

const NAMES: [&str; 4] = ["_A", "_B", "_C", "_D"];
pub const KINDS: u64 = 10;

/// One of the four variables, or now and then a number.
#[derive(Clone, Copy)]
enum Operand {
    Variable(usize),
    Number(i64),
}

impl Operand {
    fn value(self, values: &[i64]) -> i64 {
        match self {
            Operand::Variable(position) => values[position],
            Operand::Number(number) => number,
        }
    }
}

impl std::fmt::Debug for Operand {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Operand::Variable(position) => out.write_str(NAMES[*position]),
            Operand::Number(number) => write!(out, "{number}"),
        }
    }
}

/// Mostly different variables.
fn operands(rng: &mut Rng, count: usize) -> Vec<Operand> {
    let first = rng.usize(..4);
    let operand = |position| match rng.u8(..8) {
        0 => Operand::Number(rng.i64(0..=3)),
        1 => Operand::Variable(rng.usize(..4)),
        _ => Operand::Variable((first + position) % 4),
    };
    (0..count).map(operand).collect()
}

/// Mostly numbers.
fn amounts(rng: &mut Rng, count: usize) -> Vec<Operand> {
    let amount = |_| if rng.u8(..6) == 0 { Operand::Variable(rng.usize(..4)) } else { Operand::Number(rng.i64(1..=3)) };
    (0..count).map(amount).collect()
}

fn valued(operands: &[Operand], values: &[i64]) -> Vec<i64> {
    operands.iter().map(|operand| operand.value(values)).collect()
}

fn every_pair(count: usize, holds: impl Fn(usize, usize) -> bool) -> bool {
    (0..count).all(|first| (0..first).all(|second| holds(first, second)))
}

fn cardinality(rng: &mut Rng, items: Vec<Operand>) -> Piece<bool> {
    let keys: Vec<i64> = (0..=4).rev().filter(|_| rng.u8(..4) > 0).collect();
    let counts: Vec<Option<Operand>> =
        keys.iter().map(|_| pick(rng, &[None, None, Some(())]).map(|()| amounts(rng, 1)[0])).collect();
    let pair = |(key, count): (&i64, &Option<Operand>)| count.map_or(format!("{key}-_"), |it| format!("{key}-{it:?}"));
    let pairs = listed(&keys.iter().zip(&counts).map(pair).collect::<Vec<_>>());
    let text = format!("global_cardinality({items:?}, {pairs}, {})", pick(rng, &["[]", "[]", "[consistency(value)]"]));
    let holds = move |values: &[i64]| {
        let items = valued(&items, values);
        let uses = |key| items.iter().filter(|&item| item == key).count() as i64;
        items.iter().all(|item| keys.contains(item))
            && keys.iter().zip(&counts).all(|(key, count)| count.is_none_or(|count| count.value(values) == uses(key)))
    };
    (text, Box::new(holds))
}

fn cumulative(rng: &mut Rng, starts: Vec<Operand>) -> Piece<bool> {
    let (lengths, needs, limit) = (amounts(rng, starts.len()), amounts(rng, starts.len()), rng.i64(2..=5));
    let task = |at: usize| format!("task({:?},{:?},_,{:?},_)", starts[at], lengths[at], needs[at]);
    let text = format!("cumulative({}, [limit({limit})])", listed(&(0..starts.len()).map(task).collect::<Vec<_>>()));
    let holds = move |values: &[i64]| {
        let [starts, lengths, needs] = [&starts, &lengths, &needs].map(|operands| valued(operands, values));
        let running = |time: i64| (0..starts.len()).map(move |at| (at, time));
        let need =
            |(at, time): (usize, i64)| i64::from((starts[at]..starts[at] + lengths[at]).contains(&time)) * needs[at];
        lengths.iter().all(|&length| length > 0) && (0..9).all(|time| running(time).map(need).sum::<i64>() <= limit)
    };
    (text, Box::new(holds))
}

/// An automaton that may have several arcs for a label, and that may add up the arcs' weights.
fn automaton(rng: &mut Rng, labels: Vec<Operand>, is_counting: bool) -> Piece<bool> {
    let arcs: Vec<[i64; 4]> = (0..12).map(|_| [rng.i64(0..3), rng.i64(0..=4), rng.i64(0..3), rng.i64(0..2)]).collect();
    let total = operands(rng, 1)[0];
    let arc = |&[from, label, to, weight]: &[i64; 4]| match is_counting && weight > 0 {
        true => format!("arc(s({from}),{label},s({to}),[_N+{weight}])"),
        false => format!("arc(s({from}),{label},s({to}))"),
    };
    let graph =
        format!("[source(s(0)), sink(s(0)), sink(s(2))], {}", listed(&arcs.iter().map(arc).collect::<Vec<_>>()));
    let text = match is_counting {
        true => format!("automaton(_, _, {labels:?}, {graph}, [_N], [0], [{total:?}])"),
        false => format!("automaton({labels:?}, {graph})"),
    };
    let holds = move |values: &[i64]| {
        let ends = valued(&labels, values).into_iter().fold(vec![(0, 0)], |reached: Vec<(i64, i64)>, label| {
            let onward = |&(state, sum): &(i64, i64)| {
                arcs.iter().filter(move |arc| arc[..2] == [state, label]).map(move |arc| (arc[2], sum + arc[3]))
            };
            reached.iter().flat_map(onward).collect()
        });
        ends.iter().any(|&(state, sum)| state != 1 && (!is_counting || sum == total.value(values)))
    };
    (text, Box::new(holds))
}

/// A constraint on variables from 0 to 4.
pub fn global(rng: &mut Rng, kind: u64) -> Piece<bool> {
    let count = rng.usize(2..=4);
    let items = operands(rng, count);
    match kind {
        0 => {
            let (name, gaps) = pick(rng, &[("#<", 1..9), ("#=<", 0..9), ("#=", 0..1), ("#>", -9..0), ("#>=", -9..1)]);
            let text = format!("chain({items:?}, {name})");
            (text, Box::new(move |v| valued(&items, v).windows(2).all(|pair| gaps.contains(&(pair[1] - pair[0])))))
        }
        1 => {
            let lists: Vec<Vec<Operand>> = (0..rng.usize(2..=3)).map(|_| operands(rng, count)).collect();
            (format!("lex_chain({lists:?})"), Box::new(move |v| lists.iter().map(|list| valued(list, v)).is_sorted()))
        }
        2 => cardinality(rng, items),
        3 => {
            let text = format!("circuit({items:?})");
            let holds = move |values: &[i64]| {
                let next = valued(&items, values);
                let walk = std::iter::successors(Some(1), |&node| next.get((node - 1) as usize).copied());
                walk.skip(1).take(count).position(|node| node == 1) == Some(count - 1)
            };
            (text, Box::new(holds))
        }
        4 => cumulative(rng, items),
        5 => {
            let lengths: Vec<i64> = (0..count).map(|_| rng.i64(0..=2)).collect();
            let text = format!("serialized({items:?}, {lengths:?})");
            let precedes = move |v: &[i64], a: usize, b: usize| items[a].value(v) + lengths[a] <= items[b].value(v);
            (text, Box::new(move |v| every_pair(count, |a, b| precedes(v, a, b) || precedes(v, b, a))))
        }
        6 => {
            let sides = [(items, amounts(rng, count)), (operands(rng, count), amounts(rng, count))];
            let [(x, w), (y, h)] = &sides;
            let boxes: Vec<String> =
                (0..count).map(|i| format!("r({:?},{:?},{:?},{:?})", x[i], w[i], y[i], h[i])).collect();
            let precedes = move |v: &[i64], a: usize, b: usize| {
                sides.iter().any(|(starts, sizes)| starts[a].value(v) + sizes[a].value(v) <= starts[b].value(v))
            };
            let holds = move |v: &[i64]| every_pair(count, |a, b| precedes(v, a, b) || precedes(v, b, a));
            (format!("disjoint2({})", listed(&boxes)), Box::new(holds))
        }
        7 | 8 => automaton(rng, items, kind == 8),
        _ => {
            let rows: Vec<[i64; 2]> = (0..9).map(|_| [rng.i64(0..=4), rng.i64(0..=4)]).collect();
            let (pair, truth) = ([items[0], items[1]], operands(rng, 1)[0]);
            let text = format!("(tuples_in([{pair:?}], {rows:?}) #<==> {truth:?} #> 1)");
            (text, Box::new(move |v| rows.contains(&pair.map(|it| it.value(v))) == (truth.value(v) > 1)))
        }
    }
}

/// A global constraint, perhaps with another constraint, and their solutions.
pub fn problem(rng: &mut Rng, kind: u64) -> (String, Vec<Vec<i64>>) {
    let mut pieces = vec![global(rng, kind)];
    match rng.u8(..4) {
        0 => pieces.push(constraint(rng)),
        1 => {
            let other = rng.u64(..8);
            pieces.push(global(rng, other));
        }
        _ => {}
    }
    rng.shuffle(&mut pieces);
    let goals: Vec<&str> = pieces.iter().map(|piece| piece.0.as_str()).collect();
    let solutions = tuples(4, 0..=4).into_iter().filter(|values| pieces.iter().all(|piece| piece.1(values)));
    (format!("_V = [_A, _B, _C, _D], _V ins 0..4, {}", goals.join(", ")), solutions.collect())
}

fn problems(count: u64) -> impl Iterator<Item = (Rng, String, Vec<Vec<i64>>)> {
    seeds(count * KINDS).zip(0..).map(|(mut rng, number)| {
        let (goals, solutions) = problem(&mut rng, number % KINDS);
        (rng, goals, solutions)
    })
}

#[test]
fn labelling_finds_exactly_the_solutions() {
    let mut engine = engine(":- use_module(library(clpfd)).");
    for (mut rng, goals, solutions) in problems(30) {
        // The copy has only what is left of the constraints.
        let copy = pick(&mut rng, &["_W = _V", "copy_term(_V, _W)", "copy_term(_V, _W, _G), maplist(call, _G)"]);
        let options = pick(&mut rng, &["", "ff", "ffc, enum", "min, down", "max, bisect"]);
        let query = format!("findall(_W, ({goals}, {copy}, labeling([{options}], _W)), _L), msort(_L, L)");
        assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&solutions))], "{query}");
        assert_eq!(outcome(&mut engine, &goals).len(), solutions.len().min(1), "{goals}");
    }
}

/// A debug build gives every such search to the learner, if it has one.
#[test]
fn free_search_finds_exactly_the_solutions_and_the_best_first() {
    let mut engine = engine(":- use_module(library(clpfd)).");
    for (mut rng, goals, mut solutions) in problems(20) {
        let (a, b) = (rng.i64(0..=4), rng.i64(0..=4));
        let query = format!("findall(_V, ({goals}, _A + _B #= {a} + {b}, labeling([free], _V)), _L), msort(_L, L)");
        let some: Vec<_> = solutions.iter().filter(|values| values[0] + values[1] == a + b).collect();
        assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&some))], "{query}");

        let mut weights = [1, -5, 25, -125];
        rng.shuffle(&mut weights);
        solutions.sort_by_key(|values| values.iter().zip(weights).map(|(value, weight)| value * weight).sum::<i64>());
        solutions.truncate(4);
        let labelling = format!("labeling([{}, min(_Z)], _V)", pick(&mut rng, &["free", "free", "ff"]));
        let query =
            format!("findall(_V, limit(4, ({goals}, scalar_product({weights:?}, _V, #=, _Z), {labelling})), L)");
        assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&solutions))], "{query}");
    }
}

/// A waiting goal makes the engine take each step of the search itself.
#[test]
fn answers_come_in_one_order_whoever_searches() {
    let mut engine = engine(":- use_module(library(clpfd)).");
    for (mut rng, goals, _) in problems(10) {
        let options = [
            ["leftmost", "ff", "min", "max"],
            ["step", "enum", "bisect", "step"],
            ["up", "down", "up", "up, max(_A * _D)"],
        ];
        let options = options.map(|group| pick(&mut rng, &group)).join(", ");
        let [alone, watched] = ["true", "maplist([_X]>>freeze(_X, true), _V)"].map(|watch| {
            outcome(&mut engine, &format!("findall(_V, ({goals}, {watch}, labeling([{options}], _V)), L)"))
        });
        assert_eq!(alone, watched, "{goals}, {options}");
    }
}

#[test]
fn an_optimisation_that_runs_out_of_time_names_its_best_value() {
    let mut engine = engine(":- use_module(library(clpfd)).\nat_most(Limit, X) :- X #=< Limit.");
    engine.options().timeout = Some(std::time::Duration::from_secs(2));
    for (options, sign) in [("min(_M)", 1), ("free, max(-_M)", -1)] {
        let query = format!(
            "length(_L, 30), append(_L, [_M], _All), _All ins 1..60, all_different(_L), maplist(at_most(_M), _L), \
             labeling([{options}], _All)"
        );
        let Some(Err(consort::Error::Unknown(reason))) = engine.query(&query).unwrap().next() else {
            panic!("{query}")
        };
        let named = reason.strip_prefix("the time limit was reached; the best value so far was ").expect(&reason);
        assert!((30..=60).contains(&(sign * named.parse::<i64>().unwrap())), "{reason}");
    }
}
