//! The garbage collector. It slides live cells down, so their order, which encodes their age, stays the same.
//!
//! Only the cells made by the innermost run move. An older cell can point to one only if it was changed, and then
//! the trail or `outer_slots` names it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::machine::Machine;
use crate::machine::code::Code;
use crate::term::{Cell, Heap, Tag, Undo, remark};

pub(super) struct Bits(Vec<u64>);

impl Bits {
    pub fn new(length: usize) -> Bits {
        Bits(vec![0; length / 64 + 1])
    }

    #[inline(always)]
    fn contains(&self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 != 0
    }

    /// Returns whether the bit was clear.
    #[inline(always)]
    pub fn insert(&mut self, bit: usize) -> bool {
        let was_clear = !self.contains(bit);
        self.0[bit / 64] |= 1 << (bit % 64);
        was_clear
    }

    fn each(&self, mut visit: impl FnMut(usize)) {
        for (index, mut word) in self.0.iter().copied().enumerate() {
            while word != 0 {
                visit(index * 64 + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

struct Collector {
    floor: usize,
    live: Bits,
    /// How many live cells come before each word of `live`.
    before: Vec<u32>,
    pending: Vec<Cell>,
}

impl Collector {
    fn mark(&mut self, heap: &Heap, root: Cell) {
        self.pending.push(root);
        while let Some(cell) = self.pending.pop() {
            let address = cell.address();
            if !cell.is_pointer() || address < self.floor {
                continue;
            }
            let cells = match cell.tag() {
                Tag::REF => address..address + 1,
                Tag::LIST | Tag::GROUND_LIST => address..address + 2,
                _ if !self.live.insert(address - self.floor) => continue,
                Tag::BOXED => {
                    (1..=heap.at(address).raw_words())
                        .for_each(|word| _ = self.live.insert(address + word - self.floor));
                    continue;
                }
                _ => heap.children(cell),
            };
            for address in cells.rev() {
                if self.live.insert(address - self.floor) && heap.at(address).is_pointer() {
                    self.pending.push(heap.at(address));
                }
            }
        }
    }

    fn count(&mut self) {
        let counts =
            self.live.0.iter().scan(0, |total, word| Some(std::mem::replace(total, *total + word.count_ones())));
        self.before = counts.collect();
    }

    #[inline(always)]
    fn moved_address(&self, address: usize) -> usize {
        let Some(bit) = address.checked_sub(self.floor) else { return address };
        let below = self.live.0[bit / 64] & ((1 << (bit % 64)) - 1);
        self.floor + self.before[bit / 64] as usize + below.count_ones() as usize
    }

    #[inline(always)]
    fn moved(&self, cell: Cell) -> Cell {
        if cell.is_pointer() { cell.moved_to(self.moved_address(cell.address())) } else { cell }
    }

    fn slide(&self, heap: &mut Heap) {
        let (mut next, mut raw_words) = (self.floor, 0);
        self.live.each(|bit| {
            let mut cell = heap.at(self.floor + bit);
            if raw_words > 0 {
                raw_words -= 1;
            } else if cell.tag() == Tag::BOX_HEADER {
                raw_words = cell.raw_words();
            } else {
                cell = self.moved(cell);
            }
            heap.cells.put(next, cell);
            next += 1;
        });
        heap.cells.truncate(next);
    }
}

impl Machine {
    /// Collects at a call whose first `arity` registers are in use.
    pub(in crate::machine) fn collect(&mut self, arity: usize) {
        let start = self.exec.choices[self.exec.base];
        let (floor, first_undo) = (start.heap as usize, start.trail as usize);
        self.heap.forget_generations();
        self.synchronise_variables();
        self.trim_assumptions();
        self.drop_cursors(self.choice_height());
        // Backtracking drops the cells that are newer than its choice point, so their trail entries can go. For a cell
        // from before this run, only the first entry after each choice point is needed.
        let (mut seen, kept) = (FxHashSet::default(), self.heap.kept_height());
        self.retain_trail(|undo, (choice, heap)| {
            undo.address < heap.max(kept) && (undo.address >= floor || seen.insert((choice, undo.address)))
        });
        let changed: FxHashSet<usize> =
            seen.into_iter().map(|entry| entry.1).chain(self.exec.outer_slots.iter().copied()).collect();

        let mut slots = Bits::new(self.exec.frame.max(self.exec.protected));
        self.each_root(|address| _ = slots.insert(address), |_| {});
        let mut collector =
            Collector { floor, live: Bits::new(self.heap.height() - floor), before: Vec::new(), pending: Vec::new() };
        self.update_roots(arity, &slots, &changed, |heap, root| {
            collector.mark(heap, root);
            root
        });
        for undo in self.heap.trail[first_undo..].iter().filter(|undo| !undo.restores_variable()) {
            collector.mark(&self.heap, undo.old);
        }
        self.retain_trail(|undo, _| undo.address < floor || collector.live.contains(undo.address - floor));

        collector.count();
        self.update_roots(arity, &slots, &changed, |_, root| collector.moved(root));
        for undo in &mut self.heap.trail[first_undo..] {
            *undo = Undo { address: collector.moved_address(undo.address), old: collector.moved(undo.old) };
        }
        for choice in &mut self.exec.choices[self.exec.base..] {
            choice.heap = collector.moved_address(choice.heap as usize) as u32;
        }
        self.heap.move_kept(|address| collector.moved_address(address));
        let newest = self.exec.choices.top().heap as usize;
        self.heap.set_boundary(newest);
        collector.slide(&mut self.heap);
    }

    /// Forgets which compounds are ground, at a call whose first `arity` registers are in use.
    pub(super) fn drop_ground_marks(&mut self, arity: usize) {
        self.synchronise_variables();
        self.trim_assumptions();
        let mut slots = Bits::new(self.exec.frame.max(self.exec.protected));
        self.each_root(|address| _ = slots.insert(address), |_| {});
        self.update_roots(arity, &slots, &FxHashSet::default(), |_, root| root.unmarked());
        self.heap.trail.iter_mut().for_each(|undo| undo.old = undo.old.unmarked());
        remark(&mut self.heap.cells, Cell::unmarked);
    }

    fn update_roots(
        &mut self,
        arity: usize,
        slots: &Bits,
        changed: &FxHashSet<usize>,
        mut update: impl FnMut(&Heap, Cell) -> Cell,
    ) {
        slots.each(|address| self.exec.stack[address] = update(&self.heap, self.exec.stack[address]));
        for &address in changed {
            self.heap.cells[address] = update(&self.heap, self.heap.at(address));
        }
        let assumed =
            self.program.assumptions.iter_mut().flat_map(|assumption| [&mut assumption.head, &mut assumption.shared]);
        let globals = self.exec.live_globals.iter_mut().map(|live| &mut live.1);
        for root in
            self.exec.registers[..arity].iter_mut().chain(&mut self.solvers.variables).chain(assumed).chain(globals)
        {
            *root = update(&self.heap, *root);
        }
    }

    /// Filters the run's trail. `keep` also gets the position and heap height of the entry's choice point.
    fn retain_trail(&mut self, mut keep: impl FnMut(&Undo, (usize, usize)) -> bool) {
        let (trail, choices) = (&mut self.heap.trail, &mut self.exec.choices);
        let mut kept = choices[self.exec.base].trail as usize;
        for position in self.exec.base..choices.len() {
            let end = choices.get(position + 1).map_or(trail.len(), |next| next.trail as usize);
            let start = std::mem::replace(&mut choices[position].trail, kept as u32) as usize;
            for entry in start..end {
                if keep(&trail[entry], (position, choices[position].heap as usize)) {
                    trail[kept] = trail[entry];
                    kept += 1;
                }
            }
        }
        trail.truncate(kept);
    }

    pub(in crate::machine) fn keep_code(&mut self, code: Code) -> Rc<Code> {
        self.code.all.push(Rc::new(code));
        if self.code.all.len() > self.limits.code_threshold && !self.tables.holds_code {
            self.heap.ask_attention();
        }
        self.code.all[self.code.all.len() - 1].clone()
    }

    /// Frees the code that no predicate owns and nothing points into. A nested run may not do this.
    pub(in crate::machine) fn collect_code(&mut self, is_running: bool) {
        let mut pointers = FxHashSet::default();
        if is_running {
            // The runs that have been set aside point into code too.
            let base = std::mem::replace(&mut self.exec.base, 1);
            self.each_root(|_| {}, |pointer| _ = pointers.insert(pointer));
            self.exec.base = base;
            pointers.extend(self.program.assumptions.iter().filter_map(|assumption| assumption.code));
        }
        let mut pointers: Vec<_> = pointers.into_iter().collect();
        pointers.sort_unstable();
        self.code.all.retain(|code| {
            let next = pointers.get(pointers.partition_point(|&pointer| pointer < code.entry()));
            Rc::strong_count(code) > 1 || next.is_some_and(|&pointer| code.position(pointer).is_some())
        });
        self.limits.code_threshold = 256 + 2 * self.code.all.len() + self.exec.frame.max(self.exec.protected) / 64;
    }
}
