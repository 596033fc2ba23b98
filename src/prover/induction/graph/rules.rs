//! Quantified formulas as rules: an instance is added where the graph holds a term that matches a *trigger*.

use egg::Id;
use indexmap::IndexSet;

use super::template::Template;
use super::{Graph, Origin, Vocabulary};
use crate::prover::functions::Functions;
use crate::prover::logic::{Builtin, Expr, Op, Traits};
use crate::term::deeper;

/// The most instances of one trigger in a round.
const MAX_MATCHES: usize = 64;
/// Terms of this size are compared by size alone.
const MAX_COMPARED: usize = 32;

/// A class for each variable that has one so far.
type Binding = smallvec::SmallVec<[Option<Id>; 6]>;

/// Which triggers are used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// Those whose instances hold only simpler terms, so that a graph soon stops growing.
    Simpler,
    Any,
}

pub(crate) struct Rule {
    template: Template,
    formula: Id,
    /// Each has terms that must all be in the graph.
    triggers: Vec<(Vec<Id>, Reach)>,
    /// The classes of the first variables, which a quantifier has captured.
    captured: Vec<Id>,
    /// For an induction hypothesis, the goal's own class for each variable.
    own: Vec<Id>,
    /// The variables whose values must together be smaller than their own, in lexicographic order.
    descent: Vec<usize>,
    origin: Origin,
}

fn is_application(expr: &Expr) -> bool {
    matches!(expr.op(), Op::Call(_) | Op::Uninterpreted(_) | Op::Builtin(Builtin { name: "select", .. }))
}

/// The largest calls in a formula. Sizes are looked through, since a graph need not hold the size of a term.
fn outer_calls(formula: &Expr, functions: &Functions) -> IndexSet<Expr> {
    let (mut pending, mut seen, mut found) = (vec![formula], IndexSet::new(), IndexSet::new());
    while let Some(part) = pending.pop() {
        let is_size = matches!(*part.op(), Op::Call(id) if functions.is_size(id)) && is_application(&part.args()[0]);
        if is_application(part) && !is_size {
            found.insert(part.clone());
        } else if seen.insert(part) && !part.op().is_binder() {
            pending.extend(part.args().iter().rev());
        }
    }
    found
}

/// The lexicographic path order, in which a function is above those that it calls, and all are above constructors.
fn is_above(left: &Expr, right: &Expr, functions: &Functions) -> bool {
    let rank = |expr: &Expr| match *expr.op() {
        Op::Call(id) if !functions.is_size(id) => Some((functions.reach(id).len(), id.0)),
        _ => None,
    };
    let above = |left: &Expr, right: &Expr| deeper(|| is_above(left, right, functions));
    if right.name().is_some() || left.name().is_some() {
        return left != right && right.name().is_some() && left.mentions(right);
    }
    let first_difference = left.args().iter().zip(right.args()).find(|pair| pair.0 != pair.1);
    let leads =
        rank(left) > rank(right) || left.op() == right.op() && first_difference.is_some_and(|(l, r)| above(l, r));
    leads && right.args().iter().all(|arg| above(left, arg))
        || left.args().iter().any(|arg| arg == right || above(arg, right))
}

fn is_no_harder(term: &Expr, than: &Expr, functions: &Functions) -> bool {
    let [own, other] = [term, than].map(|expr| (expr.size_up_to(MAX_COMPARED), expr.variables().len()));
    match own.0.max(other.0) {
        MAX_COMPARED => own <= other,
        _ => term == than || is_above(than, term, functions) || own < other && !is_above(term, than, functions),
    }
}

impl Rule {
    fn new(variables: &[Expr], formula: &Expr, triggers: Vec<(Vec<Expr>, Reach)>, vocabulary: &Vocabulary) -> Rule {
        let mut template = Template::new(variables);
        let formula = template.add(formula, vocabulary);
        let added =
            |(terms, reach): (Vec<Expr>, _)| (terms.iter().map(|term| template.add(term, vocabulary)).collect(), reach);
        let (triggers, (captured, own, descent)) = (triggers.into_iter().map(added).collect(), Default::default());
        Rule { template, formula, triggers, captured, own, descent, origin: Origin::Lemma }
    }

