//! Clauses written `Head => Body` or `Head, Guard => Body`. The head must match without binding the call, and the
//! first clause that does is the only one tried.

use rustc_hash::FxHashSet;

use super::modules::strip_module;
use crate::calculus::is_control;
use crate::machine::Space;
use crate::term::{Atom, Term, Var, deeper};

/// `=>` binds tighter than `;`, so `Head => A ; B` reads as a disjunction.
pub(super) fn regrouped(clause: &Term) -> Option<Term> {
    let (";" | "|", [first, rest]) = clause.parts()? else { return None };
    let ("=>", [head, body]) = first.parts()? else { return None };
    Some(first.with_children(&[head.clone(), Term::compound(";", [body.clone(), rest.clone()])]))
}

/// The ordinary clause that does the same, if this is such a clause.
pub(super) fn translated(clause: &Term) -> Option<Term> {
    let whole = regrouped(clause).unwrap_or_else(|| clause.clone());
    let ("=>", [left, body]) = whole.parts()? else { return None };
    let (head, guard) = match left.parts() {
        Some((",", [head, guard])) => (head, Some(guard.clone())),
        _ => (left, None),
    };
    let (space, plain) = strip_module(Space::Library, head);
    plain.callable().filter(|(name, args)| !is_control((*name, args.len())) && name.as_str() != "::")?;
    let mut matcher = Matcher { next: whole.variable_limit(), seen: FxHashSet::default(), tests: Vec::new() };
    let (general, pending) = matcher.general(plain);
    pending.into_iter().for_each(|(variable, pattern)| matcher.test(variable, pattern));
    // A guard that begins by taking an argument apart is part of the match too.
    let mut guard = guard.iter().flat_map(|guard| guard.split(",")).peekable();
    while let Some(("=", [variable @ Term::Var(known), pattern])) = guard.peek().and_then(|goal| goal.parts())
        && matcher.seen.contains(known)
        && pattern.as_var().is_none()
    {
        matcher.test(variable.clone(), pattern);
        guard.next();
    }
    let head = if plain == head { general } else { Term::compound(Atom::COLON, [space.name().into(), general]) };
    let goals = matcher.tests.into_iter().chain(guard.cloned()).chain([Term::atom("!"), body.clone()]);
    Some(Term::compound(Atom::NECK, [head, Term::conjunction(goals)]))
}

struct Matcher {
    /// The number of the next fresh variable.
    next: usize,
    seen: FxHashSet<Var>,
    tests: Vec<Term>,
}

impl Matcher {
    /// A compound with distinct variables for arguments, and the patterns that the fresh ones must match.
    fn general<'t>(&mut self, pattern: &'t Term) -> (Term, Vec<(Term, &'t Term)>) {
        let (mut args, mut pending) = (Vec::new(), Vec::new());
        for argument in pattern.children() {
            if argument.as_var().is_some_and(|variable| self.seen.insert(variable)) {
                args.push(argument.clone());
            } else {
                self.next += 1;
                args.push(Var::new(self.next - 1).into());
                pending.push((Var::new(self.next - 1).into(), argument));
            }
        }
        (pattern.with_children(&args), pending)
    }

    fn test(&mut self, variable: Term, pattern: &Term) {
        if !matches!(pattern, Term::Compound(..)) {
            return self.tests.push(Term::compound("==", [variable, pattern.clone()]));
        }
        let (general, pending) = self.general(pattern);
        self.tests.push(Term::compound("compound", [variable.clone()]));
        self.tests.push(Term::compound(Atom::EQUAL, [variable, general]));
        pending.into_iter().for_each(|(variable, pattern)| deeper(|| self.test(variable, pattern)));
    }
}
