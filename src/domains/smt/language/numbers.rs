//! What a number means where nothing states its sort. `library(clpq)` and `library(clpr)` change that.

use crate::prover::logic::Sort;
use crate::{Rational, Term};

/// A float that needs more digits than this was rounded from a result, and not written by a person.
const WRITTEN_DIGITS: usize = 15;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Numbers {
    #[default]
    Integers,
    Rationals,
    /// Solved as rationals, and rounded when a variable is bound.
    Floats,
}

impl Numbers {
    pub const ALL: [Numbers; 3] = [Numbers::Integers, Numbers::Rationals, Numbers::Floats];

    pub fn name(self) -> &'static str {
        match self {
            Numbers::Integers => "integers",
            Numbers::Rationals => "rationals",
            Numbers::Floats => "floats",
        }
    }

    pub fn default_sort(self) -> Sort {
        if self == Numbers::Integers { Sort::INT } else { Sort::REAL }
    }

    /// The exact value of a literal. A rounded float is the simplest fraction that rounds to it, so that a third stays one.
    pub fn value_of(self, literal: &Term) -> Option<Rational> {
        match *literal {
            Term::Float(value)
                if self == Numbers::Floats && format!("{value:.*e}", WRITTEN_DIGITS - 1).parse() != Ok(value) =>
            {
                Rational::simplest_from_f64(value)
            }
            _ => literal.as_rational(),
        }
    }

    /// The number that a real variable is bound to, given its exact value.
    pub fn binding(self, exact: Term) -> Term {
        let rounded =
            (self == Numbers::Floats).then(|| exact.as_rational()).flatten().map(|value| value.to_f64().value());
        rounded.filter(|value| value.is_finite()).map_or(exact, Term::from)
    }

    /// A constraint in which each comparison is false if it divides by zero. For integers, that is left unspecified.
    pub fn with_nonzero_divisors(self, constraint: Term) -> Term {
        if self == Numbers::Integers {
            return constraint;
        }
        let condition = |part: &Term| match part.parts()? {
            ("/", [_, divisor]) if divisor.as_rational().is_none_or(|value| value.is_zero()) => {
                Some(Term::compound(r"\=", [divisor.clone(), 0.into()]))
            }
            _ => None,
        };
        constraint.replace(|part| {
            let ("=" | "=:=" | r"=\=" | r"\=" | "<" | "=<" | "<=" | ">" | ">=", [_, _]) = part.parts()? else {
                return None;
            };
            let conditions: Vec<Term> = part.subterms().filter_map(condition).collect();
            (!conditions.is_empty()).then(|| Term::conjunction(conditions.into_iter().chain([part.clone()])))
        })
    }
}
