//! A domain that knows nothing of scopes still obeys their rule, and printed answers read back as they were meant.

use consort::solver::{Context, Domain, Solver, Verdict};
use consort::{Engine, Fault, Term, Var};

use crate::support::{Rng, engine, outcome, pick, seeds};

/// `odd{T}` holds unless T is an even integer, and `odd{use(Name)}` holds once on each branch.
#[derive(Default)]
struct Odd {
    used: Vec<Term>,
    levels: Vec<usize>,
}

impl Solver for Odd {
    fn add(&mut self, atom: &Term, cx: &mut Context) -> Result<bool, Fault> {
        atom.variables().into_iter().for_each(|variable| cx.watch(variable));
        let is_spent = self.used.contains(atom);
        self.used.extend(matches!(atom.parts(), Some(("use", [_]))).then(|| atom.clone()));
        Ok(!is_spent && atom.subterms().all(|part| part.as_i64().is_none_or(|number| number % 2 != 0)))
    }
    fn push(&mut self) {
        self.levels.push(self.used.len());
    }
    fn pop(&mut self) {
        self.used.truncate(self.levels.pop().unwrap());
    }
    fn check(&mut self, _: &mut Context) -> Result<Verdict, Fault> {
        Ok(Verdict::Sat)
    }
    fn zonk(&mut self, _: &Term, _: &mut Context) -> Result<Option<Term>, Fault> {
        Ok(None)
    }
    fn bound(&mut self, _: Var, value: &Term, cx: &mut Context) -> Result<bool, Fault> {
        self.add(value, cx)
    }
    fn residue(&mut self, variables: &[Var], _: consort::solver::Purpose, _: &mut Context) -> Result<Vec<Term>, Fault> {
        Ok(variables.iter().map(|&variable| Term::foreign("odd", variable.into())).collect())
    }
}

#[test]
fn a_domain_that_knows_no_scopes_is_guarded_or_unknown() {
    let mut engine = Engine::new();
    engine.add_domain(Domain::new("odd", Odd::default)).unwrap();
    for (query, expected) in [
        ("forall X:int :: odd{X}", &["unknown"][..]),
        ("forall X:int :: exists Y :: odd{Y}, Y = f(X)", &["unknown"]),
        ("forall X:int :: exists Y :: odd{Y}, Y = X", &["unknown"]),
        (r"\+ (forall X:int :: odd{X})", &["unknown"]),
        ("forall X:int :: {X > 0} => odd{1}", &["true"]),
        ("forall X:int :: {X > 0} => odd{2}", &[]),
        ("({N > 0} => odd{N}), member(N, [0, 1, 2])", &["N = 0", "N = 1"]),
        ("member(N, [0, 1, 2]), ({N > 0} => odd{N})", &["N = 0", "N = 1"]),
        ("({N > 0} => odd{M}), member(N-M, [0-2, 1-2, 1-3])", &["N = 0, M = 2", "N = 1, M = 3"]),
        (r"({N > 0} => odd{M}), N = 1, \+ M = 2, M = 3", &["N = 1, M = 3"]),
        ("({N > 0} => odd{use(a)}), odd{use(a)}, member(N, [0, 1])", &["N = 0"]),
        (
            "({N > 0} => odd{M}), copy_term(N-M, A-B), N = 0, M = 0, A = 1, member(B, [2, 3])",
            &["N = 0, M = 0, A = 1, B = 3"],
        ),
        ("({N > 0} => exists L :: odd{L}, L = M), N = 0, M = 2", &["N = 0, M = 2"]),
        (r"({N > 0} => \+ odd{M}), N = 1, M = 2", &["unknown"]),
        ("({N > 0} => odd{N}), {N < 9}, maximize(N)", &["unknown"]),
    ] {
        assert_eq!(outcome(&mut engine, query), expected, "{query}");
    }
}

const SORTS: [&str; 6] = ["bool", "int", "real", "bv(3)", "list(real)", "array(bool, bv(2))"];

/// A term of a sort over the variables `A0`, `B0`, `A1` and so on, whose digit is the position of their sort.
fn term(rng: &mut Rng, sort: usize, depth: u32) -> String {
    let choice = if depth == 0 { rng.u8(..2) } else { rng.u8(..6) };
    let other = rng.usize(..SORTS.len());
    let mut inner = |sort| term(rng, sort, depth - 1);
    match (choice, sort) {
        (0, _) => format!("({}{sort}:{})", pick(rng, &["A", "B"]), SORTS[sort]),
        (1, _) => format!("({}:{})", ["true", "2", "2", "2", "[1]", "const(1)"][sort], SORTS[sort]),
        (2, _) => format!("({} -> {} ; {})", inner(0), inner(sort), inner(sort)),
        (3, 0) => format!("({} = {})", inner(other), inner(other)),
        (4, 0) => format!(r"({} \= {})", inner(other), inner(other)),
        (_, 0) => format!("({} < {})", inner(1 + other % 3), inner(1 + other % 3)),
        (3, 1) => format!("bv2nat({})", inner(3)),
        (3, 2) => format!("to_real({})", inner(1)),
        (3, 3) => format!("zero_extend(1, select({}, {}))", inner(5), inner(0)),
        (_, 4) => format!("[{}|{}]", inner(2), inner(4)),
        (_, 5) => format!("store({}, {}, 2)", inner(5), inner(0)),
        _ => format!("({} + {})", inner(sort), inner(sort)),
    }
}

#[test]
fn printed_constraints_read_back_as_the_same() {
    let (mut engine, mut compared) = (engine(""), 0);
    for mut rng in seeds(150) {
        let sort = rng.usize(..SORTS.len());
        let formula = format!(r"{} \= {}", term(&mut rng, sort, 2), term(&mut rng, sort, 1));
        let answer = engine.query(&format!("{{{formula}}}")).unwrap().next().map(Result::unwrap);
        let Some(answer) = answer.filter(|answer| answer.bindings().next().is_none()) else { continue };
        // The printed text comes first, so it alone decides the sorts.
        for query in
            [format!("{{{answer}}}, entailed({{{formula}}})"), format!("{{{formula}}}, entailed({{{answer}}})")]
        {
            let found = outcome(&mut engine, &query);
            assert!(found.len() == 1 && found[0] != "error", "{query} gave {found:?}");
        }
        compared += 1;
    }
    assert!(compared > 50);
}
