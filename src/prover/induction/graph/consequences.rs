//! Draws the conclusions that need no case split: from constructors, connectives and the definitions of functions.

use std::rc::Rc;

use egg::Id;

use super::template::Template;
use super::{Graph, Node, Open, Origin, Rule};
use crate::prover::logic::{Builtin, Expr, Op, Sort};
use crate::term::deeper;

/// Calls are not unfolded in a graph with more nodes than this, nor nested deeper.
const MAX_SIZE: usize = 3_000;
const MAX_DEPTH: u32 = 64;

/// `Ok` if a node has nothing more to give. Otherwise the class that it waits for, if splitting that would help.
type Progress = Result<(), Option<Id>>;

/// A function's body, while it is being unfolded.
struct Unfolding<'t> {
    template: &'t Template,
    known: Vec<Option<Id>>,
    /// Whether it has taken data apart. Until then, a call that `and` or `or` guards could unfold without end.
    has_matched: bool,
}

impl Graph<'_> {
    /// Draws conclusions until there are no more. Returns a measure of the work done.
    pub fn settle(&mut self) -> usize {
        let mut work = 0;
        loop {
            let before = self.changes;
            self.classes.rebuild();
            work += self.size();
            for [left, right] in std::mem::take(&mut self.classes.analysis.met) {
                self.is_contradictory |= left.head != right.head;
                if !self.is_contradictory {
                    left.args.iter().zip(&right.args).for_each(|(&first, &second)| self.merge(first, second));
                }
            }
            if self.is_contradictory {
                return work;
            }
            let mut waiting = std::mem::take(&mut self.open);
            waiting.retain_mut(|open| self.advance(open).map_err(|blocker| open.blocker = blocker).is_err());
            self.open.splice(0..0, waiting);
            if self.changes == before && self.has_arithmetic {
                self.normalise_sums();
            }
            if self.changes == before {
                self.is_contradictory |= self.has_cycle();
                return work;
            }
        }
    }

    fn advance(&mut self, open: &Open) -> Progress {
        let (class, node, head) = (open.class, &open.node, &self.vocabulary[&open.node]);
        self.source = (open.origin, open.depth);
        let equal = match (&head.op, &node.args[..]) {
            (Op::Call(_), _) if open.blocker.is_some_and(|blocker| self.value(blocker).is_none()) => {
                return Err(open.blocker);
            }
            (Op::Call(_), _) if self.size() > MAX_SIZE || open.depth > MAX_DEPTH => return Err(None),
            (&Op::Call(id), args) => {
                let (template, root) = &*self.vocabulary.body(id).ok_or(None)?;
                let mut known: Vec<_> = args.iter().copied().map(Some).collect();
                known.resize(template.len(), None);
                self.source.1 += 1;
                self.unfold(*root, &mut Unfolding { template, known, has_matched: false })?
            }
            (Op::Not, &[inner]) => {
                let (from, to) = if self.truth(inner).is_some() { (inner, class) } else { (class, inner) };
                let truth = self.truth(from).ok_or(Some(inner))?;
                self.decide(to, !truth);
                return Ok(());
            }
            (Op::And | Op::Or, operands) => return self.junction(class, operands, head.op == Op::Or),
            (Op::Equal, _) => return self.equation(class, node),
            (Op::If, &[_, yes, no]) if self.find(yes) == self.find(no) => yes,
            (Op::If | Op::Match, args) => args[self.branch(args[0]).ok_or(Some(args[0]))?],
            (&Op::Test(tested), &[data]) => match (self.constructor(data), self.truth(class)) {
                (Some(constructor), _) => self.truths[usize::from(constructor == tested)],
                (None, Some(true)) => (self.assume_case(data, tested), class).1,
                (None, _) => return Err(Some(data)),
            },
            (&Op::Field(constructor, position), &[data]) => match self.field(data, constructor, position) {
                Some(field) => field,
                None => return Err((self.count_cases(data) == 1).then_some(data)),
            },
            (Op::Builtin(Builtin { name: "select", .. }), &[function, key]) if open.depth <= MAX_DEPTH => {
                let is_lambda = |node: &&Node| self.vocabulary[*node].op == Op::Lambda;
                let lambda = self.classes[function].nodes.iter().find(is_lambda).ok_or(None)?.clone();
                self.source.1 += 1;
                self.binder_body(&lambda, &[key])
            }
            (Op::Forall | Op::Exists, _) => return self.quantifier(open),
            _ => return Err(None),
        };
        self.merge(class, equal);
        Ok(())
    }

    /// Which argument of a conditional is its value, given the class that it tests.
    fn branch(&self, tested: Id) -> Option<usize> {
        self.truth(tested).map(|truth| if truth { 1 } else { 2 }).or(self.constructor(tested).map(|number| number + 1))
    }

    /// Adds a part of a body, or returns the class that a conditional in it waits for.
    fn unfold(&mut self, part: Id, body: &mut Unfolding) -> Result<Id, Id> {
        if let Some(class) = body.known[usize::from(part)] {
            return Ok(class);
        }
        let mut node = body.template.node(part).expect("every parameter is known").clone();
        let op = &self.vocabulary[&node].op;
        let class = deeper(|| match op {
            Op::If | Op::Match => {
                let tested = self.unfold(node.args[0], body)?;
                body.has_matched |= *op == Op::Match;
                self.unfold(node.args[self.branch(tested).ok_or(tested)?], body)
            }
            Op::And | Op::Or if !body.has_matched && node.args[1..].iter().any(|&arg| body.template.has_call(arg)) => {
                for &operand in &node.args[..node.args.len() - 1] {
                    let operand = self.unfold(operand, body)?;
                    if self.truth(operand).ok_or(operand)? == (*op == Op::Or) {
                        return Ok(operand);
                    }
                }
                self.unfold(node.args[node.args.len() - 1], body)
            }
            _ => {
                for arg in &mut node.args {
                    *arg = self.unfold(*arg, body)?;
                }
                Ok(self.add(node))
            }
        })?;
        Ok(*body.known[usize::from(part)].insert(class))
    }

    /// `decisive` is the truth with which one operand decides the whole: false for `and`, true for `or`.
    fn junction(&mut self, whole: Id, operands: &[Id], decisive: bool) -> Progress {
        let mut undecided = operands.iter().copied().filter(|&operand| self.truth(operand).is_none());
        let first = undecided.next();
        let is_alone = undecided.all(|other| Some(self.find(other)) == first.map(|first| self.find(first)));
        if self.truth(whole) == Some(!decisive) {
            operands.iter().for_each(|&operand| self.decide(operand, !decisive));
        } else if operands.iter().any(|&operand| self.truth(operand) == Some(decisive)) {
            self.decide(whole, decisive);
        } else if is_alone {
            self.merge(whole, first.unwrap_or(self.truths[usize::from(!decisive)]));
        } else {
            return Err(first);
        }
        Ok(())
    }

    fn equation(&mut self, whole: Id, node: &Node) -> Progress {
        let (left, right) = (node.args[0], node.args[1]);
        let (sort, values) = (self.sort(left), self.value(left).cloned().zip(self.value(right).cloned()));
        let equal = match values {
            _ if self.truth(whole) == Some(true) => (self.merge(left, right), whole).1,
            _ if self.find(left) == self.find(right) => self.truths[1],
            Some((first, second)) if first.head != second.head => self.truths[0],
            // With cyclic data this could go on for ever, but each pair of classes gets only one node.
            Some((first, second)) => {
                let pairs = first.args.iter().zip(&second.args);
                let equations: Vec<Id> =
                    pairs.map(|(&one, &other)| self.apply(Op::Equal, &[one, other], Sort::BOOL)).collect();
                self.apply(Op::And, &equations, Sort::BOOL)
            }
            None if let Some((truth, other)) =
                self.truth(left).zip(Some(right)).or(self.truth(right).zip(Some(left))) =>
            {
                if truth {
                    other
                } else {
                    self.apply(Op::Not, &[other], Sort::BOOL)
                }
            }
            None => {
                let swapped = Node { args: [right, left][..].into(), ..node.clone() };
                if let Some(same) = self.classes.lookup(swapped) {
                    self.merge(whole, same);
                }
                if let Some(count) = self.counting_function(sort) {
                    self.source.0 = Origin::Lemma;
                    let numbers = [left, right].map(|side| self.apply(Op::Call(count), &[side], Sort::INT));
                    let same = self.apply(Op::Equal, &numbers, Sort::BOOL);
                    self.merge(whole, same);
                }
                // Saying what a value is not tells little, unless its sort has few values.
                let has_few = sort == Sort::BOOL || sort.is_datatype() && !sort.is_recursive();
                let unknown = if self.value(left).is_none() { left } else { right };
                return Err((has_few && self.truth(whole) == Some(false)).then_some(unknown));
            }
        };
        self.merge(whole, equal);
        Ok(())
    }

    /// A binder's body, with some classes for the variables that it binds.
    fn binder_body(&mut self, binder: &Node, values: &[Id]) -> Id {
        let (code, parameters) = self.vocabulary[binder].closure.as_ref().expect("a binder has a closure");
        let (bound, body) = code.as_binder().expect("its code is a binder");
        let mut template = Template::new(&[parameters, bound].concat());
        let root = template.add(body, self.vocabulary);
        let mut known: Vec<_> = binder.args.iter().chain(values).copied().map(Some).collect();
        known.resize(template.len(), None);
        self.instance(&template, root, &mut known)
    }

    /// What holds of all values becomes a rule, and what holds of some gets new unknowns for them.
    fn quantifier(&mut self, open: &Open) -> Progress {
        let (truth, head) = (self.truth(open.class).ok_or(Some(open.class))?, &self.vocabulary[&open.node]);
        let (code, parameters) = head.closure.as_ref().expect("a binder has a closure");
        let (bound, body) = code.as_binder().expect("its code is a binder");
        if truth == (head.op == Op::Forall) {
            let formula = if truth { body.clone() } else { !body };
            self.quantified.push(Rc::new(Rule::local(parameters, &open.node.args, bound, &formula, self.vocabulary)));
        } else if open.depth <= MAX_DEPTH {
            let witnesses: Vec<Id> =
                bound.iter().map(|variable| self.unknown(&Expr::fresh(variable.sort()), 1)).collect();
            let instance = self.binder_body(&open.node, &witnesses);
            self.decide(instance, truth);
        }
        Ok(())
    }
}
