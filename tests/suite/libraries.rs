//! What the library of an outside domain can reach.

use consort::solver::{Context, Domain, Solver, Verdict};
use consort::{Engine, Fault, Term};

use crate::support::{engine, outcome};

/// Holds every atom but `no`. Each of its predicates gives back its own name.
struct Echo;

impl Solver for Echo {
    fn add(&mut self, atom: &Term, _: &mut Context) -> Result<bool, Fault> {
        Ok(atom.as_atom() != Some("no"))
    }

    fn push(&mut self) {}

    fn pop(&mut self) {}

    fn check(&mut self, _: &mut Context) -> Result<Verdict, Fault> {
        Ok(Verdict::Sat)
    }

    fn zonk(&mut self, _: &Term, _: &mut Context) -> Result<Option<Term>, Fault> {
        Ok(Some(7.into()))
    }

    fn call(&mut self, goal: &Term, cx: &mut Context) -> Result<bool, Fault> {
        let (name, args) = goal.callable().unwrap();
        cx.unify(&args[0], name.into());
        Ok(true)
    }
}

const LIBRARY: &str = "
%! helped(Value, Body)
helped(Value, Body) :-
    '$force'(echo{x}, Value), '$domain_term'(echo{b}, echo, Body), '$agree', '$is_guarded'(echo, _, false),
    '$add'(echo{yes}), \\+ '$add'(echo{no}), maplist('$library':unlisted, [1]).
unlisted(1).

%! pruned(X)
pruned(X) :- '$prune'(X \\== 2, ( member(X, [1, 2, 3]), echo{yes}, length(_, 0) )).

%! private(Name, Other, Domain)
private(Name, Other, Domain) :- '$name'(Name), '$exit_catch'(Other, _), #=(X, 3), fd:'$domain'(X, Domain).

%! tagged(Term)
tagged('$tag'(1)).

%! misuse(Goal)
misuse('$force'(_)).
misuse('$is_guarded'(123456789, _, _)).
misuse('$add'(3)).
misuse('$prune'(_, _)).
misuse('$begin_pruning'(true, _)).
misuse('$library':'$end_fair'([0|100000000000000000])).
misuse('$exit_catch'(0)).
misuse('$domain'(_, _)).
misuse('$in_program'(true)).
";

fn with_echo(program: &str) -> Engine {
    let mut engine = engine(program);
    let domain = Domain::new("echo", || Echo).private_predicate("$name", 1).private_predicate("$exit_catch", 2);
    engine.add_domain(domain.library(LIBRARY)).unwrap();
    engine
}

#[test]
fn a_library_has_the_helpers() {
    let mut engine = with_echo("unlisted(2).");
    assert_eq!(outcome(&mut engine, "helped(V, B)"), ["V = 7, B = b"]);
    assert_eq!(outcome(&mut engine, "pruned(X)"), ["X = 1", "X = 3"]);
    assert_eq!(outcome(&mut engine, "tagged('$tag'(X))"), ["X = 1"]);
}

#[test]
fn only_libraries_reach_private_predicates() {
    let mut engine = with_echo("");
    assert_eq!(outcome(&mut engine, "private(N, _, _D), arg(1, _D, Min)"), ["N = '$name', Min = 3"]);
    for goal in ["'$name'(_)", "echo:'$name'(_)", "'$force'(a, _)", "clause(private(_, _, _), _)"] {
        assert_eq!(outcome(&mut engine, goal), ["error"], "{goal}");
    }
    let mut engine = with_echo("'$name'(mine).");
    assert_eq!(outcome(&mut engine, "'$name'(A), private(B, _, _)"), ["A = mine, B = '$name'"]);
}

#[test]
fn a_library_cannot_reach_the_machines_steps() {
    let mut engine = with_echo("");
    assert_eq!(outcome(&mut engine, "findall(x, misuse(_), _All), length(_All, N)"), ["N = 9"]);
    assert_eq!(outcome(&mut engine, "misuse(Goal), catch((Goal -> true ; true), error(_, _), fail)"), [""; 0]);
    // A private name that is written like one of those steps is still another atom.
    let goal = "private(_, _Name, _), catch(call(_Name, 0), error(existence_error(Kind, _), _), true)";
    assert_eq!(outcome(&mut engine, goal), ["Kind = procedure"]);
}
