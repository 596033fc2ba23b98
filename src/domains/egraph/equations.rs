//! Finds the ways to make two terms equal, and whether there may be more.

use super::graph::Smallest;
use super::grow::{Aim, Grown};
use super::matching::{Unknowns, solutions};
use super::normal::Claim;
use super::numbers::{Owners, is_operation};
use super::saturate::End;
use super::setting::{Setting, equation};
use super::solution::{Solution, is_typed};
use super::solver::{Equalities, Result};
use crate::solver::Context;
use crate::term::with_large_stack;
use crate::{Atom, Fault, Term, Var};

/// The goal `'$valued'(A, B)` waits until both terms are sure to have a value.
pub(super) const VALUED: &str = "$valued";

/// The sides of an equation or a disequality in the theory's own terms.
pub(super) struct Problem {
    pub setting: Setting,
    pub sides: [Term; 2],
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
    pub is_exact: bool,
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
    pub fn doubt_of_assumptions(&mut self, problem: &Problem, cx: &mut Context) -> Result<Option<String>> {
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
}
