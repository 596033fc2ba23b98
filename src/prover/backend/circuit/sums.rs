//! Finds the words that are the same sum of multiples, such as `a + b + c` and `c + (a + b + d) - d`.
//!
//! They then share their gates. A SAT solver would take very long to find that they are equal.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::gates::Bit;
use super::words::Word;

/// A longer sum is taken as a term in its own right.
const MAX_TERMS: usize = 32;

/// The coefficient of each term, modulo two to the width. A constant is a multiple of the word for one.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Sum(BTreeMap<Word, u64>);

#[derive(Default)]
pub(super) struct Sums {
    of_word: FxHashMap<Word, Sum>,
    words: FxHashMap<Sum, Word>,
}

fn number(word: &[Bit]) -> Option<u64> {
    word.iter().rev().try_fold(0, |high, bit| Some(high << 1 | u64::from(bit.as_constant()?)))
}

fn constant(number: u64, width: usize) -> Word {
    (0..width).map(|position| Bit::constant(number >> position & 1 == 1)).collect()
}

impl Sums {
    /// The sum that a function makes of its arguments, if it is linear in them.
    pub fn of(&self, function: &str, args: &[Word]) -> Option<Sum> {
        const MINUS: u64 = u64::MAX;
        let width = Some(args.first()?.len()).filter(|&width| width <= 64)?;
        let multiples: &[(&Word, u64)] = match (function, args) {
            ("bvadd", [left, right]) => &[(left, 1), (right, 1)],
            ("bvsub", [left, right]) => &[(left, 1), (right, MINUS)],
            ("bvneg", [word]) => &[(word, MINUS)],
            ("bvmul", [word, factor] | [factor, word]) if let Some(factor) = number(factor) => &[(word, factor)],
            ("bvshl", [word, count]) => &[(word, 1u64.checked_shl(number(count)?.try_into().ok()?)?)],
            _ => return None,
        };
        let mut total = BTreeMap::<Word, u64>::new();
        for &(word, factor) in multiples {
            let terms = match (number(word), self.of_word.get(word)) {
                (Some(number), _) => [(constant(1, width), number)].into(),
                (_, Some(sum)) => sum.0.clone(),
                _ => [(word.clone(), 1)].into(),
            };
            for (term, coefficient) in terms {
                let entry = total.entry(term).or_default();
                *entry = entry.wrapping_add(coefficient.wrapping_mul(factor)) & u64::MAX >> (64 - width);
            }
        }
        total.retain(|_, coefficient| *coefficient != 0);
        (total.len() <= MAX_TERMS).then_some(Sum(total))
    }

    /// The word for a sum, if it needs no new gates.
    pub fn word(&self, sum: &Sum, width: usize) -> Option<Word> {
        match sum.0.first_key_value() {
            None => Some(constant(0, width)),
            Some((term, &coefficient)) if sum.0.len() == 1 && number(term).is_some() => {
                Some(constant(coefficient, width))
            }
            Some((term, 1)) if sum.0.len() == 1 => Some(term.clone()),
            _ => self.words.get(sum).cloned(),
        }
    }

    pub fn note(&mut self, sum: Sum, word: &Word) {
        self.of_word.entry(word.clone()).or_insert_with(|| sum.clone());
        self.words.insert(sum, word.clone());
    }
}
