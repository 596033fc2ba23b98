//! SMT-LIB's functions on bit-vectors, built from gates. A word has its lowest bit first.

use std::iter::{repeat, repeat_n, zip};

use super::gates::{Bit, Gates};
use crate::prover::logic::Builtin;

pub(super) type Word = Vec<Bit>;

fn inverted(word: &[Bit]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

fn sign(word: &[Bit]) -> Bit {
    word[word.len() - 1]
}

/// The word whose unsigned order is this one's signed order.
fn biased(word: &[Bit]) -> Word {
    [&word[..word.len() - 1], &[!sign(word)]].concat()
}

fn reversed(word: &[Bit]) -> Word {
    word.iter().rev().copied().collect()
}

fn rotated_right(word: &[Bit], count: usize) -> Word {
    [&word[count..], &word[..count]].concat()
}

impl Gates {
    /// `None` for a function that has no circuit here.
    pub fn apply(&mut self, builtin: &Builtin, args: &[Word]) -> Option<Word> {
        let index = |position: usize| builtin.indices[position] as usize;
        Some(match (builtin.name, args) {
            ("bvnot", [word]) => inverted(word),
            ("bvneg", [word]) => self.negated_if(Bit::TRUE, word),
            ("bvredand", [word]) => vec![self.all(word.clone())],
            ("bvredor", [word]) => vec![!self.all(inverted(word))],
            ("extract", [word]) => word[index(1)..=index(0)].to_vec(),
            ("zero_extend", [word]) => word.iter().copied().chain(repeat_n(Bit::FALSE, index(0))).collect(),
            ("sign_extend", [word]) => word.iter().copied().chain(repeat_n(sign(word), index(0))).collect(),
            ("repeat", [word]) => word.repeat(index(0)),
            ("rotate_left", [word]) => rotated_right(word, word.len() - index(0) % word.len()),
            ("rotate_right", [word]) => rotated_right(word, index(0) % word.len()),
            ("concat", _) => args.iter().rev().flatten().copied().collect(),
            (name, [left, right]) => self.binary(name, left, right)?,
            _ => return None,
        })
    }

    fn binary(&mut self, name: &str, left: &[Bit], right: &[Bit]) -> Option<Word> {
        let mut bitwise = |gate: fn(&mut Gates, Bit, Bit) -> Bit| -> Word {
            zip(left, right).map(|(&left, &right)| gate(self, left, right)).collect()
        };
        Some(match name {
            "bvand" => bitwise(Gates::and),
            "bvor" => bitwise(Gates::or),
            "bvxor" => bitwise(Gates::xor),
            "bvnand" => inverted(&bitwise(Gates::and)),
            "bvnor" => inverted(&bitwise(Gates::or)),
            "bvxnor" => inverted(&bitwise(Gates::xor)),
            "bvadd" => self.sum(left, right, Bit::FALSE),
            "bvsub" => self.sum(left, &inverted(right), Bit::TRUE),
            "bvmul" => self.product(left, right),
            "bvudiv" => self.division(left, right).0,
            "bvurem" => self.division(left, right).1,
            "bvsdiv" => self.signed_division(left, right).0,
            "bvsrem" => self.signed_division(left, right).1,
            "bvsmod" => self.signed_modulus(left, right),
            "bvshl" => reversed(&self.shifted_right(&reversed(left), right, Bit::FALSE)),
            "bvlshr" => self.shifted_right(left, right, Bit::FALSE),
            "bvashr" => self.shifted_right(left, right, sign(left)),
            "bvcomp" => vec![self.equal(left, right)],
            "bvult" => vec![self.less(left, right)],
            "bvugt" => vec![self.less(right, left)],
            "bvule" => vec![!self.less(right, left)],
            "bvuge" => vec![!self.less(left, right)],
            "bvslt" => vec![self.less(&biased(left), &biased(right))],
            "bvsgt" => vec![self.less(&biased(right), &biased(left))],
            "bvsle" => vec![!self.less(&biased(right), &biased(left))],
            "bvsge" => vec![!self.less(&biased(left), &biased(right))],
            _ => return None,
        })
    }

    pub fn equal(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        if zip(left, right).any(|(&left, &right)| left == !right) {
            return Bit::FALSE;
        }
        let same: Word = zip(left, right).map(|(&left, &right)| !self.xor(left, right)).collect();
        self.all(same)
    }

    pub fn either(&mut self, condition: Bit, yes: &[Bit], no: &[Bit]) -> Word {
        zip(yes, no).map(|(&yes, &no)| self.choice(condition, yes, no)).collect()
    }

    pub fn less(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        zip(left, right).fold(Bit::FALSE, |below, (&left, &right)| self.majority([!left, right, below]))
    }

    pub fn sum(&mut self, left: &[Bit], right: &[Bit], mut carry: Bit) -> Word {
        let column = |(&left, &right)| {
            let half = self.xor(left, right);
            let digit = self.xor(half, carry);
            carry = self.majority([left, right, carry]);
            digit
        };
        zip(left, right).map(column).collect()
    }

    fn negated_if(&mut self, condition: Bit, word: &[Bit]) -> Word {
        let flipped: Word = word.iter().map(|&bit| self.xor(bit, condition)).collect();
        self.sum(&flipped, &vec![Bit::FALSE; word.len()], condition)
    }

    /// Adds a row for each bit of the factor that has more known zeros. The order of the factors makes no difference.
    fn product(&mut self, left: &[Bit], right: &[Bit]) -> Word {
        let rows = |word: &[Bit]| word.iter().filter(|&&bit| bit != Bit::FALSE).count();
        let (selectors, row) = if (rows(left), left) < (rows(right), right) { (left, right) } else { (right, left) };
        let mut total = vec![Bit::FALSE; row.len()];
        for (shift, &selector) in selectors.iter().enumerate().filter(|entry| *entry.1 != Bit::FALSE) {
            let selected: Word = row[..row.len() - shift].iter().map(|&bit| self.and(bit, selector)).collect();
            let high = self.sum(&total[shift..], &selected, Bit::FALSE);
            total[shift..].copy_from_slice(&high);
        }
        total
    }

    /// The quotient and the remainder, by long division. For a zero divisor that gives what SMT-LIB asks for.
    fn division(&mut self, dividend: &[Bit], divisor: &[Bit]) -> (Word, Word) {
        let (mut quotient, mut rest) = (Word::new(), Word::new());
        for &next in dividend.iter().rev() {
            rest.insert(0, next);
            let (low, high) = divisor.split_at(rest.len());
            let is_short = self.less(&rest, low);
            let fits = self.all(inverted(high).into_iter().chain([!is_short]));
            let difference = self.sum(&rest, &inverted(low), Bit::TRUE);
            rest = self.either(fits, &difference, &rest);
            quotient.push(fits);
        }
        (reversed(&quotient), rest)
    }

    fn signed_division(&mut self, dividend: &[Bit], divisor: &[Bit]) -> (Word, Word) {
        let [above, below] = [dividend, divisor].map(|word| self.negated_if(sign(word), word));
        let ((quotient, rest), signs_differ) = (self.division(&above, &below), self.xor(sign(dividend), sign(divisor)));
        (self.negated_if(signs_differ, &quotient), self.negated_if(sign(dividend), &rest))
    }

    /// The remainder that has the divisor's sign.
    fn signed_modulus(&mut self, dividend: &[Bit], divisor: &[Bit]) -> Word {
        let rest = self.signed_division(dividend, divisor).1;
        let (is_exact, signs_differ) = (self.all(inverted(&rest)), self.xor(sign(dividend), sign(divisor)));
        let (must_move, moved) = (self.and(!is_exact, signs_differ), self.sum(&rest, divisor, Bit::FALSE));
        self.either(must_move, &moved, &rest)
    }

    /// Shifts by a power of two for each bit of the distance, and fills the top with `fill`.
    fn shifted_right(&mut self, word: &[Bit], distance: &[Bit], fill: Bit) -> Word {
        let (stages, beyond) = distance.split_at(word.len().next_power_of_two().ilog2() as usize);
        let mut result = word.to_vec();
        for (stage, &is_taken) in stages.iter().enumerate() {
            let moved: Word = result.iter().copied().skip(1 << stage).chain(repeat(fill)).take(word.len()).collect();
            result = self.either(is_taken, &moved, &result);
        }
        let is_within = self.all(inverted(beyond));
        self.either(is_within, &result, &vec![fill; word.len()])
    }
}
