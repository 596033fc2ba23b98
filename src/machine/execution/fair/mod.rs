//! Fair search: depth-first rounds, each of which cuts fewer branches off than the last.
//!
//! A goal that a cut, a negation or `findall/3` is waiting on runs to its end, since cutting it short would be taken
//! for failure.

mod rounds;
mod tree;

use rustc_hash::FxHashMap;

use self::rounds::Rounds;
use self::tree::Call;
use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::op::{Next, Op};
use crate::term::{Cell, Register, Result, Stored};

pub(super) struct Search {
    /// The position of its choice point.
    choice: usize,
    rounds: Rounds,
    /// For this many more calls, a pending cut need not be looked for again.
    grace: usize,
    /// What solvers chose, as `[Question|Choice]`, by the call that asked and its question.
    choices: FxHashMap<(Call, Stored), Stored>,
    bytes: usize,
}

/// What remembering a solver's choice takes, apart from its terms.
const CHOICE_BYTES: usize = 128;

static NEXT_ROUND: Instruction = Instruction::new(Op::Resume(Machine::next_round));

impl Machine {
    /// Starts a search, and unifies its argument with the state that ending it needs.
    pub fn begin_fair(&mut self) -> Result<Next> {
        // Inside another fair search, this one just joins it: rounds of its own might never end, and would starve the
        // outer search. Only under a pending cut, where the outer bound is off, does it need them.
        let enclosing = self.heap.counter(Register::FairSearch).checked_sub(1);
        if enclosing.is_some_and(|outer| self.commitment_depth(0, self.exec.fair_searches[outer].choice).is_none()) {
            return self.unify(self.exec.registers[0], Cell::NIL).map(Next::from);
        }
        let choice = self.choice_height();
        let outer = [Register::FairSearch, Register::FairSteps].map(|register| self.heap.register(register));
        let state = self.heap.list(&outer);
        if !self.unify(self.exec.registers[0], state)? {
            return Ok(Next::Fail);
        }
        while self.exec.fair_searches.pop_if(|search| search.choice >= choice).is_some() {}
        self.exec.fair_searches.push(Search {
            choice,
            rounds: Rounds::new(),
            grace: 0,
            choices: FxHashMap::default(),
            bytes: 0,
        });
        self.push_choice(&NEXT_ROUND, 0);
        Ok(self.begin_round())
    }

    fn begin_round(&mut self) -> Next {
        self.heap.set_counter(Register::FairSearch, self.exec.fair_searches.len());
        self.heap.set_counter(Register::FairSteps, 1);
        self.heap.ask_attention();
        Next::Proceed
    }

    fn next_round(&mut self) -> Result<Next> {
        let height = self.choice_height();
        while self.exec.fair_searches.pop_if(|search| search.choice >= height).is_some() {}
        let search = self.exec.fair_searches.last_mut().expect("the choice point has a search");
        if !search.rounds.advance() {
            self.pop_choice();
            return Ok(Next::Fail);
        }
        search.grace = 0;
        Ok(self.begin_round())
    }

    /// Is called at the end of each proof. Fails if an earlier round has reported it, or a later one will.
    pub fn end_fair(&mut self, state: Cell) -> Result<bool> {
        if state == Cell::NIL {
            return Ok(true);
        }
        if !state.is_list() || self.heap.counter(Register::FairSearch) == 0 {
            return Err(self.domain_error("saved_state", state));
        }
        let steps = self.heap.counter(Register::FairSteps);
        let search = &mut self.exec.fair_searches[self.heap.counter(Register::FairSearch) - 1];
        let is_new = search.rounds.reports(steps);
        let outer_steps = self.heap.load(self.heap.load(state.address() + 1).address()).index();
        self.heap.set_register(Register::FairSearch, self.heap.load(state.address()));
        self.heap.set_counter(Register::FairSteps, outer_steps + steps);
        self.heap.ask_attention();
        // Backtracking into the proof must count steps again, though no call outside it needs to.
        if is_new {
            self.push_choice(&REENTER, 0);
        }
        Ok(is_new)
    }

    /// Unifies `choice` with what a solver has `found`, or with what it found at this place in an earlier round. A proof
    /// is known by its place, and a solver that is asked again may offer its solutions in another order.
    pub fn choose_as_before(&mut self, question: Cell, found: Cell, choice: Cell) -> Result<bool> {
        let place = self.heap.counter(Register::FairSearch).checked_sub(1).and_then(|position| {
            let call = self.exec.fair_searches[position].rounds.newest(self.heap.counter(Register::FairSteps))?;
            Some((position, call))
        });
        let Some((position, call)) = place else { return self.unify(choice, found) };
        let (search, key) = (&mut self.exec.fair_searches[position], (call, self.heap.store_canonically(question).0));
        if let Some(earlier) = search.choices.get(&key) {
            let (earlier, wanted) = (self.heap.restore(earlier), self.heap.cons(question, choice));
            return self.unify(earlier, wanted);
        }
        let pair = self.heap.cons(question, found);
        let pair = self.heap.store(pair).0;
        search.bytes += CHOICE_BYTES + key.1.bytes() + pair.bytes();
        search.choices.insert(key, pair);
        self.unify(choice, found)
    }

    /// What the fair searches that may go on take to remember solvers' choices.
    pub(in crate::machine) fn fair_bytes(&self) -> usize {
        let is_open = |search: &&Search| self.exec.has_choice(search.choice, &NEXT_ROUND);
        self.exec.fair_searches.iter().filter(is_open).map(|search| search.bytes).sum()
    }

    /// Counts a solver's costly step. It deals with the whole branch, so it weighs as much as all the branch's calls.
    pub(in crate::machine) fn charge_fair_search(&mut self) {
        if let Some(position) = self.heap.counter(Register::FairSearch).checked_sub(1) {
            self.exec.fair_searches[position].rounds.charge(self.heap.counter(Register::FairSteps));
        }
    }

    /// The calls that led to an exception are part of the proof that catches it, although backtracking forgot them.
    pub(super) fn resume_fair_search(&mut self) {
        let ([thrower, steps], catcher) = (self.exec.thrown_at, self.heap.counter(Register::FairSearch));
        if catcher != 0 {
            self.heap.ask_attention();
            if thrower == catcher {
                self.heap.set_counter(Register::FairSteps, steps);
            }
        }
    }

    /// Counts a call, and returns false if its branch is cut off.
    pub(in crate::machine) fn take_fair_step(&mut self, arity: usize) -> bool {
        self.heap.ask_attention();
        let steps = self.heap.counter(Register::FairSteps) + 1;
        self.heap.set_counter(Register::FairSteps, steps);
        let position = self.heap.counter(Register::FairSearch) - 1;
        let search = &mut self.exec.fair_searches[position];
        if search.rounds.allows(steps) {
            search.grace = 0;
            return true;
        }
        if search.grace > 0 {
            search.grace -= 1;
            return true;
        }
        let choice = search.choice;
        let is_committed = self.commitment_depth(arity, choice).is_some();
        let search = &mut self.exec.fair_searches[position];
        if is_committed {
            search.grace = steps / 8;
        } else {
            search.rounds.cut_off(steps);
        }
        is_committed
    }
}

static REENTER: Instruction = Instruction::new(Op::Resume(|machine| {
    machine.pop_choice();
    machine.heap.ask_attention();
    Ok(Next::Fail)
}));
