//! The heap of cells and the trail that undoes changes to it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Atom, Cell, Revisits, Stack, Symbol, Tag, View};

/// State that backtracking restores. It lives in the first cells of the heap, so choice points need not save it.
#[derive(Clone, Copy)]
pub(crate) enum Register {
    /// The flags and scope that a new variable gets, tagged as an integer.
    Scope,
    /// One more than the position of the newest assumption in force.
    Assumption,
    /// The height of the choice stack just inside the innermost `catch/3`.
    Catch,
    /// How many variables solvers know.
    SolverVariables,
    /// How many solver levels are open.
    SolverLevels,
    /// The solvers that have opened a level since `LevelStamp`.
    Pushed,
    LevelStamp,
    /// The solvers that hold constraints not known to be satisfiable.
    Unchecked,
    /// A cell made when `Unchecked` last grew, whose address dates that against the choice points. If that is empty,
    /// this is zero, or one while `Cleanups` is not. Any cut looks further unless it is zero.
    UncheckedStamp,
    /// A record for each open hypothesis and typed symbol, the innermost first.
    Scopes,
    /// The goals that a solver took outright inside another's open hypothesis, the newest first.
    Unguarded,
    /// The goals that no solver could take in their scopes, the newest first.
    Postponed,
    /// The solvers that share a variable with another.
    Shared,
    /// The innermost fair search, and the steps taken in it.
    FairSearch,
    FairSteps,
    /// The record of the innermost search that may be pruned, or zero.
    Pruning,
    /// The list of backtrackable global variables.
    Globals,
    /// The cleanup goals that a cut would release, the newest first, each with the height of its choice point.
    Cleanups,
    /// The variables that have been given attributes, the newest first.
    Attributed,
    /// The attributes of the variables that have been bound, whose hooks are still to run.
    Woken,
    /// The newest assumption that an attribute was made under, which must stay until that wakes.
    KeptAssumption,
    /// Whether this branch of a table's clauses has read an incomplete table.
    HasReadOpenTable,
    /// The proof being recorded.
    Proof,
}

const REGISTERS: usize = Register::Proof as usize + 1;

#[derive(Clone, Copy)]
pub(crate) struct Undo {
    pub address: usize,
    pub old: Cell,
}

impl Undo {
    pub fn restores_variable(&self) -> bool {
        self.old.is_ref() && self.old.address() == self.address
    }
}

pub(crate) struct Heap {
    pub cells: Stack<Cell>,
    pub trail: Stack<Undo>,
    /// Cells below this address are older than the newest choice point or generation, so changes to them are trailed.
    pub boundary: usize,
    pub(super) generations: super::generations::Generations,
    /// Growing past this height asks for attention. Never above the capacity.
    limit: usize,
    /// Makes the machine stop at its next call to collect garbage and check its limits.
    pub attention: Arc<AtomicBool>,
    /// Equations that unification left to solvers.
    pub deferred: Vec<(Cell, Cell)>,
    /// The domains and types that numbers were given by solvers. A box names one by position, from 1.
    pub number_types: Vec<(Atom, super::Term)>,
    pub(crate) pairs: Vec<(Cell, Cell)>,
    pub(crate) spans: Vec<(usize, usize, bool)>,
    pub(super) copied: Vec<Cell>,
}

impl Heap {
    pub fn new(attention: Arc<AtomicBool>) -> Heap {
        let cells = Stack::with_capacity(1 << 14);
        let mut heap = Heap {
            limit: cells.capacity(),
            cells,
            trail: Stack::with_capacity(1 << 10),
            boundary: 0,
            generations: Default::default(),
            attention,
            deferred: Vec::new(),
            number_types: Vec::new(),
            pairs: Vec::new(),
            spans: Vec::new(),
            copied: Vec::new(),
        };
        heap.clear();
        heap
    }

    /// Drops all cells, and gives the registers their first values.
    pub fn clear(&mut self) {
        self.cells.truncate(0);
        self.cells.resize(REGISTERS, Cell::ZERO);
        self.cells[Register::Globals as usize] = Cell::NIL;
        self.cells[Register::Scopes as usize] = Cell::NIL;
        self.trail.truncate(0);
        self.release();
        self.deferred.clear();
        self.pairs.clear();
        self.spans.clear();
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        self.cells.len()
    }

    #[inline(always)]
    pub fn at(&self, address: usize) -> Cell {
        self.cells.at(address)
    }

    /// Makes room for `count` cells, which the caller must fill, and returns the address of the first.
    #[inline(always)]
    pub fn allocate(&mut self, count: usize) -> usize {
        let start = self.height();
        if start + count > self.limit {
            self.overflow(count);
        }
        self.cells.set_height(start + count);
        start
    }

