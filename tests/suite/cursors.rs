//! Queries that do not borrow their engine, and the rest of the API that a binding to another language needs.

use std::panic::{AssertUnwindSafe, catch_unwind};

use consort::{Cursor, Engine, Error, Fault, Term, Var};

use crate::support::{engine, outcome, pick, seeds};

fn cursor(engine: &Engine, text: &str) -> Cursor {
    Cursor::new(engine.parse(text).unwrap())
}

fn next(engine: &mut Engine, cursor: &mut Cursor) -> Option<String> {
    engine.advance(cursor).map(|outcome| match outcome {
        Ok(answer) => answer.to_string(),
        Err(Error::Superseded) => "superseded".into(),
        Err(_) => "error".into(),
    })
}

const PROGRAM: &str = ":- use_module(library(clpfd)).
    :- table path/2.
    path(X, Y) :- path(X, Z), edge(Z, Y).
    path(X, Y) :- edge(X, Y).
    :- dynamic edge/2.
    edge(1, 2). edge(2, 3). edge(3, 1).";

const GOALS: [&str; 9] = [
    "between(1, 4, X)",
    "path(1, X)",
    "(edge(3, 4) => path(1, X))",
    "X in 1..4, X #\\= Y, Y in 1..2, label([X])",
    "freeze(Y, X = Y), dif(Y, b), member(Y, [a, b, c, _])",
    "member(X, [1, 2]), throw(X) ; true",
    "_G = (member(X, [1, 2]) ; X = 3), call(_G), numlist(1, 3000, _L)",
    "_T = c(0), between(1, 3, _N), nb_setarg(1, _T, f(_N)), X = _T",
    "fail",
];

/// Whatever is done in between, a cursor gives what it would alone, or says that it was superseded.
#[test]
fn cursors_give_the_answers_that_they_would_alone() {
    let alone = GOALS.map(|goal| {
        let mut engine = engine(PROGRAM);
        let mut only = cursor(&engine, goal);
        std::iter::from_fn(|| next(&mut engine, &mut only)).collect::<Vec<_>>()
    });
    for mut rng in seeds(8) {
        let mut engine = engine(PROGRAM);
        engine.options().nursery = pick(&mut rng, &[1 << 12, 1 << 21]);
        // Each has its goal's position, how many answers it has given, and whether an older one has moved since.
        let mut open = Vec::<(Cursor, usize, usize, bool)>::new();
        for _ in 0..400 {
            if open.is_empty() || open.len() < 6 && rng.usize(..3) == 0 {
                let goal = rng.usize(..GOALS.len());
                open.push((cursor(&engine, GOALS[goal]), goal, 0, false));
            }
            let is_new = open[open.len() - 1].2 == 0;
            let chosen = if is_new || rng.bool() { open.len() - 1 } else { rng.usize(..open.len()) };
            if rng.usize(..8) == 0 {
                engine.close(open.remove(chosen).0);
                continue;
            }
            let (cursor, goal, given, is_superseded) = &mut open[chosen];
            let (moves, expected) = match (cursor.is_open(), *is_superseded) {
                (true, true) => (false, Some("superseded")),
                (is_open, _) => (is_open, alone[*goal].get(*given).map(String::as_str)),
            };
            assert_eq!(next(&mut engine, cursor).as_deref(), expected, "{}", GOALS[*goal]);
            *given += 1;
            open[chosen + 1..].iter_mut().for_each(|newer| newer.3 |= moves);
            if !open[chosen].0.is_open() {
                open.remove(chosen);
            }
        }
    }
}

#[test]
fn a_query_a_panic_or_another_engine_supersedes_a_cursor() {
    let ends: [fn(&mut Engine); 3] = [
        |engine| _ = outcome(engine, "true"),
        |engine| {
            engine.add_predicate::<Option<_>>("explode", 0, |_| panic!("as planned")).unwrap();
            let mut inner = cursor(engine, "explode");
            assert!(catch_unwind(AssertUnwindSafe(|| engine.advance(&mut inner))).is_err());
        },
        |engine| *engine = Engine::new(),
    ];
    for end in ends {
        let mut engine = engine("");
        let mut outer = cursor(&engine, "member(X, [a, b])");
        next(&mut engine, &mut outer);
        end(&mut engine);
        let mut later = cursor(&engine, "member(X, [c, d])");
        assert_eq!(next(&mut engine, &mut later).unwrap(), "X = c");
        assert_eq!(next(&mut engine, &mut outer).unwrap(), "superseded");
        assert_eq!(next(&mut engine, &mut later).unwrap(), "X = d");
    }
}

#[test]
fn a_predicate_can_throw_after_a_solution() {
    let mut engine = engine("");
    engine.add_fallible_predicate("p", 1, |_| Ok([Ok(vec![1.into()]), Err(Fault::throw(2.into()))])).unwrap();
    assert_eq!(outcome(&mut engine, "catch(p(X), X, true)"), ["X = 1", "X = 2"]);
}

#[test]
fn facts_are_added_all_or_none() {
    let mut engine = engine("p(0).");
    engine.add_facts("p", 1, [vec![1.into()]]).unwrap();
    assert!(engine.add_facts("p", 1, [vec![2.into()], vec![]]).unwrap_err().to_string().contains("row 2"));
    assert_eq!(outcome(&mut engine, "p(X)"), ["X = 0", "X = 1"]);
}

#[test]
fn values_that_are_bound_together_share_their_variables() {
    let (mut engine, shared) = (engine(""), Term::from(Var::new(0)));
    let goal = engine.parse("A = 1, Result = B").unwrap().bind_all([("A", shared.clone()), ("B", shared)]);
    assert_eq!(goal.variables().collect::<Vec<_>>(), ["Result"]);
    assert_eq!(engine.solve(&goal).next().unwrap().unwrap().to_string(), "Result = 1");
}
