//! Questions about what a formula, rule or process mentions.

use indexmap::IndexSet;

use super::{Assumed, Calculus, Clause, Formula, Key, Process, Rule, Way, goal_arguments};
use crate::syntax::Quantified;
use crate::term::{Term, Var, deeper};

/// The predicates that a clause and the rules assumed inside it mention.
#[derive(Default)]
pub(crate) struct Uses {
    /// Each call, with the head of the clause it stands in.
    pub calls: Vec<(Option<Key>, Key)>,
    /// Each call that stands in an argument, with the predicate that it is passed to.
    pub passed: Vec<(Key, Key)>,
    pub assumed: Vec<Key>,
    /// The predicates that a case of a disjunctive rule concludes.
    pub splits_on: Vec<Key>,
    /// The predicates that a goal asserts or retracts by name.
    pub modified: Vec<Key>,
}

impl Calculus<'_> {
    pub fn note_way(&mut self, way: &Way, uses: &mut Uses) {
        let (head, body) = way.clause();
        uses.splits_on.extend(&way.splits_on);
        self.note_formula(head.key(), &body, uses);
    }

    pub fn note_formula(&mut self, caller: Option<Key>, formula: &Formula, uses: &mut Uses) {
        deeper(|| match formula {
            Formula::Atom(goal) => {
                uses.calls.extend(goal.key().map(|callee| (caller, callee)));
                if let Some(("assert" | "asserta" | "assertz" | "retract" | "retractall", [clause])) = goal.parts() {
                    uses.modified.extend(Term::key(clause.split(":-")[0]));
                }
                let direct_calls = uses.calls.len();
                let arguments = goal_arguments(goal).iter().map(|&(position, _)| &goal.children()[position]);
                for inner in arguments.filter(|inner| inner.as_var().is_none()) {
                    // A goal that waits for its assumption reads as a call of itself.
                    match self.formula(inner) {
                        Ok(Formula::Atom(same)) if same.children().first() == Some(inner) => {}
                        Ok(inner) => self.note_formula(caller, &inner, uses),
                        Err(_) => {}
                    }
                }
                uses.passed.extend(uses.calls[direct_calls..].iter().filter_map(|call| Some((call.1, goal.key()?))));
            }
            Formula::Match(..) | Formula::Cut => {}
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().for_each(|part| self.note_formula(caller, part, uses))
            }
            Formula::Implies(rule, goal) => {
                for way in self.apply_assumed(rule).0.iter().filter(|way| way.as_constraint().is_none()) {
                    uses.assumed.extend(Term::key(&way.clause().0));
                    self.note_way(way, uses);
                }
                self.note_formula(caller, goal, uses);
            }
            Formula::Forall(_, body) | Formula::Exists(_, body) | Formula::Call(body) => {
                self.note_formula(caller, body, uses)
            }
            Formula::If(parts) => {
                for part in [&parts.condition, &parts.then, &parts.otherwise] {
                    self.note_formula(caller, part, uses);
                }
            }
        });
    }
}

impl Rule {
    fn conclusions(&self) -> Vec<&Term> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(rule) = pending.pop() {
            match rule {
                Rule::Atom(head) => found.push(head),
                Rule::And(rules) | Rule::Or(rules) => pending.extend(rules),
                Rule::If(_, rule) | Rule::Forall(_, rule) | Rule::Exists(_, rule) => pending.push(rule),
            }
        }
        found
    }

    /// The predicates that the rule can conclude.
    pub(super) fn heads(&self) -> Vec<Key> {
        self.conclusions().into_iter().filter_map(Term::key).collect()
    }

    pub(super) fn concludes_solver_atom(&self) -> bool {
        self.conclusions().iter().any(|head| matches!(head, Term::Foreign(..)))
    }

    pub fn free_variables(&self) -> Vec<Var> {
        let term = self.to_term();
        let bound: IndexSet<Var> =
            term.subterms().filter_map(Quantified::of).flat_map(|q| q.binders).map(|binder| binder.0).collect();
        term.variables().into_iter().filter(|var| !bound.contains(var)).collect()
    }
}

impl Process {
    fn parts(&self) -> Vec<&Process> {
        match self {
            Process::Add(_) | Process::Unify(..) | Process::Search(_) | Process::Cut => Vec::new(),
            Process::Plus(parts) | Process::Times(parts) => parts.iter().collect(),
            Process::Var(_, body) | Process::Sym(_, body) | Process::Assume(_, body) | Process::Call(body) => {
                vec![body]
            }
            Process::If(parts) => vec![&parts.condition, &parts.then, &parts.otherwise],
        }
    }

    /// A rough measure of the code it compiles to.
    pub fn size(&self) -> usize {
        1 + deeper(|| self.parts().into_iter().map(Process::size).sum::<usize>())
    }

    /// Whether a cut inside it reaches the enclosing clause.
    pub fn cuts(&self) -> bool {
        deeper(|| match self {
            Process::Cut => true,
            Process::Call(_) => false,
            Process::If(parts) => parts.then.cuts() || parts.otherwise.cuts(),
            _ => self.parts().into_iter().any(Process::cuts),
        })
    }

    pub fn free_variables(&self) -> IndexSet<Var> {
        let mut free: IndexSet<Var> = deeper(|| self.parts().into_iter().flat_map(Process::free_variables).collect());
        match self {
            Process::Add(term) | Process::Search(term) => free.extend(term.variables()),
            Process::Unify(left, right) => free.extend([left, right].into_iter().flat_map(Term::variables)),
            Process::Var(binder, _) | Process::Sym(binder, _) => {
                free.shift_remove(&binder.variable);
                free.extend(binder.of_type.iter().flat_map(Term::variables));
            }
            Process::Assume(assumed, _) => {
                for assumed in assumed.iter() {
                    match assumed {
                        Assumed::Clause(clause) => free.extend(clause.shared_variables()),
                        Assumed::Hypothesis(term) => free.extend(term.variables()),
                    }
                }
            }
            _ => {}
        }
        free
    }
}

impl Clause {
    /// The variables that an assumed clause shares with the goal that assumes it.
    pub fn shared_variables(&self) -> IndexSet<Var> {
        let all = self.head.variables().into_iter().chain(self.body.free_variables());
        all.filter(|var| !self.locals.contains(var)).collect()
    }
}
