//! Lazy evaluation with sharing. An evaluation that needs an unknown returns `None`, and keeps what it has done.

use super::graph::{EMPTY, FALSE, Graph, Need, Node, Ref, TRUE};
use super::integers::{Comparison, LIMIT, ZERO};
use crate::prover::functions::code::{Arithmetic, Code, Label};
use crate::prover::logic::{Expr, Relation, Sort, Traits, Value};
use crate::term::deeper;

/// How deeply speculation may nest. A blocked operand may be the guard that makes its neighbour terminate.
const MAX_SPECULATION: u32 = 400;
const MAX_DEPTH: u32 = 200_000;

impl Graph<'_> {
    /// The constructor of evaluated data.
    #[inline(always)]
    pub fn constructor(&self, data: Ref) -> u32 {
        if let Node::Data { constructor, .. } = self.nodes[data as usize] {
            constructor
        } else {
            unreachable!("it is data")
        }
    }

    /// Evaluates a node as far as its outermost constructor.
    #[inline(always)]
    pub fn force(&mut self, mut at: Ref) -> Option<Ref> {
        loop {
            match self.nodes[at as usize] {
                Node::Data { .. } | Node::Number(..) | Node::Symbolic(_) => return Some(at),
                Node::Link(next) => at = next,
                _ => return self.force_slowly(at),
            }
        }
    }

    fn force_slowly(&mut self, at: Ref) -> Option<Ref> {
        self.depth += 1;
        let result = match self.depth {
            MAX_DEPTH.. => None,
            depth if depth % 64 == 0 => deeper(|| self.evaluate_node(at)),
            _ => self.evaluate_node(at),
        };
        self.depth -= 1;
        result
    }

    #[inline(always)]
    fn evaluate_node(&mut self, mut at: Ref) -> Option<Ref> {
        loop {
            let next = match self.nodes[at as usize] {
                Node::Data { .. } | Node::Number(..) | Node::Symbolic(_) => return Some(at),
                Node::Link(next) => {
                    at = next;
                    continue;
                }
                Node::Unknown { .. } => return self.need(Need::Constructor(at)),
                Node::Thunk { pass, .. } | Node::Both { pass, .. } | Node::Same { pass, .. } if pass == self.pass => {
                    return None;
                }
                Node::Thunk { label, frame, .. } => self.reduce(at, label, frame),
                Node::Both { left, right, .. } => self.both(left, right),
                Node::Same { left, right, .. } => self.same(left, right),
            };
            let Some(next) = next else {
                if let Node::Thunk { pass, .. } | Node::Both { pass, .. } | Node::Same { pass, .. } =
                    &mut self.nodes[at as usize]
                {
                    *pass = self.pass;
                }
                return None;
            };
            self.update(at, Node::Link(next));
            at = next;
        }
    }

    #[inline]
    fn need(&mut self, need: Need) -> Option<Ref> {
        self.needs.push(need);
        None
    }

    /// Runs a thunk's code until it yields a node to replace the thunk. That node may still be unevaluated.
    #[inline(always)]
    fn reduce(&mut self, at: Ref, mut label: Label, mut frame: u32) -> Option<Ref> {
        let (program, start) = (self.program, (label, frame));
        loop {
            match program.code[label as usize] {
                Code::Match(data, ref branches) => match self.value(data, frame) {
                    Some(data) => label = branches[self.constructor(data) as usize],
                    None => break,
                },
                Code::Call(function, ref args) => {
                    let calls =
                        if self.speculation > 0 { &mut self.speculative_calls_left } else { &mut self.calls_left };
                    let Some(left) = calls.checked_sub(1) else { break };
                    *calls = left;
                    let entry = program.entries[function as usize];
                    (label, frame) = (entry.label, self.delay_all(args, frame, entry.slots as usize));
                }
                Code::Junction(decisive, left, right) => match self.value(left, frame) {
                    Some(truth) if self.constructor(truth) == u32::from(decisive) => return Some(truth),
                    Some(_) => label = right,
                    None => match self.speculate(|graph| graph.value(right, frame)) {
                        Some(truth) if self.constructor(truth) == u32::from(decisive) => return Some(truth),
                        Some(_) => label = left,
                        None => break,
                    },
                },
                Code::Slot(_) | Code::Shared(..) | Code::Construct(..) => return Some(self.delay(label, frame)),
                Code::Equal(left, right, sort) if sort.is_datatype() => {
                    let (left, right) = (self.delay(left, frame), self.delay(right, frame));
                    return Some(self.add(Node::Same { left, right, pass: 0 }));
                }
                _ => match self.value(label, frame) {
                    None => break,
                    value => return value,
                },
            }
        }
        if (label, frame) != start {
            self.update(at, Node::Thunk { label, frame, pass: 0 });
        }
        None
    }

    /// Evaluates one operand of `and` or `or` while the other is blocked, since either can decide the result.
    #[inline(always)]
    fn speculate(&mut self, evaluate: impl FnOnce(&mut Self) -> Option<Ref>) -> Option<Ref> {
        self.speculation += 1;
        let result = if self.speculation <= MAX_SPECULATION { evaluate(self) } else { None };
        self.speculation -= 1;
        result
    }

    fn both(&mut self, left: Ref, right: Ref) -> Option<Ref> {
        match self.force(left) {
            Some(truth) => Some(if self.constructor(truth) == FALSE { FALSE } else { right }),
            None => self
                .speculate(|graph| graph.force(right))
                .map(|truth| if self.constructor(truth) == FALSE { FALSE } else { left }),
        }
    }

    fn same(&mut self, left: Ref, right: Ref) -> Option<Ref> {
        if self.follow(left) == self.follow(right) {
            return Some(TRUE);
        }
        let values = (self.force(left), self.force(right));
        if self.follow(left) == self.follow(right) {
            return Some(TRUE);
        }
        let (left, right) = (values.0?, values.1?);
        match (self.nodes[left as usize], self.nodes[right as usize]) {
            (Node::Data { constructor, fields, count }, Node::Data { constructor: other, fields: others, .. }) => {
                if constructor != other {
                    return Some(FALSE);
                }
                // Count this as a call, so that comparing infinite data stops.
                let calls = if self.speculation > 0 { &mut self.speculative_calls_left } else { &mut self.calls_left };
                *calls = calls.checked_sub(1)?;
                Some((0..count).rev().fold(TRUE, |rest, position| {
                    let [left, right] = [fields, others].map(|start| self.slots[(start + position) as usize]);
                    let left = self.add(Node::Same { left, right, pass: 0 });
                    if rest == TRUE { left } else { self.add(Node::Both { left, right: rest, pass: 0 }) }
                }))
            }
            (Node::Symbolic(known), _) | (_, Node::Symbolic(known)) => {
                let sort = self.exprs[known as usize].sort();
                self.symbolically(&[left, right], sort, |args| args[0].equals(&args[1]))
            }
            _ => self.compare(Relation::Equal, left, right, Sort::INT),
        }
    }

    #[inline(always)]
    fn delay_all(&mut self, labels: &[Label], frame: u32, count: usize) -> u32 {
        let start = self.reserve(count);
        for (slot, &label) in (start..).zip(labels) {
            self.slots[slot as usize] = self.delay(label, frame);
        }
        start
    }

    /// A node for some code, evaluated only where that costs less than a thunk.
    #[inline(always)]
    fn delay(&mut self, label: Label, frame: u32) -> Ref {
        match self.program.code[label as usize] {
            Code::Slot(slot) => self.slots[(frame + slot) as usize],
            Code::Constant(..) => self.constants[label as usize],
            Code::Call(..) => self.add(Node::Thunk { label, frame, pass: 0 }),
            _ => self.delay_slowly(label, frame),
        }
    }

    fn delay_slowly(&mut self, label: Label, frame: u32) -> Ref {
        match self.program.code[label as usize] {
            Code::Shared(slot, inner) => {
                if self.slots[(frame + slot) as usize] == EMPTY {
                    let made = self.delay(inner, frame);
                    self.fill(frame + slot, made);
                }
                return self.slots[(frame + slot) as usize];
            }
            Code::Construct(constructor, ref fields) => {
                let start = deeper(|| self.delay_all(fields, frame, fields.len()));
                return self.add(Node::Data { constructor, fields: start, count: fields.len() as u32 });
            }
            Code::Field(data, wanted, position, _) => {
                let data = self.delay(data, frame);
                if let Node::Data { constructor, fields, .. } = self.nodes[self.follow(data) as usize]
                    && constructor == wanted
                {
                    return self.slots[(fields + position) as usize];
                }
            }
            _ => {}
        }
        self.add(Node::Thunk { label, frame, pass: 0 })
    }

    /// Evaluates an operand.
    #[inline(always)]
    fn value(&mut self, label: Label, frame: u32) -> Option<Ref> {
        match self.program.code[label as usize] {
            Code::Slot(slot) => self.force(self.slots[(frame + slot) as usize]),
            Code::Constant(..) => Some(self.constants[label as usize]),
            Code::Shared(slot, _) if self.slots[(frame + slot) as usize] != EMPTY => {
                self.force(self.slots[(frame + slot) as usize])
            }
            _ => self.operate(label, frame),
        }
    }

    fn operate(&mut self, label: Label, frame: u32) -> Option<Ref> {
        match self.program.code[label as usize] {
            Code::Field(data, wanted, position, ref expr) => {
                match self.value(data, frame).map(|at| self.nodes[at as usize])? {
                    Node::Data { constructor, fields, .. } if constructor == wanted => {
                        self.force(self.slots[(fields + position) as usize])
                    }
                    _ => {
                        self.has_guessed = true;
                        Some(self.constant(&Value::simplest(expr.sort()), expr.sort()))
                    }
                }
            }
            Code::Test(data, wanted) => self.value(data, frame).map(|data| Ref::from(self.constructor(data) == wanted)),
            Code::Not(inner) => self.value(inner, frame).map(|truth| 1 - self.constructor(truth)),
            Code::Compare(relation, left, right, sort) => {
                let (left, right) = (self.value(left, frame)?, self.value(right, frame)?);
                self.compare(relation, left, right, sort)
            }
            Code::Equal(left, right, sort) if !sort.is_datatype() => {
                let (left, right) = (self.value(left, frame), self.value(right, frame));
                self.same(left?, right?)
            }
            Code::Arithmetic(operation, left, right, sort) => {
                let (left, right) = (self.value(left, frame)?, self.value(right, frame)?);
                self.arithmetic(operation, left, right, sort)
            }
            Code::Primitive(ref expr, ref args) => self.primitive(expr, args, frame),
            Code::Whole(..) => self.give_up(),
            _ => {
                let delayed = self.delay(label, frame);
                self.force(delayed)
            }
        }
    }

    fn give_up<T>(&mut self) -> Option<T> {
        self.is_unsupported = true;
        None
    }

    fn compare(&mut self, relation: Relation, left: Ref, right: Ref, sort: Sort) -> Option<Ref> {
        let (Node::Number(first, offset), Node::Number(second, more)) =
            (self.nodes[left as usize], self.nodes[right as usize])
        else {
            return self.symbolically(&[left, right], sort, |args| args[0].compared(relation, &args[1]));
        };
        let (left, right) = (self.integers.resolve((first, offset)), self.integers.resolve((second, more)));
        if left.0 == right.0 {
            return Some(Ref::from(relation.admits(left.1.cmp(&right.1))));
        }
        let comparison = Comparison::new(relation, left, right);
        self.integers.decide(comparison).map(Ref::from).or_else(|| self.need(Need::Comparison(comparison)))
    }

    fn arithmetic(&mut self, operation: Arithmetic, left: Ref, right: Ref, sort: Sort) -> Option<Ref> {
        if let (Node::Number(first, offset), Node::Number(second, more)) =
            (self.nodes[left as usize], self.nodes[right as usize])
        {
            let (left, right) = (self.integers.resolve((first, offset)), self.integers.resolve((second, more)));
            let unknown = match (operation, left.0, right.0) {
                (_, ZERO, ZERO) => Some(ZERO),
                (Arithmetic::Add, ZERO, only) | (Arithmetic::Add | Arithmetic::Subtract, only, ZERO) => Some(only),
                _ => None,
            };
            let offset = operation.small(left.1, right.1).filter(|offset| (-LIMIT..LIMIT).contains(offset));
            if let Some((unknown, offset)) = unknown.zip(offset) {
                return Some(self.add(Node::Number(unknown, offset)));
            }
        }
        self.symbolically(&[left, right], sort, |args| operation.build(args[0].clone(), args[1].clone()))
    }

    #[inline(never)]
    fn primitive(&mut self, expr: &Expr, args: &[Label], frame: u32) -> Option<Ref> {
        let values: Vec<Ref> = args.iter().map(|&arg| self.value(arg, frame)).collect::<Option<_>>()?;
        let args =
            values.iter().zip(expr.args()).map(|(&value, arg)| self.expr(value, arg.sort())).collect::<Option<_>>()?;
        self.result(Expr::make(expr.op().clone(), args, expr.sort()))
    }

    #[inline(never)]
    fn symbolically(&mut self, args: &[Ref], sort: Sort, build: impl FnOnce(&[Expr]) -> Expr) -> Option<Ref> {
        let args: Vec<Expr> = args.iter().map(|&arg| self.expr(arg, sort)).collect::<Option<_>>()?;
        self.result(build(&args))
    }

    fn expr(&mut self, value: Ref, sort: Sort) -> Option<Expr> {
        match self.nodes[value as usize] {
            Node::Number(unknown, offset) if sort == Sort::INT => {
                Some(self.integers.expr(self.integers.resolve((unknown, offset))))
            }
            Node::Symbolic(position) => Some(self.exprs[position as usize].clone()),
            Node::Data { constructor, .. } if sort == Sort::BOOL => Some(Expr::truth(constructor == TRUE)),
            _ => self.give_up(),
        }
    }

    fn result(&mut self, expr: Expr) -> Option<Ref> {
        // The budget is looked at only between passes, which such numbers would make long and large.
        if expr.has(Traits::HUGE) {
            return self.give_up();
        }
        if let Some(value) = expr.as_value() {
            return Some(self.constant(value, expr.sort()));
        }
        if expr.sort().is_datatype() {
            return self.give_up();
        }
        if expr.sort() != Sort::BOOL {
            return Some(self.symbolic(expr));
        }
        let outcomes = [!&expr, expr];
        if let Some(truth) =
            self.conditions.iter().find_map(|known| outcomes.iter().position(|outcome| outcome == known))
        {
            return Some(truth as Ref);
        }
        self.exprs.push(outcomes[1].clone());
        self.need(Need::Condition(self.exprs.len() as u32 - 1))
    }
}
