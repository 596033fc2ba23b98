//! Equations and disequalities as constraints: solving them, waiting for variables, and telling other solvers.

use super::graph::Smallest;
use super::grow::{Aim, Grown};
use super::matching::{Solution, Unknowns, solutions};
use super::numbers::{Owners, is_operation};
use super::saturate::End;
use super::setting::{Setting, equation};
use super::solver::{Equalities, Result, Waiting, check_depth, with_room};
use crate::solver::Context;
use crate::{Fault, Term, Var};

/// The ways to make two terms equal.
pub(super) struct Solved {
    pub solutions: Vec<Solution>,
    /// Why there may be more.
    pub doubt: Option<String>,
    /// Whether no term outside the graph could give another.
    is_exact: bool,
}

fn in_arithmetic(name: &str, sides: &[Term; 2]) -> Term {
    Term::foreign("sexp", Term::compound(name, sides.clone()))
}

impl Solution {
    fn sides(&self) -> [Term; 2] {
        [0, 1].map(|side| Term::list(self.values.iter().map(|own| own[side].clone())))
    }

    pub fn goal(&self) -> Term {
        let unification = (!self.values.is_empty()).then(|| Term::compound("=", self.sides()));
        let handed = self.handed.iter().map(|(owner, sides)| Term::foreign(*owner, in_arithmetic("=", sides)));
        Term::conjunction(unification.into_iter().chain(handed))
    }

    fn impose(&self, cx: &mut Context) {
        let [unknowns, values] = self.sides();
        cx.unify(&unknowns, values);
        self.handed.iter().for_each(|(owner, sides)| cx.post(*owner, in_arithmetic("=", sides)));
    }

    /// Whether it gives a value to a variable that no solver limits, which can always take another.
    fn is_avoidable(&self, owners: &Owners) -> bool {
        self.values.iter().flatten().any(|side| side.as_var().is_some() && owners.get(side).is_none())
    }

    /// Posts its negation, if one solver owns all its unknowns.
    fn forbid(&self, owners: &Owners, cx: &mut Context) -> bool {
        let unified = self.values.iter().map(|sides| (owners.get(&sides[0]), Term::compound("dif", sides.clone())));
        let handed = self.handed.iter().map(|(owner, sides)| (Some(*owner), Term::compound(r"\=", sides.clone())));
        let (owners, differences): (Vec<_>, Vec<_>) = unified.chain(handed).unzip();
        let owner = owners.first().copied().flatten().filter(|&first| owners.iter().all(|&own| own == Some(first)));
        let posting = owner.zip(Term::join(";", differences));
        posting.map(|(owner, any)| cx.post(owner, Term::foreign("sexp", any))).is_some()
    }
}

impl Equalities {
    /// The setting for an atom, with the values that other solvers force on their variables and symbols.
    fn informed_setting(&mut self, atom: &Term, cx: &mut Context) -> Result<Setting> {
        let mut setting = self.setting(cx)?;
        let (owners, [leaves, values]) = (setting.owners(atom, cx), [0, 1].map(Var::new));
        if owners.is_empty() {
            return Ok(setting);
        }
        let variables = [(leaves, Some(Term::list(owners.leaves().cloned()))), (values, None)];
        if let Some(found) = self.prove(&equation(&values.into(), &leaves.into()), &variables, cx)? {
            let known = owners.leaves().zip(found[0].as_list().unwrap_or_default()).filter(|own| own.0 != own.1);
            setting.equations.extend(known.map(|(leaf, value)| [leaf.clone(), value.clone()]));
        }
        Ok(setting)
    }

    pub fn solve(&mut self, sides: [&Term; 2], cx: &mut Context) -> Result<Solved> {
        let setting = self.informed_setting(&equation(sides[0], sides[1]), cx)?;
        self.solve_in(&setting, sides, cx)
    }

    fn solve_in(&mut self, setting: &Setting, sides: [&Term; 2], cx: &mut Context) -> Result<Solved> {
        let whole = equation(sides[0], sides[1]);
        let owners = setting.owners(&whole, cx);
        let is_unknown = |part: &&Term| part.as_var().is_some() || owners.get(part).is_some();
        let given = setting.given();
        let unknowns = Unknowns {
            leaves: whole.subterms().chain(given.subterms()).filter(is_unknown).cloned().collect(),
            assumed: given.subterms().filter(is_unknown).cloned().collect(),
            owners: &owners,
        };
        let exactly = |solution| Ok(Solved { solutions: vec![solution], doubt: None, is_exact: true });
        let aim = if whole.variables().is_empty() { Aim::Prove } else { Aim::Explore };
        let Grown { mut saturation, classes, end } = self.grow(setting, sides, aim, cx)?;
        let mut doubt = match end {
            End::Proved => return exactly(Solution::default()),
            End::Saturated => None,
            End::Stopped(reason) => Some(reason),
        };
        if unknowns.leaves.is_empty() {
            return Ok(Solved { solutions: Vec::new(), doubt, is_exact: true });
        }
        check_depth(&whole)?;
        let (settings, graph) = (&setting.theory.settings, &mut saturation.graph);
        if !owners.is_empty() {
            let mut smallest = Smallest::new(graph, &settings.costs);
            let mut simplest = classes.map(|class| smallest.term(class));
            if let Some(owner) = owners.of_equation(&simplest) {
                return exactly(Solution { handed: vec![(owner, simplest)], ..Solution::default() });
            }
            if owners.of_arithmetic(&simplest).is_some() {
                simplest.sort_by_key(|side| owners.get(side).is_none());
                return exactly(Solution { values: vec![simplest], ..Solution::default() });
            }
        }
        let (found, has_ended) = with_room(|| solutions(graph, sides, classes, &unknowns, &settings.costs));
        let is_free =
            |side: &&Term| side.as_var().is_some() && whole.subterms().filter(|part| part == side).count() == 1;
        if sides.iter().any(is_free) {
            doubt = None;
        } else if !has_ended {
            doubt = Some("the e-graph has too many matches".into());
        } else if found.is_empty() && settings.normal.is_some() {
            if let Some(value) = self.isolate(setting, sides, cx)? {
                return exactly(Solution { values: vec![value], ..Solution::default() });
            }
            doubt = Some(format!("{} can't solve this equation for its unknowns", cx.domain()));
        }
        let may_fold = |part: &Term| is_operation(part) && part.subterms().any(|leaf| unknowns.leaves.contains(leaf));
        let is_exact = setting.theory.rewrites.is_empty()
            && settings.normal.is_none()
            && !whole.subterms().chain(given.subterms()).any(may_fold);
        Ok(Solved { solutions: found, doubt, is_exact })
    }

