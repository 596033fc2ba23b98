//! Finds the words that are the same polynomial, such as `(a + 1) * b + c` and `c + b + b * a`.
//!
//! They then share their gates. A SAT solver would take very long to find that they are equal.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::gates::{Bit, Gates};
use super::words::Word;

/// A word whose polynomial has more factors than this in all stands for itself.
const MAX_FACTORS: usize = 32;

/// What adding means.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Addition {
    /// Modulo two to this power.
    Wrapping(usize),
    /// Of words of this width.
    Xor(usize),
}

/// The numbers of some words, in order.
type Product = SmallVec<[usize; 2]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Polynomial {
    addition: Addition,
    /// None of them is zero.
    coefficients: BTreeMap<Product, u64>,
}

#[derive(Default)]
pub(super) struct Polynomials {
    /// Gives each word its number.
    words: IndexSet<Word, FxBuildHasher>,
    of_word: FxHashMap<(Addition, usize), Polynomial>,
    word_of: FxHashMap<Polynomial, usize>,
}

fn as_number(word: &[Bit]) -> Option<u64> {
    word.iter().rev().try_fold(0, |high, bit| Some(high << 1 | u64::from(bit.as_constant()?)))
}

fn constant(number: u64, width: usize) -> Word {
    (0..width).map(|position| Bit::constant(number >> position & 1 == 1)).collect()
}

impl Polynomial {
    fn new(addition: Addition, terms: impl IntoIterator<Item = (Product, u64)>) -> Polynomial {
        let mask = if let Addition::Wrapping(width) = addition { u64::MAX >> (64 - width) } else { 1 };
        let mut coefficients = BTreeMap::<Product, u64>::new();
        for (product, coefficient) in terms {
            let total = coefficients.entry(product).or_default();
            *total = total.wrapping_add(coefficient) & mask;
        }
        coefficients.retain(|_, coefficient| *coefficient != 0);
        Polynomial { addition, coefficients }
    }

    fn plus(self, other: Polynomial) -> Polynomial {
        Polynomial::new(self.addition, self.coefficients.into_iter().chain(other.coefficients))
    }

    fn scaled(self, factor: u64) -> Polynomial {
        Polynomial::new(self.addition, self.coefficients.into_iter().map(|term| (term.0, term.1.wrapping_mul(factor))))
    }

    fn times(&self, other: &Polynomial) -> Polynomial {
        let pairs = self.coefficients.iter().flat_map(|left| other.coefficients.iter().map(move |right| (left, right)));
        let terms = pairs.map(|(left, right)| {
            let mut product: Product = left.0.iter().chain(right.0).copied().collect();
            product.sort_unstable();
            (product, left.1.wrapping_mul(*right.1))
        });
        Polynomial::new(self.addition, terms)
    }

    pub fn is_nonzero_constant(&self) -> bool {
        self.coefficients.len() == 1 && self.coefficients.contains_key(&Product::new())
    }
}

impl Polynomials {
    /// The polynomial that a function makes of its arguments, if it makes one.
    pub fn of(&mut self, function: &str, args: &[Word]) -> Option<Polynomial> {
        let width = Some(args.first()?.len()).filter(|&width| width <= 64)?;
        let addition = if function == "bvxor" { Addition::Xor(width) } else { Addition::Wrapping(width) };
        let mut of = |word| self.of_word(addition, word);
        let result = match (function, args) {
            ("bvadd" | "bvxor", [left, right]) => of(left).plus(of(right)),
            ("bvsub", [left, right]) => of(left).plus(of(right).scaled(u64::MAX)),
            ("bvneg", [word]) => of(word).scaled(u64::MAX),
            ("bvmul", [left, right]) => of(left).times(&of(right)),
            ("bvshl", [word, count]) if let Some(count @ ..64) = as_number(count) => of(word).scaled(1 << count),
            _ => return None,
        };
        (result.coefficients.keys().map(Product::len).sum::<usize>() <= MAX_FACTORS).then_some(result)
    }

    fn of_word(&mut self, addition: Addition, word: &Word) -> Polynomial {
        if let (Addition::Wrapping(_), Some(number)) = (addition, as_number(word)) {
            return Polynomial::new(addition, [(Product::new(), number)]);
        }
        let number = self.words.insert_full(word.clone()).0;
        let known = self.of_word.get(&(addition, number)).cloned();
        known.unwrap_or_else(|| Polynomial::new(addition, [(Product::from_slice(&[number]), 1)]))
    }

    /// The word for a polynomial, if one is known that differs at most by a constant. So a counter that has been raised
    /// a hundred times takes one adder.
    pub fn word(&self, polynomial: &Polynomial, gates: &mut Gates) -> Option<Word> {
        let (Addition::Wrapping(width) | Addition::Xor(width)) = polynomial.addition;
        let mut rest = polynomial.clone();
        let offset = constant(rest.coefficients.remove(&Product::new()).unwrap_or(0), width);
        let base = match rest.coefficients.first_key_value() {
            None => return Some(offset),
            Some((product, 1)) if rest.coefficients.len() == 1 && product.len() == 1 => product[0],
            _ if let Some(&known) = self.word_of.get(polynomial) => return Some(self.words[known].clone()),
            _ => *self.word_of.get(&rest)?,
        };
        Some(gates.sum(&self.words[base], &offset, Bit::FALSE))
    }

    pub fn note(&mut self, polynomial: Polynomial, word: &Word) {
        let number = self.words.insert_full(word.clone()).0;
        self.of_word.entry((polynomial.addition, number)).or_insert_with(|| polynomial.clone());
        self.word_of.insert(polynomial, number);
    }
}
