//! Gives a library's text the hidden names that it may use. No other text can spell them.

use crate::machine::Machine;
use crate::term::{Atom, Internal, Term};

/// Who wrote a text, which decides what its names can mean.
#[derive(Clone, Copy)]
pub(super) enum Author {
    Program,
    /// The engine's basic libraries, in which each `$` name is one of the machine's.
    Engine,
    /// Any other library. It gets the helpers, and the private predicates of its domain if it has one.
    Library(Option<Atom>),
}

impl Author {
    pub fn resolve_names(self, clause: Term, machine: &Machine) -> Term {
        match self {
            Author::Program => clause,
            Author::Engine => clause.fold(|part, children| renamed(part, children, Atom::hidden_if_internal)),
            Author::Library(domain) => clause.fold(|part, children: &[Term]| {
                if let (Term::Compound(Atom::COLON, _), [Term::Atom(other), goal]) = (part, children)
                    && let Some(name) = goal.callable().and_then(|(name, _)| private_name(machine, *other, name))
                {
                    return renamed(goal, goal.children(), |_| name);
                }
                renamed(part, children, |name| {
                    let private = domain.and_then(|domain| private_name(machine, domain, name));
                    private.or_else(|| Internal::helper(name.as_str()).map(Atom::from)).unwrap_or(name)
                })
            }),
        }
    }
}

fn renamed(term: &Term, children: &[Term], rename: impl FnOnce(Atom) -> Atom) -> Term {
    match term.callable() {
        Some((name, _)) => Term::compound(rename(name), children.iter().cloned()),
        None => term.with_children(children),
    }
}

/// The name of a domain's private predicate that is written like `name`.
fn private_name(machine: &Machine, domain: Atom, name: Atom) -> Option<Atom> {
    let predicates = &machine.solvers.domains().find(|known| known.name == domain)?.predicates;
    predicates.iter().map(|key| key.0).find(|known| known.is_private() && known.as_str() == name.as_str())
}
