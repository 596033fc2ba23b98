//! The instructions that match, build and compare terms.

use crate::machine::Machine;
use crate::machine::op::{Arg, Reg, Relation, Shape, Template};
use crate::term::{Cell, Result, Tag};

impl Machine {
    #[inline(always)]
    pub(super) fn get_const(&mut self, cell: Cell, constant: Cell) -> Result<bool> {
        if cell == constant {
            return Ok(true);
        }
        if cell.is_ref() && !cell.is_attributed() {
            self.heap.assign(cell.address(), constant);
            return Ok(true);
        }
        if cell.is_atom() || cell.is_small() || cell.is_compound() {
            Ok(false)
        } else {
            self.unify_slowly(cell, constant)
        }
    }

    /// Unifies two dereferenced cells, deciding here the cases that need no check and no solver.
    #[inline(always)]
    pub(in crate::machine) fn get_value(&mut self, left: Cell, right: Cell) -> Result<bool> {
        let (variable, value) = if left.is_ref() { (left, right) } else { (right, left) };
        if variable.is_ref() {
            if !value.is_ref()
                && (variable.traits() == self.heap.fresh_traits() || value.is_ground() && !variable.is_attributed())
            {
                self.heap.assign(variable.address(), value);
                return Ok(true);
            }
        } else if left == right {
            return Ok(true);
        } else if !(left.is_pointer() || right.is_pointer()) && left.is_ground() && right.is_ground() {
            return Ok(false);
        }
        self.unify_slowly(left, right)
    }

    #[inline(never)]
    pub(super) fn unify_slowly(&mut self, left: Cell, right: Cell) -> Result<bool> {
        self.unify(left, right)
    }

    /// Unifies a cell that is not a compound with one just built. `is_open` says that the new term may hold old
    /// variables or symbols.
    #[inline(always)]
    fn get_built(&mut self, cell: Cell, built: Cell, is_open: bool) -> Result<bool> {
        if cell.is_ref() {
            // Building the term may have stored this very variable in it, so its flags must be read again.
            let traits = if is_open { self.heap.at(cell.address()).traits() } else { cell.traits() & !Cell::CAPTURED };
            if traits == self.heap.fresh_traits() {
                self.heap.assign(cell.address(), built);
                return Ok(true);
            }
            if !cell.is_attributed() && built.is_compound() {
                return Ok(self.heap.bind_checked(self.heap.at(cell.address()), built));
            }
        }
        self.unify_slowly(cell, built)
    }

    /// Unifies a dereferenced cell with a term whose variables are all new, which needs no occurs check.
    pub fn bind_fresh(&mut self, cell: Cell, built: Cell) -> Result<bool> {
        if built.is_ref() { self.unify(cell, built) } else { self.get_built(self.heap.deref(cell), built, false) }
    }

    #[inline(always)]
    pub(super) fn get_list_fresh(&mut self, cell: Cell, head: Reg, tail: Reg) -> Result<bool> {
        if cell.is_list() {
            self.set(head, self.heap.at(cell.address()));
            self.set(tail, self.heap.at(cell.address() + 1));
            return Ok(true);
        }
        if cell.is_ground() {
            return Ok(false);
        }
        let address = self.heap.allocate(2);
        self.exec.registers[head as usize] = self.heap.fresh_at(address);
        self.exec.registers[tail as usize] = self.heap.fresh_at(address + 1);
        self.get_built(cell, Cell::pointer(Tag::LIST, address), false)
    }

    #[inline(always)]
    pub(super) fn get_list_tail(&mut self, cell: Cell, head: Cell, tail: Reg) -> Result<bool> {
        if cell.is_list() {
            self.set(tail, self.heap.at(cell.address() + 1));
            return self.get_value(self.heap.deref(head), self.heap.load(cell.address()));
        }
        if cell.is_ground() {
            return Ok(false);
        }
        let head = self.heap.capture(head);
        let address = self.heap.allocate(2);
        self.heap.cells.put(address, head);
        self.exec.registers[tail as usize] = self.heap.fresh_at(address + 1);
        self.get_built(cell, Cell::pointer(Tag::LIST, address), !head.is_ground())
    }

