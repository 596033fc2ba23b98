//! `search(F, R)`: the process that looks for a proof of F. R is the machine's program and assumptions.

use super::{Assumed, Calculus, Clause, Conditional, Formula, Process, Rule, Way};
use crate::term::{Term, deeper};

impl Calculus<'_> {
    pub fn search(&mut self, formula: &Formula) -> Process {
        deeper(|| match formula {
            // search(P) = add P + search(apply(R, P)). For a predicate, add P fails at once.
            Formula::Atom(atom @ Term::Foreign(..)) => Process::Add(atom.clone()),
            Formula::Atom(atom) => Process::Search(atom.clone()),
            // search(P ~ Q) = add P ~ Q
            Formula::Match(left, right) => Process::Unify(left.clone(), right.clone()),
            // search(F ∧ G) = search(F) × search(G)
            Formula::And(parts) => Process::Times(parts.iter().map(|part| self.search(part)).collect()),
            // search(F ∨ G) = search(F) + search(G)
            Formula::Or(parts) => Process::Plus(parts.iter().map(|part| self.search(part)).collect()),
            // search(S → F, R) = search(F, R ∧ S)
            Formula::Implies(rule, goal) => self.search_assuming(rule, goal),
            // search(∀x. F) = search(F[sym/x])
            Formula::Forall(binder, body) => Process::Sym(binder.clone(), self.search(body).into()),
            // search(∃x. F) = search(F[var/x])
            Formula::Exists(binder, body) => Process::Var(binder.clone(), self.search(body).into()),
            Formula::Cut => Process::Cut,
            Formula::Call(inner) => Process::Call(self.search(inner).into()),
            Formula::If(parts) => {
                let [condition, then, otherwise] =
                    [&parts.condition, &parts.then, &parts.otherwise].map(|part| self.search(part));
                Process::If(Conditional { condition, then, otherwise, soft: parts.soft }.into())
            }
        })
    }

    fn search_assuming(&mut self, rule: &Rule, goal: &Formula) -> Process {
        // A solver's atom has no predicate at which to split later, so its cases are taken now.
        if let Some(cases) = rule.solver_cases() {
            return Process::Times(cases.iter().map(|case| deeper(|| self.search_assuming(case, goal))).collect());
        }
        let (ways, witnesses) = self.apply_assumed(rule);
        let assumed = ways.iter().map(|way| match way.as_constraint() {
            Some(hypothesis) => Assumed::Hypothesis(hypothesis),
            None => Assumed::Clause(self.clause(way)),
        });
        let process = Process::Assume(assumed.collect(), self.search(goal).into());
        witnesses.into_iter().rev().fold(process, |process, witness| Process::Sym(witness, process.into()))
    }

    fn clause(&mut self, way: &Way) -> Clause {
        let (head, body) = way.clause();
        Clause { head, locals: way.locals.iter().map(|local| local.variable).collect(), body: self.search(&body) }
    }
}

impl Rule {
    /// One rule for each case of the first disjunction of solver atoms, if this rule has one outside any quantifier.
    fn solver_cases(&self) -> Option<Vec<Rule>> {
        match self {
            Rule::Or(cases) if cases.iter().any(Rule::concludes_solver_atom) => Some(cases.clone()),
            Rule::And(rules) => rules.iter().enumerate().find_map(|(position, rule)| {
                let with_case = |case| Rule::And([&rules[..position], &[case], &rules[position + 1..]].concat());
                Some(deeper(|| rule.solver_cases())?.into_iter().map(with_case).collect())
            }),
            _ => None,
        }
    }
}
