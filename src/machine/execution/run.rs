//! The instruction loop.

use std::sync::atomic::Ordering::Relaxed;

use super::choices::DISABLED;
use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::op::{Cases, Jump, Kind, Next, Op, Reg};
use crate::term::{Cell, Result, Tag};

/// A frame ends in its predecessor and its continuation, and its slots lie below them.
pub(in crate::machine) const FRAME_HEADER: usize = 2;

#[inline(always)]
pub(super) fn slot_address(frame: usize, slot: u16) -> usize {
    frame - FRAME_HEADER - 1 - slot as usize
}

/// The instruction at a code pointer.
#[inline(always)]
pub(in crate::machine) fn instruction<'c>(pointer: *const Instruction) -> &'c Instruction {
    // SAFETY: a code pointer is a static instruction, or lies in a `Code` that `CodeStore` keeps for as long as
    // a continuation, a choice point or an assumption points into it. Jumps stay inside their `Code`.
    unsafe { &*pointer }
}

#[inline(always)]
pub(in crate::machine) fn fetch<'c>(pointer: *const Instruction) -> &'c Op {
    &instruction(pointer).op
}

impl Cases {
    #[inline(always)]
    fn target(&self, key: Option<Cell>) -> Jump {
        let Some(key) = key else { return self.unbound };
        match self.few.iter().find(|case| case.0 == key) {
            Some(case) => case.1,
            None if self.many.is_empty() => self.other,
            None => self.many.get(&key).copied().unwrap_or(self.other),
        }
    }
}

impl Machine {
    #[inline(always)]
    pub(in crate::machine) fn reg(&self, register: Reg) -> Cell {
        self.exec.registers[register as usize]
    }

    #[inline(always)]
    pub(in crate::machine) fn value(&self, register: Reg) -> Cell {
        self.heap.deref(self.reg(register))
    }

    #[inline(always)]
    pub(in crate::machine) fn set(&mut self, register: Reg, value: Cell) {
        self.exec.registers[register as usize] = value;
    }

    #[inline(always)]
    fn allocate(&mut self, size: u16) {
        let end = self.exec.frame.max(self.exec.protected) + size as usize + FRAME_HEADER;
        self.reach(end);
        self.exec.stack.put(end - 1, Cell(self.exec.frame as u64));
        self.exec.stack.put(end - 2, Cell(self.exec.continuation.expose_provenance() as u64));
        self.exec.frame = end;
    }

    /// The frame and continuation that a frame will return to.
    #[inline(always)]
    pub(in crate::machine) fn caller(&self, frame: usize) -> (usize, *const Instruction) {
        (
            self.exec.stack.at(frame - 1).0 as usize,
            std::ptr::with_exposed_provenance(self.exec.stack.at(frame - 2).0 as usize),
        )
    }

    #[inline(always)]
    fn deallocate(&mut self) {
        (self.exec.frame, self.exec.continuation) = self.caller(self.exec.frame);
    }

    #[inline(always)]
    fn save(&mut self, saves: &[(u16, Reg); 3]) {
        let frame = self.exec.frame;
        for &(slot, src) in saves {
            self.exec.stack.put(slot_address(frame, slot), self.reg(src));
        }
    }

    #[inline(always)]
    fn is_kind(&self, kind: Kind, cell: Cell) -> bool {
        let is_plain = || self.heap.register(crate::term::Register::Scopes) == Cell::NIL;
        match kind {
            Kind::Var => cell.is_ref(),
            Kind::Atom => cell.is_atom(),
            Kind::Number => self.heap.is_number(cell),
            Kind::Integer => self.heap.is_integer(cell),
            Kind::Float => self.heap.as_float(cell).is_some(),
            Kind::Atomic => cell.is_ground() && !cell.is_compound() || cell.tag() == Tag::SYMBOL,
            Kind::Compound => cell.is_compound(),
            Kind::Callable => cell.is_atom() || cell.is_compound(),
            Kind::Input => cell.is_small() && is_plain(),
            Kind::Output => (cell.is_small() || cell.is_ref() && !cell.is_attributed()) && is_plain(),
        }
    }

