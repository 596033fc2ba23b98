//! An engine goes on working after an embedder's code has panicked, or a query was forgotten.

use std::panic::{AssertUnwindSafe, catch_unwind};

use consort::solver::{Context, Domain, Solver, Verdict};
use consort::{Engine, Error, Fault, Term};

use crate::support::outcome;

/// `nested{Goal}` proves the goal in a run of its own, and `nested{boom}` panics. It keeps count of its levels.
#[derive(Default)]
struct Nested {
    levels: usize,
    is_declared: bool,
    panics_at_pop: bool,
}

impl Solver for Nested {
    fn add(&mut self, goal: &Term, cx: &mut Context) -> Result<bool, Fault> {
        match goal.as_atom() {
            Some("boom") => panic!("a solver's bug"),
            Some("boom_at_pop") => self.panics_at_pop = true,
            Some("sound") => return Ok(self.levels == 1 && self.is_declared),
            _ => return Ok(cx.prove(self, goal, &goal.variables())?.is_some()),
        }
        Ok(true)
    }

    fn push(&mut self) {
        self.levels += 1;
    }

    fn pop(&mut self) {
        self.levels -= 1;
        assert!(!std::mem::take(&mut self.panics_at_pop), "another of its bugs");
    }

    fn check(&mut self, _: &mut Context) -> Result<Verdict, Fault> {
        Ok(Verdict::Sat)
    }

    fn zonk(&mut self, _: &Term, _: &mut Context) -> Result<Option<Term>, Fault> {
        Ok(None)
    }

    fn is_conservative(&mut self, _: usize, _: &[consort::Var], _: &mut Context) -> Result<bool, Fault> {
        Ok(true)
    }

    fn declare(&mut self, _: &Term, _: &mut Context) -> Result<(), Fault> {
        self.is_declared = true;
        Ok(())
    }
}

fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.options().nursery = 0;
    engine.add_domain(Domain::new("nested", Nested::default).directive("declared", 0)).unwrap();
    engine.add_predicate("boom", 0, |_| -> Result<Option<_>, _> { panic!("a predicate's bug") }).unwrap();
    engine.add_predicate("late", 1, |_| Ok((0..2i64).rev().map(|divisor| vec![(1 / divisor).into()]))).unwrap();
    engine.load_str("test", ":- declared. :- dynamic assumed/0. kept(1). kept(2).").unwrap();
    engine
}

fn assert_works(engine: &mut Engine, after: &str) {
    let goal = "nested{sound}, \\+ assumed, \\+ catch(b_getval(key, set), _, fail), write(seen), \
                numlist(1, 2000, _Ns), findall(_N, member(_N, _Ns), _Ns), nested{kept(_)}, kept(X)";
    assert_eq!(outcome(engine, goal), ["X = 1", "X = 2"], "{after}");
    assert_eq!(engine.take_output(), "seen", "{after}");
}

#[test]
fn an_engine_outlives_a_panic_at_any_depth() {
    let mut engine = engine();
    let surroundings = [
        "G",
        "nested{G}",
        "nested{(kept(_), nested{G})}",
        "findall(_X, (kept(_X), G), _)",
        "catch(G, _, true)",
        "with_output_to(atom(_), G)",
        "(assumed => G)",
        "(forall _S :: G)",
        "(b_setval(key, set), dif(_, a), G)",
        "fair(G)",
    ];
    for cause in ["boom", "nested{boom}", "(late(_), fail)", "(nested{boom_at_pop}, fail)"] {
        for (outer, inner) in surroundings.iter().flat_map(|outer| surroundings.map(|inner| (outer, inner))) {
            let goal = outer.replace('G', &inner.replace('G', cause).replace("_S", "_T"));
            assert!(catch_unwind(AssertUnwindSafe(|| outcome(&mut engine, &goal))).is_err(), "{goal}");
            assert_works(&mut engine, &goal);
        }
        assert!(catch_unwind(AssertUnwindSafe(|| engine.load_str("more", &format!(":- {cause}.")))).is_err());
        assert_works(&mut engine, cause);
    }
}

#[test]
fn a_second_panic_does_not_abort() {
    let mut engine = engine();
    assert!(catch_unwind(AssertUnwindSafe(|| outcome(&mut engine, "nested{boom_at_pop}, boom"))).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| outcome(&mut engine, "true"))).is_err());
    assert_works(&mut engine, "two panics");
}

#[test]
fn a_query_that_panicked_does_not_claim_to_be_complete() {
    let mut engine = engine();
    engine.options().explain = true;
    let mut query = engine.query("nested{boom} ; true").unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| query.next())).is_err());
    assert!(!query.is_exhausted());
    assert!(matches!(query.next(), Some(Err(Error::Unknown(_)))));
    assert!(query.next().is_none() && query.explanation().is_none());
    drop(query);
    assert_works(&mut engine, "a panic in a query that was kept");
}

#[cfg(all(feature = "smt", feature = "egraph"))]
#[test]
fn solvers_keep_their_declarations_through_a_panic() {
    let mut engine = engine();
    let program = ":- func twice(int) = int. twice(X) := 2 * X.
                   :- theory t. t{a ==> b}. t{f(X) ==> X} :- {twice(1) > 0}, boom.";
    engine.load_str("more", program).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| outcome(&mut engine, "{X > 0}, t{f(c) = c}"))).is_err());
    assert_eq!(outcome(&mut engine, "t{a = b}, {twice(X) = -4}"), ["X = -2"]);
}

#[test]
fn a_forgotten_query_leaves_nothing_behind() {
    let mut engine = engine();
    // More of them than runs may nest.
    for _ in 0..300 {
        let mut query = engine.query("b_setval(key, set), nested{true}, kept(_), nested{true}, late(_)").unwrap();
        assert!(query.next().unwrap().is_ok());
        std::mem::forget(query);
    }
    assert_works(&mut engine, "forgotten queries");
}
