//! Compiles the building and matching of terms, and arithmetic.

use super::Compiler;
use super::block::{Operand, Step};
use super::body::Body;
use super::path::{Alternative, Known, Path};
use crate::machine::execution::functions::Function;
use crate::machine::op::{Arg, Op, Reg, Shape, Template};
use crate::term::{Atom, Cell, Heap, Result, Term};

/// A term with more nodes than this is copied from a template, which also bounds the recursion here.
const MAX_INLINE_NODES: usize = 96;

/// The cell for a term that needs no heap.
pub(super) fn constant(term: &Term) -> Option<Cell> {
    match term {
        Term::Atom(atom) => Some(Cell::atom(*atom)),
        _ => term.as_i64().and_then(Cell::try_small),
    }
}

/// The key that a value must have to match a pattern.
pub(super) fn pattern_key(pattern: &Term) -> Option<Cell> {
    match pattern {
        Term::Compound(name, args) => Some(Cell::functor(*name, args.len())),
        _ => constant(pattern),
    }
}

fn has_more_nodes(term: &Term, limit: usize) -> bool {
    let (mut pending, mut nodes) = (vec![term], 1);
    while let Some(term) = pending.pop() {
        nodes += term.children().len();
        if nodes > limit {
            return true;
        }
        pending.extend(term.children());
    }
    false
}

pub(super) struct Terms<'t> {
    pub heap: &'t mut Heap,
    pub path: &'t mut Path,
    pub alternative: &'t mut Alternative,
    pub steps: &'t mut Vec<Step>,
}

impl Compiler<'_> {
    pub(super) fn terms<'t>(&'t mut self, Body { path, alternative, steps }: &'t mut Body) -> Terms<'t> {
        Terms { heap: &mut self.machine.heap, path, alternative, steps }
    }
}

