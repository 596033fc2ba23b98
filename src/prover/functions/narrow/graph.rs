//! The graph of partly evaluated terms, and the trail that undoes changes to it.

use rustc_hash::FxHashMap;

use super::integers::{self, Comparison, Integers, LIMIT, ZERO};
use crate::prover::functions::code::{Code, Label, Program};
use crate::prover::logic::{Expr, Sort, Value};
use crate::term::deeper;

/// A position in the graph.
pub(super) type Ref = u32;

pub(super) const FALSE: Ref = 0;
pub(super) const TRUE: Ref = 1;
/// The content of a slot whose shared value has not been asked for.
pub(super) const EMPTY: Ref = Ref::MAX;

/// A partly evaluated term. `pass` is the last pass that found the node blocked, so that no pass tries it twice.
#[derive(Clone, Copy)]
pub(super) enum Node {
    Thunk {
        label: Label,
        frame: u32,
        pass: u32,
    },
    Both {
        left: Ref,
        right: Ref,
        pass: u32,
    },
    Same {
        left: Ref,
        right: Ref,
        pass: u32,
    },
    Link(Ref),
    /// Data that is yet to be chosen, by the position of its shape.
    Unknown {
        shape: u32,
        depth: u32,
    },
    /// A constructor whose `count` fields start at the slot `fields`.
    Data {
        constructor: u32,
        fields: u32,
        count: u32,
    },
    Number(u32, i64),
    /// A value of any other sort, by its position among the expressions.
    Symbolic(u32),
}

/// What evaluation needs to know before it can go on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Constructor(Ref),
    Comparison(Comparison),
    /// A formula, by its position among the expressions.
    Condition(u32),
}

/// A datatype, as the search enumerates it.
pub(super) struct Shape {
    /// The constructors, the cheapest first.
    pub choices: Vec<Choice>,
}

pub(super) struct Choice {
    pub constructor: u32,
    /// How many more nodes the smallest value with this constructor has than the smallest of the sort.
    pub cost: u32,
    /// Each field's sort and, for a datatype, the position of its shape.
    pub fields: Vec<(Sort, Option<u32>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    lengths: [u32; 6],
    integers: integers::Mark,
    protected: (u32, u32),
}

pub(super) struct Graph<'p> {
    pub program: &'p Program,
    pub shapes: &'p [Shape],
    pub nodes: Vec<Node>,
    /// Frames and fields.
    pub slots: Vec<Ref>,
    pub exprs: Vec<Expr>,
    pub integers: Integers,
    /// The conditions that this branch has assumed, negated where it took them as false.
    pub conditions: Vec<Expr>,
    /// By label, the node of each constant.
    pub constants: Vec<Ref>,
    node_trail: Vec<(Ref, Node)>,
    slot_trail: Vec<u32>,
    /// How many nodes and slots are older than the latest mark. Only changes to those need trailing.
    protected: (u32, u32),
    pub pass: u32,
    pub needs: Vec<Need>,
    pub calls_left: u32,
    pub speculative_calls_left: u32,
    pub speculation: u32,
    pub depth: u32,
    /// Whether some branch rested on a guess, so that finding no model proves nothing.
    pub has_guessed: bool,
    pub is_unsupported: bool,
}

/// The shapes of some sorts and of all that they hold, and the position of each.
pub(super) fn shapes(roots: impl Iterator<Item = Sort>) -> (Vec<Shape>, FxHashMap<Sort, u32>) {
    let mut sorts: indexmap::IndexSet<Sort> =
        roots.flat_map(Sort::contents).filter(|sort| sort.is_datatype()).collect();
    sorts.insert(Sort::BOOL);
    let positions: FxHashMap<Sort, u32> = sorts.iter().copied().zip(0..).collect();
    let shape = |&sort: &Sort| {
        let sizes = sort.least_sizes();
        let mut choices: Vec<Choice> = (0..)
            .zip(sort.constructors())
            .map(|(constructor, declared)| Choice {
                constructor,
                cost: declared.least_size(&sizes).map_or(0, |size| size - sizes[&sort]).min(1 << 10) as u32,
                fields: declared.fields.iter().map(|field| (*field, positions.get(field).copied())).collect(),
            })
            .collect();
        if sort == Sort::BOOL {
            choices.extend([FALSE, TRUE].map(|constructor| Choice { constructor, cost: 0, fields: Vec::new() }));
        }
        choices.sort_by_key(|choice| choice.cost);
        Shape { choices }
    };
    (sorts.iter().map(shape).collect(), positions)
}

