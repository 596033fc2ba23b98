//! Compiles functions for the evaluator and for narrowing: variables become slots, and shared parts are marked.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Functions;
use crate::Rational;
use crate::prover::logic::{Expr, FunctionId, Linear, Op, Relation, Sort, Traits, Value};
use crate::term::deeper;

/// A position in a program's code.
pub(super) type Label = u32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
}

pub(super) enum Code {
    Constant(Value, Sort),
    Slot(u32),
    /// Computed at most once in each call, and kept in a slot.
    Shared(u32, Label),
    Construct(u32, Box<[Label]>),
    /// A field of some data, by constructor and position. If the data has another constructor, the field's value is
    /// unspecified, and the expression is used to ask the model for it.
    Field(Label, u32, u32, Expr),
    Test(Label, u32),
    Not(Label),
    /// A branch for each constructor. False comes before true.
    Match(Label, Box<[Label]>),
    /// `and` or `or`: the operand value that decides the result (false for `and`), and the two operands.
    Junction(bool, Label, Label),
    Equal(Label, Label, Sort),
    Compare(Relation, Label, Label, Sort),
    Arithmetic(Arithmetic, Label, Label, Sort),
    Call(u32, Box<[Label]>),
    /// Applies the operator at the root of the expression to the values of the labels.
    Primitive(Expr, Box<[Label]>),
    /// An expression that only Z3 can evaluate, and its variables.
    Whole(Expr, Box<[(Expr, Label)]>),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub label: Label,
    pub slots: u32,
}

pub(super) struct Program {
    pub functions: Arc<Functions>,
    pub code: Vec<Code>,
    pub entries: Vec<Entry>,
    numbers: FxHashMap<FunctionId, u32>,
    waiting: Vec<FunctionId>,
    /// Set for narrowing, where evaluation can block halfway. Operands then get slots, so that their work is kept.
    is_lazy: bool,
}

struct Compiler<'p> {
    program: &'p mut Program,
    uses: FxHashMap<Expr, usize>,
    done: FxHashMap<Expr, Label>,
    slots: u32,
}

impl Arithmetic {
    #[inline]
    pub fn small(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Arithmetic::Add => left.checked_add(right),
            Arithmetic::Subtract => left.checked_sub(right),
            Arithmetic::Multiply => left.checked_mul(right),
        }
    }

    pub fn build(self, left: Expr, right: Expr) -> Expr {
        match self {
            Arithmetic::Add => left.plus(1, &right),
            Arithmetic::Subtract => left.plus(-1, &right),
            Arithmetic::Multiply => Expr::product(vec![left.clone(), right], left.sort()),
        }
    }
}

impl Program {
    pub fn new(functions: Arc<Functions>, is_lazy: bool) -> Program {
        let (code, entries, numbers, waiting) = Default::default();
        Program { functions, code, entries, numbers, waiting, is_lazy }
    }

    fn number(&mut self, id: FunctionId) -> u32 {
        *self.numbers.entry(id).or_insert_with(|| {
            self.waiting.push(id);
            self.entries.push(Entry::default());
            self.entries.len() as u32 - 1
        })
    }

    /// Compiles a function, and those that it calls.
    pub fn function(&mut self, id: FunctionId) -> Entry {
        let (number, functions) = (self.number(id), self.functions.clone());
        while let Some(id) = self.waiting.pop() {
            self.entries[self.numbers[&id] as usize] = self.body(functions.body(id), &functions[id].parameters);
        }
        self.entries[number as usize]
    }

    /// Compiles an expression as a function of its variables. Also returns where its code starts, so that the caller
    /// can truncate it away afterwards.
    pub fn expression(&mut self, expr: &Expr, variables: &[Expr]) -> (Entry, usize) {
        expr.callees().for_each(|id| _ = self.function(id));
        let start = self.code.len();
        (self.body(expr, variables), start)
    }

    fn body(&mut self, body: &Expr, parameters: &[Expr]) -> Entry {
        let (mut uses, mut pending) = (FxHashMap::<Expr, usize>::default(), vec![body]);
        while let Some(part) = pending.pop() {
            let count = uses.entry(part.clone()).or_default();
            *count += 1;
            pending.extend(part.args().iter().filter(|_| *count == 1));
        }
        let mut compiler = Compiler { program: self, uses, done: FxHashMap::default(), slots: parameters.len() as u32 };
        for (slot, parameter) in (0..).zip(parameters) {
            let label = compiler.emit(Code::Slot(slot));
            compiler.done.insert(parameter.clone(), label);
        }
        Entry { label: compiler.compile(body), slots: compiler.slots }
    }
}

