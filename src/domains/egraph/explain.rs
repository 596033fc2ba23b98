//! The chain of rewrites that makes two terms equal.

use egg::{FlatTerm, Id};

use super::graph::{Graph, Heads, Node};
use super::theory::Theory;
use crate::Term;
use crate::term::with_large_stack;

/// The names of the steps that no rewrite takes.
pub(super) const GIVEN: &str = "given";
pub(super) const NORMAL_FORM: &str = "normal_form";
pub(super) const ARITHMETIC: &str = "arithmetic";

/// Some terms, and between each two the name of the rule that leads from one to the next, in either direction.
pub(super) struct Chain {
    pub terms: Vec<Term>,
    pub rules: Vec<Term>,
}

fn term(heads: &Heads, flat: &FlatTerm<Node>) -> Term {
    heads.term(&flat.node, flat.children.iter().map(|child| term(heads, child)).collect::<Vec<_>>())
}

fn rule(flat: &FlatTerm<Node>) -> Option<egg::Symbol> {
    flat.forward_rule.or(flat.backward_rule).or_else(|| flat.children.iter().find_map(rule))
}

impl Chain {
    /// The terms have these classes in a graph that records explanations, or else their normal forms do.
    pub fn between([left, right]: [&Term; 2], classes: [Id; 2], graph: &mut Graph, theory: &Theory) -> Chain {
        let steps: Vec<(Term, Option<egg::Symbol>)> = with_large_stack(|| {
            let mut explanation = graph.explain_id_equivalence(classes[0], classes[1]);
            explanation.make_flat_explanation().iter().map(|flat| (term(&graph.analysis, flat), rule(flat))).collect()
        });
        let mut chain = Chain { terms: vec![left.clone()], rules: Vec::new() };
        for (term, rule) in steps.into_iter().chain([(right.clone(), None)]) {
            if chain.terms.last() != Some(&term) {
                let otherwise = if theory.settings.normal.is_some() { NORMAL_FORM } else { ARITHMETIC };
                let name = rule.map_or(otherwise, |rule| rule.as_str());
                chain
                    .rules
                    .push(name.parse::<usize>().map_or(Term::atom(name), |number| theory.rewrites[number].label()));
                chain.terms.push(term);
            }
        }
        chain
    }
}