    /// A formula that holds for all values of its variables.
    pub fn lemma(formula: &Expr, vocabulary: &Vocabulary) -> Rule {
        let (variables, functions) = (formula.variables().into_iter().collect::<Vec<_>>(), vocabulary.functions);
        let calls: Vec<Expr> = outer_calls(formula, functions).into_iter().collect();
        let covers =
            |terms: &Vec<Expr>| variables.iter().all(|variable| terms.iter().any(|term| term.mentions(variable)));
        let singles = calls.iter().map(|call| vec![call.clone()]);
        let pairs = (0..calls.len()).flat_map(|last| (0..last).map(move |first| [first, last]));
        let mut triggers: Vec<Vec<Expr>> = singles.filter(covers).collect();
        if triggers.is_empty() {
            triggers = pairs.map(|pair| pair.map(|position| calls[position].clone()).into()).filter(covers).collect();
        }
        if triggers.is_empty() {
            triggers.push(calls.clone());
        }
        let with_reach = |terms: Vec<Expr>| {
            let simplifies = calls.iter().all(|other| terms.iter().any(|term| is_no_harder(other, term, functions)));
            (terms, if simplifies { Reach::Simpler } else { Reach::Any })
        };
        Rule::new(&variables, formula, triggers.into_iter().map(with_reach).collect(), vocabulary)
    }

    /// Any call is a trigger of these rules, and so is nothing at all, since few values are tried for the other variables.
    fn eager(variables: &[Expr], formula: &Expr, vocabulary: &Vocabulary) -> Rule {
        let is_trigger =
            |part: &&Expr| is_application(part) && part.variables().iter().any(|inner| variables.contains(inner));
        let free = formula.variables();
        let calls = formula.parts_with(Traits::VARIABLE).filter(is_trigger);
        let calls: IndexSet<&Expr> = calls.filter(|call| call.variables().is_subset(&free)).collect();
        let triggers = [Vec::new()].into_iter().chain(calls.into_iter().map(|call| vec![call.clone()]));
        Rule::new(variables, formula, triggers.map(|terms| (terms, Reach::Simpler)).collect(), vocabulary)
    }

    /// A formula that holds for all values of `bound`, where `parameters` have the values `captured`.
    pub(super) fn local(
        parameters: &[Expr],
        captured: &[Id],
        bound: &[Expr],
        formula: &Expr,
        vocabulary: &Vocabulary,
    ) -> Rule {
        Rule { captured: captured.to_vec(), ..Rule::eager(&[parameters, bound].concat(), formula, vocabulary) }
    }

    /// A formula that holds for those values of `variables` that are smaller than `own` at the positions of `descent`.
    /// With no positions, it holds for all values.
    pub fn hypothesis(
        variables: &[Expr],
        own: &[Expr],
        descent: Vec<usize>,
        formula: &Expr,
        graph: &mut Graph,
    ) -> Rule {
        let own = own.iter().map(|variable| graph.class_of(variable)).collect();
        Rule { own, descent, origin: Origin::Hypothesis, ..Rule::eager(variables, formula, graph.vocabulary) }
    }
}

