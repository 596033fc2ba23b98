//! Merges the classes of numbers that are equal as polynomials, given the equations that the graph holds.

use std::collections::BTreeMap;

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Graph, Node};
use crate::Rational;
use crate::prover::logic::{FunctionId, Op, Sort};
use crate::term::deeper;

/// A product is not multiplied out if it would have more terms or more factors in a term.
const MAX_TERMS: usize = 256;
const MAX_DEGREE: usize = 12;

/// A product of classes in ascending order, with their number first so that higher degrees sort later.
type Monomial = (usize, SmallVec<[Id; 3]>);

/// No coefficient is zero.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Polynomial(BTreeMap<Monomial, Rational>);

struct Normaliser<'n> {
    graph: &'n Graph<'n>,
    classes: FxHashMap<Id, Polynomial>,
    /// The classes being worked out, and those among them that turned out to be defined through themselves.
    pending: FxHashSet<Id>,
    circular: FxHashSet<Id>,
    /// Polynomials that are zero, by their last monomial. Its coefficient is one.
    zeros: BTreeMap<Monomial, Polynomial>,
}

impl Polynomial {
    fn term(factors: &[Id], coefficient: Rational) -> Polynomial {
        Polynomial(
            (!coefficient.is_zero()).then(|| ((factors.len(), factors.into()), coefficient)).into_iter().collect(),
        )
    }

    fn add(&mut self, factor: &Rational, other: &Polynomial) {
        for (monomial, coefficient) in &other.0 {
            *self.0.entry(monomial.clone()).or_default() += factor * coefficient;
        }
        self.0.retain(|_, coefficient| !coefficient.is_zero());
    }

    fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut product = Polynomial::default();
        for ((_, left), factor) in &self.0 {
            for ((_, right), coefficient) in &other.0 {
                let mut factors: SmallVec<_> = left.iter().chain(right).copied().collect();
                factors.sort_unstable();
                (factors.len() <= MAX_DEGREE && product.0.len() <= MAX_TERMS).then_some(())?;
                *product.0.entry((factors.len(), factors)).or_default() += factor * coefficient;
            }
        }
        product.0.retain(|_, coefficient| !coefficient.is_zero());
        Some(product)
    }

    fn as_constant(&self) -> Option<Rational> {
        self.0.last_key_value().map_or(Some(Rational::ZERO), |(last, constant)| (last.0 == 0).then(|| constant.clone()))
    }
}

impl Normaliser<'_> {
    /// A polynomial that equals a class, in terms of the classes that are no sums or products.
    fn of_class(&mut self, class: Id) -> Polynomial {
        let (graph, class) = (self.graph, self.graph.find(class));
        if let Some(known) = self.classes.get(&class) {
            return known.clone();
        }
        let itself = Polynomial::term(&[class], Rational::ONE);
        if !self.pending.insert(class) {
            self.circular.insert(class);
            return itself;
        }
        let mut nodes = graph.value(class).into_iter().chain(&graph.classes[class].nodes);
        let found = nodes.find_map(|node| deeper(|| self.of_node(node))).filter(|_| !self.circular.contains(&class));
        self.classes.entry(class).or_insert(found.unwrap_or(itself)).clone()
    }

    fn of_node(&mut self, node: &Node) -> Option<Polynomial> {
        match &self.graph.vocabulary[node].op {
            Op::Value(number) => Some(Polynomial::term(&[], number.as_rational()?)),
            Op::Sum(factors) => {
                let mut sum = Polynomial::term(&[], factors[node.args.len()].clone());
                node.args.iter().zip(&**factors).for_each(|(&arg, factor)| sum.add(factor, &self.of_class(arg)));
                Some(sum)
            }
            Op::Product => {
                let one = Polynomial::term(&[], Rational::ONE);
                node.args.iter().try_fold(one, |product, &arg| product.times(&self.of_class(arg)))
            }
            _ => None,
        }
    }

    fn reduced(&self, mut polynomial: Polynomial) -> Polynomial {
        while let Some((zero, factor)) =
            polynomial.0.iter().rev().find_map(|(monomial, factor)| Some((self.zeros.get(monomial)?, -factor)))
        {
            polynomial.add(&factor, zero);
        }
        polynomial
    }

    /// Notes that a node equals its class. Returns false if that can't be.
    fn learn(&mut self, class: Id, node: &Node) -> bool {
        let Some(mut difference) = self.of_node(node) else { return true };
        difference.add(&Rational::NEG_ONE, &self.of_class(class));
        let difference = self.reduced(difference);
        let Some((last, factor)) = difference.0.last_key_value() else { return true };
        self.zeros.entry(last.clone()).or_default().add(&(Rational::ONE / factor), &difference);
        last.0 > 0
    }
}

