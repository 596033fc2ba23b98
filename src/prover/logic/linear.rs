//! Sums of multiples, the normal form of integer and real arithmetic.

use dashu_base::{Gcd, Signed, UnsignedAbs};

use super::{Expr, Op, Relation, Sort};
use crate::{Integer, Rational};

#[derive(Clone, Default)]
pub(crate) struct Linear {
    pub terms: Vec<(Expr, Rational)>,
    pub constant: Rational,
}

impl Linear {
    pub fn of(expr: &Expr) -> Linear {
        let mut linear = Linear::default();
        linear.add(expr, &Rational::ONE);
        linear
    }

    /// Adds a multiple of an expression. Like terms are merged when the sum is finished.
    pub fn add(&mut self, expr: &Expr, factor: &Rational) {
        if let Op::Sum(coefficients) = expr.op() {
            self.terms.extend(
                expr.args().iter().zip(&**coefficients).map(|(term, coefficient)| (term.clone(), coefficient * factor)),
            );
            self.constant += &coefficients[coefficients.len() - 1] * factor;
        } else if let Some(number) = expr.as_rational() {
            self.constant += number * factor;
        } else {
            self.terms.push((expr.clone(), factor.clone()));
        }
    }

    pub fn scale(&mut self, factor: &Rational) {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
    }

    fn merge(&mut self) {
        self.terms.sort_by_key(|term| term.0.rank());
        self.terms.dedup_by(|next, kept| {
            let is_like = next.0 == kept.0;
            if is_like {
                kept.1 += &next.1;
            }
            is_like
        });
        self.terms.retain(|term| !term.1.is_zero());
    }

    pub fn finish(mut self, sort: Sort) -> Expr {
        self.merge();
        match &self.terms[..] {
            [] => Expr::number(self.constant, sort),
            [(only, coefficient)] if coefficient.is_one() && self.constant.is_zero() => only.clone(),
            _ => {
                let (args, mut coefficients): (Vec<_>, Vec<_>) = self.terms.into_iter().unzip();
                coefficients.push(self.constant);
                Expr::raw(Op::Sum(coefficients.into()), args, sort)
            }
        }
    }

    /// The formula that compares this sum with zero.
    pub fn compared(mut self, mut relation: Relation, sort: Sort) -> Expr {
        self.merge();
        let Some((_, leading)) = self.terms.first() else {
            return Expr::truth(relation.admits(self.constant.cmp(&Rational::ZERO)));
        };
        let mut divisor =
            if relation == Relation::Equal && leading.is_negative() { -Integer::ONE } else { Integer::ONE };
        if sort == Sort::INT {
            let magnitudes = self.terms.iter().map(|term| term.1.numerator().unsigned_abs());
            divisor *= magnitudes
                .reduce(|common, next| if common.is_one() { common } else { common.gcd(next) })
                .unwrap_or_default();
        }
        if !divisor.is_one() {
            if relation == Relation::Less {
                (relation, self.constant) = (Relation::AtMost, self.constant + Rational::ONE);
            }
            self.scale(&(Rational::ONE / Rational::from(divisor)));
            if sort == Sort::INT && !self.constant.is_int() {
                if relation == Relation::Equal {
                    return Expr::truth(false);
                }
                self.constant = self.constant.ceil().into();
            }
        }
        Expr::raw(Op::Compare(relation), vec![self.finish(sort)], Sort::BOOL)
    }

    /// Two sums whose difference is this one. The first has the positive terms, and the second the constant.
    pub fn sides(self) -> (Linear, Linear) {
        let (positive, negative) = self.terms.into_iter().partition(|term| term.1.is_positive());
        let mut right = Linear { terms: negative, constant: self.constant };
        right.scale(&Rational::NEG_ONE);
        (Linear { terms: positive, constant: Rational::ZERO }, right)
    }
}
