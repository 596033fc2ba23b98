//! Lays blocks out as instructions, giving each value a real register and, across calls, a slot.

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{Block, End, Operand, Step, Target, registers, roles, wishes_of};
use super::roles::Role;
use super::too_large;
use crate::machine::code::Code;
use crate::machine::op::{Cases, Jump, Live, Op, Reg, Slot};
use crate::machine::source::Place;
use crate::term::{Cell, Result, deeper};

/// A switch with more cases than this uses a hash table.
const MAX_SCANNED_CASES: usize = 8;

/// Where the values are at one point in the code.
#[derive(Clone, Default)]
struct Homes {
    /// The value in each real register.
    registers: Vec<Option<Reg>>,
    slots: FxHashMap<Reg, Slot>,
    /// The position of the instruction that made the frame.
    frame: Option<usize>,
}

impl Homes {
    fn find(&self, value: Reg) -> Option<Reg> {
        self.registers.iter().position(|&held| held == Some(value)).map(|position| position as Reg)
    }

    fn keep(&mut self, mut is_needed: impl FnMut(Reg) -> bool) {
        self.registers.iter_mut().for_each(|held| *held = held.filter(|&value| is_needed(value)));
    }

    /// Picks a register: the one that the next call wants the value in, or else one that it does not use.
    fn assign(&mut self, value: Reg, wishes: &FxHashMap<Reg, Reg>) -> Reg {
        let is_free = |&reg: &usize| self.registers.get(reg).is_none_or(Option::is_none);
        let reserved = wishes.values().max().map_or(0, |&last| last as usize + 1);
        let wished = wishes.get(&value).map(|&reg| reg as usize).filter(is_free);
        let reg = wished.or_else(|| (reserved..).find(is_free)).unwrap_or_default();
        self.registers.resize(self.registers.len().max(reg + 1), None);
        self.registers[reg] = Some(value);
        reg as Reg
    }

    fn live(&self, is_needed: impl Fn(Reg) -> bool) -> Box<Live> {
        let registers = (0..).zip(&self.registers).filter(|(_, held)| held.is_some_and(&is_needed)).map(|pair| pair.0);
        let slots = self.slots.iter().filter(|entry| is_needed(*entry.0)).map(|entry| *entry.1);
        Box::new(Live {
            registers: registers.collect(),
            slots: self.frame.map(|_| slots.collect()),
            is_fallback: false,
        })
    }
}

#[derive(Default)]
struct Emitter {
    ops: Vec<Op>,
    places: Vec<(usize, Option<Place>)>,
    registers: usize,
}

/// Returns the code, and how many registers it uses.
pub(super) fn emit(procedures: Vec<(usize, Block)>) -> Result<(Code, usize)> {
    let (mut emitter, mut starts) = (Emitter::default(), Vec::new());
    for (arity, block) in procedures {
        starts.push(emitter.ops.len());
        emitter.block(block, Homes { registers: (0..arity as Reg).map(Some).collect(), ..Homes::default() }, None);
    }
    let failure = emitter.ops.len();
    emitter.ops.push(Op::Fail);
    for (position, op) in emitter.ops.iter_mut().enumerate() {
        if let Op::CallLocal { target, .. } | Op::ExecuteLocal { target } | Op::Assume { code: Some(target), .. } = op {
            *target = jump(position, starts[*target as usize]);
        } else if let Some(otherwise @ 0) = op.otherwise() {
            *otherwise = jump(position, failure);
        }
    }
    if emitter.registers >= Reg::MAX as usize {
        return Err(too_large());
    }
    Ok((Code::new(emitter.ops, emitter.places), emitter.registers + 1))
}

fn jump(from: usize, to: usize) -> Jump {
    to as Jump - from as Jump
}

fn padded<T: Copy>(items: &[T]) -> [T; 3] {
    std::array::from_fn(|position| items[position.min(items.len() - 1)])
}

/// The position of the last step that reads each value. The block's end counts as one past its steps.
fn last_uses(steps: &mut [Step], end: &mut End) -> FxHashMap<Reg, usize> {
    let mut last = FxHashMap::default();
    for (position, step) in steps.iter_mut().enumerate() {
        match step {
            Step::Op(op) => {
                last.extend(roles(op).into_iter().filter(|used| used.1.reads()).map(|used| (used.0, position)))
            }
            Step::Fields(src, _) => last.extend([(*src, position)]),
            Step::Call(_, args) => last.extend(registers(args).map(|arg| (arg.1, position))),
            Step::Place(_) => {}
        }
    }
    last.extend(end.needs().into_iter().map(|value| (value, steps.len())));
    last
}

