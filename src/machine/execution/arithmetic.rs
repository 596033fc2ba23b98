//! Evaluates arithmetic: small integers at once, and everything else off the fast path.

use smallvec::SmallVec;

use super::functions::{Function, at_least, modular_power};
use crate::machine::Machine;
use crate::machine::op::Relation;
use crate::term::{Atom, Cell, Fault, Number, Result, Tag, Term, View};

enum Task {
    Evaluate(Cell),
    Apply(Function),
    Random,
    ModularPower,
}

impl Machine {
    #[inline(always)]
    pub(in crate::machine) fn add(&mut self, left: Cell, right: Cell) -> Result<Cell> {
        match (left.0 as i64).checked_add(right.0.wrapping_sub(Tag::INT) as i64) {
            Some(sum) if left.both_small(right) => Ok(Cell(sum as u64)),
            _ => self.apply_slowly(Function::Add, left, right),
        }
    }

    #[inline(always)]
    pub(super) fn subtract(&mut self, left: Cell, right: Cell) -> Result<Cell> {
        match (left.0 as i64).checked_sub(right.0.wrapping_sub(Tag::INT) as i64) {
            Some(difference) if left.both_small(right) => Ok(Cell(difference as u64)),
            _ => self.apply_slowly(Function::Subtract, left, right),
        }
    }

    #[inline(always)]
    pub(in crate::machine) fn apply(&mut self, function: Function, left: Cell, right: Cell) -> Result<Cell> {
        if left.both_small(right)
            && let Some(result) = function.on_small(left.int(), right.int()).and_then(Cell::try_small)
        {
            return Ok(result);
        }
        self.apply_slowly(function, left, right)
    }

    #[inline(never)]
    fn apply_slowly(&mut self, function: Function, left: Cell, right: Cell) -> Result<Cell> {
        if let Some((left, right)) = self.floats(left, right)
            && let Some(result) = function.on_floats(left, right)
        {
            return Ok(self.heap.float(result));
        }
        let left = self.number(left)?;
        let result = if function.arity() == 1 {
            function.apply(&left, &left, &self.patience)
        } else {
            function.apply(&left, &self.number(right)?, &self.patience)
        };
        Ok(self.heap.number(&result?))
    }

    /// Both as floats, if one is a float and the other converts exactly.
    #[inline]
    fn floats(&self, left: Cell, right: Cell) -> Option<(f64, f64)> {
        let exact = |cell: Cell| (cell.is_small() && cell.int().abs() < 1 << 53).then(|| cell.int() as f64);
        match (self.heap.as_float(left), self.heap.as_float(right)) {
            (None, None) => None,
            (l, r) => l.or_else(|| exact(left)).zip(r.or_else(|| exact(right))),
        }
    }

    #[inline(always)]
    pub(in crate::machine) fn test(&mut self, relation: Relation, left: Cell, right: Cell) -> Result<bool> {
        if left.both_small(right) {
            Ok(relation.admits(left.order(right)))
        } else {
            self.test_slowly(relation, left, right)
        }
    }

    #[inline(never)]
    fn test_slowly(&mut self, relation: Relation, left: Cell, right: Cell) -> Result<bool> {
        let order = match self.floats(left, right) {
            Some((left, right)) => left.partial_cmp(&right),
            None => self.number(left)?.compare(&self.number(right)?),
        };
        Ok(order.map_or(relation.0 == Relation::LESS | Relation::GREATER, |order| relation.admits(order)))
    }

    #[inline(always)]
    pub(in crate::machine) fn evaluate(&mut self, cell: Cell) -> Result<Cell> {
        if cell.is_small() { Ok(cell) } else { self.evaluate_slowly(cell) }
    }

    #[inline(never)]
    fn evaluate_slowly(&mut self, cell: Cell) -> Result<Cell> {
        match self.small_value(cell, 0) {
            Some(value) => Ok(value),
            None => self.number(cell).map(|value| self.heap.number(&value)),
        }
    }

    /// The value of a shallow expression over small integers.
    fn small_value(&self, cell: Cell, depth: u32) -> Option<Cell> {
        let View::Compound(name, arity @ 1..=2, first) = self.heap.view(cell) else {
            return cell.is_small().then_some(cell);
        };
        let function = Function::named(name, arity).filter(|_| depth < 8)?;
        let left = self.small_value(self.heap.load(first), depth + 1)?;
        let right = if arity == 2 { self.small_value(self.heap.load(first + 1), depth + 1)? } else { left };
        function.on_small(left.int(), right.int()).and_then(Cell::try_small)
    }