impl<'p> Graph<'p> {
    pub fn new(program: &'p Program, shapes: &'p [Shape]) -> Graph<'p> {
        let mut graph = Graph {
            program,
            shapes,
            nodes: [FALSE, TRUE].map(|constructor| Node::Data { constructor, fields: 0, count: 0 }).into(),
            slots: Vec::new(),
            exprs: Vec::new(),
            integers: Integers::new(),
            conditions: Vec::new(),
            constants: Vec::new(),
            node_trail: Vec::new(),
            slot_trail: Vec::new(),
            protected: (0, 0),
            pass: 0,
            needs: Vec::new(),
            calls_left: 0,
            speculative_calls_left: 0,
            speculation: 0,
            depth: 0,
            has_guessed: false,
            is_unsupported: false,
        };
        let constant =
            |code: &Code| if let Code::Constant(value, sort) = code { graph.constant(value, *sort) } else { EMPTY };
        graph.constants = program.code.iter().map(constant).collect();
        graph
    }

    #[inline(always)]
    pub fn add(&mut self, node: Node) -> Ref {
        self.nodes.push(node);
        self.nodes.len() as Ref - 1
    }

    #[inline(always)]
    pub fn update(&mut self, at: Ref, node: Node) {
        let old = std::mem::replace(&mut self.nodes[at as usize], node);
        if at < self.protected.0 {
            self.node_trail.push((at, old));
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, slot: u32, value: Ref) {
        self.slots[slot as usize] = value;
        if slot < self.protected.1 {
            self.slot_trail.push(slot);
        }
    }

    #[inline(always)]
    pub fn reserve(&mut self, count: usize) -> u32 {
        let start = self.slots.len();
        self.slots.resize(start + count, EMPTY);
        start as u32
    }

    #[inline(always)]
    pub fn follow(&self, mut at: Ref) -> Ref {
        while let Node::Link(next) = self.nodes[at as usize] {
            at = next;
        }
        at
    }

    pub fn mark(&mut self) -> Mark {
        let (nodes, slots) = (self.nodes.len(), self.slots.len());
        let lengths =
            [nodes, slots, self.exprs.len(), self.conditions.len(), self.node_trail.len(), self.slot_trail.len()];
        let protected = std::mem::replace(&mut self.protected, (nodes as u32, slots as u32));
        Mark { lengths: lengths.map(|length| length as u32), integers: self.integers.mark(), protected }
    }

    /// Undoes every change since a mark. The mark can't be used again.
    pub fn restore(&mut self, mark: Mark) {
        let [nodes, slots, exprs, conditions, node_trail, slot_trail] = mark.lengths.map(|length| length as usize);
        self.node_trail.drain(node_trail..).rev().for_each(|(at, old)| self.nodes[at as usize] = old);
        self.slot_trail.drain(slot_trail..).for_each(|slot| self.slots[slot as usize] = EMPTY);
        self.nodes.truncate(nodes);
        self.slots.truncate(slots);
        self.exprs.truncate(exprs);
        self.conditions.truncate(conditions);
        self.integers.restore(mark.integers);
        self.protected = mark.protected;
    }

    pub fn symbolic(&mut self, expr: Expr) -> Ref {
        self.exprs.push(expr);
        self.add(Node::Symbolic(self.exprs.len() as u32 - 1))
    }

    pub fn constant(&mut self, value: &Value, sort: Sort) -> Ref {
        match *value {
            Value::Bool(truth) => Ref::from(truth),
            Value::Small(number) if sort == Sort::INT && (-LIMIT..LIMIT).contains(&number) => {
                self.add(Node::Number(ZERO, number))
            }
            Value::Data(ref data) => {
                let fields = self.reserve(data.fields.len());
                for ((slot, field), &field_sort) in
                    (fields..).zip(&data.fields).zip(&sort.constructors()[data.constructor].fields)
                {
                    self.slots[slot as usize] = deeper(|| self.constant(field, field_sort));
                }
                self.add(Node::Data { constructor: data.constructor as u32, fields, count: data.fields.len() as u32 })
            }
            _ => self.symbolic(Expr::value(value.clone(), sort)),
        }
    }

    /// Adds an unknown of a sort. Elements of an uninterpreted sort can only be compared, so integers stand in for
    /// them.
    pub fn unknown(&mut self, (sort, shape): (Sort, Option<u32>), depth: u32) -> Ref {
        match shape {
            Some(shape) => self.add(Node::Unknown { shape, depth }),
            None if sort == Sort::INT || sort.is_uninterpreted() => {
                let unknown = self.integers.fresh();
                self.add(Node::Number(unknown, 0))
            }
            None => self.symbolic(Expr::fresh(sort)),
        }
    }

    pub fn choose(&mut self, unknown: Ref, choice: &Choice, depth: u32) {
        let fields = self.reserve(choice.fields.len());
        for (slot, &field) in (fields..).zip(&choice.fields) {
            self.slots[slot as usize] = self.unknown(field, depth + 1);
        }
        self.update(unknown, Node::Data { constructor: choice.constructor, fields, count: choice.fields.len() as u32 });
    }
}