impl Emitter {
    /// `retry` is the position of a `Trust` just before the block, which a first `Try` can merge with.
    fn block(&mut self, mut block: Block, mut homes: Homes, retry: Option<usize>) {
        let (mut steps, mut end) = (std::mem::take(&mut block.steps), std::mem::take(&mut block.end));
        let last = last_uses(&mut steps, &mut end);
        homes.keep(|value| block.needs.contains(&value));
        let (at_start, start) = (homes.clone(), self.ops.len());

        let calls =
            steps.iter().filter_map(|step| if let Step::Call(_, args) = step { Some(wishes_of(args)) } else { None });
        let mut wishes: Vec<_> = calls.chain([end.wishes()]).rev().collect();
        for (position, step) in steps.into_iter().enumerate() {
            let is_needed = |value: Reg| last.get(&value).is_some_and(|&last| last > position);
            let wished = &wishes[wishes.len() - 1];
            match step {
                Step::Place(place) => self.places.push((self.ops.len(), place)),
                Step::Op(op) => self.op(op, &mut homes, wished, is_needed),
                Step::Fields(src, fields) => {
                    let chunks = fields.chunks(3).count();
                    for (index, chunk) in fields.chunks(3).enumerate() {
                        let is_needed = |value| is_needed(value) || value == src && index + 1 < chunks;
                        self.op(Op::Fields { src, fields: padded(chunk) }, &mut homes, wished, is_needed);
                    }
                }
                Step::Call(target, args) => {
                    self.call(target, &args, &mut homes, is_needed);
                    wishes.pop();
                }
            }
        }
        let retry = retry.filter(|&trust| trust + 1 == self.ops.len());
        deeper(|| self.end(end, homes, (at_start, start), retry));
    }

    fn op(&mut self, mut op: Op, homes: &mut Homes, wishes: &FxHashMap<Reg, Reg>, is_needed: impl Fn(Reg) -> bool) {
        let roles = roles(&mut op);
        let having = |role: Role| roles.iter().filter(move |used| used.1 == role).map(|used| used.0);
        let written: FxHashSet<Reg> = having(Role::Write).collect();
        let (mut real, mut loads) = (FxHashMap::default(), Vec::new());
        for value in having(Role::ReadFirst).chain(having(Role::Read)).filter(|value| !written.contains(value)) {
            let reg = homes.find(value).unwrap_or_else(|| {
                let reg = homes.assign(value, wishes);
                loads.push((reg, homes.slots[&value]));
                reg
            });
            real.insert(value, reg);
        }
        self.ops.extend(loads.chunks(3).map(|chunk| Op::Load(padded(chunk))));
        let read_late: FxHashSet<Reg> = having(Role::Read).collect();
        homes.keep(|value| is_needed(value) || read_late.contains(&value));
        for value in having(Role::Write) {
            real.entry(value).or_insert_with(|| homes.assign(value, wishes));
        }
        homes.keep(&is_needed);
        real.extend(having(Role::WriteLast).map(|value| (value, homes.assign(value, wishes))));
        homes.keep(&is_needed);
        op.each_register(|reg, _| *reg = real[reg]);
        self.registers = self.registers.max(homes.registers.len());
        self.ops.push(op);
    }

    fn call(&mut self, target: Target, args: &[Operand], homes: &mut Homes, is_needed: impl Fn(Reg) -> bool) {
        let mut saves = Vec::new();
        for (reg, value) in (0..).zip(&homes.registers).filter_map(|(reg, held)| Some((reg, (*held)?))) {
            if is_needed(value) && !homes.slots.contains_key(&value) {
                let slot = homes.slots.len() as Slot;
                homes.slots.insert(value, slot);
                saves.push((slot, reg));
            }
        }
        let mut saves = saves.chunks(3).map(padded);
        let frame = *homes.frame.get_or_insert_with(|| {
            self.ops.push(saves.next().map_or(Op::AllocateEmpty { size: 0 }, |saves| Op::Allocate { size: 0, saves }));
            self.ops.len() - 1
        });
        if let Op::Allocate { size, .. } | Op::AllocateEmpty { size } = &mut self.ops[frame] {
            *size = (*size).max(homes.slots.len() as u16);
        }
        self.ops.extend(saves.map(Op::Save));
        self.pass(args, homes);
        homes.registers.clear();
        let live = homes.live(is_needed);
        self.ops.push(match target {
            Target::Predicate(predicate) => Op::Call { predicate, live },
            Target::Local(number) => Op::CallLocal { target: number as Jump, live },
        });
    }

    /// Puts arguments in the first registers, as if all at once.
    fn pass(&mut self, args: &[Operand], homes: &Homes) {
        let (mut pending, mut loads, mut moves) = (Vec::new(), Vec::new(), Vec::new());
        for (position, value) in registers(args) {
            match homes.find(value) {
                Some(src) if src as usize == position => {}
                Some(src) => pending.push((position as Reg, src)),
                None => loads.push((position as Reg, homes.slots[&value])),
            }
        }
        let spare = homes.registers.len().max(args.len());
        self.registers = self.registers.max(spare + 1);
        while let Some(&(blocked, _)) = pending.first() {
            match pending.iter().position(|&(dst, _)| pending.iter().all(|other| other.1 != dst)) {
                Some(ready) => moves.push(pending.swap_remove(ready)),
                None => {
                    moves.push((spare as Reg, blocked));
                    pending.iter_mut().filter(|other| other.1 == blocked).for_each(|other| other.1 = spare as Reg);
                }
            }
        }
        self.ops.extend(moves.chunks(3).map(|chunk| match *chunk {
            [(dst, src)] => Op::Move { dst, src },
            _ => Op::Moves(padded(chunk)),
        }));
        self.ops.extend(loads.chunks(3).map(|chunk| Op::Load(padded(chunk))));
        for (dst, arg) in (0..).zip(args) {
            if let Operand::Const(value) = *arg {
                self.ops.push(Op::PutConst { dst, value });
            }
        }
    }

