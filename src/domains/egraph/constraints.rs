//! Equations and disequalities as constraints: they wait for their variables, and are passed on to other solvers.

use super::equations::{Problem, Solved, VALUED};
use super::grow::Aim;
use super::normal::Claim;
use super::numbers::Owners;
use super::saturate::End;
use super::solution::{Solution, sexp};
use super::solver::{Equalities, Result, Waiting};
use crate::solver::{Context, Restated};
use crate::{Fault, Term, Var};

impl Equalities {
    /// Unification can't leave a choice point, so with several solutions the equation waits.
    pub fn equate(&mut self, atom: &Term, cx: &mut Context) -> Result<bool> {
        let problem = self.informed_problem(atom, cx)?;
        let Solved { solutions, doubt, proviso, .. } = self.solve(&problem, cx)?;
        match (&solutions[..], doubt) {
            ([], None) => return Ok(false),
            ([only], None) => {
                only.impose(&problem.owners, cx);
                proviso.into_iter().for_each(|goal| cx.post(cx.domain(), goal));
            }
            (_, Some(reason)) => self.put_off(atom, &reason, cx),
            // Waiting is of no use, since a symbol is never bound. Nor is it known that one of the solutions holds.
            _ if solutions.iter().all(|solution| Owners::of(&solution.goal(&problem.owners), cx).has_symbol()) => {
                self.leave_undecided("a unification over a typed symbol has several solutions", cx);
            }
            _ => {
                cx.check_later();
                self.wait(atom, None, cx);
            }
        }
        Ok(true)
    }

    /// Binds a variable that only this theory watches to one of its open terms, braces and all, so that the value is
    /// worked out once its variables are known. Returns `None` for any other pair.
    pub fn adopt(&mut self, left: &Term, value: &Term, cx: &mut Context) -> Result<Option<bool>> {
        let (&Term::Var(variable), Term::Foreign(domain, body)) = (left, value) else { return Ok(None) };
        let is_in_the_way = |part: &Term| part == left || matches!(part, Term::Symbol(_));
        if *domain != cx.domain()
            || body.variables().is_empty()
            || body.subterms().any(is_in_the_way)
            || !cx.other_watchers(variable).is_empty()
        {
            return Ok(None);
        }
        cx.bind(variable, value.clone());
        // The binding takes effect only after this call.
        let filled = |term: &Term| term.substitute(|own| (own == variable).then(|| value.clone()));
        for waiting in self.state.waiting.iter_mut().filter(|waiting| waiting.variables.contains(&variable)) {
            waiting.atom = filled(&cx.resolve(&waiting.atom));
            waiting.assumptions = waiting.assumptions.iter().map(|assumed| filled(&cx.resolve(assumed))).collect();
        }
        self.wake(variable, cx).map(Some)
    }

    /// Leaves an equation undecided until one of its variables is bound.
    pub fn put_off(&mut self, atom: &Term, reason: &str, cx: &mut Context) {
        cx.check_later();
        if Owners::of(atom, cx).has_symbol() || !self.wait(atom, Some(reason), cx) {
            self.leave_undecided(reason, cx);
        }
    }

    /// An equation or a disequality as a formula over its unknowns, if other solvers give all of them a type.
    pub fn restated(&mut self, atom: &Term, is_equation: bool, cx: &mut Context) -> Result<Restated> {
        let problem = self.informed_problem(atom, cx)?;
        let Solved { solutions, doubt, is_exact, proviso } = self.solve(&problem, cx)?;
        let differs = Term::conjunction(solutions.iter().map(|solution| solution.negation(&problem.owners)));
        let has_type = |variable: &Var| cx.type_of(&(*variable).into()).is_some();
        Ok(match &solutions[..] {
            [always] if *always == Solution::default() => Restated::Known(is_equation),
            _ if doubt.is_some() || proviso.is_some() || !(is_equation || is_exact) => Restated::Unable,
            [] => Restated::Known(!is_equation),
            _ if !differs.variables().iter().all(has_type) => Restated::Unable,
            _ => Restated::Atom(sexp(if is_equation { Term::compound(r"\+", [differs]) } else { differs })),
        })
    }

