//! Equations and disequalities as constraints: solving them, waiting for variables, and telling other solvers.

use super::graph::Smallest;
use super::grow::{Aim, Grown};
use super::matching::{Solution, Unknowns, solutions};
use super::normal::Claim;
use super::numbers::{Owners, is_operation};
use super::saturate::End;
use super::setting::{Setting, equation};
use super::solver::{Equalities, Result, Waiting};
use crate::solver::{Context, Restated};
use crate::term::with_large_stack;
use crate::{Atom, Fault, Term, Var};

/// The goal `'$valued'(A, B)` waits until both terms are sure to have a value.
pub(super) const VALUED: &str = "$valued";

/// The sides of an equation or a disequality in the theory's own terms.
pub(super) struct Problem {
    setting: Setting,
    sides: [Term; 2],
    pub owners: Owners,
    /// Whether the values of variables can make a difference to what the program has assumed.
    has_open_assumption: bool,
}

/// The ways to make two terms equal.
pub(super) struct Solved {
    pub solutions: Vec<Solution>,
    /// Why there may be more.
    pub doubt: Option<String>,
    /// Whether no term outside the graph could give another.
    is_exact: bool,
    /// A goal that a solution must also meet, since a side may have no value there.
    pub proviso: Option<Term>,
}

impl Solved {
    fn exactly(solutions: Vec<Solution>, doubt: Option<String>) -> Solved {
        Solved { solutions, doubt, is_exact: true, proviso: None }
    }
}

impl Problem {
    /// Whether a side is a variable that nothing limits, so that the equation only gives a name to the other.
    fn is_definition(&self) -> bool {
        self.sides.iter().any(|side| {
            side.as_var().is_some()
                && self.owners.get(side).is_none()
                && self.sides.iter().flat_map(Term::subterms).filter(|part| *part == side).count() == 1
        })
    }
}

fn no_value(cx: &Context) -> String {
    format!("a side of this {} equation may have no value", cx.domain())
}

fn sexp(body: Term) -> Term {
    Term::foreign("sexp", body)
}

/// Whether an equation is `Sum:real = 0`, which says that its variable is a number although no solver has it yet.
fn is_typed([left, _]: &[Term; 2]) -> bool {
    matches!(left.parts(), Some((":", [_, sort])) if sort.as_atom() == Some("real"))
}

/// Only `smt` has reals, so it takes a formula that counts another solver's integers as such.
fn taker(owner: Atom, formula: &Term) -> Atom {
    let has_reals = formula.subterms().any(|part| matches!(part.parts(), Some(("to_real", [_]))));
    if has_reals && owner.as_str() == "fd" { Atom::new("smt") } else { owner }
}

/// An equation as another solver takes it. `sexp` has no types, so a typed one is in `smt`'s own words.
fn for_owner((owner, sides): &(Atom, [Term; 2]), owners: &Owners) -> (Atom, Term) {
    let comparison = owners.comparison("=", sides);
    (taker(*owner, &comparison), if is_typed(sides) { comparison } else { sexp(comparison) })
}

impl Solution {
    fn sides(&self) -> [Term; 2] {
        [0, 1].map(|side| Term::list(self.values.iter().map(|pair| pair[side].clone())))
    }

    pub fn goal(&self, owners: &Owners) -> Term {
        let unification = (!self.values.is_empty()).then(|| Term::compound("=", self.sides()));
        let handed =
            self.handed.iter().map(|one| for_owner(one, owners)).map(|(owner, body)| Term::foreign(owner, body));
        Term::conjunction(unification.into_iter().chain(handed))
    }

    fn impose(&self, owners: &Owners, cx: &mut Context) {
        let [unknowns, values] = self.sides();
        cx.unify(&unknowns, values);
        self.handed.iter().map(|one| for_owner(one, owners)).for_each(|(owner, body)| cx.post(owner, body));
    }

    /// Whether it gives a value to a variable that no solver limits, which can always take another.
    fn is_avoidable(&self, owners: &Owners) -> bool {
        self.values.iter().flatten().any(|side| side.as_var().is_some() && owners.get(side).is_none())
    }

    /// The body of a `sexp` term that rules it out.
    fn negation(&self, owners: &Owners) -> Term {
        let unified = self.values.iter().map(|sides| Term::compound("dif", sides.clone()));
        let handed = self.handed.iter().map(|(_, sides)| owners.comparison(r"\=", sides));
        Term::join(";", unified.chain(handed)).unwrap_or(false.into())
    }

    /// Posts its negation, if some solver decides its unknowns.
    fn forbid(&self, owners: &Owners, cx: &mut Context) -> bool {
        let negation = self.negation(owners);
        cx.decider(&negation).map(|owner| cx.post(taker(owner, &negation), sexp(negation))).is_some()
    }
}

