//! Evaluates functions on known arguments.

use std::sync::Arc;

use dashu_base::BitTest;

use super::Functions;
use super::code::{Arithmetic, Code, Entry, Label, Program};
use crate::prover::Budget;
use crate::prover::logic::{Expr, FunctionId, Sort, Traits, Value, compute};
use crate::term::deeper;

/// These keep a function that never returns from using up memory.
const MAX_NESTED_CALLS: usize = 2_000_000;
const MAX_CONSTRUCTORS: u32 = 1 << 24;
const MAX_NUMBER_BITS: usize = 1 << 26;
/// One in this many last calls is compared with an earlier one, to notice a loop.
const LOOP_SAMPLING: u64 = 1 << 12;

/// Gives the value of a closed expression that `compute` leaves open.
pub(crate) type Oracle<'o> = &'o mut dyn FnMut(&Expr) -> Option<Value>;

pub(crate) struct Evaluator(Program);

/// The code, the depth and the arguments of an earlier last call.
type Landmark = ((Label, usize), Vec<Option<Value>>);

struct Run<'r> {
    program: &'r Program,
    slots: Vec<Option<Value>>,
    depth: usize,
    calls_left: u64,
    /// The bytes of the large numbers made since `has_room` last counted those in use.
    uncounted_bytes: usize,
    landmark: Option<Landmark>,
    budget: &'r Budget,
    oracle: Oracle<'r>,
}

impl Evaluator {
    pub fn new(functions: Arc<Functions>) -> Evaluator {
        Evaluator(Program::new(functions, false))
    }

    pub fn functions(&self) -> &Arc<Functions> {
        &self.0.functions
    }

    fn run(
        &self,
        entry: Entry,
        args: Vec<Option<Value>>,
        calls_left: &mut u64,
        budget: &Budget,
        oracle: Oracle,
    ) -> Option<Value> {
        let mut run = Run {
            program: &self.0,
            slots: args,
            depth: 0,
            calls_left: *calls_left,
            uncounted_bytes: 0,
            landmark: None,
            budget,
            oracle,
        };
        run.slots.resize(entry.slots as usize, None);
        (run.body(entry.label, 0), *calls_left = run.calls_left).0
    }

    /// The result of a call, unless it takes more than `calls` calls or depends on what a model chooses.
    pub fn call(&mut self, id: FunctionId, args: Vec<Value>, mut calls: u64, budget: &Budget) -> Option<Value> {
        let entry = self.0.function(id);
        self.run(entry, args.into_iter().map(Some).collect(), &mut calls, budget, &mut |_| None)
    }

    pub fn evaluate(
        &mut self,
        expr: &Expr,
        value: &dyn Fn(&Expr) -> Option<Value>,
        mut calls: u64,
        budget: &Budget,
        oracle: Oracle,
    ) -> Option<Value> {
        let variables: Vec<Expr> = expr.variables().into_iter().collect();
        self.with_compiled(expr, &variables, budget, oracle, |run| {
            run(variables.iter().map(value).collect(), &mut calls)
        })
    }

    /// Compiles an expression once, and lets `work` evaluate it for any number of values of its variables. Each
    /// time it says how many calls may be made, and is told how many of those are left.
    pub fn with_compiled<T>(
        &mut self,
        expr: &Expr,
        variables: &[Expr],
        budget: &Budget,
        oracle: Oracle,
        work: impl FnOnce(&mut dyn FnMut(Vec<Option<Value>>, &mut u64) -> Option<Value>) -> T,
    ) -> T {
        let (entry, start) = self.0.expression(expr, variables);
        let result = work(&mut |args, calls| self.run(entry, args, calls, budget, oracle));
        self.0.code.truncate(start);
        result
    }
}