    /// Emits each block, and returns the jumps to them from an instruction.
    fn branches(&mut self, from: usize, blocks: impl IntoIterator<Item = Block>, homes: &Homes) -> Vec<Jump> {
        let emit = |block| {
            let start = jump(from, self.ops.len());
            self.block(block, homes.clone(), None);
            start
        };
        blocks.into_iter().map(emit).collect()
    }

    fn end(&mut self, mut end: End, mut homes: Homes, (at_start, start): (Homes, usize), retry: Option<usize>) {
        let (needs, wishes, has_frame) = (end.needs(), end.wishes(), homes.frame.is_some());
        let is_needed = |value| needs.contains(&value);
        match end {
            End::Fail => self.ops.push(Op::Fail),
            End::Proceed => self.ops.push(if has_frame { Op::DeallocateProceed } else { Op::Proceed }),
            End::Execute(target, args) => {
                self.pass(&args, &homes);
                match target {
                    Target::Predicate(predicate) if has_frame => self.ops.push(Op::DeallocateExecute { predicate }),
                    Target::Predicate(predicate) => self.ops.push(Op::Execute { predicate }),
                    Target::Local(number) => {
                        self.ops.extend(has_frame.then_some(Op::Deallocate));
                        self.ops.push(Op::ExecuteLocal { target: number as Jump });
                    }
                }
            }
            End::Then(blocks) => blocks.into_iter().for_each(|block| self.block(block, homes.clone(), None)),
            End::Guard(mut blocks) => {
                let (tests, otherwise) = (start..self.ops.len(), blocks.split_off(1));
                self.branches(0, blocks, &homes);
                let target = self.ops.len();
                for position in tests {
                    self.ops[position]
                        .otherwise()
                        .into_iter()
                        .for_each(|otherwise| *otherwise = jump(position, target));
                }
                self.branches(0, otherwise, &at_start);
            }
            End::Choice(blocks, is_fallback) => self.choice(blocks, is_fallback, homes, retry),
            End::Split(op, blocks) => {
                self.op(op, &mut homes, &wishes, is_needed);
                let position = self.ops.len() - 1;
                let jumps = self.branches(position, blocks, &homes);
                if let Op::Split { no, other, .. } | Op::SplitConst { no, other, .. } = &mut self.ops[position] {
                    (*no, *other) = (jumps[1], jumps[2]);
                }
            }
            End::Switch(src, keys, blocks) => {
                self.op(Op::Switch { src, cases: Box::default() }, &mut homes, &wishes, is_needed);
                self.switch(&keys, blocks, &homes);
            }
        }
    }

    fn choice(&mut self, mut blocks: Vec<Block>, is_fallback: bool, homes: Homes, retry: Option<usize>) {
        let Some(second) = blocks.pop() else { return };
        let mut live = homes.live(|value| second.needs.contains(&value));
        live.is_fallback = is_fallback;
        let position = retry.unwrap_or_else(|| {
            self.ops.push(Op::Try { saved: live.registers.last().map_or(0, |last| last + 1), alternative: 0 });
            self.ops.len() - 1
        });
        self.branches(position, blocks, &homes);
        let target = jump(position, self.ops.len());
        match &mut self.ops[position] {
            Op::Try { alternative, .. } => *alternative = target,
            Op::Trust { live } => self.ops[position] = Op::Retry { alternative: target, live: live.clone() },
            _ => {}
        }
        self.ops.push(Op::Trust { live });
        self.block(second, homes, Some(self.ops.len() - 1));
    }

    fn switch(&mut self, keys: &[Cell], blocks: Vec<Block>, homes: &Homes) {
        let position = self.ops.len() - 1;
        let jumps = self.branches(position, blocks, homes);
        let mut cases =
            Box::new(Cases { unbound: jumps[keys.len()], other: jumps[keys.len() + 1], ..Cases::default() });
        let pairs = keys.iter().copied().zip(jumps);
        if keys.len() > MAX_SCANNED_CASES {
            cases.many.extend(pairs)
        } else {
            cases.few.extend(pairs)
        }
        self.ops[position] = match self.ops[position..] {
            // The first case is the list's. Its `Fields` stays in place, and the merged instruction skips it.
            [Op::Switch { src, .. }, Op::Fields { src: list, fields: [(head, 0), (tail, 1), _] }, ..]
                if keys[0] == Cell::CONS && list == src =>
            {
                Op::SwitchList { src, head, tail, cases }
            }
            [Op::Switch { src, .. }, ..] => Op::Switch { src, cases },
            _ => unreachable!("the switch was emitted first"),
        };
    }
}
