//! The term domain as a solver: `term{A = B}` and `term{A \= B}`, which is `dif/2`.

use indexmap::IndexSet;

use crate::solver::{Context, Domain, Purpose, Restated, Solver, Verdict};
use crate::term::{Atom, Fault, Result, Symbol, Term, Var};

pub(crate) const TERM: &str = "term";

pub(crate) fn domain() -> Domain {
    Domain::new(TERM, Terms::default)
        .with_symbols()
        .only_waiting()
        .sexp(|term| Ok(term.clone()), |term| Ok(term.clone()))
}

#[derive(Clone)]
struct Disequality {
    /// The bindings that would make the two terms equal. It fails once all of them hold.
    equations: Vec<(Term, Term)>,
    /// How many scopes were open when it was added.
    depth: usize,
}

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

impl Disequality {
    fn sides(&self) -> [Term; 2] {
        match &self.equations[..] {
            [only] => only.clone().into(),
            all => [Term::list(all.iter().map(|e| e.0.clone())), Term::list(all.iter().map(|e| e.1.clone()))],
        }
    }

    /// It does if the other's equations include its own, whichever way round they are written.
    fn implies(&self, other: &Disequality) -> bool {
        let is_in_other = |(left, right): &(Term, Term)| {
            other
                .equations
                .iter()
                .any(|(first, second)| (first, second) == (left, right) || (first, second) == (right, left))
        };
        self.depth <= other.depth && self.equations.iter().all(is_in_other)
    }

    fn whole(&self) -> Term {
        Term::list(self.sides())
    }

    fn symbols(&self, cx: &Context) -> Vec<Symbol> {
        let symbol =
            |part: &Term| if let Term::Symbol(symbol) = *part { cx.owner(symbol).map(|_| symbol) } else { None };
        self.whole().subterms().filter_map(symbol).collect()
    }

    /// The variables that can make it hold by taking a term that occurs nowhere else, since no solver has a say in them.
    fn free_variables(&self, cx: &Context) -> Vec<Var> {
        let whole = self.whole();
        let foreign = whole.subterms().filter(|part| matches!(part, Term::Foreign(..)));
        let interpreted: Vec<Var> = foreign.flat_map(Term::variables).collect();
        let sides = self.equations.iter().flat_map(|(left, right)| [left, right]);
        let free = sides.filter(|side| side.as_var().is_some() && cx.decider(side).is_none()).filter_map(Term::as_var);
        free.filter(|variable| !interpreted.contains(variable)).collect()
    }

    /// The disequality as a foreign term, to post to the solver that decides its variables.
    fn restated(&self) -> Term {
        let differ = |(left, right): &(Term, Term)| Term::compound("dif", [left.clone(), right.clone()]);
        Term::foreign(TERM, Term::join(";", self.equations.iter().map(differ)).unwrap_or(false.into()))
    }

    /// Whether it compares a typed symbol with a variable that has no type.
    fn lacks_type(&self, free: &[Var]) -> bool {
        let is_mismatch = |symbol: &Term, other: &Term| {
            matches!(symbol, Term::Symbol(_)) && other.as_var().is_some_and(|variable| free.contains(&variable))
        };
        self.equations.iter().any(|(left, right)| is_mismatch(left, right) || is_mismatch(right, left))
    }
}

impl Terms {
    fn separate(&mut self, [left, right]: [&Term; 2], depth: usize, cx: &mut Context) -> bool {
        let Some(equations) = cx.unifier(left, right) else { return true };
        if equations.is_empty() {
            return false;
        }
        let (id, disequality) = (self.state.next, Disequality { equations, depth });
        let whole = disequality.whole();
        for variable in whole.variables() {
            cx.watch(variable);
            self.state.watchers.entry(variable).or_default().push_back(id);
        }
        if cx.decider(&whole).is_some() {
            cx.check_later();
        }
        self.state.next += 1;
        self.state.disequalities.insert(id, disequality);
        true
    }
}

impl Solver for Terms {
    fn add(&mut self, atom: &Term, cx: &mut Context) -> Result<bool> {
        match atom.parts() {
            Some(("=", [left, right])) => self.unify(left, right, cx),
            Some((r"\=", [left, right])) => Ok(self.separate([left, right], cx.host.scope_depth(), cx)),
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
            if let Some(woken) = self.state.disequalities.remove(&id)
                && !self.separate(woken.sides().each_ref(), woken.depth, cx)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn residue(&mut self, wanted: &[Var], purpose: Purpose, cx: &mut Context) -> Result<Vec<Term>> {
        let ids = wanted.iter().filter_map(|variable| self.state.watchers.get(variable)).flatten();
        let mut ids: IndexSet<usize> = ids.copied().collect();
        ids.sort();
        // An answer leaves out those that hold a typed symbol: choosing a variable inside its `forall` satisfies them.
        let is_shown = |disequality: &&Disequality| purpose != Purpose::Answer || disequality.symbols(cx).is_empty();
        let shown = ids.iter().filter_map(|id| self.state.disequalities.get(id)).filter(is_shown);
        Ok(shown.map(|disequality| Term::compound("dif", disequality.sides())).collect())
    }

    fn restate(&mut self, atom: &Term, owner: Atom, cx: &mut Context) -> Result<Restated> {
        let Some((r"\=", [left, right])) = atom.parts() else { return Ok(Restated::Query) };
        let Some(equations) = cx.unifier(left, right) else { return Ok(Restated::Known(true)) };
        let disequality = Disequality { equations, depth: 0 };
        let whole = disequality.whole();
        let has_type = |variable: &Var| cx.type_of(&(*variable).into()).is_some();
        let is_owners = |part: &Term| !matches!(*part, Term::Foreign(domain, _) if domain != owner);
        Ok(match disequality.equations.is_empty() {
            true => Restated::Known(false),
            false if whole.variables().iter().all(has_type) && whole.subterms().all(is_owners) => {
                Restated::Atom(disequality.restated())
            }
            false => Restated::Unable,
        })
    }

    fn share(&mut self, cx: &mut Context) -> Result<()> {
        for (id, disequality) in &self.state.disequalities.clone() {
            let (free, symbols) = (disequality.free_variables(cx), disequality.symbols(cx));
            if free.iter().any(|&variable| symbols.iter().all(|&symbol| cx.may_depend(variable, symbol))) {
                continue;
            }
            if disequality.lacks_type(&free) {
                return Err(Fault::unknown("dif/2 can't keep a variable that has no type apart from a typed symbol"));
            }
            match cx.decider(&disequality.whole()) {
                Some(domain) if free.is_empty() => cx.post(domain, disequality.restated()),
                _ if symbols.is_empty() => {}
                _ => cx.postpone(Term::compound(r"\=", disequality.sides())),
            }
            // It must not be passed on again from an outer scope, where its hypotheses would no longer guard it.
            if !symbols.is_empty() && cx.host.scope_depth() <= disequality.depth {
                self.state.disequalities.remove(id);
            }
        }
        Ok(())
    }

    fn is_conservative(&mut self, levels: usize, touched: &[Var], _: &mut Context) -> Result<bool> {
        let old = self.saved.len().checked_sub(levels).and_then(|position| self.saved.get(position));
        let Some(old) = old.filter(|_| !touched.is_empty()) else { return Ok(true) };
        let is_known = |new: &Disequality| old.disequalities.values().any(|known| known.implies(new));
        Ok(self.state.disequalities.range(old.next..).all(|(_, new)| is_known(new)))
    }

    fn evaluate(&mut self, body: &Term, cx: &mut Context) -> Result<Term> {
        cx.translate(self, body)
    }
}
