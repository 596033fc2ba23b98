//! Declared sorts, and the checks that a datatype can be used.

use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::sort::{Kind, MAX_INSTANCES, Sort};
use crate::Atom;

/// A datatype, or an uninterpreted sort.
pub(crate) struct Declaration {
    pub name: Atom,
    pub arity: usize,
    /// Whether its values may be infinite.
    pub is_codata: bool,
    /// Never set for an uninterpreted sort.
    pub constructors: OnceLock<Vec<Constructor>>,
}

#[derive(Clone)]
pub(crate) struct Constructor {
    pub name: Atom,
    pub fields: Vec<Sort>,
}

impl Declaration {
    pub fn new(name: Atom, arity: usize) -> &'static Declaration {
        Declaration::of_values(name, arity, false)
    }

    pub fn of_values(name: Atom, arity: usize, may_be_infinite: bool) -> &'static Declaration {
        Box::leak(Box::new(Declaration { name, arity, is_codata: may_be_infinite, constructors: OnceLock::new() }))
    }

    /// The sort with its own type variables for arguments.
    pub fn generic(&'static self) -> Sort {
        Sort::new(Kind::Declared(self), &(0..self.arity).map(Sort::parameter).collect::<Vec<_>>())
    }

    fn mentioned(&self) -> impl Iterator<Item = Sort> {
        self.constructors
            .get()
            .into_iter()
            .flatten()
            .flat_map(|constructor| &constructor.fields)
            .flat_map(|field| field.parts())
    }

    fn leads_to(&'static self, target: &Declaration) -> bool {
        let (mut found, mut next) = (IndexSet::from([self]), 0);
        while let Some(&declaration) = found.get_index(next) {
            found.extend(declaration.mentioned().filter_map(Sort::declaration));
            next += 1;
        }
        found.contains(target)
    }

    /// Whether the field sort `part` makes the datatype recur at a larger argument, as `t(list(T))` does inside `t(T)`.
    /// One instance of the datatype would then need infinitely many others.
    fn nests_deeper_through(&'static self, part: Sort) -> bool {
        (0..self.arity).any(|variable| {
            let wrapped = part.places_of(variable).filter(|place| part.args()[place.1].grows());
            let (mut reached, mut next): (IndexSet<_>, _) = (wrapped.collect(), 0);
            while let Some(&(declaration, position)) = reached.get_index(next) {
                reached.extend(declaration.mentioned().flat_map(|sort| sort.places_of(position)));
                next += 1;
            }
            reached.contains(&(self, variable))
        })
    }

    /// The first of some datatypes that can't be used, by position, and why.
    pub fn flaw(group: &[&'static Declaration]) -> Option<(usize, String)> {
        Declaration::flaw_unless(group, None)
    }

    /// Like `flaw`, but the datatypes may recur inside a container of the `allowed` kind.
    pub fn flaw_unless(group: &[&'static Declaration], allowed: Option<Kind>) -> Option<(usize, String)> {
        let is_misshapen = |declaration: &'static Declaration| {
            let recurs = |sort: &Sort| sort.declaration().is_some_and(|other| other.leads_to(declaration));
            declaration.mentioned().find_map(|part| match part.kind() {
                kind @ (Kind::Array | Kind::Seq) if Some(kind) != allowed && part.parts().iter().any(recurs) => {
                    Some("recurs inside an array or a sequence")
                }
                _ if declaration.nests_deeper_through(part) => Some("nests its type variables ever deeper"),
                _ => None,
            })
        };
        let is_empty = |declaration: &'static Declaration| {
            let sort = declaration.generic();
            (sort.is_inductive() && !sort.least_sizes().contains_key(&sort)).then_some("has no finite value")
        };
        let first = |test: &dyn Fn(&'static Declaration) -> Option<&'static str>| {
            group.iter().enumerate().find_map(|(position, &declaration)| {
                Some((position, format!("{} {}", declaration.name, test(declaration)?)))
            })
        };
        let is_huge = |declaration: &'static Declaration| {
            let limit = MAX_INSTANCES + group.len();
            (declaration.generic().closure(true, limit).len() > limit).then_some("holds too many different sorts")
        };
        first(&is_misshapen).or_else(|| first(&is_huge)).or_else(|| first(&is_empty))
    }
}

impl PartialEq for Declaration {
    fn eq(&self, other: &Declaration) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Declaration {}

impl Hash for Declaration {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl Constructor {
    pub fn least_size(&self, sizes: &FxHashMap<Sort, usize>) -> Option<usize> {
        let size = |field: &Sort| if field.is_inductive() { sizes.get(field).copied() } else { Some(0) };
        self.fields.iter().try_fold(1usize, |total, field| Some(total.saturating_add(size(field)?)))
    }
}
