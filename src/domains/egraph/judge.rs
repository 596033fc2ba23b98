//! Works out side conditions on the graph that is being saturated.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use egg::Id;
use rustc_hash::FxHashMap;

use super::condition::{Condition, Step};
use super::graph::{self, Graph, Smallest};
use super::saturate::Prove;
use super::search::{Matcher, Pattern, Snapshot, View, add_instance, instance};
use super::theory::Costs;
use crate::{Fault, Term, Var};

/// The most choices of terms that a goal is tried on for one match, and the most solutions that it may have.
const MAX_CHOICES: usize = 32;

#[derive(Clone, PartialEq)]
pub(super) enum Value {
    Unset,
    Class(Id),
    Term(Term),
}

/// A value for each of a condition's variables.
pub(super) type Values = Vec<Value>;

/// A term for each of a goal's variables that has a value.
type Choice = Vec<Option<Term>>;

/// What is kept from one round to the next.
#[derive(Default)]
pub(super) struct Verdicts {
    /// By a goal's address and the terms for its variables, what its other variables became in each solution.
    solutions: FxHashMap<(usize, Choice), Vec<Vec<Term>>>,
    /// Why a condition may hold although it was not shown to.
    pub doubt: Option<String>,
}

pub(super) struct Judge<'j> {
    pub graph: &'j mut Graph,
    pub snapshot: &'j Snapshot,
    pub verdicts: &'j mut Verdicts,
    pub prove: Prove<'j>,
    pub costs: &'j Costs,
    /// A copy of the graph to read terms from, since conditions add to the graph itself.
    pub frozen: &'j OnceCell<Graph>,
    pub smallest: Option<Smallest<'j>>,
}

/// A term of the wrong kind for a condition does not satisfy it.
fn is_mismatch(fault: &Fault) -> bool {
    matches!(
        fault.formal().and_then(Term::parts),
        Some(("sort_error" | "type_error" | "instantiation_error" | "conversion_error" | "evaluation_error", _))
    )
}

/// The class for each variable, where a term is added to get one.
pub(super) fn classes(graph: &mut Graph, values: &[Value], wanted: impl Fn(usize) -> bool) -> Vec<Id> {
    let class = |(number, value): (usize, &Value)| match value {
        Value::Class(class) => *class,
        Value::Term(term) if wanted(number) => graph::add(graph, term),
        _ => Id::default(),
    };
    values.iter().enumerate().map(class).collect()
}

