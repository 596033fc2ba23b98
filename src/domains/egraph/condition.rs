//! A rewrite's side condition, as steps. Its variables stand for classes, so the steps that ask about classes are
//! answered from the graph. Any other goal is tried on a few terms of each class.

use super::graph::Heads;
use super::search::{Matcher, Pattern};
use crate::term::deeper;
use crate::{Atom, Term, Var};

const MAX_CASES: usize = 32;

pub(super) struct Condition {
    /// Those of the left side, and then the condition's own.
    pub variables: Vec<Var>,
    /// Each with whether it must hold, or must not.
    pub steps: Vec<(Step, bool)>,
}

pub(super) enum Step {
    /// `A == B`: the graph holds both, in one class.
    Same([Pattern; 2]),
    /// `theory{A = B}`. A side whose variables have values is added to the graph, and any other is matched.
    Equal(Box<[(Pattern, Matcher); 2]>),
    /// `theory{analysis(Name, A, Value)}`, with the number of a new variable for the value.
    Analysis(Term, Pattern, usize),
    /// A type test on the variable with this number.
    Leaf(fn(&Term) -> bool, usize),
    /// With the numbers of its variables, and of those among them that are needed later.
    Goal(Term, Vec<usize>, Vec<usize>),
}

/// The goal inside a negation. In a rule's body, `\+ G` has become `(G -> fail ; true)`.
fn negated(goal: &Term) -> Option<&Term> {
    match goal.parts()? {
        (r"\+" | "not", [inner]) => Some(inner),
        (";", [branch, otherwise]) if otherwise.as_atom() == Some("true") => match branch.parts()? {
            ("->", [inner, then]) if matches!(then.as_atom(), Some("fail" | "false")) => Some(inner),
            _ => None,
        },
        _ => None,
    }
}

/// A goal without the negation around it, and whether it must hold.
fn unnegated(goal: &Term, theory: Atom) -> (Term, bool) {
    let (name, args) = match (goal, goal.parts()) {
        (Term::Foreign(own, atom), _)
            if *own == theory
                && let Some((r"\=" | "dif", sides @ [_, _])) = atom.parts() =>
        {
            return (Term::foreign(theory, Term::compound("=", sides.to_vec())), false);
        }
        _ if let Some(inner) = negated(goal) => {
            return match (unnegated(inner, theory), inner.parts()) {
                ((_, true), _) => (inner.clone(), false),
                ((same, _), Some((r"\==", _))) => (same, true),
                _ => (goal.clone(), true),
            };
        }
        (_, Some((r"\==" | "dif", sides @ [_, _]))) => ("==", sides),
        (_, Some((r"\=", sides @ [_, _]))) => ("=", sides),
        _ => return (goal.clone(), true),
    };
    (Term::compound(name, args.to_vec()), false)
}

/// A condition's cases, each without `;` or `->` around its goals, so that those can be answered from the graph.
pub(super) fn cases(goal: &Term, left: &[Var]) -> Vec<Term> {
    let has_cut = goal.subterms().any(|part| part.as_atom() == Some("!"));
    split(goal, left).filter(|_| !has_cut).unwrap_or_else(|| vec![goal.clone()])
}

/// `None` if there are too many.
fn split(goal: &Term, left: &[Var]) -> Option<Vec<Term>> {
    let is_test = |goal: &Term| goal.variables().iter().all(|variable| left.contains(variable));
    let both = |first: &Term, second: &Term| Term::conjunction([first.clone(), second.clone()]);
    let found = match goal.parts() {
        _ if negated(goal).is_some() => vec![goal.clone()],
        Some(("fail", [])) => Vec::new(),
        Some(("once" | "call", [inner])) if is_test(inner) && inner.callable().is_some() => split(inner, left)?,
        Some((",", [first, second])) => {
            let (firsts, seconds) = (split(first, left)?, deeper(|| split(second, left))?);
            firsts.iter().flat_map(|first| seconds.iter().map(move |second| both(first, second))).collect()
        }
        Some((";", [first, second])) => match first.parts() {
            Some(("->" | "*->", [test, then])) if is_test(test) => {
                let otherwise = both(&Term::compound(r"\+", [test.clone()]), second);
                [split(&both(test, then), left)?, split(&otherwise, left)?].concat()
            }
            Some(("->" | "*->", [_, _])) => vec![goal.clone()],
            _ => [split(first, left)?, deeper(|| split(second, left))?].concat(),
        },
        _ => vec![goal.clone()],
    };
    (found.len() <= MAX_CASES).then_some(found)
}

fn type_test(name: &str) -> Option<fn(&Term) -> bool> {
    Some(match name {
        "atom" => |leaf| leaf.as_atom().is_some_and(|_| *leaf != Term::nil()),
        "integer" => |leaf| matches!(leaf, Term::Integer(_)),
        "number" => |leaf| matches!(leaf, Term::Integer(_) | Term::Rational(_) | Term::Float(_)),
        _ => return None,
    })
}

