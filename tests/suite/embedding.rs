//! The Rust API.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use consort::solver::{Context, Domain, Solver, Verdict};
use consort::{Conformance, Engine, Error, Fault, Goal, Term, Var};

use crate::support::{engine, outcome};

#[test]
fn answers_come_lazily_and_a_dropped_query_leaves_nothing_behind() {
    let mut engine = engine("nat(0). nat(N) :- nat(M), N is M + 1.");
    let numbers = engine.query("nat(N)").unwrap().take(3).map(|answer| answer.unwrap().get("N").and_then(Term::as_i64));
    assert_eq!(numbers.flatten().collect::<Vec<_>>(), [0, 1, 2]);
    assert_eq!(outcome(&mut engine, "once(nat(N))"), ["N = 0"]);
}

#[test]
fn goals_are_built_from_terms() {
    let (mut engine, length) = (engine(""), Var::new(7));
    let goal = Goal::new(Term::compound("atom_length", [Term::atom("a'). b"), length.into()]), [("L", length)]);
    assert_eq!(engine.solve(&goal).next().unwrap().unwrap().to_string(), "L = 6");
}

#[test]
fn closures_are_lazy_and_can_throw() {
    let mut engine = engine("");
    engine.add_predicate("count", 1, |_| Ok((0i64..).map(|n| vec![n.into()]))).unwrap();
    engine.add_predicate("picky", 1, |args| Err::<Option<_>, _>(Fault::type_error("gold", &args[0]))).unwrap();
    assert_eq!(outcome(&mut engine, "count(N), N * N > 50, !"), ["N = 8"]);
    assert_eq!(outcome(&mut engine, "catch(picky(tin), error(E, _), true)"), ["E = type_error(gold,tin)"]);
    assert!(engine.add_predicate("is", 2, |_| Ok(None)).is_err());
}

#[test]
fn a_symbol_is_refused_outside_its_scope() {
    let (mut source, kept) = (engine(""), Rc::new(RefCell::new(Term::nil())));
    let keeper = kept.clone();
    let keep = move |args: &[Term]| {
        keeper.replace(args[0].clone());
        Ok(Some(args.to_vec()))
    };
    source.add_predicate("keep", 1, keep).unwrap();
    assert_eq!(outcome(&mut source, "forall _X :: forall _Y :: keep(_Y)"), ["true"]);
    let symbol = kept.borrow().clone();
    for mut engine in [source, engine("")] {
        let goal = engine.parse("X = f(S)").unwrap().bind("S", symbol.clone());
        assert!(engine.solve(&goal).next().unwrap().unwrap_err().to_string().contains("outside the `forall`"));
        let symbol = symbol.clone();
        engine.add_predicate("give", 1, move |_| Ok(Some(vec![symbol.clone()]))).unwrap();
        assert_eq!(outcome(&mut engine, "forall _X :: give(_)"), ["error"]);
    }
}

#[test]
fn any_term_that_can_be_built_is_safe_to_pass_in() {
    let Term::Compound(_, three) = Term::compound("f", [1.into(), 2.into(), 3.into()]) else { panic!() };
    let mut terms = Vec::from([0, 1, 1 << 20, u32::MAX as usize, usize::MAX].map(|number| Var::new(number).into()));
    terms.extend(["[|]", "$foreign", "$tuple", ","].map(|name| Term::Compound(name.into(), three.clone())));
    terms.extend([
        Term::Rational(consort::Rational::ONE.into()),
        Term::Float(f64::NAN),
        Term::foreign("none", 1.into()),
    ]);
    for term in terms {
        let (mut engine, given, thrown) = (engine(""), term.clone(), term.clone());
        engine.options().nursery = 0;
        engine.add_predicate("give", 1, move |_| Ok(Some(vec![given.clone()]))).unwrap();
        engine.add_predicate("raise", 0, move |_| Err::<Option<_>, _>(Fault::throw(thrown.clone()))).unwrap();
        for source in ["X = Bound", "give(X)", "catch(raise, X, true)"] {
            for using in ["X", "copy_term(X, _)", "assertz(p(X)), p(_)", "X =.. _", "_ is X", "dif(X, _)", "print(X)"] {
                let goal = engine.parse(&format!("{source}, {using}")).unwrap().bind("Bound", term.clone());
                engine.solve(&goal).for_each(drop);
            }
        }
        engine.solve(&Goal::new(term, [("X", Var::new(usize::MAX))])).for_each(drop);
        assert_eq!(outcome(&mut engine, "true"), ["true"]);
    }
}

#[test]
fn errors_are_typed_and_have_places() {
    let mut engine = engine("ok.\nbad :- ok, throw(up).");
    let Some(Err(Error::Exception { ball, diagnostic, .. })) = engine.query("bad").unwrap().next() else { panic!() };
    assert_eq!((ball.as_atom(), diagnostic.location.unwrap().line()), (Some("up"), 2));
    let error = engine.load_str("more", "a.\nb c.").unwrap_err();
    let place = error.diagnostics()[0].location.as_ref().unwrap();
    assert_eq!((place.line(), place.column()), (2, 3));
    assert!(matches!(engine.query("halt(3)").unwrap().next(), Some(Err(Error::Halted(3)))));
    engine.options().timeout = Some(Duration::from_millis(20));
    assert_eq!(outcome(&mut engine, "catch((repeat, fail), _, true)"), ["unknown"]);
}

