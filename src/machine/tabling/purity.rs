//! Whether a predicate's answers for a call are just those of a more general call that fit it. A cut, a negation or a
//! test of a variable can make that false. So can a theory, whose side conditions ask what the constraints imply.

use indexmap::IndexSet;

use crate::calculus::solver_atom;
use crate::machine::compile::comparison;
use crate::machine::database::table::Clause;
use crate::machine::{Machine, PredicateId};
use crate::term::{Cell, Term};

/// The goals of a body, through its conjunctions and disjunctions.
fn goals(body: &Term) -> Vec<&Term> {
    let (mut goals, mut pending) = (Vec::new(), vec![body]);
    while let Some(goal) = pending.pop() {
        match goal.parts() {
            Some(("," | ";", parts @ [_, _])) => pending.extend(parts),
            _ => goals.push(goal),
        }
    }
    goals
}

/// False for a plain fact, which only unifies.
fn may_test(clause: &Clause) -> bool {
    clause.is_rule() || clause.has_foreign_term()
}

impl Machine {
    /// Whether a built-in goal is a constraint, or raises an error rather than look at a variable.
    fn is_logical(&self, goal: &Term) -> bool {
        let key = goal.key();
        solver_atom(goal).is_some()
            || comparison(goal).is_some()
            || key.is_some_and(|key| self.program.vocabulary.constraints.contains_key(&key))
            || matches!(goal.parts(), Some(("true" | "fail", []) | ("=" | "dif" | "is" | "ins" | "member", [_, _])))
    }

    /// Whether a term holds one of a theory, or of another domain that only waits for its variables.
    fn has_theory(&self, term: &Term) -> bool {
        let only_waits = |name| self.solvers.domains().any(|domain| domain.name == name && !domain.limits_variables);
        term.subterms().any(|part| matches!(part, &Term::Foreign(name, _) if only_waits(name)))
    }

    pub(super) fn is_pure(&mut self, id: PredicateId, call: Cell) -> bool {
        // The bodies of assumed rules, and of rules that prove a constraint, are not at hand to be read.
        let has_hidden_rules = self.has_derivations() || self.assumptions_in_force().iter().any(|rule| rule.2 != 0);
        if has_hidden_rules || self.has_theory(&self.heap.to_tree_in_place(call)) {
            return false;
        }
        let is_pure = self.tables.purity.get(&id).copied().unwrap_or_else(|| self.has_only_pure_goals(id));
        *self.tables.purity.entry(id).or_insert(is_pure)
    }

    /// Hears that a clause is being added.
    #[inline]
    pub(in crate::machine) fn outdate_purity(&mut self, clause: &Clause) {
        if !self.tables.purity.is_empty() && may_test(clause) {
            self.tables.purity.clear();
        }
    }

    fn has_only_pure_goals(&mut self, id: PredicateId) -> bool {
        let (mut reached, mut next) = (IndexSet::from([id]), 0);
        while let Some(&caller) = reached.get_index(next) {
            next += 1;
            let (space, Some(table)) = (self.program[caller].space, self.program[caller].table().cloned()) else {
                return false;
            };
            for clause in table.borrow().clauses().filter(|clause| may_test(clause)) {
                let (head, body) = self.clause_terms(clause);
                if self.has_theory(&head) {
                    return false;
                }
                let goals = goals(&body);
                for (position, goal) in goals.iter().enumerate() {
                    let callee = goal.callable().and_then(|(name, args)| self.resolve(space, (name, args.len())).ok());
                    if let Some(callee) = callee.filter(|&callee| self.program[callee].is_defined()) {
                        if self.has_theory(goal) {
                            return false;
                        }
                        reached.insert(callee);
                        continue;
                    }
                    let others = goals.iter().enumerate().filter(|other| other.0 != position).map(|other| *other.1);
                    let elsewhere: Vec<_> = others.chain([&head]).flat_map(Term::variables).collect();
                    let commits = goal.subterms().any(|part| matches!(part.parts(), Some(("!" | "->" | "*->", _))));
                    let stands_apart =
                        !commits && goal.variables().iter().all(|variable| !elsewhere.contains(variable));
                    if !(self.is_logical(goal) && !self.has_theory(goal) || stands_apart) {
                        return false;
                    }
                }
            }
        }
        true
    }
}
