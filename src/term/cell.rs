//! The machine word: a value, or a pointer into the heap, with a tag in its low four bits.
//!
//! The lowest bit says "known to hold no variable, symbol or foreign term", so the occurs check can stop there.
//! A pointer keeps its address in the high half. An unbound variable points at itself, and the low half of that cell
//! holds its flags and scope. Copies of the cell may have stale flags; dereferencing yields the current ones.

use super::{Atom, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
#[repr(transparent)]
pub(crate) struct Cell(pub u64);

/// The low four bits of a cell. Those below 8 are pointers.
pub(crate) struct Tag;

impl Tag {
    pub const REF: u64 = 0;
    pub const STRUCT: u64 = 2;
    pub const GROUND_STRUCT: u64 = 3;
    pub const LIST: u64 = 4;
    pub const GROUND_LIST: u64 = 5;
    pub const FOREIGN: u64 = 6;
    pub const BOXED: u64 = 7;
    /// Stands in a variable's cell while a term is being copied.
    pub const FORWARD: u64 = 8;
    pub const INT: u64 = 9;
    pub const SYMBOL: u64 = 10;
    pub const ATOM: u64 = 11;
    pub const FUNCTOR: u64 = 12;
    /// The height of the choice stack that a pending cut will return to.
    pub const BARRIER: u64 = 13;
    pub const BOX_HEADER: u64 = 14;
}

/// A dereferenced cell, taken apart.
#[derive(Clone, Copy)]
pub(crate) enum View {
    Var,
    Int(i64),
    Atom(Atom),
    Symbol(Symbol),
    Boxed,
    /// A structure or a list cell, with the address of its first argument.
    Compound(Atom, usize, usize),
    /// A domain, and the address of the term in its braces.
    Foreign(Atom, usize),
}

const GROUND: u64 = 1;
const SCOPE_SHIFT: u32 = 6;
const LOW_HALF: u64 = u32::MAX as u64;

impl Cell {
    /// The variable has been stored inside a structure, so binding it needs the occurs check.
    pub const CAPTURED: u64 = 1 << 4;
    /// Solvers know the variable, so binding it must go through them.
    pub const ATTRIBUTED: u64 = 1 << 5;
    pub const MAX_SCOPE: u32 = (1 << (32 - SCOPE_SHIFT)) - 1;
    pub const MAX_ARITY: usize = (1 << 28) - 1;
    pub const NIL: Cell = Cell::atom(Atom::NIL);
    pub const CONS: Cell = Cell::functor(Atom::CONS, 2);
    pub const ZERO: Cell = Cell::small(0);

    #[inline(always)]
    pub const fn pointer(tag: u64, address: usize) -> Cell {
        Cell((address as u64) << 32 | tag)
    }

    /// `value` must fit in 60 bits.
    #[inline(always)]
    pub const fn small(value: i64) -> Cell {
        Cell((value << 4) as u64 | Tag::INT)
    }

    #[inline(always)]
    pub fn try_small(value: i64) -> Option<Cell> {
        ((value << 4) >> 4 == value).then(|| Cell::small(value))
    }

    #[inline(always)]
    pub const fn count(value: usize) -> Cell {
        Cell::small(value as i64)
    }

    #[inline(always)]
    pub const fn atom(atom: Atom) -> Cell {
        Cell((atom.index() as u64) << 32 | Tag::ATOM)
    }

    #[inline(always)]
    pub const fn functor(name: Atom, arity: usize) -> Cell {
        Cell((name.index() as u64) << 32 | (arity as u64) << 4 | Tag::FUNCTOR)
    }

    pub const fn symbol(symbol: Symbol) -> Cell {
        Cell((symbol.0 as u64) << 4 | Tag::SYMBOL)
    }

    #[inline(always)]
    pub const fn as_symbol(self) -> Option<Symbol> {
        if self.tag() == Tag::SYMBOL { Some(Symbol(self.index() as u32)) } else { None }
    }

    /// Whether a solver decides what this dereferenced cell equals: it is a foreign term or a symbol with a type.
    #[inline(always)]
    pub fn is_interpreted(self) -> bool {
        self.tag() == Tag::FOREIGN || self.as_symbol().is_some_and(|symbol| symbol.owner().is_some())
    }

    #[inline(always)]
    pub const fn barrier(height: usize) -> Cell {
        Cell((height as u64) << 4 | Tag::BARRIER)
    }

    #[inline(always)]
    pub const fn tag(self) -> u64 {
        self.0 & 15
    }

    #[inline(always)]
    pub const fn address(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub const fn moved_to(self, address: usize) -> Cell {
        Cell(self.0 & LOW_HALF | (address as u64) << 32)
    }

    #[inline(always)]
    pub const fn int(self) -> i64 {
        self.0 as i64 >> 4
    }

    /// Compares two small integers.
    #[inline(always)]
    pub fn order(self, other: Cell) -> std::cmp::Ordering {
        (self.0 as i64).cmp(&(other.0 as i64))
    }

    /// The payload of a count or a barrier.
    #[inline(always)]
    pub const fn index(self) -> usize {
        (self.0 >> 4) as usize
    }

    /// The name of an atom or a functor.
    #[inline(always)]
    pub const fn name(self) -> Atom {
        Atom::from_index((self.0 >> 32) as u32)
    }

    /// The arity of a functor, or zero for an atom.
    #[inline(always)]
    pub const fn arity(self) -> usize {
        (self.0 as u32 >> 4) as usize
    }

    #[inline(always)]
    pub const fn is_ref(self) -> bool {
        self.tag() == Tag::REF
    }

    #[inline(always)]
    pub const fn is_small(self) -> bool {
        self.tag() == Tag::INT
    }

    #[inline(always)]
    pub const fn both_small(self, other: Cell) -> bool {
        ((self.0 ^ Tag::INT) | (other.0 ^ Tag::INT)) & 15 == 0
    }

    #[inline(always)]
    pub const fn is_atom(self) -> bool {
        self.tag() == Tag::ATOM
    }

    #[inline(always)]
    pub const fn is_struct(self) -> bool {
        self.0 & 14 == Tag::STRUCT
    }

    #[inline(always)]
    pub const fn is_list(self) -> bool {
        self.0 & 14 == Tag::LIST
    }

    #[inline(always)]
    pub const fn is_compound(self) -> bool {
        self.is_struct() || self.is_list()
    }

    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        self.0 & 8 == 0
    }

    #[inline(always)]
    pub const fn is_ground(self) -> bool {
        self.0 & GROUND != 0
    }

    #[inline(always)]
    pub const fn grounded(self) -> Cell {
        Cell(self.0 | GROUND)
    }

    /// The same cell, without the mark if it is a compound.
    pub const fn unmarked(self) -> Cell {
        if self.is_compound() { Cell(self.0 & !GROUND) } else { self }
    }

    /// This compound, marked ground if `arguments`, the bitwise and of its arguments, is.
    #[inline(always)]
    pub const fn grounded_like(self, arguments: u64) -> Cell {
        Cell(self.0 | arguments & GROUND)
    }

    #[inline(always)]
    pub const fn is_attributed(self) -> bool {
        self.0 & (15 | Cell::ATTRIBUTED) == Cell::ATTRIBUTED
    }

    /// Whether a solver may know more about this dereferenced cell than the heap does.
    #[inline(always)]
    pub fn needs_solver(self) -> bool {
        self.is_attributed() || self.is_interpreted()
    }

    /// The flags and scope of a variable.
    #[inline(always)]
    pub const fn traits(self) -> u64 {
        self.0 & LOW_HALF
    }

    /// The newest symbol that a variable may hold.
    #[inline(always)]
    pub const fn scope(self) -> u32 {
        self.0 as u32 >> SCOPE_SHIFT
    }

    pub const fn with_scope(self, scope: u32) -> Cell {
        Cell(self.0 & !(LOW_HALF >> SCOPE_SHIFT << SCOPE_SHIFT) | (scope as u64) << SCOPE_SHIFT)
    }
}
