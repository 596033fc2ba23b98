//! Integers that only select: each is compared with a small constant, or with another plus a small constant.
//!
//! If such comparisons of n integers have a solution, they have one within n times the largest constant, plus n, of
//! zero. So a word can stand for each integer, even one without bounds.

use super::gates::{Bit, Gates};
use super::words::Word;
use crate::Rational;
use crate::prover::logic::{Expr, Linear, Op, Relation};

/// Each integer takes this many gates, so there are few enough of them for that solution to fit.
pub(super) const WIDTH: usize = 32;
const MAX_CONSTANT: u64 = 1 << 16;
const _: () = assert!((super::MAX_GATES / WIDTH) as u64 * (MAX_CONSTANT + 1) < 1 << (WIDTH - 1));

/// `left - right + constant`, where a missing variable is zero.
pub(super) struct Difference {
    pub variables: [Option<Expr>; 2],
    constant: i64,
}

impl Difference {
    pub fn of(sum: &Expr) -> Option<Difference> {
        let (Linear { terms, constant }, mut variables) = (Linear::of(sum), [None, None]);
        for (term, factor) in terms {
            let side = [Rational::ONE, Rational::NEG_ONE].iter().position(|unit| *unit == factor)?;
            if !matches!(term.op(), Op::Var(_)) || variables[side].replace(term).is_some() {
                return None;
            }
        }
        let constant = i64::try_from(constant.numerator()).ok().filter(|it| it.unsigned_abs() <= MAX_CONSTANT)?;
        Some(Difference { variables, constant })
    }

    /// Compares it with zero, given the words of its variables.
    pub fn compared(&self, relation: Relation, words: [Option<Word>; 2], gates: &mut Gates) -> Bit {
        // One more bit keeps the sum from overflowing, and flipping the sign's bit makes the order unsigned.
        let number = |value: i64| -> Word { (0..=WIDTH).map(|at| Bit::constant(value >> at & 1 == 1)).collect() };
        let has_left = words[0].is_some();
        let [left, right] = words.map(|word| word.map_or(number(0), |word| [&word[..], &[word[WIDTH - 1]]].concat()));
        let (mut left, mut right) = match has_left {
            true => (left, gates.sum(&right, &number(-self.constant), Bit::FALSE)),
            false => (number(self.constant), right),
        };
        (left[WIDTH], right[WIDTH]) = (!left[WIDTH], !right[WIDTH]);
        match relation {
            Relation::Less => gates.less(&left, &right),
            Relation::AtMost => !gates.less(&right, &left),
            Relation::Equal => gates.equal(&left, &right),
        }
    }
}