impl Equalities {
    /// Reads an equation or a disequality as it was written.
    pub fn problem(&mut self, atom: &Term, cx: &mut Context) -> Result<Problem> {
        let (setting, whole) = (self.setting(cx)?, cx.translate(self, atom)?);
        let mut owners = Owners::of(&Term::list([whole.clone(), setting.given()]), cx);
        let has_open_assumption =
            setting.given().subterms().any(|part| part.as_var().is_some() || owners.get(part).is_some());
        for part in atom.subterms().filter(|part| matches!(part, Term::Foreign(..))) {
            owners.note_foreign(part, cx.translate(self, part)?);
        }
        match whole.children() {
            [left, right] => Ok(Problem { setting, sides: [left.clone(), right.clone()], owners, has_open_assumption }),
            _ => Err(Fault::domain_error("equation_or_disequation", &whole)),
        }
    }

    /// Like `problem`, with the values that other solvers force on their variables filled in.
    pub fn informed_problem(&mut self, atom: &Term, cx: &mut Context) -> Result<Problem> {
        let mut problem = self.problem(atom, cx)?;
        let (owners, [leaves, values]) = (&problem.owners, [0, 1].map(Var::new));
        if owners.is_empty() {
            return Ok(problem);
        }
        let written = Term::list(owners.leaves().map(|leaf| owners.written(leaf)));
        let variables = [(leaves, Some(written)), (values, None)];
        if let Some(found) = self.prove(&equation(&values.into(), &leaves.into()), &variables, cx)? {
            let known = owners.leaves().zip(found[0].as_list().unwrap_or_default()).filter(|pair| pair.0 != pair.1);
            problem.setting.equations.extend(known.map(|(leaf, value)| [leaf.clone(), value.clone()]));
        }
        Ok(problem)
    }

    /// A theory that decides its equations speaks of numbers, so its terms may lack a value, and its assumptions may
    /// limit an unknown in ways that matching does not see.
    pub fn solve(&mut self, problem: &Problem, cx: &mut Context) -> Result<Solved> {
        let (mut solved, Problem { setting, sides, owners, .. }) = (self.match_sides(problem, cx)?, problem);
        if setting.theory.settings.decide.is_none() {
            return Ok(solved);
        }
        let is_identity = solved.solutions == [Solution::default()];
        if is_identity && self.decide(setting, Claim::Meaningful, sides.each_ref(), cx)? == Some(false) {
            return Ok(Solved::exactly(Vec::new(), Some(no_value(cx))));
        }
        for [_, value] in solved.solutions.iter_mut().flat_map(|solution| &mut solution.values) {
            // A value with variables stays a term of the theory, so that it later unifies with any equal form.
            if matches!(value, Term::Compound(..)) && !value.variables().is_empty() {
                *value = Term::foreign(cx.domain(), value.clone());
            }
        }
        if is_identity || problem.is_definition() {
            return Ok(solved);
        }
        if solved.doubt.is_none() && !owners.is_empty() {
            solved.doubt = self.doubt_of_assumptions(problem, cx)?;
        }
        if !solved.solutions.is_empty() && self.decide(setting, Claim::Valued, sides.each_ref(), cx)? == Some(false) {
            solved.proviso = Some(Term::compound(VALUED, sides.clone()));
        }
        Ok(solved)
    }

    /// Why a goal that would fail may hold after all: the assumptions may be false wherever the goal is.
    fn doubt_of_assumptions(&mut self, problem: &Problem, cx: &mut Context) -> Result<Option<String>> {
        if self.state.assumptions.is_empty() || problem.setting.theory.settings.decide.is_none() {
            return Ok(None);
        }
        let assumed = cx.resolve(&Term::list(self.state.assumptions.iter().cloned()));
        let is_open = problem.has_open_assumption
            || !Owners::of(&assumed, cx).is_empty()
            || self.doubt(&problem.setting, Claim::Separable, [&0.into(), &1.into()], cx)?.is_some();
        Ok(is_open.then(|| format!("{} can't tell where its assumptions hold", cx.domain())))
    }

    pub fn require_values(&mut self, atom: &Term, cx: &mut Context) -> Result<bool> {
        let Problem { setting, sides, .. } = self.problem(atom, cx)?;
        if self.decide(&setting, Claim::Valued, sides.each_ref(), cx)? == Some(false) {
            self.put_off(atom, &no_value(cx), cx);
        }
        Ok(true)
    }