impl Condition {
    /// `left` holds the variables that a match gives classes, and `universal` all that are the rewrite's own.
    pub fn new(
        goal: &Term,
        left: &[Var],
        right: &Term,
        universal: &[Var],
        theory: Atom,
        heads: &mut Heads,
    ) -> Condition {
        let own =
            goal.variables().into_iter().filter(|variable| universal.contains(variable) && !left.contains(variable));
        let mut condition = Condition { variables: left.iter().copied().chain(own).collect(), steps: Vec::new() };
        let conjuncts = |goal: &Term| match goal {
            Term::Foreign(own, atoms) if *own == theory => {
                atoms.split(",").into_iter().map(|atom| Term::foreign(theory, atom.clone())).collect()
            }
            _ => vec![goal.clone()],
        };
        let (mut classes, mut plain) = (left.to_vec(), Vec::new());
        let goals: Vec<Term> = goal.split(",").into_iter().flat_map(conjuncts).collect();
        for (position, written) in goals.iter().enumerate() {
            let (goal, must_hold) = unnegated(written, theory);
            let (later, step) = (
                Term::list(goals[position..].iter().chain([right]).cloned()),
                condition.about_classes(&goal, &classes, theory, heads),
            );
            // A term may hold the query's variables. Only the engine knows that `dif(X, 0)` would constrain one.
            if step.is_none() || matches!(written.parts(), Some(("dif", _))) {
                plain.push(if must_hold { goal.clone() } else { written.clone() });
            }
            if step.is_none() && (must_hold || !goal.variables().iter().any(|variable| classes.contains(variable))) {
                continue;
            }
            condition.add_goals(&mut plain, &later);
            let (step, rest) = step.unwrap_or_else(|| (condition.goal(goal.clone(), &Term::nil()), None));
            if let (Step::Equal(_), true) = (&step, must_hold) {
                classes.extend(goal.variables());
            }
            match (must_hold, rest) {
                // The value is matched by a goal of its own, so the two can't be negated as one step.
                (false, Some(_)) => condition.steps.push((condition.goal(goal, &Term::nil()), false)),
                (_, rest) => {
                    condition.steps.push((step, must_hold));
                    plain.extend(rest);
                }
            }
        }
        condition.add_goals(&mut plain, right);
        condition
    }

    /// The step for a goal that asks about classes, and a goal that is left to prove after it.
    fn about_classes(
        &mut self,
        goal: &Term,
        classes: &[Var],
        theory: Atom,
        heads: &mut Heads,
    ) -> Option<(Step, Option<Term>)> {
        let is_class = |term: &Term| term.variables().iter().all(|variable| classes.contains(variable));
        let is_plain = |term: &Term| !term.subterms().any(|part| matches!(part, Term::Foreign(..)));
        let mut pattern = |term: &Term| heads.pattern(term, &self.variables);
        let Term::Foreign(own, atom) = goal else {
            return match goal.parts().filter(|_| is_class(goal) && is_plain(goal))? {
                ("==", [left, right]) => Some((Step::Same([pattern(left), pattern(right)]), None)),
                (test, [Term::Var(tested)]) => Some((Step::Leaf(type_test(test)?, self.number_of(*tested)?), None)),
                _ => None,
            };
        };
        match atom.parts().filter(|_| *own == theory && is_plain(atom))? {
            ("=", [left, right]) => {
                let side = |pattern: Pattern| (pattern.clone(), Matcher::new(&pattern));
                Some((Step::Equal([pattern(left), pattern(right)].map(side).into()), None))
            }
            ("analysis", [name, subject, value]) if is_class(subject) => {
                let (subject, holder) = (pattern(subject), Var::new(u32::MAX as usize / 2 + self.variables.len()));
                self.variables.push(holder);
                let step = Step::Analysis(name.clone(), subject, self.variables.len() - 1);
                Some((step, Some(Term::compound("=", [holder.into(), value.clone()]))))
            }
            _ => None,
        }
    }

    fn number_of(&self, variable: Var) -> Option<usize> {
        self.variables.iter().position(|&own| own == variable)
    }

    /// `later` holds the variables that are needed after the goal.
    fn goal(&self, goal: Term, later: &Term) -> Step {
        let (numbers, later) =
            (goal.variables().into_iter().filter_map(|variable| self.number_of(variable)), later.variables());
        let numbers: Vec<usize> = numbers.collect();
        let needed = numbers.iter().copied().filter(|&number| later.contains(&self.variables[number])).collect();
        Step::Goal(goal, numbers, needed)
    }

    fn add_goals(&mut self, goals: &mut Vec<Term>, later: &Term) {
        if !goals.is_empty() {
            self.steps.push((self.goal(Term::conjunction(goals.drain(..)), later), true));
        }
    }
}
