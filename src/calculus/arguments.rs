//! Which arguments of the built-in and library predicates are goals themselves.

use crate::term::{Internal, Term};

/// How a goal uses an argument that is a goal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is part of the same search, as either side of `,` or `;` is.
    Branch,
    /// Its search is cut short or run to its end before anything goes on, as in `once/1` and `findall/3`.
    Committed,
    /// It is called in some other way: inside a scope or a handler, or once for each proof of another goal.
    Called,
    /// It is looked at as a term, or run several times, so it must stay as it was written.
    Inspected,
}

/// The position and role of each argument that is a goal, unless the program has redefined the predicate.
pub(crate) fn goal_arguments(goal: &Term) -> &'static [(usize, Role)] {
    use Role::{Branch, Called, Committed, Inspected};
    match goal.parts().map(|(name, args)| (name, args.len())).unwrap_or_default() {
        ("," | ";", 2) => &[(0, Branch), (1, Branch)],
        ("->", 2) => &[(0, Committed), (1, Branch)],
        (r"\+" | "not" | "once" | "ignore", 1) => &[(0, Committed)],
        ("findall", 3 | 4) | ("limit", 2) => &[(1, Committed)],
        ("call" | "fair", 1) => &[(0, Called)],
        _ if matches!(goal.as_internal(), Some((Internal::Fair, [_]))) => &[(0, Called)],
        ("*->" | "forall", 2) => &[(0, Called), (1, Called)],
        ("=>" | "::", 2) => &[(1, Called)],
        ("catch", 3) => &[(0, Called), (2, Called)],
        ("^" | "freeze" | "when" | "funrec" | "best", 2) | ("bagof" | "setof" | "aggregate_all", 3) => {
            &[(1, Inspected)]
        }
        ("call_cleanup", 2) => &[(0, Inspected), (1, Inspected)],
        ("setup_call_cleanup", 3) => &[(0, Inspected), (1, Inspected), (2, Inspected)],
        _ => &[],
    }
}