    /// `is_new` is false for a disequality that was waiting, and so may belong to other scopes than the open ones.
    pub fn separate(&mut self, atom: &Term, is_new: bool, cx: &mut Context) -> Result<bool> {
        let problem = self.informed_problem(atom, cx)?;
        let Problem { setting, sides, owners, .. } = &problem;
        let end = self.grow(setting, sides.each_ref(), Aim::Prove, cx)?.end;
        let is_equal = end == End::Proved || self.decide(setting, Claim::Equal, sides.each_ref(), cx)? == Some(true);
        match end {
            End::Stopped(reason) if !is_equal => self.leave_undecided(&reason, cx),
            _ if is_equal => match self.doubt_of_assumptions(&problem, cx)? {
                Some(reason) => self.put_off(atom, &reason, cx),
                None => return Ok(false),
            },
            // The symbol's scope may close before any variable is bound.
            _ if owners.has_symbol() => {
                if self.hand_over(atom, cx)? {
                    return Ok(true);
                }
                if is_new && !atom.variables().is_empty() {
                    cx.postpone(atom.clone());
                } else {
                    let reason = format!("{} can't keep terms apart for all values of a symbol", cx.domain());
                    self.leave_undecided(&reason, cx);
                }
            }
            // With another solver's variables, it is decided when the two compare notes.
            _ if !owners.is_empty() => _ = self.wait(atom, None, cx),
            _ => match self.doubt(setting, Claim::Separable, sides.each_ref(), cx)? {
                Some(reason) => self.put_off(atom, &reason, cx),
                None => _ = self.wait(atom, None, cx),
            },
        }
        Ok(true)
    }

    /// Has other solvers keep the sides of a disequality apart, if all the ways to make them equal are known.
    fn hand_over(&mut self, atom: &Term, cx: &mut Context) -> Result<bool> {
        let problem = self.problem(atom, cx)?;
        let (solved, owners) = (self.solve(&problem, cx)?, &problem.owners);
        // The disequality goes on waiting for such a variable, unless it has a symbol.
        let mut is_excluded = |solution: &Solution| match solution.is_avoidable(owners) {
            true => !owners.has_symbol(),
            false => solution.forbid(owners, cx),
        };
        Ok(solved.is_exact && solved.doubt.is_none() && solved.solutions.iter().all(&mut is_excluded))
    }

    /// Returns false if there is no variable to wait for.
    fn wait(&mut self, atom: &Term, doubt: Option<&str>, cx: &mut Context) -> bool {
        let assumptions = self.state.assumptions.clone();
        let variables = cx.resolve(&Term::list(assumptions.iter().chain([atom]).cloned())).variables();
        variables.iter().for_each(|&variable| cx.watch(variable));
        let waiting = Waiting { atom: atom.clone(), assumptions, variables, doubt: doubt.map(Into::into) };
        (!waiting.variables.is_empty()).then(|| self.state.waiting.push_back(waiting)).is_some()
    }

    /// Works on a waiting atom, under the assumptions that it was added with.
    fn revisit<T>(
        &mut self,
        waiting: Waiting,
        cx: &mut Context,
        work: impl FnOnce(&mut Self, &Term, &mut Context) -> Result<T>,
    ) -> Result<T> {
        let (now, atom) =
            (std::mem::replace(&mut self.state.assumptions, waiting.assumptions), cx.resolve(&waiting.atom));
        let outcome = work(self, &atom, cx);
        self.state.assumptions = now;
        outcome
    }

    pub fn wake(&mut self, variable: Var, cx: &mut Context) -> Result<bool> {
        let (woken, rest) =
            self.state.waiting.iter().cloned().partition(|waiting| waiting.variables.contains(&variable));
        self.state.waiting = rest;
        for waiting in woken {
            let holds = self.revisit(waiting, cx, |solver, atom, cx| match atom.parts() {
                Some(("=", _)) => solver.equate(atom, cx),
                Some((VALUED, _)) => solver.require_values(atom, cx),
                _ => solver.separate(atom, false, cx),
            });
            if !holds? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Passes on the waiting disequalities that hold another solver's variables.
    pub fn share_waiting(&mut self, cx: &mut Context) -> Result<()> {
        // Sharing may prove goals, and those must not start sharing again.
        let all = std::mem::take(&mut self.state.waiting);
        let outcome = self.hand_over_all(&all, cx);
        self.state.waiting = all;
        outcome
    }

    fn hand_over_all(&mut self, all: &im::Vector<Waiting>, cx: &mut Context) -> Result<()> {
        for waiting in all.iter().cloned() {
            let is_equation = matches!(waiting.atom.parts(), Some(("=" | VALUED, _)));
            // Any other constraint may rule out all the solutions of an equation.
            let watcher = waiting.variables.iter().flat_map(|&variable| cx.other_watchers(variable)).next();
            let limiter = cx.decider(&Term::list(waiting.variables.iter().map(|&variable| variable.into())));
            let Some(owner) = limiter.or(watcher.filter(|_| is_equation)) else { continue };
            if is_equation || !self.revisit(waiting, cx, Self::hand_over)? {
                let domain = cx.domain();
                return Err(Fault::unknown(format!(
                    "{domain} and {owner} share a variable, and can't compare notes on it"
                )));
            }
        }
        Ok(())
    }
}
