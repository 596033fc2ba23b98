//! Boolean gates. Constants are folded and equal gates are made once, so known bits cost nothing.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The output of a gate, or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bit(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    False,
    /// The number of an unknown, and the position of one of its bits.
    Input(u32, u32),
    And([Bit; 2]),
    Xor([Bit; 2]),
    /// A condition, and the bits that it chooses between.
    Choice([Bit; 3]),
    Majority([Bit; 3]),
}

pub(super) struct Gates(IndexSet<Gate, FxBuildHasher>);

impl Bit {
    pub const FALSE: Bit = Bit(0);
    pub const TRUE: Bit = Bit(1);

    pub fn constant(truth: bool) -> Bit {
        Bit(truth.into())
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.gate() == 0).then_some(self.is_negated())
    }

    /// The position of its gate.
    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, condition: bool) -> Bit {
        Bit(self.0 ^ u32::from(condition))
    }
}

impl std::ops::Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        self.negated_if(true)
    }
}

impl Gate {
    pub fn operands(&self) -> &[Bit] {
        match self {
            Gate::False | Gate::Input(..) => &[],
            Gate::And(operands) | Gate::Xor(operands) => operands,
            Gate::Choice(operands) | Gate::Majority(operands) => operands,
        }
    }
}

impl Default for Gates {
    fn default() -> Gates {
        Gates(IndexSet::from_iter([Gate::False]))
    }
}

fn sorted<const N: usize>(mut bits: [Bit; N]) -> [Bit; N] {
    bits.sort_unstable();
    bits
}

impl Gates {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn of(&self, bit: Bit) -> Gate {
        self.0[bit.gate()]
    }

    pub fn add(&mut self, gate: Gate) -> Bit {
        Bit(2 * self.0.insert_full(gate).0 as u32)
    }

    pub fn and(&mut self, left: Bit, right: Bit) -> Bit {
        match sorted([left, right]) {
            [Bit::TRUE, other] => other,
            [first, second] if first == Bit::FALSE || first == !second => Bit::FALSE,
            [first, second] if first == second => first,
            operands => self.add(Gate::And(operands)),
        }
    }

    pub fn or(&mut self, left: Bit, right: Bit) -> Bit {
        !self.and(!left, !right)
    }

    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(Bit::TRUE, |all, next| self.and(all, next))
    }

    pub fn xor(&mut self, left: Bit, right: Bit) -> Bit {
        let plain = match sorted([left, right].map(|bit| bit.negated_if(bit.is_negated()))) {
            [Bit::FALSE, other] => other,
            [first, second] if first == second => Bit::FALSE,
            operands => self.add(Gate::Xor(operands)),
        };
        plain.negated_if(left.is_negated() != right.is_negated())
    }

    pub fn choice(&mut self, condition: Bit, yes: Bit, no: Bit) -> Bit {
        match (yes, no) {
            _ if condition.is_negated() => self.choice(!condition, no, yes),
            _ if condition == Bit::FALSE || yes == no => no,
            _ if yes == !no => self.xor(condition, no),
            _ if yes == Bit::TRUE || yes == condition => self.or(condition, no),
            _ if yes == Bit::FALSE || yes == !condition => self.and(!condition, no),
            _ if no == Bit::TRUE || no == !condition => self.or(!condition, yes),
            _ if no == Bit::FALSE || no == condition => self.and(condition, yes),
            _ => self.add(Gate::Choice([condition, yes, no])),
        }
    }

    pub fn majority(&mut self, operands: [Bit; 3]) -> Bit {
        match sorted(operands) {
            [first, second, other] | [other, first, second] if first.gate() == second.gate() => {
                if first == second {
                    first
                } else {
                    other
                }
            }
            [Bit::FALSE, left, right] => self.and(left, right),
            [Bit::TRUE, left, right] => self.or(left, right),
            // With this, `a < b` and `b <= a` share their gates.
            operands if operands[0].is_negated() => !self.add(Gate::Majority(operands.map(|bit| !bit))),
            operands => self.add(Gate::Majority(operands)),
        }
    }
}
