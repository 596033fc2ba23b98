//! Expressions in the form in which they go into a graph, or are matched against one.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use egg::{Id, Language};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::prover::functions::Functions;
use crate::prover::logic::{Expr, FunctionId, Linear, Op, Relation, Sort, Traits, Value};
use crate::term::deeper;

/// An operator at particular sorts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Head {
    pub op: Op,
    pub sort: Sort,
    pub arguments: SmallVec<[Sort; 3]>,
    /// For a binder, its [code](crate::prover::logic::Closure) and parameters. Its arguments are what it captures.
    pub closure: Option<(Expr, Vec<Expr>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node {
    /// A position in the vocabulary.
    pub head: u32,
    /// Whether it is a constructor or a literal, so that it differs from every such node with another head.
    pub is_value: bool,
    pub args: SmallVec<[Id; 3]>,
}

/// What all the graphs of one search share.
pub(crate) struct Vocabulary<'f> {
    pub functions: &'f Functions,
    heads: boxcar::Vec<Head>,
    numbers: RefCell<FxHashMap<Head, u32>>,
    bodies: RefCell<FxHashMap<FunctionId, Rc<(Template, Id)>>>,
    /// Whether equations between values such as `s(s(z))` are also read as equations between numbers.
    pub counts: Cell<bool>,
}

/// Some expressions with shared parts. The first ids stand for variables, and the rest for `nodes`.
pub(crate) struct Template {
    pub variables: Vec<Expr>,
    nodes: Vec<(Node, Expr)>,
    ids: FxHashMap<Expr, Id>,
}

impl Language for Node {
    type Discriminant = u32;

    fn discriminant(&self) -> u32 {
        self.head
    }

    fn matches(&self, other: &Node) -> bool {
        self.head == other.head
    }

    fn children(&self) -> &[Id] {
        &self.args
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.args
    }
}

impl Head {
    pub fn applied(&self, args: Vec<Expr>) -> Expr {
        match &self.closure {
            Some((code, parameters)) => code.instantiate(parameters, &args),
            None => Expr::make(self.op.clone(), args, self.sort),
        }
    }
}

impl std::ops::Index<&Node> for Vocabulary<'_> {
    type Output = Head;

    fn index(&self, node: &Node) -> &Head {
        &self.heads[node.head as usize]
    }
}

impl<'f> Vocabulary<'f> {
    pub fn new(functions: &'f Functions) -> Vocabulary<'f> {
        let (heads, numbers, bodies, counts) = Default::default();
        Vocabulary { functions, heads, numbers, bodies, counts }
    }

    pub fn node(&self, head: Head, args: &[Id]) -> Node {
        let is_value = matches!(head.op, Op::Value(_) | Op::Construct(_));
        let head =
            *self.numbers.borrow_mut().entry(head).or_insert_with_key(|head| self.heads.push(head.clone()) as u32);
        Node { head, is_value, args: args.into() }
    }

    /// A function's body. Nothing at all is assumed of a call that is not known to terminate.
    pub fn body(&self, id: FunctionId) -> Option<Rc<(Template, Id)>> {
        if let Some(known) = self.bodies.borrow().get(&id) {
            return Some(known.clone());
        }
        self.functions.terminates_if(id).map(|condition| {
            let mut template = Template::new(&self.functions[id].parameters);
            let itself = self.functions.call(id, self.functions[id].parameters.clone());
            let body = match condition.as_bool() {
                Some(_) => self.functions.body(id).clone(),
                None => Expr::raw(
                    Op::If,
                    vec![condition, self.functions.body(id).clone(), itself],
                    self.functions[id].result,
                ),
            };
            let root = template.add(&body, self);
            self.bodies.borrow_mut().entry(id).or_insert(Rc::new((template, root))).clone()
        })
    }
}

impl Template {
    pub fn new(variables: &[Expr]) -> Template {
        let ids = variables.iter().cloned().zip((0..).map(Id::from)).collect();
        Template { variables: variables.to_vec(), nodes: Vec::new(), ids }
    }

    pub fn len(&self) -> usize {
        self.variables.len() + self.nodes.len()
    }

    /// `None` for a variable.
    pub fn node(&self, id: Id) -> Option<&Node> {
        usize::from(id).checked_sub(self.variables.len()).map(|position| &self.nodes[position].0)
    }

    pub fn has_call(&self, id: Id) -> bool {
        usize::from(id)
            .checked_sub(self.variables.len())
            .is_some_and(|position| self.nodes[position].1.has(Traits::CALL))
    }

    pub fn add(&mut self, expr: &Expr, vocabulary: &Vocabulary) -> Id {
        if let Some(&id) = self.ids.get(expr) {
            return id;
        }
        let (op, args, closure) = match expr.op() {
            Op::Value(Value::Data(_)) if let Some((constructor, fields)) = expr.as_data() => {
                (Op::Construct(constructor), fields, None)
            }
            Op::Compare(Relation::Equal) => {
                let (sum, (left, right)) = (&expr.args()[0], Linear::of(&expr.args()[0]).sides());
                (Op::Equal, vec![left.finish(sum.sort()), right.finish(sum.sort())], None)
            }
            // With one kind of inequality, a condition and its opposite share a node.
            Op::Compare(Relation::Less) => (Op::Not, vec![!expr], None),
            op if op.is_binder() => {
                let closure = expr.closure();
                (op.clone(), closure.captured, Some((closure.code, closure.parameters)))
            }
            op => (op.clone(), expr.args().to_vec(), None),
        };
        let ids: Vec<Id> = args.iter().map(|arg| deeper(|| self.add(arg, vocabulary))).collect();
        let head = Head { op, sort: expr.sort(), arguments: args.iter().map(Expr::sort).collect(), closure };
        let id = Id::from(self.len());
        self.nodes.push((vocabulary.node(head, &ids), expr.clone()));
        self.ids.insert(expr.clone(), id);
        id
    }
}