impl Compiler<'_> {
    fn emit(&mut self, code: Code) -> Label {
        self.program.code.push(code);
        self.program.code.len() as Label - 1
    }

    fn share(&mut self, label: Label) -> Label {
        if matches!(
            self.program.code[label as usize],
            Code::Constant(..) | Code::Slot(_) | Code::Shared(..) | Code::Field(..)
        ) {
            return label;
        }
        self.slots += 1;
        self.emit(Code::Shared(self.slots - 1, label))
    }

    /// An operand whose value is needed before its operator can go on.
    fn needed(&mut self, label: Label) -> Label {
        let is_simple = match self.program.code[label as usize] {
            Code::Equal(.., sort) => !sort.is_datatype(),
            ref code => matches!(code, Code::Test(..) | Code::Not(_) | Code::Compare(..) | Code::Arithmetic(..)),
        };
        if self.program.is_lazy && !is_simple { self.share(label) } else { label }
    }

    fn operand(&mut self, expr: &Expr) -> Label {
        let label = self.compile(expr);
        self.needed(label)
    }

    fn each(&mut self, exprs: &[Expr]) -> Box<[Label]> {
        exprs.iter().map(|expr| self.compile(expr)).collect()
    }

    fn compile(&mut self, expr: &Expr) -> Label {
        if let Some(&label) = self.done.get(expr) {
            return label;
        }
        let mut label = deeper(|| self.compile_root(expr));
        if self.uses.get(expr).is_some_and(|&count| count > 1) {
            label = self.share(label);
        }
        self.done.insert(expr.clone(), label);
        label
    }

    fn compile_root(&mut self, expr: &Expr) -> Label {
        let (args, sort) = (expr.args(), expr.sort());
        let code = match *expr.op() {
            Op::Value(ref value) => Code::Constant(value.clone(), sort),
            Op::Not => Code::Not(self.operand(&args[0])),
            Op::And | Op::Or => {
                let last = self.compile(&args[args.len() - 1]);
                return args.iter().rev().skip(1).fold(last, |rest, arg| {
                    let code = Code::Junction(*expr.op() == Op::Or, self.operand(arg), self.needed(rest));
                    self.emit(code)
                });
            }
            Op::If => Code::Match(self.operand(&args[0]), [self.compile(&args[2]), self.compile(&args[1])].into()),
            Op::Match => Code::Match(self.operand(&args[0]), self.each(&args[1..])),
            Op::Equal => Code::Equal(self.operand(&args[0]), self.operand(&args[1]), args[0].sort()),
            Op::Compare(relation) => {
                let ((left, right), sort) = (Linear::of(&args[0]).sides(), args[0].sort());
                Code::Compare(relation, self.sum(left, sort), self.sum(right, sort), sort)
            }
            Op::Sum(_) => return self.sum(Linear::of(expr), sort),
            Op::Product => {
                let first = self.operand(&args[0]);
                return args[1..].iter().fold(first, |left, arg| {
                    let code = Code::Arithmetic(Arithmetic::Multiply, left, self.operand(arg), sort);
                    self.emit(code)
                });
            }
            Op::Construct(constructor) => Code::Construct(constructor as u32, self.each(args)),
            Op::Test(constructor) => Code::Test(self.operand(&args[0]), constructor as u32),
            Op::Field(constructor, at) => {
                Code::Field(self.operand(&args[0]), constructor as u32, at as u32, expr.clone())
            }
            Op::Call(id) if self.program.functions.is_corecursive(id) => Code::Whole(expr.clone(), [].into()),
            Op::Call(id) => Code::Call(self.program.number(id), self.each(args)),
            Op::Builtin(_) | Op::Uninterpreted(_) => {
                Code::Primitive(expr.clone(), args.iter().map(|arg| self.operand(arg)).collect())
            }
            Op::Var(_) | Op::Forall | Op::Exists | Op::Lambda | Op::Irrational(..) => {
                let whole = if expr.has(Traits::CALL) { self.program.functions.inlined(expr) } else { expr.clone() };
                let slot = |variable: Expr| Some((variable.clone(), *self.done.get(&variable)?));
                Code::Whole(whole.clone(), whole.variables().into_iter().filter_map(slot).collect())
            }
        };
        self.emit(code)
    }

    fn sum(&mut self, mut sum: Linear, sort: Sort) -> Label {
        sum.terms.sort_by_key(|term| term.1 < Rational::ZERO);
        let mut total = None;
        for (term, factor) in sum.terms {
            let is_subtracted = total.is_some() && factor == Rational::NEG_ONE;
            let mut label = self.operand(&term);
            if !(factor.is_one() || is_subtracted) {
                let factor = self.emit(Code::Constant(factor.into(), sort));
                label = self.emit(Code::Arithmetic(Arithmetic::Multiply, label, factor, sort));
            }
            let operation = if is_subtracted { Arithmetic::Subtract } else { Arithmetic::Add };
            total = Some(total.map_or(label, |total| self.emit(Code::Arithmetic(operation, total, label, sort))));
        }
        if let Some(total) = total.filter(|_| sum.constant.is_zero()) {
            return total;
        }
        let constant = self.emit(Code::Constant(sum.constant.into(), sort));
        total.map_or(constant, |total| self.emit(Code::Arithmetic(Arithmetic::Add, total, constant, sort)))
    }
}