    /// Runs until an `Op::Stop` or an error.
    #[inline(never)]
    pub(super) fn execute(&mut self, start: Next) -> Result<bool> {
        let attention = self.heap.attention.clone();
        let mut pc: *const Instruction = std::ptr::null();

        macro_rules! attempt {
            ($result:expr) => {
                match $result {
                    Ok(value) => value,
                    Err(fault) => return Err(self.raised_at(pc, fault)),
                }
            };
        }
        macro_rules! fail {
            () => {{
                pc = self.backtrack();
                continue;
            }};
        }
        macro_rules! require {
            ($result:expr) => {
                if !attempt!($result) {
                    fail!()
                }
            };
        }
        macro_rules! jump {
            ($jump:expr) => {{
                pc = pc.wrapping_offset($jump as isize);
                continue;
            }};
        }
        macro_rules! unless {
            ($holds:expr, $otherwise:expr) => {
                if !$holds {
                    jump!($otherwise)
                }
            };
        }
        macro_rules! enter {
            ($predicate:expr) => {{
                self.exec.inferences += 1;
                let entry = self.program.entry($predicate);
                pc = if entry.is_null() || attention.load(Relaxed) {
                    attempt!(self.follow(Next::Enter($predicate)))
                } else {
                    entry
                };
                continue;
            }};
        }

        pc = attempt!(self.follow(start));
        loop {
            #[cfg(target_arch = "x86_64")]
            {
                pc = self.run_translated(pc);
            }
            match *fetch(pc) {
                Op::Move { dst, src } => self.set(dst, self.reg(src)),
                Op::Moves(ref moves) => moves.iter().for_each(|&(dst, src)| self.set(dst, self.reg(src))),
                Op::Load(ref loads) => {
                    let frame = self.exec.frame;
                    loads.iter().for_each(|&(dst, slot)| self.set(dst, self.exec.stack.at(slot_address(frame, slot))));
                }
                Op::Save(ref saves) => self.save(saves),
                Op::Allocate { size, ref saves } => {
                    self.allocate(size);
                    self.save(saves);
                }
                Op::AllocateEmpty { size } => self.allocate(size),

                Op::PutConst { dst, value } => self.set(dst, value),
                Op::PutVar { dst } => self.exec.registers[dst as usize] = self.heap.fresh(),
                Op::PutList { dst, head, tail } => {
                    self.exec.registers[dst as usize] = self.heap.cons(self.reg(head), self.reg(tail));
                }
                Op::PutStruct { dst, ref shape } => self.exec.registers[dst as usize] = self.put_struct(shape).0,
                Op::PutTerm { dst, ref template } => self.exec.registers[dst as usize] = self.put_template(template),

                Op::GetConst { src, value } => require!(self.get_const(self.value(src), value)),
                Op::GetValue { left, right } => require!(self.get_value(self.value(left), self.value(right))),
                Op::GetListFresh { src, head, tail } => require!(self.get_list_fresh(self.value(src), head, tail)),
                Op::GetListTail { src, head, tail } => {
                    require!(self.get_list_tail(self.value(src), self.reg(head), tail))
                }
                Op::GetStruct { src, ref shape } => require!(self.get_struct(self.value(src), shape)),
                Op::Fields { src, ref fields } => {
                    let address = self.value(src).address();
                    fields.iter().for_each(|&(dst, offset)| self.set(dst, self.heap.at(address + offset as usize)));
                }

                Op::SwitchList { src, head, tail, ref cases } => {
                    let cell = self.value(src);
                    unless!(cell.is_list(), cases.target(self.heap.key(cell)));
                    self.set(head, self.heap.at(cell.address()));
                    self.set(tail, self.heap.at(cell.address() + 1));
                    jump!(2)
                }
                Op::Switch { src, ref cases } => {
                    let cell = self.value(src);
                    self.set(src, cell);
                    jump!(cases.target(self.heap.key(cell)))
                }
                Op::Split { relation, left, right, no, other } => {
                    let (left, right) = (self.value(left), self.value(right));
                    unless!(left.both_small(right), other);
                    unless!(relation.admits(left.order(right)), no);
                }
                Op::SplitConst { relation, left, right, no, other } => {
                    let left = self.value(left);
                    unless!(left.is_small(), other);
                    unless!(relation.admits(left.order(right)), no);
                }

                Op::Test { relation, left, right, otherwise } => {
                    unless!(attempt!(self.test(relation, self.value(left), self.value(right))), otherwise);
                }
                Op::TestConst { relation, left, right, otherwise } => {
                    unless!(attempt!(self.test(relation, self.value(left), right)), otherwise);
                }
                Op::TestOrder { relation, left, right, otherwise } => {
                    unless!(attempt!(self.test_order(relation, self.value(left), self.value(right))), otherwise);
                }
                Op::TestKind { kind, expected, src, otherwise } => {
                    unless!(self.is_kind(kind, self.value(src)) == expected, otherwise);
                }
                Op::TestUnifiable { expected, left, right, otherwise } => {
                    unless!(attempt!(self.unifiable(self.value(left), self.value(right))) == expected, otherwise);
                }

                Op::Add { dst, left, right } => {
                    self.exec.registers[dst as usize] = attempt!(self.add(self.value(left), self.value(right)));
                }
                Op::Subtract { dst, left, right } => {
                    self.exec.registers[dst as usize] = attempt!(self.subtract(self.value(left), self.value(right)));
                }
                Op::AddConst { dst, left, right } => {
                    self.exec.registers[dst as usize] = attempt!(self.add(self.value(left), right));
                }
                Op::Apply { function, dst, left, right } => {
                    self.exec.registers[dst as usize] =
                        attempt!(self.apply(function, self.value(left), self.value(right)));
                }
                Op::ApplyConst { function, dst, left, right } => {
                    self.exec.registers[dst as usize] = attempt!(self.apply(function, self.value(left), right));
                }
                Op::Evaluate { dst, src } => {
                    self.exec.registers[dst as usize] = attempt!(self.evaluate(self.value(src)))
                }
                Op::Argument { dst, position, src } => {
                    match attempt!(self.nth_argument(self.value(position), self.value(src))) {
                        Some(argument) => self.set(dst, argument),
                        None => fail!(),
                    }
                }
                Op::Native(ref call) => require!(self.call_native(call)),

                Op::NewSymbol { symbol, state, of_type } => {
                    let made = attempt!(self.open_symbol(of_type.map(|of_type| self.reg(of_type))));
                    self.set(symbol, made.0);
                    self.set(state, made.1);
                }
                Op::MarkAssumptions { dst } => self.set(dst, self.heap.register(crate::term::Register::Assumption)),
                Op::Assume { head, shared, predicate, code } => {
                    let code = code.map(|jump| pc.wrapping_offset(jump as isize));
                    self.assume(predicate, self.value(head), self.reg(shared), code);
                }

                Op::Call { predicate, .. } => {
                    self.exec.continuation = pc.wrapping_add(1);
                    enter!(predicate)
                }
                Op::CallLocal { target, .. } => {
                    self.exec.continuation = pc.wrapping_add(1);
                    jump!(target)
                }
                Op::Execute { predicate } => enter!(predicate),
                Op::ExecuteLocal { target } => jump!(target),
                Op::Deallocate => self.deallocate(),
                Op::DeallocateExecute { predicate } => {
                    self.deallocate();
                    enter!(predicate)
                }
                Op::Proceed => {
                    pc = self.exec.continuation;
                    continue;
                }
                Op::DeallocateProceed => {
                    self.deallocate();
                    pc = self.exec.continuation;
                    continue;
                }
                Op::Fail => fail!(),

                Op::Try { saved, alternative } => {
                    self.push_choice(pc.wrapping_offset(alternative as isize), saved as usize)
                }
                Op::Retry { alternative, .. } => {
                    self.exec.choices.top().alternative = pc.wrapping_offset(alternative as isize)
                }
                Op::Trust { .. } => self.pop_choice(),
                Op::Mark { dst } => self.set(dst, Cell::barrier(self.choice_height())),
                Op::Cut { barrier } => require!(self.cut(self.reg(barrier).index())),
                Op::Commit => require!(self.cut(self.choice_height() - 1)),
                Op::SoftCut { barrier } => {
                    let position = self.reg(barrier).index();
                    require!(self.check_before_cut(position));
                    self.exec.choices[position].alternative = &DISABLED;
                    if position + 1 == self.choice_height() {
                        self.pop_choice();
                    }
                }

                Op::Resume(resume) => {
                    pc = attempt!(resume(self).and_then(|next| self.follow(next)));
                    continue;
                }
                Op::Stop(success) => return Ok(success),
            }
            pc = pc.wrapping_add(1);
        }
    }
}
