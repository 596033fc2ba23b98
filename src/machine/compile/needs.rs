//! Two features slow all compiled code, so it allows for them only in a program that names them.

use crate::calculus::Key;
use crate::machine::Machine;
use crate::term::Atom;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::machine) enum Need {
    /// A unification may wake goals, which must run before the next goal.
    Waking,
    /// A term may be changed, so one that is written twice must be built twice.
    Mutation,
}

/// The predicate that a functor may stand for, even if it is a closure, and what that needs.
#[inline]
fn need_of((name, arity): Key) -> Option<(Key, Need)> {
    let (whole, need) = match name {
        Atom::WHEN if arity == 0 => return None,
        Atom::FREEZE | Atom::WHEN | Atom::PUT_ATTRS => (2, Need::Waking),
        Atom::PUT_ATTR | Atom::ZCOMPARE => (3, Need::Waking),
        Atom::SETARG | Atom::NB_SETARG => (3, Need::Mutation),
        _ => return None,
    };
    (arity <= whole).then_some(((name, whole), need))
}

/// The predicates with such a need that the program names. `None` is for one that was called without being named.
pub(in crate::machine) type Needs = Vec<(Option<Key>, Need)>;

impl Machine {
    /// Hears of the functors in a clause or a query, before it runs.
    #[inline]
    pub(in crate::machine) fn note_names(&mut self, functors: impl Iterator<Item = Key>) {
        for (key, need) in functors.filter_map(need_of) {
            self.add_need(Some(key), need);
        }
    }

    pub(in crate::machine) fn add_need(&mut self, key: Option<Key>, need: Need) {
        if !self.program.needs.contains(&(key, need)) {
            let was_needed = self.needs(need);
            self.program.needs.push((key, need));
            if !was_needed && self.needs(need) {
                self.discard_code();
            }
        }
    }

    pub(in crate::machine) fn needs(&self, need: Need) -> bool {
        let is_librarys = |key: Key| self.program.has_modules() || !self.program.user_defines(key);
        self.program.needs.iter().any(|named| named.1 == need && named.0.is_none_or(is_librarys))
    }
}