impl Judge<'_> {
    /// Each way in which a condition holds.
    pub fn solutions(&mut self, condition: &Condition, values: Values) -> Result<Vec<Values>, Fault> {
        let mut found = vec![values];
        for (step, must_hold) in &condition.steps {
            for values in std::mem::take(&mut found) {
                match self.step(step, &condition.variables, &values)? {
                    (further, _) if *must_hold => found.extend(further),
                    (further, is_sure) => found.extend((is_sure && further.is_empty()).then_some(values)),
                }
            }
        }
        Ok(found)
    }

    /// Whether what a condition took to be false has turned out to hold.
    pub fn is_overturned(&mut self, condition: &Condition, values: &Values) -> Result<bool, Fault> {
        let mut negated = condition.steps.iter().filter(|step| !step.1);
        negated
            .try_fold(false, |any, (step, _)| Ok(any || !self.step(step, &condition.variables, values)?.0.is_empty()))
    }

    /// The ways in which a step holds, and whether it is sure that there are no others.
    fn step(&mut self, step: &Step, variables: &[Var], values: &Values) -> Result<(Vec<Values>, bool), Fault> {
        let holds = match step {
            Step::Same(sides) => {
                let classes = classes(self.graph, values, |_| false);
                // Adding `A + 1` works it out. A lone constant is only looked up, as it would give rewrites more to do.
                let [left, right] = sides.each_ref().map(|side| match side.len() {
                    1 => instance(side, &classes, |node| self.graph.lookup(node)),
                    _ => Some(add_instance(self.graph, side, &classes)),
                });
                left.zip(right).is_some_and(|(left, right)| self.graph.find(left) == self.graph.find(right))
            }
            Step::Leaf(test, number) => {
                let class = classes(self.graph, values, |own| own == *number)[*number];
                graph::leaves(self.graph, class).any(test)
            }
            Step::Equal(sides) => return Ok((self.equal(sides, values), true)),
            Step::Analysis(name, subject, holder) => {
                let classes = classes(self.graph, values, |_| false);
                let class = add_instance(self.graph, subject, &classes);
                let with = |value: Term| [&values[..*holder], &[Value::Term(value)], &values[holder + 1..]].concat();
                return Ok((super::analysis::value(self.graph, name, class)?.map(with).into_iter().collect(), true));
            }
            Step::Goal(goal, own, needed) => return self.goal(goal, own, needed, variables, values),
        };
        Ok((if holds { vec![values.clone()] } else { Vec::new() }, true))
    }

    fn equal(&mut self, sides: &[(Pattern, Matcher); 2], values: &Values) -> Vec<Values> {
        let is_closed = |side: &(Pattern, Matcher)| side.1.variables().all(|number| values[number] != Value::Unset);
        let [first, second] = if is_closed(&sides[1]) { [&sides[1], &sides[0]] } else { sides.each_ref() };
        let mut found = Vec::new();
        for (class, values) in self.matches(first, None, values) {
            found.extend(self.matches(second, Some(class), &values).into_iter().map(|found| found.1));
        }
        found
    }

    /// The classes that a pattern is in, or only `within`, each with the values that this needs.
    fn matches(
        &mut self,
        (pattern, matcher): &(Pattern, Matcher),
        within: Option<Id>,
        values: &Values,
    ) -> Vec<(Id, Values)> {
        let known = classes(self.graph, values, |number| matcher.variables().any(|own| own == number));
        if matcher.variables().all(|number| values[number] != Value::Unset) {
            let class = add_instance(self.graph, pattern, &known);
            let fits = within.is_none_or(|within| self.graph.find(within) == self.graph.find(class));
            return fits.then(|| (class, values.clone())).into_iter().collect();
        }
        let (graph, mut found) = (&*self.graph, Vec::new());
        _ = self.snapshot.search(
            matcher,
            View { within: within.map(|class| graph.find(class)), ..View::default() },
            &mut known.clone(),
            |class, matched| {
                let agrees = |number: usize| {
                    values[number] == Value::Unset || graph.find(known[number]) == graph.find(matched[number])
                };
                if matcher.variables().all(agrees) {
                    let mut further = values.clone();
                    matcher.variables().for_each(|number| further[number] = Value::Class(matched[number]));
                    found.push((class, further));
                }
                ControlFlow::Continue(())
            },
        );
        found
    }

    /// The choices of a term for each of some variables. Those of one class get the same.
    fn choices(&mut self, numbers: &[usize], values: &Values) -> Vec<Choice> {
        let mut choices = vec![Choice::new()];
        for (position, &number) in numbers.iter().enumerate() {
            let forms: Vec<Option<Term>> = match &values[number] {
                Value::Class(class) => {
                    let is_alike = |&other: &usize| matches!(values[other], Value::Class(own) if self.graph.find(own) == self.graph.find(*class));
                    if let Some(earlier) = numbers[..position].iter().position(is_alike) {
                        choices.iter_mut().for_each(|chosen| chosen.push(chosen[earlier].clone()));
                        continue;
                    }
                    let frozen = self.frozen.get_or_init(|| {
                        let mut copy = self.graph.clone();
                        copy.rebuild();
                        copy
                    });
                    self.smallest
                        .get_or_insert_with(|| Smallest::new(frozen, self.costs))
                        .forms(*class)
                        .into_iter()
                        .map(Some)
                        .collect()
                }
                Value::Term(term) => vec![Some(term.clone())],
                Value::Unset => vec![None],
            };
            let longer = forms
                .iter()
                .flat_map(|form| choices.iter().map(|chosen| [&chosen[..], std::slice::from_ref(form)].concat()));
            choices = longer.take(MAX_CHOICES).collect();
        }
        choices
    }

    fn goal(
        &mut self,
        goal: &Term,
        own: &[usize],
        needed: &[usize],
        variables: &[Var],
        values: &Values,
    ) -> Result<(Vec<Values>, bool), Fault> {
        let unset: Vec<usize> = own.iter().copied().filter(|&number| values[number] == Value::Unset).collect();
        let outputs: Vec<Var> =
            unset.iter().filter(|number| needed.contains(number)).map(|&number| variables[number]).collect();
        let (mut found, mut is_sure) = (Vec::new(), true);
        for choice in self.choices(own, values) {
            let key = (std::ptr::from_ref(goal) as usize, choice);
            let solutions = match self.verdicts.solutions.get(&key) {
                Some(known) => known.clone(),
                None => {
                    let given: Vec<_> =
                        own.iter().map(|&number| variables[number]).zip(key.1.iter().cloned()).collect();
                    let (mut solutions, asked) = (Vec::new(), self.graph.analysis.questions);
                    match self.solve(goal, &given, &outputs, &mut solutions) {
                        // What has looked at the graph may turn out otherwise in a later round.
                        Ok(()) if self.graph.analysis.questions == asked => {
                            _ = self.verdicts.solutions.insert(key, solutions.clone())
                        }
                        Err(ref fault) if let Some(reason) = fault.as_unknown() => {
                            (self.verdicts.doubt, is_sure) = (Some(reason.into()), false)
                        }
                        Err(fault) if is_mismatch(&fault) => is_sure = false,
                        outcome => outcome?,
                    }
                    solutions
                }
            };
            for terms in solutions {
                let mut further = values.clone();
                unset
                    .iter()
                    .zip(terms)
                    .filter(|entry| needed.contains(entry.0))
                    .for_each(|(&number, term)| further[number] = Value::Term(term));
                found.extend((!found.contains(&further)).then_some(further));
            }
            if outputs.is_empty() && !found.is_empty() {
                break;
            }
        }
        Ok((found, is_sure))
    }

    /// Adds the solutions of a goal that differ in `outputs`. Each has a term for every variable that was given none.
    fn solve(
        &mut self,
        goal: &Term,
        given: &[(Var, Option<Term>)],
        outputs: &[Var],
        solutions: &mut Vec<Vec<Term>>,
    ) -> Result<(), Fault> {
        let unset: Vec<Var> = given.iter().filter(|entry| entry.1.is_none()).map(|entry| entry.0).collect();
        let shown = |terms: &[Term]| {
            Term::list(unset.iter().zip(terms).filter(|pair| outputs.contains(pair.0)).map(|pair| pair.1.clone()))
        };
        let wanted = shown(&unset.iter().map(|&variable| variable.into()).collect::<Vec<_>>());
        // Earlier solutions hold the engine's variables, so each comes in through a variable that the rule does not use.
        let earlier = |position: usize| Var::new(u32::MAX as usize - position);
        let differs =
            |position| Term::compound(r"\+", [Term::compound("=@=", [wanted.clone(), earlier(position).into()])]);
        while solutions.is_empty() || !outputs.is_empty() {
            if solutions.len() == MAX_CHOICES {
                return Err(Fault::unknown("a side condition has too many solutions"));
            }
            let known = solutions.iter().enumerate().map(|(position, terms)| (earlier(position), Some(shown(terms))));
            let variables: Vec<_> = given.iter().cloned().chain(known).collect();
            let goal = Term::conjunction([goal.clone()].into_iter().chain((0..solutions.len()).map(differs)));
            let Some(terms) = (self.prove)(&goal, &variables, Some(self.graph))? else { break };
            let outer = goal.variables().into_iter().filter(|&own| variables.iter().all(|entry| entry.0 != own));
            let outer: Vec<Var> =
                given.iter().flat_map(|entry| &entry.1).flat_map(Term::variables).chain(outer).collect();
            if shown(&terms).variables().iter().any(|own| !outer.contains(own)) {
                return Err(Fault::unknown("a side condition leaves a variable without a value"));
            }
            solutions.push(terms);
        }
        Ok(())
    }
}
