//! A SAT solver that holds the definitions of gates.
//!
//! Formulas are only assumed, never asserted. So all that the solver learns stays true, and serves every later check.

use std::cell::Cell;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

use super::gates::{Bit, Gate, Gates};
use crate::prover::Budget;
use crate::prover::backend::{Result, out_of_time};

/// The budget is looked at once in this many decisions.
const DECISIONS_PER_LOOK: u32 = 128;
/// What it costs to define a gate, and to learn a clause, if giving a gate its value costs one.
const DEFINING_COST: usize = 8;
const LEARNING_COST: usize = 64;

pub(super) struct Sat {
    solver: Solver<Watch>,
    /// The literal of each gate that has been defined.
    literals: FxHashMap<usize, Lit>,
    /// How many values the checks so far have found for gates that they had no use for.
    waste: usize,
    clause: Vec<Lit>,
}

#[derive(Default)]
struct Watch {
    budget: Option<Budget>,
    decisions: Cell<u32>,
}

impl Callbacks for Watch {
    fn stop(&self) -> bool {
        let is_due = self.decisions.get().is_multiple_of(DECISIONS_PER_LOOK);
        let is_spent = is_due && self.budget.as_ref().is_some_and(Budget::is_spent);
        // The count stands still once the budget is spent, since the solver asks again on its way out.
        self.decisions.set(self.decisions.get().wrapping_add((!is_spent).into()));
        is_spent
    }
}

impl Default for Sat {
    fn default() -> Sat {
        let solver = Solver::new(SolverOpts { min_learnts_lim: 2000, ..SolverOpts::default() }, Watch::default());
        Sat { solver, literals: FxHashMap::default(), waste: 0, clause: Vec::new() }
    }
}

impl Sat {
    /// Prepares for a check that needs this many gates. The gates of abandoned branches slow each check down, so the
    /// solver starts afresh once they have cost as much as that will.
    pub fn expect(&mut self, gates: usize) {
        self.waste += self.literals.len().saturating_sub(gates);
        if self.waste > DEFINING_COST * gates + LEARNING_COST * self.solver.num_conflicts() as usize {
            *self = Sat::default();
        }
    }

    /// Adds a bit that always holds.
    pub fn assert(&mut self, bit: Bit, gates: &Gates) {
        let literal = self.defined(bit, gates);
        self.add(&[&[literal]]);
    }

    /// Whether the bits can all be true.
    pub fn solve(&mut self, bits: &[Bit], gates: &Gates, budget: &Budget) -> Result<bool> {
        let assumptions: Vec<Lit> = bits.iter().map(|&bit| self.defined(bit, gates)).collect();
        self.solver.cb_mut().budget = Some(budget.clone());
        let answer = self.solver.solve_limited(&assumptions);
        if answer == lbool::UNDEF { Err(out_of_time()) } else { Ok(answer == lbool::TRUE) }
    }

    /// A bit's value in the last solution, if its gate is defined. Any other gate counts as false.
    pub fn value(&self, bit: Bit) -> bool {
        let literal = self.literals.get(&bit.gate());
        literal.is_some_and(|&literal| self.solver.value_lit(literal) == lbool::TRUE) != bit.is_negated()
    }

    /// The literal for a bit, after defining all the gates that it depends on.
    pub fn defined(&mut self, bit: Bit, gates: &Gates) -> Lit {
        let mut pending = Vec::new();
        let result = self.literal(bit, &mut pending);
        while let Some((bit, out)) = pending.pop() {
            let mut literal = |operand| self.literal(operand, &mut pending);
            match gates.of(bit) {
                Gate::Input(..) => {}
                Gate::False => self.add(&[&[!out]]),
                Gate::And(operands) => {
                    let [a, b] = operands.map(&mut literal);
                    self.add(&[&[!out, a], &[!out, b], &[out, !a, !b]]);
                }
                Gate::Xor(operands) => {
                    let [a, b] = operands.map(&mut literal);
                    self.add(&[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]]);
                }
                Gate::Choice(operands) => {
                    let [test, yes, no] = operands.map(&mut literal);
                    self.add(&[&[!out, !test, yes], &[!out, test, no], &[!out, yes, no]]);
                    self.add(&[&[out, !test, !yes], &[out, test, !no], &[out, !yes, !no]]);
                }
                Gate::Majority(operands) => {
                    let [a, b, c] = operands.map(&mut literal);
                    self.add(&[&[!out, a, b], &[!out, a, c], &[!out, b, c]]);
                    self.add(&[&[out, !a, !b], &[out, !a, !c], &[out, !b, !c]]);
                }
            }
        }
        result
    }

    /// The literal for a bit. If its gate is new, that goes to `undefined` with the literal of its output.
    fn literal(&mut self, bit: Bit, undefined: &mut Vec<(Bit, Lit)>) -> Lit {
        let output = self.literals.entry(bit.gate()).or_insert_with(|| {
            let output = Lit::new(self.solver.new_var_default(), true);
            undefined.push((bit, output));
            output
        });
        *output ^ bit.is_negated()
    }

    fn add(&mut self, clauses: &[&[Lit]]) {
        for clause in clauses {
            self.clause.clear();
            self.clause.extend_from_slice(clause);
            self.solver.add_clause_reuse(&mut self.clause);
        }
    }
}