    /// Unification can't leave a choice point, so with several solutions the equation waits.
    pub fn equate(&mut self, left: &Term, right: &Term, cx: &mut Context) -> Result<bool> {
        let Solved { solutions, doubt, .. } = self.solve([left, right], cx)?;
        match (&solutions[..], doubt) {
            ([], None) => return Ok(false),
            ([], Some(reason)) => self.leave_undecided(&reason, cx),
            ([only], None) => only.impose(cx),
            // Nothing will bind a symbol, and that its owner takes one of the solutions is not known.
            _ if solutions.iter().all(|own| Owners::of(&own.goal(), cx).has_symbol()) => {
                self.leave_undecided("a unification over a typed symbol has several solutions", cx);
            }
            _ => {
                cx.check_later();
                self.wait(equation(left, right), cx);
            }
        }
        Ok(true)
    }

    pub fn separate(&mut self, atom: &Term, cx: &mut Context) -> Result<bool> {
        let setting = self.informed_setting(atom, cx)?;
        match self.grow(&setting, [&atom.children()[0], &atom.children()[1]], Aim::Prove, cx)?.end {
            End::Proved => return Ok(false),
            End::Stopped(reason) => self.leave_undecided(&reason, cx),
            // The symbol's scope may close before any variable is bound.
            End::Saturated if setting.owners(atom, cx).has_symbol() => {
                if !self.hand_over(atom, cx)? {
                    self.leave_undecided(
                        &format!("{} can't keep terms apart for all values of a symbol", cx.domain()),
                        cx,
                    );
                }
            }
            End::Saturated => self.wait(atom.clone(), cx),
        }
        Ok(true)
    }

    /// Has other solvers keep the sides of a disequality apart, if all the ways to make them equal are known.
    fn hand_over(&mut self, atom: &Term, cx: &mut Context) -> Result<bool> {
        let setting = self.setting(cx)?;
        let solved = self.solve_in(&setting, [&atom.children()[0], &atom.children()[1]], cx)?;
        let owners = setting.owners(atom, cx);
        // The disequality goes on waiting for such a variable, unless it has a symbol.
        let mut is_excluded = |own: &Solution| match own.is_avoidable(&owners) {
            true => !owners.has_symbol(),
            false => own.forbid(&owners, cx),
        };
        Ok(solved.is_exact && solved.doubt.is_none() && solved.solutions.iter().all(&mut is_excluded))
    }

    fn wait(&mut self, atom: Term, cx: &mut Context) {
        let assumptions = self.state.assumptions.clone();
        let variables = cx.resolve(&Term::list(assumptions.iter().chain([&atom]).cloned())).variables();
        if !variables.is_empty() {
            variables.iter().for_each(|&variable| cx.watch(variable));
            self.state.waiting.push_back(Waiting { atom, assumptions, variables });
        }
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
        let outcome = cx.translate(self, &atom).and_then(|atom| work(self, &atom, cx));
        self.state.assumptions = now;
        outcome
    }

    pub fn wake(&mut self, variable: Var, cx: &mut Context) -> Result<bool> {
        let (woken, rest) = self.state.waiting.iter().cloned().partition(|own| own.variables.contains(&variable));
        self.state.waiting = rest;
        for waiting in woken {
            let holds = self.revisit(waiting, cx, |own, atom, cx| match atom.parts() {
                Some(("=", [left, right])) => own.equate(left, right, cx),
                _ => own.separate(atom, cx),
            });
            if !holds? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Passes on the waiting disequalities that hold another solver's variables.
    pub fn share_waiting(&mut self, cx: &mut Context) -> Result<()> {
        // A goal that is proved on the way must not ask for the same.
        let all = std::mem::take(&mut self.state.waiting);
        let outcome = self.hand_over_all(&all, cx);
        self.state.waiting = all;
        outcome
    }

    fn hand_over_all(&mut self, all: &im::Vector<Waiting>, cx: &mut Context) -> Result<()> {
        for waiting in all.iter().cloned() {
            let owners = Owners::of(&Term::list(waiting.variables.iter().map(|&own| own.into())), cx);
            let Some(owner) = owners.leaves().find_map(|leaf| owners.get(leaf)) else { continue };
            let is_equation = matches!(waiting.atom.parts(), Some(("=", _)));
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
