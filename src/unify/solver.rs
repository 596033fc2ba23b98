//! The term domain as a solver: `term{A = B}` and `term{A \= B}`, which is `dif/2`.

use indexmap::IndexSet;

use crate::solver::{Context, Domain, Purpose, Solver, Verdict};
use crate::term::{Atom, Fault, Result, Term, Var};

pub(crate) const TERM: &str = "term";

pub(crate) fn domain() -> Domain {
    Domain::new(TERM, Terms::default).sexp(|term| Ok(term.clone()), |term| Ok(term.clone()))
}

/// Equations that must not all come to hold.
type Disequality = Vec<(Term, Term)>;

#[derive(Clone, Default)]
struct State {
    next: usize,
    disequalities: im::OrdMap<usize, Disequality>,
    watchers: im::HashMap<Var, im::Vector<usize>>,
}

#[derive(Default)]
struct Terms {
    state: State,
    saved: Vec<State>,
}

fn sides(equations: &Disequality) -> (Term, Term) {
    match &equations[..] {
        [only] => only.clone(),
        _ => (Term::list(equations.iter().map(|e| e.0.clone())), Term::list(equations.iter().map(|e| e.1.clone()))),
    }
}

fn variables(equations: &Disequality) -> Vec<Var> {
    Term::list(equations.iter().flat_map(|(left, right)| [left.clone(), right.clone()])).variables()
}

/// The other domain that has a say in whether a term equals something.
fn authority(term: &Term, cx: &Context) -> Option<Atom> {
    match term {
        Term::Var(variable) => cx.other_watchers(*variable).first().copied(),
        Term::Symbol(symbol) => cx.owner(*symbol),
        Term::Foreign(domain, _) => Some(*domain),
        _ => None,
    }
}

/// Whether a variable could be bound after the scope of a typed symbol beside it has closed.
fn may_outlive_symbol(equations: &Disequality, cx: &Context) -> bool {
    let (left, right) = sides(equations);
    left.subterms().chain(right.subterms()).any(|part| match *part {
        Term::Symbol(symbol) if cx.owner(symbol).is_some() => {
            variables(equations).into_iter().any(|variable| !cx.may_depend(variable, symbol))
        }
        _ => false,
    })
}

impl Terms {
    fn separate(&mut self, left: &Term, right: &Term, cx: &mut Context) -> bool {
        let Some(equations) = cx.unifier(left, right) else { return true };
        if equations.is_empty() {
            return false;
        }
        let id = self.state.next;
        for variable in variables(&equations) {
            cx.watch(variable);
            self.state.watchers.entry(variable).or_default().push_back(id);
        }
        if equations.iter().any(|(left, right)| authority(left, cx).or(authority(right, cx)).is_some()) {
            cx.check_later();
        }
        self.state.next += 1;
        self.state.disequalities.insert(id, equations);
        true
    }
}

impl Solver for Terms {
    fn add(&mut self, atom: &Term, cx: &mut Context) -> Result<bool> {
        match atom.parts() {
            Some(("=", [left, right])) => self.unify(left, right, cx),
            Some((r"\=", [left, right])) => Ok(self.separate(left, right, cx)),
            _ => Err(Fault::domain_error("equation_or_disequation", atom)),
        }
    }

    fn push(&mut self) {
        self.saved.push(self.state.clone());
    }

    fn pop(&mut self) {
        self.state = self.saved.pop().unwrap_or_default();
    }

    /// There are infinitely many terms, so variables that no other solver limits can always be kept apart.
    fn check(&mut self, _: &mut Context) -> Result<Verdict> {
        Ok(Verdict::Sat)
    }

    fn zonk(&mut self, term: &Term, _: &mut Context) -> Result<Option<Term>> {
        Ok(if let Term::Foreign(_, body) = term { Some((**body).clone()) } else { None })
    }

    fn unify(&mut self, left: &Term, right: &Term, cx: &mut Context) -> Result<bool> {
        let (left, right) = (cx.translate(self, left)?, cx.translate(self, right)?);
        cx.unify(&left, right);
        Ok(true)
    }

    fn bound(&mut self, variable: Var, _: &Term, cx: &mut Context) -> Result<bool> {
        for id in self.state.watchers.remove(&variable).unwrap_or_default() {
            if let Some((left, right)) = self.state.disequalities.remove(&id).as_ref().map(sides)
                && !self.separate(&left, &right, cx)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn residue(&mut self, wanted: &[Var], _: Purpose, _: &mut Context) -> Result<Vec<Term>> {
        let ids = wanted.iter().filter_map(|variable| self.state.watchers.get(variable)).flatten();
        let mut ids: IndexSet<usize> = ids.copied().collect();
        ids.sort();
        let goals = ids.iter().filter_map(|id| self.state.disequalities.get(id)).map(sides);
        Ok(goals.map(|(left, right)| Term::compound("dif", [left, right])).collect())
    }

    fn share(&mut self, cx: &mut Context) -> Result<()> {
        for (id, equations) in &self.state.disequalities.clone() {
            let is_free = |term: &Term| term.as_var().is_some() && authority(term, cx).is_none();
            if equations.iter().any(|(left, right)| is_free(left) || is_free(right)) {
                if may_outlive_symbol(equations, cx) {
                    return Err(Fault::unknown("dif/2 can't keep an older variable apart from a typed symbol"));
                }
                continue;
            }
            if let Some(domain) = equations.iter().find_map(|(l, r)| authority(l, cx).or(authority(r, cx))) {
                let differ = |(left, right): &(Term, Term)| Term::compound("dif", [left.clone(), right.clone()]);
                let any_differs = Term::join(";", equations.iter().map(differ)).unwrap_or(false.into());
                // Posted again in an outer scope, it would have lost its hypotheses.
                if any_differs.subterms().any(|part| matches!(part, Term::Symbol(_))) {
                    self.state.disequalities.remove(id);
                }
                cx.post(domain, Term::foreign(TERM, any_differs));
            }
        }
        Ok(())
    }

    fn is_conservative(&mut self, levels: usize, _: &[Var], _: &mut Context) -> Result<bool> {
        let old = self.saved.len().checked_sub(levels).and_then(|position| self.saved.get(position));
        Ok(old.is_none_or(|old| old.next == self.state.next))
    }

    fn evaluate(&mut self, body: &Term, cx: &mut Context) -> Result<Term> {
        cx.translate(self, body)
    }
}