impl Run<'_> {
    /// Evaluates in the newest frame, which a last call may reuse.
    fn body(&mut self, mut label: Label, frame: usize) -> Option<Value> {
        let mut calls = 0u64;
        loop {
            label = match self.program.code[label as usize] {
                Code::Match(data, ref branches) => branches[self.value(data, frame)?.constructor()?],
                Code::Junction(decisive, left, right) if self.truth(left, frame)? != decisive => right,
                Code::Junction(decisive, ..) => return Some(Value::Bool(decisive)),
                Code::Shared(slot, inner) if self.slots[frame + slot as usize].is_none() => inner,
                Code::Call(function, ref args) => {
                    let (entry, start) = self.enter(function, args, frame)?;
                    self.slots.drain(frame..start);
                    calls += 1;
                    if calls.is_multiple_of(LOOP_SAMPLING) && self.comes_round(entry, frame, calls / LOOP_SAMPLING) {
                        return None;
                    }
                    entry
                }
                _ => return self.value(label, frame),
            }
        }
    }

    /// Whether a chain of last calls is where it was at an earlier sample, by Brent's method.
    #[cold]
    fn comes_round(&mut self, entry: Label, frame: usize, sample: u64) -> bool {
        let (state, slots) = ((entry, self.depth), &self.slots[frame..]);
        let is_repeated = sample > 1 && self.landmark.as_ref().is_some_and(|seen| seen.0 == state && seen.1 == slots);
        if sample.is_power_of_two() {
            self.landmark = Some((state, slots.to_vec()));
        }
        is_repeated
    }

    #[inline]
    fn enter(&mut self, function: u32, args: &[Label], frame: usize) -> Option<(Label, usize)> {
        self.calls_left = self.calls_left.checked_sub(1)?;
        if self.calls_left.is_multiple_of(1 << 10) && self.budget.is_spent() {
            return None;
        }
        let (entry, start) = (self.program.entries[function as usize], self.slots.len());
        for &arg in args {
            let value = self.value(arg, frame)?;
            self.slots.push(Some(value));
        }
        self.slots.resize_with(start + entry.slots as usize, || None);
        Some((entry.label, start))
    }

    #[inline]
    fn truth(&mut self, label: Label, frame: usize) -> Option<bool> {
        if let Value::Bool(truth) = self.value(label, frame)? { Some(truth) } else { None }
    }

    #[inline(always)]
    fn value(&mut self, label: Label, frame: usize) -> Option<Value> {
        match self.program.code[label as usize] {
            Code::Slot(slot) => self.slots[frame + slot as usize].clone(),
            Code::Constant(ref value, _) => Some(value.clone()),
            _ => deeper(|| self.compound(label, frame)),
        }
    }

    fn compound(&mut self, label: Label, frame: usize) -> Option<Value> {
        Some(match self.program.code[label as usize] {
            Code::Shared(slot, inner) => match self.slots[frame + slot as usize].clone() {
                Some(known) => known,
                None => {
                    let value = self.value(inner, frame)?;
                    self.slots[frame + slot as usize].insert(value).clone()
                }
            },
            Code::Field(data, constructor, position, ref expr) => match self.value(data, frame)? {
                Value::Data(data) if data.constructor == constructor as usize => data.fields[position as usize].clone(),
                other => self.ask(expr, &[other])?,
            },
            Code::Test(data, constructor) => {
                Value::Bool(self.value(data, frame)?.constructor()? == constructor as usize)
            }
            Code::Not(inner) => Value::Bool(!self.truth(inner, frame)?),
            Code::Match(data, ref branches) => {
                let branch = branches[self.value(data, frame)?.constructor()?];
                self.value(branch, frame)?
            }
            Code::Junction(decisive, left, right) if self.truth(left, frame)? != decisive => {
                self.value(right, frame)?
            }
            Code::Junction(decisive, ..) => Value::Bool(decisive),
            Code::Compare(relation, left, right, sort) => match (self.value(left, frame)?, self.value(right, frame)?) {
                (Value::Small(left), Value::Small(right)) => Value::Bool(relation.admits(left.cmp(&right))),
                (left, right) => self.binary(left, right, sort, &|left, right| left.compared(relation, &right))?,
            },
            Code::Arithmetic(operation, left, right, sort) => {
                match (self.value(left, frame)?, self.value(right, frame)?) {
                    (Value::Small(left), Value::Small(right)) if let Some(result) = operation.small(left, right) => {
                        Value::Small(result)
                    }
                    (left, right) => self.arithmetic(operation, left, right, sort)?,
                }
            }
            Code::Call(function, ref args) if self.depth < MAX_NESTED_CALLS => {
                let (entry, start) = self.enter(function, args, frame)?;
                self.depth += 1;
                let result = self.body(entry, start)?;
                self.depth -= 1;
                self.slots.truncate(start);
                result
            }
            _ => return self.unusual(label, frame),
        })
    }

    /// The rarer cases of `compound`, kept apart so that the stack frames of a deep recursion stay small.
    #[inline(never)]
    fn unusual(&mut self, label: Label, frame: usize) -> Option<Value> {
        match self.program.code[label as usize] {
            Code::Construct(constructor, ref fields) => {
                let fields: smallvec::SmallVec<[Value; 2]> =
                    fields.iter().map(|&f| self.value(f, frame)).collect::<Option<_>>()?;
                Some(Value::data(constructor as usize, fields))
                    .filter(|made| !matches!(made, Value::Data(data) if data.size > MAX_CONSTRUCTORS))
            }
            Code::Equal(left, right, sort) => match (self.value(left, frame)?, self.value(right, frame)?) {
                (left, right) if left.is_native() && right.is_native() => Some(Value::Bool(left == right)),
                (left, right) => self.binary(left, right, sort, &|left, right| left.equals(&right)),
            },
            Code::Primitive(ref expr, ref args) => {
                let args: smallvec::SmallVec<[Value; 2]> =
                    args.iter().map(|&arg| self.value(arg, frame)).collect::<Option<_>>()?;
                compute(expr, &args).or_else(|| self.ask(expr, &args))
            }
            Code::Whole(ref expr, ref variables) if !expr.has(Traits::CALL) => {
                let value =
                    |(variable, slot): &(Expr, Label)| Some(Expr::value(self.value(*slot, frame)?, variable.sort()));
                let values: Vec<Expr> = variables.iter().map(value).collect::<Option<_>>()?;
                let variables: Vec<Expr> = variables.iter().map(|entry| entry.0.clone()).collect();
                self.settle(expr.instantiate(&variables, &values))
            }
            _ => None,
        }
    }

    #[inline(never)]
    fn arithmetic(&mut self, operation: Arithmetic, left: Value, right: Value, sort: Sort) -> Option<Value> {
        let (Some(first), Some(second)) = (left.as_rational(), right.as_rational()) else {
            return self.binary(left, right, sort, &|left, right| operation.build(left, right));
        };
        let result = match operation {
            Arithmetic::Add => first + second,
            Arithmetic::Subtract => first - second,
            Arithmetic::Multiply => first * second,
        };
        let bits = result.numerator().bit_len() + result.denominator().bit_len();
        (bits < 1 << 12 || bits <= MAX_NUMBER_BITS && !self.budget.is_spent() && self.has_room(bits / 8))
            .then(|| result.into())
    }

    /// Whether the numbers that the pending calls hold, with a new one, are within the memory limit.
    fn has_room(&mut self, bytes: usize) -> bool {
        let room = self.budget.interrupt().memory_left() / 2;
        self.uncounted_bytes += bytes;
        if self.uncounted_bytes < room / 4 {
            return true;
        }
        self.uncounted_bytes = 0;
        let share = |slot: &Option<Value>| match slot {
            Some(Value::Number(number)) => number.numerator().bit_len() / 8 / Arc::strong_count(number),
            _ => 0,
        };
        self.slots.iter().map(share).sum::<usize>() < room
    }

    #[inline(never)]
    fn binary(&mut self, left: Value, right: Value, sort: Sort, build: &dyn Fn(Expr, Expr) -> Expr) -> Option<Value> {
        self.settle(build(Expr::value(left, sort), Expr::value(right, sort)))
    }

    #[inline(never)]
    fn ask(&mut self, expr: &Expr, args: &[Value]) -> Option<Value> {
        let args = args.iter().zip(expr.args()).map(|(value, arg)| Expr::value(value.clone(), arg.sort()));
        self.settle(Expr::make(expr.op().clone(), args.collect(), expr.sort()))
    }

    fn settle(&mut self, closed: Expr) -> Option<Value> {
        closed.as_value().cloned().or_else(|| (self.oracle)(&closed))
    }
}
