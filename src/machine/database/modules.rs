//! Modules: which predicate a name means in each.
//!
//! A call is compiled to the predicate of its own module, defined or not. If it is not, the call is forwarded when it
//! is made. That is also when goal arguments get the caller's module, so a program without modules pays nothing.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{PredicateId, Program};
use crate::calculus::Key;
use crate::machine::Machine;
use crate::term::{Atom, Cell, Result};

/// A namespace of predicates.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Space {
    User,
    Library,
    Module(Atom),
}

impl Space {
    pub fn named(module: Atom) -> Space {
        match module {
            Atom::USER => Space::User,
            Atom::LIBRARY => Space::Library,
            _ => Space::Module(module),
        }
    }

    #[inline(always)]
    pub fn name(self) -> Atom {
        match self {
            Space::User => Atom::USER,
            Space::Library => Atom::LIBRARY,
            Space::Module(name) => name,
        }
    }
}

/// What `:- module` declared.
#[derive(Default)]
pub(crate) struct Module {
    pub exports: Vec<Key>,
    /// The number of the text that declared it.
    pub file: Option<u32>,
    /// Whether it was loaded as the program itself, so that queries see all its names.
    pub is_main: bool,
    /// The libraries that it asked for. Their predicates come before `user`'s.
    pub libraries: FxHashSet<Atom>,
    /// For a unit of tests, the module that it stands in.
    pub parent: Option<Space>,
}

#[derive(Default)]
pub(crate) struct Modules {
    pub declared: IndexMap<Atom, Module>,
    imports: FxHashMap<(Space, Key), Space>,
    /// For each name, its predicates in the spaces other than `User` and `Library`.
    pub(super) namesakes: FxHashMap<Key, Vec<PredicateId>>,
}

impl Program {
    #[inline(always)]
    pub fn has_modules(&self) -> bool {
        !self.modules.namesakes.is_empty()
    }

    /// The program's predicates of one name, in `user` and all modules.
    pub fn named(&self, key: Key) -> impl Iterator<Item = PredicateId> {
        self.find(Space::User, key).into_iter().chain(self.modules.namesakes.get(&key).into_iter().flatten().copied())
    }

    pub fn module(&self, space: Space) -> Option<&Module> {
        self.modules.declared.get(&space.name())
    }

    /// What a space defines or imports under a name. Imports may be passed on, even in a circle.
    pub fn visible(&self, space: Space, key: Key) -> Option<PredicateId> {
        let sources = std::iter::successors(Some(space), |&space| self.modules.imports.get(&(space, key)).copied());
        let mut known = sources.take(self.modules.declared.len() + 2).filter_map(|space| self.find(space, key));
        known.find(|&id| self[id].is_defined())
    }

    /// The module that a space imports a name from.
    pub fn import_of(&self, space: Space, key: Key) -> Option<Space> {
        self.modules.imports.get(&(space, key)).copied()
    }

    pub fn import(&mut self, space: Space, key: Key, source: Space) {
        self.modules.imports.insert((space, key), source);
        let id = self.predicate(source, key);
        self.reroute(id);
    }

    /// Whether a module has asked for a library, or is named after it.
    fn prefers_library(&self, space: Space, library: Option<Atom>) -> bool {
        match self.module(space) {
            Some(module) => library.is_some_and(|library| module.libraries.contains(&library)),
            None => space.name() == Atom::SYSTEM || library == Some(space.name()),
        }
    }

    /// The program's predicate that a call to an undefined one is forwarded to. The library that offers the name, if
    /// any, must be loaded.
    pub fn provider(&self, id: PredicateId) -> Option<PredicateId> {
        let (space, key) = (self[id].space, self[id].key);
        if !self.has_modules() || space == Space::Library || self[id].is_defined() || key.0.is_hidden() {
            return None;
        }
        let library = self.find(Space::Library, key).map(|id| &self[id]).filter(|it| it.is_public && it.is_defined());
        let parent = self.module(space).and_then(|module| module.parent);
        let own = self.visible(space, key).or_else(|| self.visible(parent?, key));
        if own.is_some() || library.is_some_and(|library| self.prefers_library(space, library.library)) {
            return own;
        }
        let definers = || self.named(key).filter(|&id| self[id].is_defined());
        let is_main = |id: &PredicateId| self.module(self[*id].space).is_some_and(|module| module.is_main);
        let is_free = library.is_none_or(|library| library.yields_name);
        let assumed = self.find(Space::User, key).filter(|&user| self[user].is_assumed || self[user].needs_cases);
        self.visible(Space::User, key)
            .or_else(|| only(definers().filter(is_main)).filter(|_| space == Space::User))
            .or_else(|| only(definers()).filter(|_| is_free))
            .or(assumed.filter(|&user| user != id))
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

impl Machine {
    /// The program's predicate that a call to this one reaches, if it is another.
    #[inline(always)]
    pub fn forwarded(&mut self, id: PredicateId) -> Result<Option<PredicateId>> {
        if !self.program.has_modules() || self.program[id].is_defined() {
            return Ok(None);
        }
        self.library_for(id).map(|_| self.program.provider(id))
    }

    /// The predicate that a name means in a space, unless that is a library's.
    #[inline(always)]
    pub fn resolve(&mut self, space: Space, key: Key) -> Result<PredicateId> {
        let id = self.program.predicate(space, key);
        Ok(self.forwarded(id)?.unwrap_or(id))
    }

    /// The predicate that asserting or retracting a name in a space changes: the dynamic one that it means there, or
    /// else the space's own. A module that was never declared is just a place for facts, and shares only `user`'s.
    #[inline]
    pub fn resolve_for_change(&mut self, space: Space, key: Key) -> Result<PredicateId> {
        let id = self.program.predicate(if key.0.is_hidden() { Space::User } else { space }, key);
        let Some(provider) = self.forwarded(id)? else { return Ok(id) };
        let is_declared = space == Space::User || self.program.module(space).is_some();
        let is_shared =
            self.program[provider].is_dynamic && (is_declared || self.program[provider].space == Space::User);
        Ok(if is_shared { provider } else { id })
    }

    /// A term without its `Module:` prefixes, and the space that the innermost names.
    #[inline(always)]
    pub fn strip_module(&self, mut term: Cell) -> (Space, Cell) {
        let mut space = Space::User;
        while term.is_struct()
            && self.heap.at(term.address()) == Cell::functor(Atom::COLON, 2)
            && let module = self.heap.load(term.address() + 1)
            && module.is_atom()
        {
            (space, term) = (Space::named(module.name()), self.heap.load(term.address() + 2));
        }
        (space, term)
    }

    /// Puts the caller's module on the goal arguments in the registers. The libraries take `user` for granted, and so
    /// do `user`'s own predicates unless they ask with `:`. Returns whether such a call needs this at all.
    #[inline]
    pub(in crate::machine) fn qualify_arguments(&mut self, caller: Space, target: PredicateId) -> bool {
        let target = &self.program[target];
        let wanted = match (caller, target.space) {
            (Space::Library, _) | (Space::User, Space::Library) => return false,
            (Space::User, Space::User) => target.sensitive_arguments,
            _ => target.meta_arguments,
        };
        for position in wanted.iter() {
            let argument = self.argument(position);
            if self.strip_module(argument).1 == argument {
                self.exec.registers[position] = self.heap.compound(Atom::COLON, &[Cell::atom(caller.name()), argument]);
            }
        }
        !wanted.is_empty()
    }
}
