//! Choice points: making them, returning to them and cutting them.

use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::database::clauses::ClauseCursor;
use crate::machine::database::program::Solutions;
use crate::machine::datalog::RowCursor;
use crate::machine::op::{Next, Op};
use crate::machine::tabling::AnswerCursor;
use crate::term::{Cell, Register, Result};

#[derive(Clone, Copy)]
pub(in crate::machine) struct Choice {
    pub alternative: *const Instruction,
    pub continuation: *const Instruction,
    pub frame: u32,
    /// The top of the stack that it protects. The saved registers lie just below.
    pub top: u32,
    pub saved: u32,
    pub trail: u32,
    pub heap: u32,
    pub assumptions: u32,
}

/// The state of an enumeration that is too big for a choice point's registers.
pub(in crate::machine) enum Cursor {
    Clauses(ClauseCursor),
    Solutions(Solutions),
    Answers(AnswerCursor),
    Rows(RowCursor),
}

/// Stands in for the alternative of a choice point that a soft cut has disabled.
pub(in crate::machine) static DISABLED: Instruction = Instruction::new(Op::Resume(|machine| {
    machine.pop_choice();
    Ok(Next::Fail)
}));

impl Machine {
    #[inline(always)]
    pub fn choice_height(&self) -> usize {
        self.exec.choices.len()
    }

    /// Makes sure that the stack has room up to `top`.
    #[inline(always)]
    pub(in crate::machine) fn reach(&mut self, top: usize) {
        if top > self.exec.stack.len() {
            self.grow_stack(top);
        }
    }

    #[cold]
    fn grow_stack(&mut self, top: usize) {
        // A frame may leave slots unwritten, so all get a value now.
        self.exec.stack.resize(top + top / 8, Cell::ZERO);
        self.heap.ask_attention();
    }

    #[cold]
    fn grow_choices(&mut self) {
        let wanted = self.exec.choices.len() / 4;
        self.exec.choices.reserve_exact(wanted);
        self.heap.ask_attention();
    }

    #[inline(always)]
    pub(in crate::machine) fn push_choice(&mut self, alternative: *const Instruction, saved: usize) {
        let start = self.exec.frame.max(self.exec.protected);
        let top = start + saved;
        self.reach(top);
        for register in 0..saved {
            // Registers were just written one by one. Opaque reads keep this from becoming a wide copy, which stalls.
            self.exec.stack.put(start + register, self.register_alone(register));
        }
        let height = self.exec.choices.len();
        if height == self.exec.choices.capacity() {
            self.grow_choices();
        }
        let choice = Choice {
            alternative,
            continuation: self.exec.continuation,
            frame: self.exec.frame as u32,
            top: top as u32,
            saved: saved as u32,
            trail: self.heap.trail.len() as u32,
            heap: self.heap.height() as u32,
            assumptions: self.assumptions_needed() as u32,
        };
        self.exec.choices.set_height(height + 1);
        self.exec.choices.put(height, choice);
        self.heap.boundary = self.heap.height();
        self.exec.protected = top;
    }

    #[inline(always)]
    fn register_alone(&self, register: usize) -> Cell {
        // SAFETY: the pointer comes from a reference.
        unsafe { std::ptr::read_volatile(&self.exec.registers[register as u16 as usize]) }
    }

    /// Restores the state of the newest choice point, which stays, and returns its alternative.
    #[inline(always)]
    pub(in crate::machine) fn backtrack(&mut self) -> *const Instruction {
        let choice = *self.exec.choices.top();
        self.heap.undo_to(choice.trail as usize);
        self.heap.return_to(choice.heap as usize);
        (self.exec.frame, self.exec.continuation) = (choice.frame as usize, choice.continuation);
        let start = (choice.top - choice.saved) as usize;
        for register in 0..choice.saved as usize {
            // SAFETY: the pointer comes from a reference. The write is volatile for the reason in `push_choice`.
            unsafe {
                std::ptr::write_volatile(
                    &mut self.exec.registers[register as u16 as usize],
                    self.exec.stack.at(start + register),
                )
            }
        }
        choice.alternative
    }

    /// Removes choice points without asking whether the constraints so far can be relied on.
    #[inline(always)]
    pub(in crate::machine) fn truncate_choices(&mut self, height: usize) {
        self.exec.choices.set_height(height);
        let newest = *self.exec.choices.top();
        self.heap.set_boundary(newest.heap as usize);
        self.exec.protected = newest.top as usize;
    }

    #[inline(always)]
    pub(in crate::machine) fn pop_choice(&mut self) {
        self.truncate_choices(self.exec.choices.len() - 1);
    }

    /// Commits to the present branch. It fails if the branch turns out to have no solution.
    #[inline(always)]
    pub(in crate::machine) fn cut(&mut self, height: usize) -> Result<bool> {
        if height < self.exec.choices.len() {
            if self.heap.register(Register::UncheckedStamp) != Cell::ZERO {
                return self.cut_with_care(height);
            }
            self.truncate_choices(height);
        }
        Ok(true)
    }

    #[cold]
    fn cut_with_care(&mut self, height: usize) -> Result<bool> {
        if !self.check_before_cut(height)? {
            return Ok(false);
        }
        self.truncate_choices(height);
        self.run_cleanups(None).map(|()| true)
    }

    /// Checks pending constraints before a cut, which would drop the alternatives of a branch that may have no
    /// solution. It need not if they are all older than the choice points to be cut, since then they hold on those
    /// alternatives too.
    #[cold]
    pub fn check_before_cut(&mut self, height: usize) -> Result<bool> {
        let stamp = self.heap.register(Register::UncheckedStamp);
        if stamp == Cell::ZERO || stamp.address() < self.exec.choices[height].heap as usize {
            Ok(true)
        } else {
            self.rely()
        }
    }

    /// Pushes a choice point that owns a cursor.
    pub(in crate::machine) fn push_cursor(&mut self, alternative: &'static Instruction, saved: usize, cursor: Cursor) {
        let position = self.exec.choices.len();
        self.drop_cursors(position);
        self.exec.cursors.push((position, cursor));
        self.push_choice(alternative, saved);
    }

    /// The cursor of the newest choice point. A cut leaves its cursors behind, to be dropped here.
    pub(in crate::machine) fn cursor(&mut self) -> &mut Cursor {
        self.drop_cursors(self.exec.choices.len());
        &mut self.exec.cursors.last_mut().expect("the choice point has a cursor").1
    }

    pub(in crate::machine) fn pop_cursor(&mut self) {
        self.pop_choice();
        self.drop_cursors(self.exec.choices.len());
    }

    pub(super) fn drop_cursors(&mut self, height: usize) {
        while self.exec.cursors.pop_if(|cursor| cursor.0 >= height).is_some() {}
    }
}