    fn match_sides(&mut self, problem: &Problem, cx: &mut Context) -> Result<Solved> {
        let Problem { setting, sides, owners, has_open_assumption } = problem;
        let (whole, sides) = (equation(&sides[0], &sides[1]), sides.each_ref());
        let is_unknown = |part: &&Term| part.as_var().is_some() || owners.get(part).is_some();
        let given = setting.given();
        let unknowns = Unknowns {
            leaves: whole.subterms().chain(given.subterms()).filter(is_unknown).cloned().collect(),
            assumed: given.subterms().filter(is_unknown).cloned().collect(),
            owners,
        };
        let exactly = |solution| Ok(Solved::exactly(vec![solution], None));
        let aim = if whole.variables().is_empty() { Aim::Prove } else { Aim::Explore };
        let Grown { mut saturation, classes, end } = self.grow(setting, sides, aim, cx)?;
        let mut doubt = match end {
            End::Proved => return exactly(Solution::default()),
            _ if self.decide(setting, Claim::Equal, sides, cx)? == Some(true) => return exactly(Solution::default()),
            End::Saturated => None,
            End::Stopped(reason) => Some(reason),
        };
        if unknowns.leaves.is_empty() {
            if doubt.is_none() {
                doubt = self.doubt(setting, Claim::Separable, sides, cx)?;
            }
            return Ok(Solved::exactly(Vec::new(), doubt));
        }
        let (settings, graph) = (&setting.theory.settings, &mut saturation.graph);
        if !owners.is_empty() {
            let mut smallest = Smallest::new(graph, &settings.costs);
            let mut simplest = classes.map(|class| smallest.term(class));
            // The unknowns have cancelled out, and left two different normal forms.
            let is_closed = !simplest.iter().flat_map(Term::subterms).any(|part| unknowns.leaves.contains(part));
            if is_closed
                && settings.normal.is_some()
                && doubt.is_none()
                && !has_open_assumption
                && self.doubt(setting, Claim::Different, sides, cx)?.is_none()
            {
                return Ok(Solved::exactly(Vec::new(), doubt));
            }
            if let Some(owner) = owners.of_equation(&simplest) {
                return exactly(Solution { handed: vec![(owner, simplest)], ..Solution::default() });
            }
            if owners.of_arithmetic(&simplest).is_some() {
                simplest.sort_by_key(|side| owners.get(side).is_none());
                return exactly(Solution { values: vec![simplest], ..Solution::default() });
            }
        }
        let parts = self.split(setting, &unknowns.leaves, sides, cx)?.unwrap_or_default();
        let owner = match &parts[..] {
            [only] if is_typed(only) => owners.are_numbers().then(|| Atom::new("smt")),
            _ => owners.of_arithmetic(unknowns.leaves.iter().chain(parts.iter().flatten())),
        };
        if let Some(owner) =
            owner.filter(|_| !parts.is_empty() && unknowns.assumed.is_empty() && setting.equations.is_empty())
        {
            // A variable that must be a number to solve the equation need not be one to break it.
            let is_exact = !parts.iter().any(is_typed);
            let handed = parts.into_iter().map(|sides| (owner, sides)).collect();
            return Ok(Solved { is_exact, ..Solved::exactly(vec![Solution { handed, ..Solution::default() }], None) });
        }
        let (mut found, has_ended) = with_large_stack(|| solutions(graph, sides, classes, &unknowns, &settings.costs));
        if settings.decide.is_some() {
            // Its owner would read the term by its own arithmetic, so the equation waits until the term is a number.
            let is_misread = |[unknown, value]: &[Term; 2]| {
                owners.get(unknown).is_some() && owners.get(value).is_none() && !value.children().is_empty()
            };
            found.retain(|solution| !solution.values.iter().any(is_misread));
        }
        found
            .iter_mut()
            .flat_map(|solution| &mut solution.values)
            .flatten()
            .for_each(|side| *side = owners.written(side));
        if problem.is_definition() {
            doubt = None;
        } else if !has_ended {
            doubt = Some("the e-graph has too many matches".into());
        } else if settings.normal.is_some()
            && (found.is_empty() || !owners.is_empty() || self.doubt(setting, Claim::Determined, sides, cx)?.is_some())
        {
            match &parts[..] {
                // A value with variables stays a term of the theory, so that it later unifies with any equal form.
                [[variable @ Term::Var(_), value]] if owners.get(variable).is_none() => {
                    let value = if value.variables().is_empty() {
                        value.clone()
                    } else {
                        Term::foreign(cx.domain(), value.clone())
                    };
                    return exactly(Solution { values: vec![[variable.clone(), value]], ..Solution::default() });
                }
                [first, ..] if found.is_empty() && !is_typed(first) && first.each_ref() != sides => {
                    found.push(Solution {
                        handed: parts.into_iter().map(|sides| (cx.domain(), sides)).collect(),
                        ..Solution::default()
                    });
                }
                _ => {}
            }
            doubt = Some(format!("{} can't find every solution of this equation", cx.domain()));
        }
        let may_fold = |part: &Term| is_operation(part) && part.subterms().any(|leaf| unknowns.leaves.contains(leaf));
        let is_exact = setting.theory.rewrites.is_empty()
            && settings.normal.is_none()
            && !whole.subterms().chain(given.subterms()).any(may_fold);
        Ok(Solved { solutions: found, doubt, is_exact, proviso: None })
    }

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