    #[inline(always)]
    pub(super) fn get_struct(&mut self, cell: Cell, shape: &Shape) -> Result<bool> {
        let first = if cell.is_struct() && self.heap.at(cell.address()) == shape.functor {
            cell.address() + 1
        } else if cell.is_list() && shape.functor == Cell::CONS {
            cell.address()
        } else if cell.is_ground() || cell.is_compound() {
            return Ok(false);
        } else {
            let (built, is_open) = self.put_struct(shape);
            return self.get_built(cell, built, is_open);
        };
        for (address, arg) in (first..).zip(&shape.args) {
            let matches = match *arg {
                Arg::Fresh(dst) => {
                    self.set(dst, self.heap.at(address));
                    true
                }
                Arg::Value(src) => self.get_value(self.value(src), self.heap.load(address))?,
                Arg::Const(value) => self.get_const(self.heap.load(address), value)?,
            };
            if !matches {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns the new term, and whether it may hold old variables or symbols.
    #[inline(always)]
    pub(super) fn put_struct(&mut self, shape: &Shape) -> (Cell, bool) {
        let header = usize::from(shape.functor != Cell::CONS);
        let start = self.heap.allocate(header + shape.args.len());
        self.heap.cells.put(start, shape.functor);
        let (mut values, mut fresh) = (!0, !0);
        for (address, arg) in (start + header..).zip(&shape.args) {
            match *arg {
                Arg::Value(src) => {
                    let value = self.heap.capture(self.reg(src));
                    values &= value.0;
                    self.heap.cells.put(address, value);
                }
                Arg::Fresh(dst) => {
                    self.exec.registers[dst as usize] = self.heap.fresh_at(address);
                    fresh = 0;
                }
                Arg::Const(value) => self.heap.cells.put(address, value),
            }
        }
        let tag = if header == 0 { Tag::LIST } else { Tag::STRUCT };
        (Cell::pointer(tag, start).grounded_like(values & fresh), !Cell(values).is_ground())
    }

    #[inline(never)]
    pub(in crate::machine) fn put_template(&mut self, template: &Template) -> Cell {
        let root = self.heap.restore(&template.stored);
        if template.variables.is_empty() {
            return root;
        }
        let first = root.address() + 1;
        for (address, arg) in (first..).zip(&template.variables) {
            match *arg {
                Arg::Fresh(dst) => self.set(dst, self.heap.at(address)),
                Arg::Value(src) => {
                    let value = self.heap.capture(self.reg(src));
                    self.heap.cells.put(address, value);
                }
                Arg::Const(value) => self.heap.cells.put(address, value),
            }
        }
        self.heap.at(first + template.variables.len())
    }

    #[inline(always)]
    pub(super) fn nth_argument(&mut self, position: Cell, term: Cell) -> Result<Option<Cell>> {
        if !term.is_compound() {
            return self.nth_argument_of_value(position, term);
        }
        let position = (position.int() as usize).wrapping_sub(1);
        let arguments = self.heap.children(term);
        Ok((position < arguments.len()).then(|| self.heap.at(arguments.start + position)))
    }

    #[cold]
    fn nth_argument_of_value(&mut self, position: Cell, term: Cell) -> Result<Option<Cell>> {
        match self.force(term)? {
            value if value.is_compound() => self.nth_argument(position, value),
            value => Err(self.type_error("compound", value)),
        }
    }

    #[inline(always)]
    pub(in crate::machine) fn test_order(&mut self, relation: Relation, left: Cell, right: Cell) -> Result<bool> {
        let is_identity = relation.is_identity();
        if left == right
            || is_identity && (left.is_atom() || left.is_small()) && !right.is_pointer() && right.is_ground()
        {
            return Ok(relation.0 & if left == right { Relation::EQUAL } else { Relation::LESS } != 0);
        }
        if is_identity && let Some(is_same) = self.heap.plainly_identical(left, right, 4) {
            return Ok(relation.0 & if is_same { Relation::EQUAL } else { Relation::LESS } != 0);
        }
        Ok(relation.admits(self.compare(left, right)?))
    }

    /// The standard order, with the values that constraints force.
    #[inline(never)]
    pub fn compare(&mut self, left: Cell, right: Cell) -> Result<std::cmp::Ordering> {
        let (order, met_solver) = self.heap.compare_noting(left, right);
        if !met_solver {
            return Ok(order);
        }
        let (left, right) = (self.force(left)?, self.force(right)?);
        Ok(self.heap.compare(left, right))
    }

    #[inline(always)]
    pub(super) fn unifiable(&mut self, left: Cell, right: Cell) -> Result<bool> {
        let is_simple = |cell: Cell| cell.is_atom() || cell.is_small();
        if is_simple(left) && is_simple(right) { Ok(left == right) } else { self.unifiable_slowly(left, right) }
    }

    #[inline(never)]
    fn unifiable_slowly(&mut self, left: Cell, right: Cell) -> Result<bool> {
        let unifies = self.heap.tentatively(|heap| heap.unify(left, right));
        let needs_solver = !self.heap.deferred.is_empty();
        self.heap.deferred.clear();
        if !(unifies && needs_solver) {
            return Ok(unifies);
        }
        self.undoing(
            |machine| Ok(machine.unify(left, right)? && machine.check_before_cut(machine.choice_height() - 1)?),
        )
    }
}