impl Terms<'_> {
    pub fn push(&mut self, op: Op) {
        self.steps.push(Step::Op(op));
    }

    /// Emits an instruction that writes a new register.
    pub fn define(&mut self, op: impl FnOnce(Reg) -> Op) -> Result<Reg> {
        let dst = self.path.register()?;
        self.push(op(dst));
        Ok(dst)
    }

    /// A register for a new variable, which the next instruction will write.
    pub fn result(&mut self, variable: &Term) -> Result<Reg> {
        let reg = self.path.register()?;
        self.alternative.variables.extend(variable.as_var().map(|var| (var, reg)));
        Ok(reg)
    }

    fn is_unseen(&self, term: &Term) -> bool {
        term.as_var().is_some() && self.alternative.register(term).is_none()
    }

    pub fn operand(&mut self, term: &Term) -> Result<Operand> {
        constant(term).map_or_else(|| self.put(term).map(Operand::Reg), |value| Ok(Operand::Const(value)))
    }

    /// A register that holds the term.
    pub fn put(&mut self, term: &Term) -> Result<Reg> {
        if let Some(reg) = self.alternative.register(term) {
            return Ok(reg);
        }
        if let Some(value) = constant(term) {
            return self.define(|dst| Op::PutConst { dst, value });
        }
        match term {
            Term::Var(_) => {
                let dst = self.result(term)?;
                self.push(Op::PutVar { dst });
                Ok(dst)
            }
            Term::Compound(name, args) if !has_more_nodes(term, MAX_INLINE_NODES) => {
                if has_more_nodes(term, 8) && term.variables().is_empty() {
                    return self.put_template(term);
                }
                self.put_compound(Cell::functor(*name, args.len()), args)
            }
            _ => self.put_template(term),
        }
    }

    fn put_compound(&mut self, functor: Cell, args: &[Term]) -> Result<Reg> {
        // Inner terms come first, since they may hold the first occurrence of a variable.
        let mut inner = Vec::new();
        for arg in args {
            inner.push(if arg.as_var().is_none() && constant(arg).is_none() { Some(self.put(arg)?) } else { None });
        }
        let values = args.iter().zip(&inner).map(|(arg, inner)| inner.or(self.alternative.register(arg)));
        if let Some(values) = values.collect::<Option<Vec<Reg>>>() {
            let is_same =
                |known: &Known| matches!(known, Known::Compound(key, fields) if *key == functor && **fields == *values);
            if let Some((&reg, _)) = self.path.known.iter().find(|entry| self.path.reuses_terms && is_same(entry.1)) {
                return Ok(reg);
            }
            if let (Cell::CONS, &[head, tail]) = (functor, &values[..]) {
                return self.define(|dst| Op::PutList { dst, head, tail });
            }
        }
        let args =
            args.iter().zip(inner).map(|(arg, inner)| inner.map_or_else(|| self.arg(arg), |reg| Ok(Arg::Value(reg))));
        let shape = Box::new(Shape { functor, args: args.collect::<Result<_>>()? });
        self.define(|dst| Op::PutStruct { dst, shape })
    }

    /// How a structure holds a constant or a variable. Any other term gets a register to be matched later.
    fn arg(&mut self, term: &Term) -> Result<Arg> {
        Ok(match (constant(term), self.alternative.register(term)) {
            (Some(value), _) => Arg::Const(value),
            (_, Some(reg)) => Arg::Value(reg),
            _ => Arg::Fresh(self.result(term)?),
        })
    }

    fn put_template(&mut self, term: &Term) -> Result<Reg> {
        let variables: Vec<Term> = term.variables().into_iter().map(Term::from).collect();
        let tuple = Term::compound(Atom::TUPLE, variables.iter().cloned().chain([term.clone()]));
        let stored = self.heap.tentatively(|heap| {
            let built = heap.build(if variables.is_empty() { term } else { &tuple });
            heap.store(built).0
        });
        let variables = variables.iter().map(|variable| self.arg(variable)).collect::<Result<_>>()?;
        self.define(|dst| Op::PutTerm { dst, template: Box::new(Template { stored, variables }) })
    }

    /// Unifies a register with a pattern.
    pub fn get(&mut self, src: Reg, pattern: &Term) -> Result<()> {
        match (pattern, constant(pattern)) {
            (Term::Var(var), _) if self.is_unseen(pattern) => drop(self.alternative.variables.insert(*var, src)),
            (_, Some(value)) => self.push(Op::GetConst { src, value }),
            (Term::Compound(name, args), _) if !has_more_nodes(pattern, MAX_INLINE_NODES) => {
                self.get_compound(src, Cell::functor(*name, args.len()), args)?;
            }
            _ => {
                let right = self.put(pattern)?;
                self.push(Op::GetValue { left: src, right });
            }
        }
        Ok(())
    }

    fn get_compound(&mut self, src: Reg, functor: Cell, patterns: &[Term]) -> Result<()> {
        let args: Box<[Arg]> = patterns.iter().map(|pattern| self.arg(pattern)).collect::<Result<_>>()?;
        self.push(match (functor, &*args) {
            (Cell::CONS, &[Arg::Fresh(head), Arg::Fresh(tail)]) => Op::GetListFresh { src, head, tail },
            (Cell::CONS, &[Arg::Value(head), Arg::Fresh(tail)]) => Op::GetListTail { src, head, tail },
            _ => Op::GetStruct { src, shape: Box::new(Shape { functor, args: args.clone() }) },
        });
        for (arg, pattern) in args.iter().zip(patterns) {
            if let (Arg::Fresh(reg), None) = (arg, pattern.as_var()) {
                self.get(*reg, pattern)?;
            }
        }
        Ok(())
    }

    pub fn unify(&mut self, left: &Term, right: &Term) -> Result<()> {
        let is_better_matched = self.is_unseen(left) || left.as_var().is_none() && !self.is_unseen(right);
        let (value, pattern) = if is_better_matched { (right, left) } else { (left, right) };
        let reg = self.put(value)?;
        self.get(reg, pattern)
    }

    /// An operand for arithmetic. A variable's register may still hold an expression, which instructions evaluate.
    pub fn expression(&mut self, term: &Term) -> Result<Operand> {
        let function = term.callable().and_then(|(name, args)| Function::named(name, args.len()));
        let (Some(function), [first, rest @ ..]) = (function, term.children()) else {
            return match self.operand(term)? {
                Operand::Const(value) if !value.is_small() => self.put(term).map(Operand::Reg),
                operand => Ok(operand),
            };
        };
        if has_more_nodes(term, MAX_INLINE_NODES) {
            let src = self.put(term)?;
            return self.define(|dst| Op::Evaluate { dst, src }).map(Operand::Reg);
        }
        let mut left = self.expression(first)?;
        let mut right = rest.first().map(|second| self.expression(second)).transpose()?;
        if let (Operand::Const(_), Some(other), Function::Add | Function::Multiply) = (left, &mut right, function) {
            std::mem::swap(&mut left, other);
        }
        let left = self.loaded(left)?;
        let reg = self.define(|dst| match (function, right.unwrap_or(Operand::Reg(left))) {
            (Function::Add, Operand::Reg(right)) => Op::Add { dst, left, right },
            (Function::Subtract, Operand::Reg(right)) => Op::Subtract { dst, left, right },
            (Function::Add, Operand::Const(right)) => Op::AddConst { dst, left, right },
            // Subtracting zero is not adding it, for the float -0.0.
            (Function::Subtract, Operand::Const(right))
                if let Some(right) = Cell::try_small(-right.int()).filter(|&right| right != Cell::ZERO) =>
            {
                Op::AddConst { dst, left, right }
            }
            (_, Operand::Reg(right)) => Op::Apply { function, dst, left, right },
            (_, Operand::Const(right)) => Op::ApplyConst { function, dst, left, right },
        })?;
        Ok(Operand::Reg(reg))
    }

    pub fn loaded(&mut self, operand: Operand) -> Result<Reg> {
        match operand {
            Operand::Reg(reg) => Ok(reg),
            Operand::Const(value) => self.define(|dst| Op::PutConst { dst, value }),
        }
    }

    /// `Result is Expression`.
    pub fn assign(&mut self, result: &Term, expression: &Term) -> Result<()> {
        let operand = self.expression(expression)?;
        let mut value = self.loaded(operand)?;
        let is_computed = expression
            .callable()
            .is_some_and(|(name, args)| !args.is_empty() && Function::named(name, args.len()).is_some());
        if !is_computed && matches!(operand, Operand::Reg(_)) {
            value = self.define(|dst| Op::Evaluate { dst, src: value })?;
        }
        self.get(value, result)
    }
}