    #[cold]
    fn overflow(&mut self, count: usize) {
        self.ask_attention();
        self.set_limit(self.height() + count + (1 << 12));
    }

    #[cfg(target_arch = "x86_64")]
    pub fn limit(&self) -> usize {
        self.limit
    }

    pub fn set_limit(&mut self, limit: usize) {
        let wanted = limit.saturating_sub(self.height());
        self.cells.reserve(wanted);
        self.limit = limit;
    }

    #[cold]
    pub fn ask_attention(&self) {
        self.attention.store(true, Ordering::Relaxed);
    }

    #[inline(always)]
    pub fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_ref() {
            let target = self.at(cell.address());
            if target == cell {
                break;
            }
            cell = target;
        }
        cell
    }

    /// The dereferenced cell at an address.
    #[inline(always)]
    pub fn load(&self, address: usize) -> Cell {
        self.deref(self.at(address))
    }

    /// Changes a cell until backtracking.
    #[inline(always)]
    pub fn assign(&mut self, address: usize, value: Cell) {
        if address < self.boundary {
            if self.trail.len() == self.trail.capacity() {
                self.grow_trail();
            }
            let undo = Undo { address, old: self.at(address) };
            let top = self.trail.len();
            self.trail.set_height(top + 1);
            self.trail.put(top, undo);
        }
        self.cells.put(address, value);
    }

    #[cold]
    fn grow_trail(&mut self) {
        self.ask_attention();
        self.trail.reserve(1);
    }

    #[inline(always)]
    pub fn undo_to(&mut self, trail_height: usize) {
        let mut top = self.trail.len();
        while top > trail_height {
            top -= 1;
            let Undo { address, old } = self.trail.at(top);
            self.cells.put(address, old);
        }
        self.trail.set_height(trail_height);
    }

    /// Runs `attempt`, then undoes its bindings and drops what it built.
    pub fn tentatively<T>(&mut self, attempt: impl FnOnce(&mut Heap) -> T) -> T {
        let (boundary, height, trail) = (self.boundary, self.height(), self.trail.len());
        self.boundary = height;
        let result = attempt(self);
        self.undo_to(trail);
        self.return_to(height);
        self.set_boundary(boundary);
        result
    }

    #[inline(always)]
    pub fn register(&self, register: Register) -> Cell {
        self.at(register as usize)
    }

    #[inline(always)]
    pub fn counter(&self, register: Register) -> usize {
        self.register(register).index()
    }

    #[inline]
    pub fn set_register(&mut self, register: Register, value: Cell) {
        if self.register(register) != value {
            self.assign(register as usize, value);
        }
    }

    #[inline]
    pub fn set_counter(&mut self, register: Register, value: usize) {
        self.set_register(register, Cell::count(value));
    }

    /// The traits of a variable made now.
    #[inline(always)]
    pub fn fresh_traits(&self) -> u64 {
        self.register(Register::Scope).0 - Tag::INT
    }

    pub fn scope(&self) -> u32 {
        self.register(Register::Scope).scope()
    }

    pub fn set_scope(&mut self, scope: u32) {
        self.set_register(Register::Scope, Cell::ZERO.with_scope(scope));
    }

    #[inline(always)]
    pub fn fresh(&mut self) -> Cell {
        let address = self.allocate(1);
        let variable = Cell::pointer(self.fresh_traits(), address);
        self.cells.put(address, variable);
        variable
    }

    /// Makes a fresh variable in an argument of a structure being built.
    #[inline(always)]
    pub fn fresh_at(&mut self, address: usize) -> Cell {
        let variable = Cell::pointer(self.fresh_traits() | Cell::CAPTURED, address);
        self.cells.put(address, variable);
        variable
    }

    /// The form in which a value may be stored inside a structure.
    #[inline(always)]
    pub fn capture(&mut self, cell: Cell) -> Cell {
        let cell = self.deref(cell);
        if cell.is_ref() {
            // Left set on backtracking, where it can only cost a needless check.
            let captured = Cell(cell.0 | Cell::CAPTURED);
            self.cells.put(cell.address(), captured);
            return captured;
        }
        cell
    }

    #[inline(always)]
    pub fn cons(&mut self, head: Cell, tail: Cell) -> Cell {
        let (head, tail) = (self.capture(head), self.capture(tail));
        let address = self.allocate(2);
        self.cells.put(address, head);
        self.cells.put(address + 1, tail);
        Cell::pointer(Tag::LIST, address).grounded_like(head.0 & tail.0)
    }

    pub fn list_with_tail(&mut self, items: &[Cell], tail: Cell) -> Cell {
        items.iter().rev().fold(tail, |tail, &item| self.cons(item, tail))
    }

    pub fn list(&mut self, items: &[Cell]) -> Cell {
        self.list_with_tail(items, Cell::NIL)
    }

    pub fn compound(&mut self, name: Atom, args: &[Cell]) -> Cell {
        match *args {
            [] => Cell::atom(name),
            [head, tail] if name == Atom::CONS => self.cons(head, tail),
            _ => {
                let address = self.allocate(args.len() + 1);
                self.cells.put(address, Cell::functor(name, args.len()));
                let mut ground = !0;
                for (offset, &arg) in args.iter().enumerate() {
                    let arg = self.capture(arg);
                    ground &= arg.0;
                    self.cells.put(address + 1 + offset, arg);
                }
                Cell::pointer(Tag::STRUCT, address).grounded_like(ground)
            }
        }
    }

    pub fn foreign(&mut self, domain: Atom, body: Cell) -> Cell {
        Cell::pointer(Tag::FOREIGN, self.compound(Atom::FOREIGN, &[Cell::atom(domain), body]).address())
    }

    /// Takes a dereferenced cell apart.
    #[inline]
    pub fn view(&self, cell: Cell) -> View {
        let address = cell.address();
        match cell.tag() {
            Tag::REF => View::Var,
            Tag::STRUCT | Tag::GROUND_STRUCT => {
                let functor = self.at(address);
                View::Compound(functor.name(), functor.arity(), address + 1)
            }
            Tag::LIST | Tag::GROUND_LIST => View::Compound(Atom::CONS, 2, address),
            Tag::FOREIGN => View::Foreign(self.at(address + 1).name(), address + 2),
            Tag::BOXED => View::Boxed,
            Tag::ATOM => View::Atom(cell.name()),
            Tag::SYMBOL => View::Symbol(Symbol(cell.index() as u32)),
            _ => View::Int(cell.int()),
        }
    }

    /// The name, arity and first argument's address of a dereferenced atom or compound.
    #[inline]
    pub fn callable(&self, cell: Cell) -> Option<(Atom, usize, usize)> {
        match self.view(cell) {
            View::Atom(name) => Some((name, 0, 0)),
            View::Compound(name, arity, args) => Some((name, arity, args)),
            _ => None,
        }
    }

    /// The addresses of the terms directly inside a dereferenced cell.
    #[inline(always)]
    pub fn children(&self, cell: Cell) -> std::ops::Range<usize> {
        let address = cell.address();
        if cell.is_list() {
            address..address + 2
        } else if cell.is_struct() || cell.tag() == Tag::FOREIGN {
            address + 1..address + 1 + self.at(address).arity()
        } else {
            0..0
        }
    }

    /// What indexing knows a dereferenced cell by. Cells with different keys can't unify; `None` matches any.
    #[inline(always)]
    pub fn key(&self, cell: Cell) -> Option<Cell> {
        cell.key_in(&self.cells)
    }

    /// The length of a list's known prefix, and the dereferenced tail that follows it.
    pub fn skip_list(&self, list: Cell) -> (usize, Cell) {
        let (mut length, mut rest) = (0, self.deref(list));
        while rest.is_list() {
            (length, rest) = (length + 1, self.load(rest.address() + 1));
        }
        (length, rest)
    }

    /// Calls `visit` on each variable, symbol and foreign term in `root`, from left to right, until it returns false.
    pub fn each_open_part(&self, root: Cell, mut visit: impl FnMut(Cell) -> bool) -> bool {
        let mut pending = vec![root];
        let mut seen = Revisits::new(self.height());
        while let Some(cell) = pending.pop() {
            let cell = self.deref(cell);
            if cell.is_ground() || cell.is_compound() && seen.again(cell) {
                continue;
            }
            if !cell.is_compound() && !visit(cell) {
                return false;
            }
            pending.extend(self.children(cell).rev().map(|address| self.at(address)));
        }
        true
    }

    /// The items of a list, up to whatever ends it.
    pub fn items(&self, list: Cell) -> impl Iterator<Item = Cell> {
        let rest = |list: &Cell| list.is_list().then(|| self.load(list.address() + 1));
        std::iter::successors(Some(list), rest).filter(|list| list.is_list()).map(|list| self.load(list.address()))
    }

    /// The distinct variables of a term, from left to right.
    pub fn variables(&self, root: Cell) -> Vec<Cell> {
        let (mut found, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        self.each_open_part(root, |part| {
            if part.is_ref() && seen.insert(part.address()) {
                found.push(part);
            }
            true
        });
        found
    }
}
