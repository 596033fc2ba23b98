//! Equations between numbers. Arithmetic folds, so these mean in a theory what they mean anywhere.

use indexmap::IndexMap;

use crate::solver::Context;
use crate::{Atom, Rational, Term};

/// The variables and symbols whose values another solver decides, each with that solver and as it was written.
#[derive(Default)]
pub(super) struct Owners(IndexMap<Term, (Atom, Term)>);

impl Owners {
    pub fn of(term: &Term, cx: &Context) -> Owners {
        let owner = |part: &Term| match *part {
            Term::Var(variable) => cx.other_watchers(variable).into_iter().find(|name| name.as_str() != "term"),
            Term::Symbol(symbol) => cx.owner(symbol),
            _ => None,
        };
        Owners(term.subterms().filter_map(|part| Some((part.clone(), (owner(part)?, part.clone())))).collect())
    }

    /// Another solver's term over its own leaves is one more, unless it means the same here.
    pub fn note_foreign(&mut self, written: &Term, translated: Term) {
        if let Term::Foreign(domain, _) = written
            && self.of_arithmetic([&translated]).is_none()
            && translated.subterms().any(|part| self.get(part) == Some(*domain))
        {
            self.0.insert(translated, (*domain, written.clone()));
        }
    }

    pub fn written(&self, term: &Term) -> Term {
        self.0.get(term).map_or(term, |own| &own.1).clone()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_symbol(&self) -> bool {
        self.leaves().any(|leaf| matches!(leaf, Term::Symbol(_)))
    }

    pub fn get(&self, leaf: &Term) -> Option<Atom> {
        self.0.get(leaf).map(|own| own.0)
    }

    pub fn leaves(&self) -> impl Iterator<Item = &Term> {
        self.0.keys()
    }

    /// The solver that owns all the leaves, if there are some and the rest is arithmetic that needs no division.
    pub fn of_arithmetic<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Option<Atom> {
        let mut found = None;
        for part in terms.into_iter().flat_map(Term::subterms) {
            if !is_polynomial_step(part) && !matches!(part, Term::Integer(_)) {
                self.get(part)
                    .filter(|_| part.children().is_empty())
                    .filter(|owner| owner == found.get_or_insert(*owner))?;
            }
        }
        found
    }

    /// The solver that must decide an equation, as unification can't.
    pub fn of_equation(&self, sides: &[Term; 2]) -> Option<Atom> {
        // What equals a number is one, so its variables are numbers too.
        let is_numeric = |part: &Term| match part.parts() {
            Some(("/", [_, divisor])) => divisor.as_rational().is_some_and(|own| !own.is_zero()),
            _ => {
                is_polynomial_step(part)
                    || part.as_rational().is_some()
                    || part.as_var().is_some()
                    || self.get(part).is_some()
            }
        };
        let beside_leaf = |at: usize| {
            self.get(&sides[at]).filter(|_| sides[at].children().is_empty() && sides[1 - at].subterms().all(is_numeric))
        };
        let owner = self.of_arithmetic(sides).or_else(|| beside_leaf(0).or(beside_leaf(1)));
        owner.filter(|_| sides.iter().any(|side| !side.children().is_empty()))
    }
}

fn is_polynomial_step(term: &Term) -> bool {
    match term.parts() {
        Some(("^", [_, exponent])) => exponent.as_i64().is_some_and(|own| own > 0),
        parts => matches!(parts, Some(("+" | "-" | "*", [_, _]) | ("-", [_]))),
    }
}

/// Whether a term may fold once its leaves are numbers.
pub(super) fn is_operation(term: &Term) -> bool {
    matches!(term.parts(), Some(("+" | "-" | "*" | "/" | "^" | "**", [_, _]) | ("-", [_])))
}

/// The variable in a term such as `2 * X + 1`, and the one number for it that gives the term a value.
pub(super) fn invert(mut term: &Term, value: &Rational) -> Option<[Term; 2]> {
    let mut value = value.clone();
    while term.as_var().is_none() {
        let (name, args) = term.parts()?;
        (term, value) = match (name, args, args.first()?.as_rational(), args.last()?.as_rational()) {
            ("-", [inner], ..) => (inner, -value),
            ("+", [inner, _], _, Some(number)) | ("+", [_, inner], Some(number), _) => (inner, value - number),
            ("-", [inner, _], _, Some(number)) => (inner, value + number),
            ("-", [_, inner], Some(number), _) => (inner, number - value),
            ("*", [inner, _], _, Some(number)) | ("*", [_, inner], Some(number), _) if !number.is_zero() => {
                (inner, value / number)
            }
            ("/", [inner, _], _, Some(number)) if !number.is_zero() => (inner, value * number),
            _ => return None,
        };
    }
    Some([term.clone(), value.into()])
}
