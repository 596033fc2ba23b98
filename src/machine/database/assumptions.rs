//! The rules that `=>` has assumed.
//!
//! Each points to the one before it, so entering and leaving a scope only changes one register. A call scans the
//! newest few. Beyond those, every sixteenth assumption carries a persistent index of all that precede it, which is
//! made when first needed and shares its structure with the one before.

use std::rc::Rc;

use super::program::PredicateId;
use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::op::{Next, Op};
use crate::term::{Cell, Register, Result};

const STRIDE: u32 = 16;
/// How many leading arguments can be indexed.
const KEYS: usize = 3;

/// A linked list of the numbers of assumptions, newest first. Indexes share its tails.
struct Chain {
    number: usize,
    rest: Option<Rc<Chain>>,
}

impl Drop for Chain {
    fn drop(&mut self) {
        let mut rest = self.rest.take();
        while let Some(mut chain) = rest.and_then(Rc::into_inner) {
            rest = chain.rest.take();
        }
    }
}

/// By predicate and key. The assumptions whose argument had no key are under `None`.
type Index = im::OrdMap<(u32, Option<Cell>), Rc<Chain>>;

/// A rule that `=>` has assumed. Its number is its position plus one, so that zero can mean none.
pub(in crate::machine) struct Assumption {
    predicate: PredicateId,
    pub head: Cell,
    /// The variables that `code` shares with the goal that made the assumption.
    pub shared: Cell,
    pub code: Option<*const Instruction>,
    /// The indexing keys of the head's first arguments. They stay right, as undoing a binding in it drops the rule too.
    keys: [Option<Cell>; KEYS],
    previous: usize,
    depth: u32,
    indexes: Option<Box<[Option<Index>; KEYS]>>,
}

static NEXT_ASSUMPTION: Instruction = Instruction::new(Op::Resume(Machine::next_assumption));

/// What a call is looking for.
#[derive(Clone, Copy)]
struct Wanted {
    predicate: PredicateId,
    keys: [Option<Cell>; KEYS],
}

impl Machine {
    fn assumption(&self, number: usize) -> &Assumption {
        &self.program.assumptions[number - 1]
    }

    /// How many assumptions this branch or a choice point can reach. Later ones may point above the heap.
    #[inline(always)]
    pub(in crate::machine) fn assumptions_needed(&self) -> usize {
        self.heap.counter(Register::Assumption).max(self.exec.choices.last().map_or(0, |top| top.assumptions as usize))
    }

    pub(in crate::machine) fn trim_assumptions(&mut self) {
        self.program.assumptions.truncate(self.assumptions_needed().max(self.heap.counter(Register::KeptAssumption)));
    }

    #[inline(never)]
    pub(in crate::machine) fn assume(
        &mut self,
        predicate: PredicateId,
        head: Cell,
        shared: Cell,
        code: Option<*const Instruction>,
    ) {
        self.trim_assumptions();
        let previous = self.heap.counter(Register::Assumption);
        let depth = if previous == 0 { 1 } else { self.assumption(previous).depth + 1 };
        let mut arguments = self.heap.children(head);
        let keys = std::array::from_fn(|_| self.heap.key(self.heap.load(arguments.next()?)));
        self.program.assumptions.push(Assumption {
            predicate,
            head,
            shared,
            code,
            keys,
            previous,
            depth,
            indexes: None,
        });
        self.heap.set_counter(Register::Assumption, self.program.assumptions.len());
    }

    pub fn drop_assumptions(&mut self, saved: Cell) -> Result<bool> {
        self.restore_counter(Register::Assumption, saved).map(|()| true)
    }

    pub(in crate::machine) fn is_assumed_now(&mut self, predicate: PredicateId) -> bool {
        self.find_assumption(self.heap.counter(Register::Assumption), &Wanted { predicate, keys: [None; KEYS] }) != 0
    }

    /// Each rule's predicate, the term that holds all its variables, and the address of its code or else zero.
    pub(in crate::machine) fn assumptions_in_force(&self) -> Vec<(PredicateId, Cell, usize)> {
        let known = |number: usize| (number != 0).then(|| self.assumption(number));
        let rules = std::iter::successors(known(self.heap.counter(Register::Assumption)), |rule| known(rule.previous));
        rules.map(|rule| (rule.predicate, rule.shared, rule.code.map_or(0, <*const _>::addr))).collect()
    }

    fn wanted(&self, predicate: PredicateId) -> Wanted {
        let arity = self.program[predicate].key.1;
        let key = |position| if position < arity { self.heap.key(self.argument(position)) } else { None };
        Wanted { predicate, keys: std::array::from_fn(key) }
    }

    fn may_serve(&self, number: usize, wanted: &Wanted) -> bool {
        let assumption = self.assumption(number);
        let agree =
            |(assumed, key): (&Option<Cell>, &Option<Cell>)| assumed.is_none() || key.is_none() || assumed == key;
        assumption.predicate == wanted.predicate && assumption.keys.iter().zip(&wanted.keys).all(agree)
    }