    /// The value of any expression.
    pub fn number(&mut self, expression: Cell) -> Result<Number> {
        if let Some(number) = self.heap.as_number(expression) {
            return Ok(number);
        }
        let mut tasks = SmallVec::<[Task; 16]>::from_iter([Task::Evaluate(expression)]);
        let mut values = SmallVec::<[Number; 4]>::new();
        while let Some(task) = tasks.pop() {
            let mut operand = || values.pop().expect("operands are evaluated first");
            let value = match task {
                Task::Apply(function) if function.arity() == 1 => {
                    let only = operand();
                    function.apply(&only, &only, &self.patience)?
                }
                Task::Apply(function) => {
                    self.interrupt.check()?;
                    let right = operand();
                    function.apply(&operand(), &right, &self.patience)?
                }
                Task::Random => self.random_below(operand())?,
                Task::ModularPower => {
                    let [modulus, exponent, base] = [operand(), operand(), operand()];
                    modular_power([base, exponent, modulus], &self.patience)?
                }
                Task::Evaluate(cell) => match self.operand(cell, &mut tasks)? {
                    Some(value) => value,
                    None => continue,
                },
            };
            values.push(value);
        }
        Ok(values.pop().expect("the expression has a value"))
    }

    /// The value of a leaf. For anything else, it adds the tasks that will compute one.
    fn operand(&mut self, cell: Cell, tasks: &mut SmallVec<[Task; 16]>) -> Result<Option<Number>> {
        let mut cell = self.heap.deref(cell);
        if cell.needs_solver() {
            cell = self.force(cell)?;
        }
        match self.heap.view(cell) {
            View::Var => Err(Fault::instantiation()),
            View::Foreign(..) => {
                tasks.push(Task::Evaluate(self.plain_arithmetic(cell)?));
                Ok(None)
            }
            View::Atom(name) => self.constant(name).map(Some),
            View::Compound(Atom::CONS, 2, first) if self.heap.load(first + 1) == Cell::NIL => {
                tasks.push(Task::Evaluate(self.heap.at(first)));
                Ok(None)
            }
            View::Compound(name, arity, first) => {
                tasks.push(match Function::named(name, arity) {
                    Some(function) => Task::Apply(function),
                    None if (name.as_str(), arity) == ("random", 1) => Task::Random,
                    None if (name.as_str(), arity) == ("powm", 3) => Task::ModularPower,
                    None => return Err(Fault::type_error("evaluable", &Term::indicator(name, arity))),
                });
                tasks.extend((first..first + arity).rev().map(|address| Task::Evaluate(self.heap.at(address))));
                Ok(None)
            }
            _ => match self.heap.as_string(cell).map(|text| text.parse::<char>()) {
                Some(Ok(only)) => Ok(Some(Number::Int(u32::from(only).into()))),
                _ => self.heap.as_number(cell).map(Some).ok_or_else(|| self.type_error("number", cell)),
            },
        }
    }

    fn constant(&mut self, name: Atom) -> Result<Number> {
        let since_epoch = || std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        Ok(match name.as_str() {
            "pi" => Number::Float(std::f64::consts::PI),
            "e" => Number::Float(std::f64::consts::E),
            "inf" | "infinite" => Number::Float(f64::INFINITY),
            "nan" => Number::Float(f64::NAN),
            "epsilon" => Number::Float(f64::EPSILON),
            "max_integer" => Number::Int(i64::MAX.into()),
            "min_integer" => Number::Int(i64::MIN.into()),
            "max_tagged_integer" => Number::Int((i64::MAX >> 4).into()),
            "min_tagged_integer" => Number::Int((i64::MIN >> 4).into()),
            "random_float" => Number::Float(self.exec.random.f64()),
            "cputime" => Number::Float(self.limits.started.elapsed().as_secs_f64()),
            "realtime" => Number::Int(since_epoch().as_secs().into()),
            _ => return Err(Fault::type_error("evaluable", &Term::indicator(name, 0))),
        })
    }

    fn random_below(&mut self, limit: Number) -> Result<Number> {
        let limit = at_least(1, &limit)?;
        // One word more than the limit has makes the bias of the remainder negligible.
        let words: Vec<u64> = (0..=limit.as_words().len()).map(|_| self.exec.random.u64(..)).collect();
        Ok(Number::Int((dashu_int::UBig::from_words(&words) % limit).into()))
    }
}
