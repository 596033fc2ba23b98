//! Equations between numbers. Arithmetic folds, so these mean in a theory what they mean anywhere.

use indexmap::IndexMap;

use crate::solver::Context;
use crate::{Atom, Rational, Term};

/// A variable, symbol or term whose value another solver decides.
struct Owned {
    owner: Atom,
    written: Term,
    /// Its type, if the owner tells.
    of_type: Option<Term>,
}

#[derive(Default)]
pub(super) struct Owners {
    leaves: IndexMap<Term, Owned>,
    /// The solver that decides an equation whose leaves have different owners.
    chief: Option<Atom>,
}

impl Owned {
    fn has_type(&self, name: &str) -> bool {
        self.of_type.as_ref().and_then(Term::as_atom) == Some(name)
    }

    /// Whether its owner's arithmetic on it is the theory's. That of bit-vectors and floats is not.
    fn is_number(&self) -> bool {
        self.of_type.is_none() || self.has_type("int") || self.has_type("real")
    }
}

impl Owners {
    pub fn of(term: &Term, cx: &Context) -> Owners {
        let owned =
            |leaf: &Term| Some(Owned { owner: cx.decider(leaf)?, written: leaf.clone(), of_type: cx.type_of(leaf) });
        let leaves = term.subterms().filter(|part| matches!(part, Term::Var(_) | Term::Symbol(_)));
        let leaves: IndexMap<Term, Owned> = leaves.filter_map(|leaf| Some((leaf.clone(), owned(leaf)?))).collect();
        Owners { chief: cx.decider(&Term::list(leaves.keys().cloned())), leaves }
    }

    /// Records a term such as `smt{f(X)}` as one opaque unknown, whose value that solver decides. Plain arithmetic is
    /// not recorded, since the theory can work on it directly.
    pub fn note_foreign(&mut self, written: &Term, translated: Term) {
        if let Term::Foreign(domain, _) = *written
            && self.of_arithmetic([&translated]).is_none()
            && !self.leaves.contains_key(&translated)
            && translated.subterms().any(|part| self.get(part) == Some(domain))
        {
            self.leaves.insert(translated, Owned { owner: domain, written: written.clone(), of_type: None });
        }
    }

    pub fn written(&self, term: &Term) -> Term {
        self.leaves.get(term).map_or(term, |owned| &owned.written).clone()
    }

    /// A comparison of two numbers for their owner. Where it has a real or a fraction, its integers count as reals.
    pub fn comparison(&self, relation: &str, sides: &[Term; 2]) -> Term {
        let whole = Term::compound(relation, sides.clone());
        let has_type = |leaf: &Term, name| self.leaves.get(leaf).is_some_and(|owned| owned.has_type(name));
        let is_real = |part: &Term| {
            matches!(part, Term::Rational(_) | Term::Float(_))
                || matches!(part.parts(), Some(("/" | ":", _)))
                || has_type(part, "real")
        };
        let has_real = whole.subterms().any(is_real);
        if has_real { self.over_reals(&whole) } else { whole }
    }

    pub fn over_reals(&self, term: &Term) -> Term {
        let is_integer = |leaf: &Term| self.leaves.get(leaf).is_some_and(|owned| owned.has_type("int"));
        term.replace(|leaf| is_integer(leaf).then(|| Term::compound("to_real", [leaf.clone()])))
    }

    pub fn is_empty(&self) -> bool {
        self.leaves.is_empty()
    }

    pub fn are_numbers(&self) -> bool {
        self.leaves.values().all(Owned::is_number)
    }

    pub fn has_symbol(&self) -> bool {
        self.leaves().any(|leaf| matches!(leaf, Term::Symbol(_)))
    }

    pub fn get(&self, leaf: &Term) -> Option<Atom> {
        self.leaves.get(leaf).map(|owned| owned.owner)
    }

    pub fn leaves(&self) -> impl Iterator<Item = &Term> {
        self.leaves.keys()
    }

    fn number(&self, leaf: &Term) -> Option<&Owned> {
        self.leaves.get(leaf).filter(|owned| owned.is_number())
    }

    /// The solver that can take all the leaves, if there are some and the rest is arithmetic that needs no division.
    pub fn of_arithmetic<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Option<Atom> {
        let mut found = None;
        for part in terms.into_iter().flat_map(Term::subterms) {
            if !is_polynomial_step(part) && !matches!(part, Term::Integer(_)) {
                let owned = self.number(part).filter(|_| part.children().is_empty())?;
                if *found.get_or_insert(owned.owner) != owned.owner {
                    found = Some(self.chief.filter(|_| owned.of_type.is_some())?);
                }
            }
        }
        found
    }

    /// The solver that must decide an equation, as unification can't.
    pub fn of_equation(&self, sides: &[Term; 2]) -> Option<Atom> {
        // A term that equals a number is a number itself, so a variable in it that no solver owns counts as numeric.
        let is_numeric = |part: &Term| match part.parts() {
            Some(("/", [_, divisor])) => divisor.as_rational().is_some_and(|value| !value.is_zero()),
            _ => {
                is_polynomial_step(part)
                    || part.as_rational().is_some()
                    || part.as_var().is_some() && self.get(part).is_none()
                    || self.number(part).is_some()
            }
        };
        let beside_leaf = |at: usize| {
            let owner = self.number(&sides[at])?.owner;
            let is_mixed = sides[1 - at].subterms().any(|part| self.get(part).is_some_and(|other| other != owner));
            let is_ready = sides[at].children().is_empty() && sides[1 - at].subterms().all(is_numeric);
            (if is_mixed { self.chief } else { Some(owner) }).filter(|_| is_ready)
        };
        let owner = self.of_arithmetic(sides).or_else(|| beside_leaf(0).or(beside_leaf(1)));
        owner.filter(|_| sides.iter().any(|side| !side.children().is_empty()))
    }
}

fn is_polynomial_step(term: &Term) -> bool {
    match term.parts() {
        Some(("^", [_, exponent])) => exponent.as_i64().is_some_and(|value| value > 0),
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