fn cancel(goal: &str) {
    let mut engine = engine("kept.");
    let interrupt = engine.interrupt();
    let mut query = engine.query(goal).unwrap();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(200));
        interrupt.cancel();
    });
    assert!(matches!(query.next(), Some(Err(Error::Cancelled))), "{goal}");
    drop(query);
    assert_eq!(outcome(&mut engine, "kept"), ["true"]);
}

#[test]
fn another_thread_can_cancel() {
    cancel("catch((repeat, fail), _, true)");
}

#[cfg(feature = "smt")]
#[test]
fn another_thread_can_cancel_z3() {
    cancel("{X^3 + Y^3 + Z^3 = 114}");
}

#[test]
fn engines_on_different_threads_are_independent() {
    let work = |id: usize| {
        let mut engine = engine(&format!(":- op({}, xfx, ~>). :- dynamic seen/1.", 200 + id));
        let answers = outcome(
            &mut engine,
            &format!(
                "forall(between(1, 5000, _), assertz(seen({id}))), setof(X, seen(X), Xs), current_op(P, _, ~>), write({id})"
            ),
        );
        assert_eq!((answers, engine.take_output()), (vec![format!("Xs = [{id}], P = {}", 200 + id)], id.to_string()));
    };
    std::thread::scope(|scope| (0..4).for_each(|id| drop(scope.spawn(move || work(id)))));
}

fn conforms(program: &str, domain: &str, goals: &[&str], terms: &[&str]) {
    let check = Conformance::new(domain).goals(goals.iter().copied()).terms(terms.iter().copied());
    check.check(&mut engine(program)).unwrap_or_else(|violation| panic!("{violation}"));
}

#[test]
fn unification_and_finite_domains_conform() {
    conforms("", "term", &["dif(X, Y)", "X = f(Z)", "Y = f(a)", "dif(Z, a)", "X = Y"], &["f(X, [X, \"s\"], 1r3)"]);
    let goals = ["X in 0..3", "X #> Y", "Y #= 2", "X + Y #= 9", "all_different([X, Y])", "X = Y"];
    conforms(":- use_module(library(clpfd)).", "fd", &goals, &["X + 2 * Y", "X #< abs(Y)"]);
}

#[cfg(all(feature = "smt", feature = "egraph"))]
#[test]
fn z3_and_egg_conform() {
    conforms(
        "",
        "smt",
        &["{X > Y}", "{Y >= 2, X =< 3}", "{X + Y = 4}", "{X * X = 9}", "X = Y"],
        &["X + 1r3 * Y", "(X > 0, X < 9)"],
    );
    let goals = ["ring{a + 0 = a}", "ring{X \\= a}", "X = a + 0", "ring{a = b} => ring{b = a + 0}", "ring{a = b}"];
    conforms(":- theory ring. ring{X + 0 ==> X}.", "ring", &goals, &["f(X) + 1r3", "\"text\""]);
}

/// Takes one atom, and forgets it only when its last level is popped.
#[derive(Default)]
struct Unforgiving {
    taken: Option<Term>,
    levels: usize,
}

impl Solver for Unforgiving {
    fn add(&mut self, atom: &Term, _: &mut Context) -> Result<bool, Fault> {
        Ok(atom.as_atom() == Some("any") || self.taken.get_or_insert_with(|| atom.clone()) == atom)
    }

    fn push(&mut self) {
        self.levels += 1;
    }

    fn pop(&mut self) {
        self.levels -= 1;
        self.taken.take_if(|_| self.levels == 0);
    }

    fn check(&mut self, _: &mut Context) -> Result<Verdict, Fault> {
        Ok(Verdict::Sat)
    }

    fn zonk(&mut self, _: &Term, _: &mut Context) -> Result<Option<Term>, Fault> {
        Ok(None)
    }
}

#[test]
fn the_conformance_check_finds_faults() {
    let mut engine = Engine::new();
    let lossy = |_: &Term| Ok(Term::atom("lost"));
    engine.add_domain(Domain::new("faulty", Unforgiving::default).sexp(lossy, lossy)).unwrap();
    let violation =
        Conformance::new("faulty").goals(["faulty{any}", "faulty{a}", "faulty{b}"]).check(&mut engine).unwrap_err();
    assert!(violation.to_string().contains("pop does not restore"), "{violation}");
    let violation = Conformance::new("faulty").terms(["f(X)"]).check(&mut engine).unwrap_err();
    assert!(violation.to_string().contains("round trip"), "{violation}");
}

#[test]
fn the_arguments_of_a_redefined_predicate_are_not_goals() {
    let mut engine = engine("limit(speed, high). check :- limit(speed, high).");
    assert!(engine.undefined_predicates().is_empty());
    (engine.options().explain, engine.options().search) = (true, consort::Search::Fair);
    assert_eq!(outcome(&mut engine, "check, limit(speed, high)"), ["true"]);
    assert_eq!(crate::support::engine("check :- limit(1, missing).").undefined_predicates().len(), 1);
}
