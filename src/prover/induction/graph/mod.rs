//! What is known in one case of a proof, as an e-graph: classes of equal terms, among them `true` and `false`.
//!
//! A claim is proved by assuming that it is false, and reaching a contradiction in every case. Everything that a proof
//! rests on is in this folder and in `schemes.rs`. The rest of the prover only decides what to try.

mod arithmetic;
mod consequences;
mod rules;
mod template;
mod theories;

use std::rc::Rc;

use egg::{Analysis, DidMerge, EGraph, Id};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(super) use self::rules::{Reach, Rule};
use self::template::{Head, Template};
pub(super) use self::template::{Node, Vocabulary};
pub(super) use self::theories::Detail;
use crate::prover::logic::{Expr, Op, Sort, Value};
use crate::term::deeper;

/// Why a node is in the graph. Cases are split for the sake of the goal's own terms first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Goal,
    Hypothesis,
    Lemma,
}

/// A node that may still have consequences, such as a call that is not unfolded.
#[derive(Clone)]
pub(super) struct Open {
    pub class: Id,
    pub node: Node,
    pub origin: Origin,
    /// How many unfoldings led to it.
    depth: u32,
    /// A class whose constructor or truth it waits for.
    pub blocker: Option<Id>,
}

/// Gives each class its constructor or literal, if it has one.
#[derive(Clone, Default)]
struct Values {
    /// Pairs of those that have come into one class.
    met: Vec<[Node; 2]>,
}

#[derive(Clone)]
pub(super) struct Graph<'v> {
    pub vocabulary: &'v Vocabulary<'v>,
    classes: EGraph<Node, Values>,
    pub open: Vec<Open>,
    /// The classes that stand for any value, each with the number of case splits that it lies inside.
    unknowns: Vec<(Id, u32)>,
    /// The quantified formulas that hold in this case.
    quantified: Vec<Rc<Rule>>,
    /// False, and then true.
    truths: [Id; 2],
    /// The origin and the depth of the nodes being added.
    source: (Origin, u32),
    /// Counts new nodes and merges.
    changes: usize,
    has_arithmetic: bool,
    pub is_contradictory: bool,
}

impl Analysis<Node> for Values {
    type Data = Option<Node>;

    fn make(_: &mut EGraph<Node, Values>, node: &Node, _: Id) -> Option<Node> {
        node.is_value.then(|| node.clone())
    }

    /// No node's value depends on its arguments, so egg need not look at any again.
    fn merge(&mut self, kept: &mut Option<Node>, other: Option<Node>) -> DidMerge {
        match (&kept, other) {
            (Some(first), Some(second)) => self.met.push([first.clone(), second]),
            (None, other) => *kept = other,
            _ => {}
        }
        DidMerge(false, false)
    }
}

