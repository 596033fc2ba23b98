//! A solution of an equation, as goals for unification and for other solvers.

use super::numbers::Owners;
use crate::solver::Context;
use crate::{Atom, Term};

/// One way to make two terms equal.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Solution {
    /// Terms to unify, each with an unknown first.
    pub values: Vec<[Term; 2]>,
    /// Equations between numbers that another solver owns.
    pub handed: Vec<(Atom, [Term; 2])>,
}

pub(super) fn sexp(body: Term) -> Term {
    Term::foreign("sexp", body)
}

/// Whether an equation is `Sum:real = 0`, which says that its variable is a number although no solver has it yet.
pub(super) fn is_typed([left, _]: &[Term; 2]) -> bool {
    matches!(left.parts(), Some((":", [_, sort])) if sort.as_atom() == Some("real"))
}

/// Only `smt` has reals, so it takes a formula that counts another solver's integers as such.
fn taker(owner: Atom, formula: &Term) -> Atom {
    let has_reals = formula.subterms().any(|part| matches!(part.parts(), Some(("to_real", [_]))));
    if has_reals && owner.as_str() == "fd" { Atom::new("smt") } else { owner }
}

/// An equation as another solver takes it. `sexp` has no types, so a typed one is in `smt`'s own words.
fn for_owner((owner, sides): &(Atom, [Term; 2]), owners: &Owners) -> (Atom, Term) {
    let comparison = owners.comparison("=", sides);
    (taker(*owner, &comparison), if is_typed(sides) { comparison } else { sexp(comparison) })
}

impl Solution {
    fn sides(&self) -> [Term; 2] {
        [0, 1].map(|side| Term::list(self.values.iter().map(|pair| pair[side].clone())))
    }

    pub fn goal(&self, owners: &Owners) -> Term {
        let unification = (!self.values.is_empty()).then(|| Term::compound("=", self.sides()));
        let handed =
            self.handed.iter().map(|one| for_owner(one, owners)).map(|(owner, body)| Term::foreign(owner, body));
        Term::conjunction(unification.into_iter().chain(handed))
    }

    pub fn impose(&self, owners: &Owners, cx: &mut Context) {
        let [unknowns, values] = self.sides();
        cx.unify(&unknowns, values);
        self.handed.iter().map(|one| for_owner(one, owners)).for_each(|(owner, body)| cx.post(owner, body));
    }

    /// Whether it gives a value to a variable that no solver limits, which can always take another.
    pub fn is_avoidable(&self, owners: &Owners) -> bool {
        self.values.iter().flatten().any(|side| side.as_var().is_some() && owners.get(side).is_none())
    }

    /// The body of a `sexp` term that rules it out.
    pub fn negation(&self, owners: &Owners) -> Term {
        let unified = self.values.iter().map(|sides| Term::compound("dif", sides.clone()));
        let handed = self.handed.iter().map(|(_, sides)| owners.comparison(r"\=", sides));
        Term::join(";", unified.chain(handed)).unwrap_or(false.into())
    }

    /// Posts its negation, if some solver decides its unknowns.
    pub fn forbid(&self, owners: &Owners, cx: &mut Context) -> bool {
        let negation = self.negation(owners);
        cx.decider(&negation).map(|owner| cx.post(taker(owner, &negation), sexp(negation))).is_some()
    }
}
