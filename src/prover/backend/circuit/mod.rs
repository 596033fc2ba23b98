//! Decides formulas over Booleans, bit-vectors and arrays of them, as one circuit of gates that all branches share.
//!
//! A search asks thousands of small questions that differ in a constraint or two, and Z3 takes far longer to set each
//! up than to decide it. Here each term becomes gates once, and a check assumes some of their outputs. The SAT solver
//! keeps what it has learnt, and starts from its last solution.

mod encode;
mod gates;
mod integers;
mod polynomials;
mod sat;
mod words;

use dashu_int::UBig;
use rustc_hash::{FxHashMap, FxHashSet};

use self::encode::Encoder;
use self::gates::{Bit, Gate};
use self::sat::Sat;
use super::Result;
use crate::Integer;
use crate::prover::logic::{Expr, Sort, Traits, Value};
use crate::prover::{Budget, Model, Outcome};

/// Formulas that need more gates than this, or than memory allows, are left to Z3.
const MAX_GATES: usize = 1 << 18;
const BYTES_PER_GATE: usize = 512;

#[derive(Default)]
pub(super) struct Circuit {
    encoder: Encoder,
    sat: Sat,
    /// For an array's cell, the cells that solutions have set at odds with it, each with the bit that forbids that.
    agreements: FxHashMap<usize, Vec<(usize, Bit)>>,
}

/// The bits that must be true for some formulas to hold.
pub(super) struct Goal(Vec<Bit>);

/// The gates and the unknowns that some bits depend on.
struct Cone {
    has_gate: Vec<bool>,
    gates: usize,
    unknowns: indexmap::IndexSet<usize, rustc_hash::FxBuildHasher>,
}

impl Cone {
    fn extend(&mut self, bits: &[Bit], encoder: &Encoder) {
        let mut pending = bits.to_vec();
        while let Some(bit) = pending.pop() {
            if std::mem::replace(&mut self.has_gate[bit.gate()], true) {
                continue;
            }
            self.gates += 1;
            match encoder.gates.of(bit) {
                Gate::Input(unknown, _) if self.unknowns.insert(unknown as usize) => {
                    pending.extend(encoder.unknown_at(unknown as usize).0.index.iter().flatten());
                }
                gate => pending.extend(gate.operands()),
            }
        }
    }
}

impl Circuit {
    /// `None` if a formula holds something that has no circuit.
    pub fn goal(&mut self, formulas: &[Expr], budget: &Budget) -> Option<Goal> {
        let foreign = Traits::BINDER | Traits::CALL | Traits::SHARED | Traits::NONLINEAR | Traits::CIRCUIT;
        let has = |traits| formulas.iter().any(|formula| formula.has(traits));
        let mut parts = formulas.iter().flat_map(|formula| formula.parts_with(Traits::VARIABLE));
        // Without bit-vectors beside them, integers are better left to Z3.
        if has(foreign) || !has(Traits::THEORY) && parts.any(|part| part.sort().is_arithmetic()) {
            return None;
        }
        let max_gates = MAX_GATES.min(budget.interrupt().memory_left() / BYTES_PER_GATE);
        if self.encoder.size() > max_gates / 2 {
            *self = Circuit::default();
        }
        self.encoder.max_gates = max_gates;
        formulas.iter().map(|formula| self.encoder.bit(formula)).collect::<Option<_>>().map(Goal)
    }

    /// If the budget runs out, a later call goes on with what this one has learnt.
    pub fn decide(&mut self, Goal(bits): &Goal, budget: &Budget) -> Result<Outcome> {
        let assumed: FxHashSet<Bit> = bits.iter().copied().chain([Bit::TRUE]).collect();
        if bits.iter().any(|&bit| assumed.contains(&!bit)) {
            return Ok(None);
        }
        let unknowns = self.prepare(bits);
        while self.sat.solve(bits, &self.encoder.gates, budget)? {
            let clashes = self.clashes(&unknowns);
            if clashes.is_empty() {
                return Ok(Some(self.model(&unknowns)));
            }
            for cells in clashes {
                let agreement = self.encoder.agreement(cells);
                self.sat.assert(agreement, &self.encoder.gates);
                self.agreements.entry(cells[0]).or_default().push((cells[1], agreement));
            }
        }
        Ok(None)
    }

    /// Gives the solver what it must know of the cells that some bits depend on. Returns all their unknowns.
    fn prepare(&mut self, bits: &[Bit]) -> Vec<usize> {
        let encoder = &self.encoder;
        let mut cone = Cone { has_gate: vec![false; encoder.gates.len()], gates: 0, unknowns: Default::default() };
        cone.extend(bits, encoder);
        let known = cone.unknowns.iter().filter_map(|cell| self.agreements.get(cell)).flatten();
        let agreements: Vec<Bit> =
            known.filter(|entry| cone.unknowns.contains(&entry.0)).map(|entry| entry.1).collect();
        cone.extend(&agreements, encoder);
        self.sat.expect(cone.gates);
        agreements.into_iter().for_each(|agreement| self.sat.assert(agreement, &encoder.gates));
        for &bit in cone.unknowns.iter().filter_map(|&cell| encoder.unknown_at(cell).0.index.as_ref()).flatten() {
            self.sat.defined(bit, &encoder.gates);
        }
        cone.unknowns.into_iter().collect()
    }

    fn number(&self, word: &[Bit]) -> UBig {
        let mut number = UBig::ZERO;
        word.iter().enumerate().filter(|entry| self.sat.value(*entry.1)).for_each(|entry| number.set_bit(entry.0));
        number
    }

    /// The pairs of cells that the solution puts at one place of one array, with different items.
    fn clashes(&self, unknowns: &[usize]) -> Vec<[usize; 2]> {
        let mut places = FxHashMap::default();
        let clash = |&cell: &usize| {
            let (unknown, word) = self.encoder.unknown_at(cell);
            let (place, item) = ((&unknown.variable, self.number(unknown.index.as_ref()?)), self.number(word));
            let (first, first_item) = places.entry(place).or_insert_with(|| (cell, item.clone()));
            (*first_item != item).then_some([*first, cell])
        };
        unknowns.iter().filter_map(clash).collect()
    }

    fn model(&self, unknowns: &[usize]) -> Model {
        let value = |word: &[Bit], sort| match self.number(word) {
            number if sort == Sort::BOOL => Value::Bool(number.is_one()),
            number if sort == Sort::INT && self.sat.value(word[word.len() - 1]) => {
                (Integer::from(number) - (Integer::ONE << word.len())).into()
            }
            number => Integer::from(number).into(),
        };
        let mut model = Model::default();
        for (unknown, word) in unknowns.iter().map(|&unknown| self.encoder.unknown_at(unknown)) {
            let (variable, sort) = (&unknown.variable, unknown.variable.sort());
            let value = match (&unknown.index, model.expr(variable)) {
                (Some(index), Some(array)) => {
                    let cell = [index, word]
                        .into_iter()
                        .zip(sort.args())
                        .map(|(word, &sort)| Expr::value(value(word, sort), sort));
                    Value::Other(Expr::builtin("store", &[], std::iter::once(array).chain(cell).collect(), sort))
                }
                _ => value(word, sort),
            };
            model.values.insert(variable.clone(), Some(value));
        }
        model
    }
}