    /// The newest assumption that may match, from `number` back. Zero if there is none.
    fn find_assumption(&mut self, mut number: usize, wanted: &Wanted) -> usize {
        let position = wanted.keys.iter().position(Option::is_some);
        let mut scanned = 0;
        while number != 0 && !self.may_serve(number, wanted) {
            let assumption = self.assumption(number);
            if scanned >= STRIDE && assumption.depth.is_multiple_of(STRIDE) && assumption.depth > STRIDE {
                return self.look_up(number, position, wanted);
            }
            (number, scanned) = (assumption.previous, scanned + 1);
        }
        number
    }

    fn look_up(&mut self, number: usize, position: Option<usize>, wanted: &Wanted) -> usize {
        let (index, id) = (self.index(number, position.unwrap_or(0)), wanted.predicate.0);
        let newest = |chain: &Rc<Chain>| {
            let mut numbers = std::iter::successors(Some(chain), |chain| chain.rest.as_ref()).map(|chain| chain.number);
            numbers.find(|&number| self.may_serve(number, wanted))
        };
        let keys = match position {
            Some(position) => [None, wanted.keys[position]],
            None => [Some(EVERY_KEY); 2],
        };
        keys.iter().filter_map(|&key| index.get(&(id, key))).filter_map(newest).max().unwrap_or(0)
    }

    /// The index on an argument of all assumptions up to one whose depth is a multiple of the stride.
    fn index(&mut self, number: usize, position: usize) -> Index {
        let built = |assumption: &Assumption| assumption.indexes.as_ref().and_then(|indexes| indexes[position].clone());
        let (mut missing, mut next, mut index) = (Vec::new(), number, Index::new());
        while next != 0 {
            if let Some(found) = built(self.assumption(next)) {
                index = found;
                break;
            }
            missing.push(next);
            next = self.assumption(next).previous;
        }
        for number in missing.into_iter().rev() {
            let assumption = &mut self.program.assumptions[number - 1];
            for key in [assumption.keys[position]].into_iter().chain((position == 0).then_some(Some(EVERY_KEY))) {
                let key = (assumption.predicate.0, key);
                index.insert(key, Rc::new(Chain { number, rest: index.get(&key).cloned() }));
            }
            if assumption.depth.is_multiple_of(STRIDE) {
                assumption.indexes.get_or_insert_default()[position] = Some(index.clone());
            }
        }
        index
    }

    /// Tries the assumptions about a predicate, newest first, and then its own definition.
    pub(in crate::machine) fn try_assumptions(&mut self, predicate: PredicateId) -> Result<Next> {
        let wanted = self.wanted(predicate);
        match self.find_assumption(self.heap.counter(Register::Assumption), &wanted) {
            0 => self.enter_definition(predicate),
            number => self.use_assumption(number, &wanted),
        }
    }

    fn next_assumption(&mut self) -> Result<Next> {
        let saved = self.exec.choices.top().saved as usize;
        let (predicate, number) =
            (PredicateId(self.exec.registers[saved - 2].index() as u32), self.exec.registers[saved - 1].index());
        self.pop_choice();
        if number == 0 {
            self.enter_definition(predicate)
        } else {
            self.use_assumption(number, &self.wanted(predicate))
        }
    }

    fn use_assumption(&mut self, number: usize, wanted: &Wanted) -> Result<Next> {
        let (arity, barrier) = (self.program[wanted.predicate].key.1, self.choice_height());
        let &Assumption { head, shared, code, previous, .. } = self.assumption(number);
        let next = self.find_assumption(previous, wanted);
        self.exec.registers_used = self.exec.registers_used.max(arity + 2);
        if next != 0 || self.definition_may_match(wanted, arity) {
            self.exec.registers[arity] = Cell::count(wanted.predicate.0 as usize);
            self.exec.registers[arity + 1] = Cell::count(next);
            self.push_choice(&NEXT_ASSUMPTION, arity + 2);
        }
        if let Some(code) = code {
            (self.exec.registers[arity], self.exec.registers[arity + 1]) = (shared, Cell::barrier(barrier));
            return Ok(Next::Jump(code));
        }
        for (register, address) in self.heap.children(head).enumerate() {
            if !self.unify(self.exec.registers[register], self.heap.at(address))? {
                return Ok(Next::Fail);
            }
        }
        Ok(Next::Proceed)
    }

    fn definition_may_match(&self, wanted: &Wanted, arity: usize) -> bool {
        let predicate = &self.program[wanted.predicate];
        match predicate.table().map(|table| table.borrow()) {
            Some(table) => {
                table.len() > 32 || table.clauses().any(|clause| clause.may_match(&wanted.keys[..arity.min(KEYS)]))
            }
            None => {
                predicate.is_defined()
                    || self.program.exports.is_empty()
                    || self.program.exports.contains_key(&predicate.key)
                    || self.program.library_version(wanted.predicate).is_some()
            }
        }
    }
}

/// Files all of a predicate's assumptions together, for calls with no bound argument. No term has this key.
const EVERY_KEY: Cell = Cell::barrier(0);