impl Graph<'_> {
    /// The function that maps the values of a sort like `z ; s(nat)` one to one to the natural numbers, if it is in use.
    pub(super) fn counting_function(&self, sort: Sort) -> Option<FunctionId> {
        (self.vocabulary.counts.get() && sort.is_counter()).then(|| self.vocabulary.functions.size_of(sort))
    }

    pub(super) fn normalise_sums(&mut self) {
        let (classes, pending, circular, zeros) = Default::default();
        let mut normaliser = Normaliser { graph: self, classes, pending, circular, zeros };
        let numbers: Vec<_> = self.classes().filter(|(class, _)| self.sort(*class).is_arithmetic()).collect();
        let is_possible = numbers.iter().all(|&(class, nodes)| nodes.iter().all(|node| normaliser.learn(class, node)));
        let (mut forms, mut equal) = (FxHashMap::default(), Vec::new());
        let (mut normal, mut constants) = (FxHashMap::default(), Vec::new());
        for &(class, nodes) in &numbers {
            let form = normaliser.of_class(class);
            let form = normaliser.reduced(form);
            constants.extend(form.as_constant().filter(|_| self.value(class).is_none()).map(|number| (class, number)));
            equal.push((class, *normal.entry((self.sort(class), form.clone())).or_insert(class)));
            forms.insert(class, form);
            equal.extend(self.counted_alike(nodes));
        }
        for open in &self.open {
            let form = |position: usize| forms.get(&self.find(open.node.args[position]));
            let truth = match self.vocabulary[&open.node].op {
                Op::Compare(relation) => {
                    form(0).and_then(Polynomial::as_constant).map(|number| relation.admits(number.cmp(&Rational::ZERO)))
                }
                Op::Equal => form(0).cloned().zip(form(1)).and_then(|(mut difference, right)| {
                    difference.add(&Rational::NEG_ONE, right);
                    difference.as_constant().map(|number| number.is_zero())
                }),
                _ => None,
            };
            equal.extend(truth.map(|truth| (open.class, self.truths[usize::from(truth)])));
        }
        self.is_contradictory |= !is_possible;
        for (class, number) in constants {
            self.is_contradictory |= self.sort(class) == Sort::INT && !number.is_int();
            equal.push((class, self.apply(Op::Value(number.into()), &[], self.sort(class))));
        }
        equal.into_iter().for_each(|(left, right)| self.merge(left, right));
    }

    /// The values that some equal nodes count, in pairs that must be equal too.
    fn counted_alike(&self, nodes: &[Node]) -> Vec<(Id, Id)> {
        let counts = |node: &Node| match &self.vocabulary[node] {
            super::Head { op: Op::Call(id), arguments, .. } if arguments.len() == 1 => {
                self.counting_function(arguments[0]) == Some(*id)
            }
            _ => false,
        };
        let pairs = nodes.windows(2).filter(|pair| pair[0].head == pair[1].head && counts(&pair[0]));
        pairs.map(|pair| (pair[0].args[0], pair[1].args[0])).collect()
    }
}