impl<'v> Graph<'v> {
    /// The graph in which a claim is false for some values of its variables.
    pub fn denying(claim: &Expr, vocabulary: &'v Vocabulary<'v>) -> Graph<'v> {
        let (classes, open, unknowns, quantified, truths, changes, has_arithmetic, is_contradictory) =
            Default::default();
        let source = (Origin::Goal, 0);
        let mut graph = Graph {
            vocabulary,
            classes,
            open,
            unknowns,
            quantified,
            truths,
            source,
            changes,
            has_arithmetic,
            is_contradictory,
        };
        graph.truths = [false, true].map(|truth| graph.apply(Op::Value(Value::Bool(truth)), &[], Sort::BOOL));
        claim.variables().iter().for_each(|variable| _ = graph.unknown(variable, 0));
        let class = graph.class_of(claim);
        graph.decide(class, false);
        graph
    }

    pub fn size(&self) -> usize {
        self.classes.nodes().len()
    }

    pub fn find(&self, class: Id) -> Id {
        self.classes.find(class)
    }

    /// Each class with its nodes.
    pub fn classes(&self) -> impl Iterator<Item = (Id, &[Node])> {
        self.classes.classes().map(|class| (class.id, &class.nodes[..]))
    }

    pub fn sort(&self, class: Id) -> Sort {
        self.vocabulary[self.classes.id_to_node(class)].sort
    }

    /// A class's constructor or literal.
    pub fn value(&self, class: Id) -> Option<&Node> {
        self.classes[class].data.as_ref()
    }

    pub fn truth(&self, class: Id) -> Option<bool> {
        if let Op::Value(Value::Bool(truth)) = self.vocabulary[self.value(class)?].op { Some(truth) } else { None }
    }

    fn constructor(&self, class: Id) -> Option<usize> {
        if let Op::Construct(number) = self.vocabulary[self.value(class)?].op { Some(number) } else { None }
    }

    /// For a class that stands for any value, the number of case splits that it lies inside.
    pub fn split_depth(&self, class: Id) -> Option<u32> {
        self.unknowns.iter().filter(|unknown| self.find(unknown.0) == self.find(class)).map(|unknown| unknown.1).min()
    }

    fn unknown(&mut self, variable: &Expr, depth: u32) -> Id {
        let class = self.apply(variable.op().clone(), &[], variable.sort());
        self.unknowns.push((class, depth));
        class
    }

    /// Adds an expression if it is new.
    pub fn class_of(&mut self, expr: &Expr) -> Id {
        let mut template = Template::new(&[]);
        let root = template.add(expr, self.vocabulary);
        self.instance(&template, root, &mut vec![None; template.len()])
    }

    /// Adds a part of a template. `known` holds the classes of its variables, and of the parts added so far.
    fn instance(&mut self, template: &Template, part: Id, known: &mut [Option<Id>]) -> Id {
        if let Some(class) = known[usize::from(part)] {
            return class;
        }
        let mut node = template.node(part).expect("every variable is known").clone();
        node.args.iter_mut().for_each(|arg| *arg = deeper(|| self.instance(template, *arg, known)));
        *known[usize::from(part)].insert(self.add(node))
    }

    fn apply(&mut self, op: Op, args: &[Id], sort: Sort) -> Id {
        let arguments = args.iter().map(|&arg| self.sort(arg)).collect();
        self.add(self.vocabulary.node(Head { op, sort, arguments, closure: None }, args))
    }

    fn add(&mut self, node: Node) -> Id {
        let op = &self.vocabulary[&node].op;
        if let Op::Field(constructor, position) = *op
            && let Some(field) = self.field(node.args[0], constructor, position)
        {
            return field;
        }
        let (size, class) = (self.size(), self.classes.add(node.clone()));
        if self.size() > size {
            self.changes += 1;
            self.has_arithmetic |= matches!(op, Op::Sum(_) | Op::Product | Op::Compare(_));
            if !node.is_value && !matches!(op, Op::Var(_) | Op::Sum(_) | Op::Product) {
                self.open.push(Open { class, node, origin: self.source.0, depth: self.source.1, blocker: None });
            }
        }
        class
    }

    fn field(&self, data: Id, constructor: usize, position: usize) -> Option<Id> {
        self.value(data).filter(|_| self.constructor(data) == Some(constructor)).map(|built| built.args[position])
    }

    fn merge(&mut self, left: Id, right: Id) {
        self.changes += usize::from(self.classes.union(left, right));
    }

    fn decide(&mut self, formula: Id, truth: bool) {
        self.merge(formula, self.truths[usize::from(truth)]);
    }

    /// How many cases `assume_case` has for a class.
    pub fn count_cases(&self, class: Id) -> usize {
        if self.sort(class) == Sort::BOOL { 2 } else { self.sort(class).constructors().len() }
    }

    /// Assumes that a formula is false (case 0) or true, or that data is built by the constructor with this number.
    pub fn assume_case(&mut self, class: Id, case: usize) {
        let (sort, depth) = (self.sort(class), self.split_depth(class).unwrap_or(0) + 1);
        if sort == Sort::BOOL {
            return self.decide(class, case == 1);
        }
        let fields = sort.constructors()[case].fields.iter().enumerate();
        let fields: Vec<Id> =
            fields.map(|(position, &field)| self.apply(Op::Field(case, position), &[class], field)).collect();
        // An element of a list is a value in its own right, and so may be split as often as any variable.
        self.unknowns.extend(
            fields
                .iter()
                .zip(&sort.constructors()[case].fields)
                .map(|(&field, inner)| (field, if inner.contents().contains(&sort) { depth } else { depth.min(1) })),
        );
        let built = self.apply(Op::Construct(case), &fields, sort);
        self.merge(class, built);
    }

    /// The classes that are known to lie strictly inside a value.
    fn parts(&self, whole: Id) -> IndexSet<Id, FxBuildHasher> {
        let fields =
            |class: Id| self.value(class).into_iter().flat_map(|built| &built.args).map(|&field| self.find(field));
        let (mut found, mut next): (IndexSet<_, _>, _) = (fields(whole).collect(), 0);
        while let Some(&part) = found.get_index(next) {
            found.extend(fields(part));
            next += 1;
        }
        found
    }

    /// Whether some value lies strictly inside itself.
    fn has_cycle(&self) -> bool {
        fn returns(graph: &Graph, class: Id, is_on_path: &mut FxHashMap<Id, bool>) -> bool {
            let Some(built) = graph.value(class).filter(|built| !built.args.is_empty()) else { return false };
            if let Some(&known) = is_on_path.get(&class) {
                return known;
            }
            is_on_path.insert(class, true);
            built.args.iter().any(|&field| deeper(|| returns(graph, graph.find(field), is_on_path)))
                || (is_on_path.insert(class, false), false).1
        }
        let mut is_on_path = FxHashMap::default();
        self.classes.classes().any(|class| returns(self, class.id, &mut is_on_path))
    }
}
