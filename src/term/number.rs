//! Numbers of every kind, for arithmetic off the fast path.

use std::cmp::Ordering;

use dashu_base::BitTest;

use super::{Integer, Rational, Term};

#[derive(Clone, Debug)]
pub(crate) enum Number {
    Int(Integer),
    /// Never a whole number.
    Rat(Rational),
    Float(f64),
}

impl Number {
    pub fn of(term: &Term) -> Option<Number> {
        match term {
            Term::Integer(value) => Some(Number::Int(value.clone())),
            Term::Rational(value) => Some(Number::from((**value).clone())),
            Term::Float(value) => Some(Number::Float(*value)),
            _ => None,
        }
    }

    /// The size of an integer, or of the larger part of a fraction.
    pub fn bits(&self) -> usize {
        match self {
            Number::Int(value) => value.bit_len(),
            Number::Rat(value) => super::exact::bits(value),
            Number::Float(_) => 0,
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Number::Int(value) => value.to_f64().value(),
            Number::Rat(value) => value.to_f64().value(),
            Number::Float(value) => *value,
        }
    }

    /// The exact value, which infinities and NaN lack.
    pub fn exact(&self) -> Option<Rational> {
        match self {
            Number::Int(value) => Some(value.clone().into()),
            Number::Rat(value) => Some(value.clone()),
            Number::Float(value) => Rational::try_from(*value).ok(),
        }
    }

    /// Compares by exact value. NaN is unordered.
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(left), Number::Int(right)) => Some(left.cmp(right)),
            (Number::Float(left), Number::Float(right)) => left.partial_cmp(right),
            (Number::Float(left), _) if !left.is_finite() => left.partial_cmp(&0.0),
            (_, Number::Float(right)) if !right.is_finite() => 0.0.partial_cmp(right),
            _ => Some(self.exact().cmp(&other.exact())),
        }
    }
}

impl From<Rational> for Number {
    fn from(value: Rational) -> Number {
        if value.is_int() { Number::Int(value.into_parts().0) } else { Number::Rat(value) }
    }
}

impl From<Number> for Term {
    fn from(number: Number) -> Term {
        match number {
            Number::Int(value) => value.into(),
            Number::Rat(value) => value.into(),
            Number::Float(value) => value.into(),
        }
    }
}