impl Graph<'_> {
    /// Adds the instances of some rules, and of the graph's own quantified formulas. Tells `used` the position of each
    /// rule that added something, and returns whether any did. The graph must be settled, and must be settled again.
    pub fn instantiate(&mut self, rules: &[&Rule], reach: Reach, mut used: impl FnMut(usize)) -> bool {
        let (quantified, at_start) = (self.quantified.clone(), self.changes);
        let rules = rules.iter().copied().chain(quantified.iter().map(|rule| &**rule));
        let found: Vec<_> = rules.map(|rule| (rule, self.matches(rule, reach))).collect();
        for (position, (rule, bindings)) in found.iter().enumerate() {
            let before = self.changes;
            self.source = (rule.origin, 0);
            for binding in bindings {
                let mut known = binding.to_vec();
                known.resize(rule.template.len(), None);
                self.assert(&rule.template, rule.formula, &mut known);
            }
            if self.changes > before && position < found.len() - quantified.len() {
                used(position);
            }
        }
        self.changes > at_start
    }

    fn assert(&mut self, template: &Template, formula: Id, known: &mut [Option<Id>]) {
        let [left, right] = match template.node(formula) {
            Some(node) if self.vocabulary[node].op == Op::Equal => {
                [0, 1].map(|side| self.instance(template, node.args[side], known))
            }
            _ => [self.instance(template, formula, known), self.truths[1]],
        };
        self.merge(left, right);
    }

    fn matches(&self, rule: &Rule, reach: Reach) -> IndexSet<Binding, rustc_hash::FxBuildHasher> {
        let mut found = IndexSet::default();
        for (terms, _) in rule.triggers.iter().filter(|trigger| trigger.1 <= reach) {
            let head = |term: &Id| rule.template.node(*term).map_or(0, |node| node.head);
            if terms
                .iter()
                .any(|term| self.classes.classes_for_op(&head(term)).is_none_or(|classes| classes.len() == 0))
            {
                continue;
            }
            let mut start: Binding = rule.captured.iter().map(|&class| Some(self.find(class))).collect();
            start.resize(rule.template.variables.len(), None);
            let mut bindings = vec![start];
            for term in terms {
                let mut longer = Vec::new();
                for class in self.classes.classes_for_op(&head(term)).into_iter().flatten() {
                    bindings.iter().for_each(|binding| {
                        self.match_term(&rule.template, *term, class, binding.clone(), &mut longer)
                    });
                }
                bindings = longer;
            }
            for position in 0..rule.template.variables.len() {
                if bindings.first().is_some_and(|binding| binding[position].is_none()) {
                    let guesses = self.guesses(rule, position);
                    let with = |binding: &Binding, class| {
                        let mut binding = binding.clone();
                        binding[position] = Some(class);
                        binding
                    };
                    let each =
                        bindings.iter().flat_map(|binding| guesses.iter().map(move |&class| with(binding, class)));
                    bindings = each.take(MAX_MATCHES).collect();
                }
            }
            found.extend(bindings.into_iter().filter(|binding| self.descends(rule, binding)));
        }
        found
    }

    fn match_term(&self, template: &Template, term: Id, class: Id, mut binding: Binding, found: &mut Vec<Binding>) {
        let Some(pattern) = template.node(term) else {
            if *binding[usize::from(term)].get_or_insert(class) == class && found.len() < MAX_MATCHES {
                found.push(binding);
            }
            return;
        };
        for node in self.classes[class].nodes.iter().filter(|node| node.head == pattern.head) {
            let mut bindings = vec![binding.clone()];
            for (&inner, &arg) in pattern.args.iter().zip(&node.args) {
                for shorter in std::mem::take(&mut bindings) {
                    deeper(|| self.match_term(template, inner, arg, shorter, &mut bindings));
                }
            }
            found.extend(bindings.into_iter().take(MAX_MATCHES.saturating_sub(found.len())));
        }
    }

    /// The values worth trying for a variable that no trigger has bound.
    fn guesses(&self, rule: &Rule, position: usize) -> Vec<Id> {
        let candidates: IndexSet<Id> = match rule.own.get(position) {
            Some(&own) => self.parts(own).into_iter().chain([self.find(own)]).collect(),
            None => self.unknowns.iter().map(|unknown| self.find(unknown.0)).collect(),
        };
        candidates.into_iter().filter(|&class| self.sort(class) == rule.template.variables[position].sort()).collect()
    }

    fn descends(&self, rule: &Rule, binding: &Binding) -> bool {
        let changed = rule.descent.iter().find(|&&position| binding[position] != Some(self.find(rule.own[position])));
        let is_part =
            |&position: &usize| binding[position].is_some_and(|new| self.parts(rule.own[position]).contains(&new));
        rule.descent.is_empty() || changed.is_some_and(is_part)
    }
}
