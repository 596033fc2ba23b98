//! The predicates. A program's and the libraries' are kept apart, so that redefining one never changes a library.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::assumptions::Assumption;
use super::modules::{Modules, Space};
use super::table::Table;
use crate::calculus::{Key, Role, Vocabulary, goal_arguments, is_control};
use crate::machine::code::{Code, Instruction};
use crate::machine::compile::needs::Needs;
use crate::machine::op::{Native, Next};
use crate::machine::{Machine, Positions, Tabling};
use crate::term::{Atom, Fault, Result, Stack, Stored, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct PredicateId(pub(in crate::machine) u32);

/// A predicate in Rust that may call another or leave a choice point. Its arguments are in the registers.
pub(crate) type Control = fn(&mut Machine) -> Result<Next>;

/// Each solution gives a value for every argument.
pub(crate) type Solutions = Box<dyn Iterator<Item = Result<Vec<Term>>>>;
pub(crate) type Closure = Rc<dyn Fn(&[Term]) -> Result<Solutions>>;

#[derive(Clone, Default)]
pub(crate) enum Definition {
    #[default]
    Undefined,
    Clauses(Rc<RefCell<Table>>),
    Native(Native),
    Control(Control),
    Closure(Closure),
    /// It belongs to the domain at this position.
    Solver(usize),
}

pub(crate) struct Predicate {
    pub key: Key,
    pub space: Space,
    pub definition: Definition,
    pub(in crate::machine) code: Option<Rc<Code>>,
    pub is_dynamic: bool,
    /// Whether its clauses may stand apart.
    pub is_scattered: bool,
    /// Whether other modules may give it clauses.
    pub is_multifile: bool,
    /// Whether its clauses are written `Head => Body`, so that a call which none of them matches is an error.
    pub must_match: bool,
    pub tabling: Option<Rc<Tabling>>,
    /// Whether changing its clauses outdates the incremental tables.
    pub is_incremental: bool,
    /// Whether it outdates the rows that were derived bottom up.
    pub(in crate::machine) is_read_bottom_up: bool,
    /// The arguments that are goals or name predicates, and so need the caller's module.
    pub meta_arguments: Positions,
    /// Those of them that were declared with `:`, and so look at their module.
    pub sensitive_arguments: Positions,
    /// Whether a solver supplied its clauses.
    pub is_generated: bool,
    /// Whether some goal asserts or retracts it by name.
    pub is_modified: bool,
    /// Whether some goal assumes it.
    pub is_assumed: bool,
    /// For a library's predicate, whether programs can see it.
    pub is_public: bool,
    /// The name under which programs load its library.
    pub library: Option<Atom>,
    /// For a library's predicate, whether a program that assumes its name means a predicate of its own.
    pub yields_name: bool,
    /// For a library's predicate, whether programs are barred from defining it.
    pub is_core: bool,
    /// Whether some compiled code inlines the library's version, and so must go if the program defines its own.
    is_relied_on: bool,
    /// Whether it depends on a disjunctive rule.
    pub(in crate::machine) needs_cases: bool,
    pub(super) callees: FxHashSet<PredicateId>,
    /// The library's predicate with the same key, which may be this one.
    namesake: Option<PredicateId>,
}

/// Loads the library that defines a predicate, and says whether there is one.
pub(crate) type Autoload = fn(&mut Machine, Key) -> Result<bool>;

/// Everything that a goal can call or look up.
pub(crate) struct Program {
    predicates: Vec<Predicate>,
    ids: FxHashMap<(Atom, Key), PredicateId>,
    pub modules: Modules,
    /// Where a call to each predicate jumps. Null sends it the slow way.
    pub(in crate::machine) entries: Stack<*const Instruction>,
    /// Counts erasures. A call notes it when it starts, and still sees the clauses that are erased later.
    pub(super) generation: u64,
    pub vocabulary: Vocabulary,
    pub(in crate::machine) needs: Needs,
    /// Roughly how much memory the clauses take.
    pub(in crate::machine) bytes: usize,
    /// The same for the atoms that the running query has made, which are never freed.
    pub atom_bytes: usize,
    /// The predicates that a case of a disjunctive rule concludes.
    pub(super) concluded_by_cases: FxHashSet<PredicateId>,
    pub(super) cases_are_stale: bool,
    /// The name and source of the library that offers each predicate. Filled when first needed.
    pub exports: FxHashMap<Key, (&'static str, &'static str)>,
    pub(in crate::machine) autoload: Autoload,
    /// The rules that `=>` has assumed, on this branch or one that a choice point can return to.
    pub(in crate::machine) assumptions: Vec<Assumption>,
    /// For each global variable, how often `nb_setval/2` has set it, and its value.
    pub globals: FxHashMap<Atom, (usize, Stored)>,
    /// How often the program has changed its clauses or called `nb_setval/2`.
    pub changes: u64,
}

impl Program {
    pub(in crate::machine) fn new(autoload: Autoload) -> Program {
        Program {
            autoload,
            assumptions: Vec::new(),
            globals: FxHashMap::default(),
            changes: 0,
            predicates: Vec::new(),
            ids: FxHashMap::default(),
            modules: Modules::default(),
            entries: Stack::with_capacity(1 << 9),
            generation: 0,
            vocabulary: Vocabulary::default(),
            needs: Needs::new(),
            bytes: 0,
            atom_bytes: 0,
            concluded_by_cases: FxHashSet::default(),
            cases_are_stale: false,
            exports: FxHashMap::default(),
        }
    }
}

impl std::ops::Index<PredicateId> for Program {
    type Output = Predicate;

    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.0 as usize]
    }
}

impl std::ops::IndexMut<PredicateId> for Program {
    fn index_mut(&mut self, id: PredicateId) -> &mut Predicate {
        &mut self.predicates[id.0 as usize]
    }
}

impl Predicate {
    pub fn is_defined(&self) -> bool {
        !matches!(self.definition, Definition::Undefined)
    }

    pub fn table(&self) -> Option<&Rc<RefCell<Table>>> {
        if let Definition::Clauses(table) = &self.definition { Some(table) } else { None }
    }

    pub fn indicator(&self) -> Term {
        Term::indicator(self.key.0, self.key.1)
    }
}

impl Program {
    #[inline(always)]
    pub(in crate::machine) fn entry(&self, id: PredicateId) -> *const Instruction {
        self.entries.at(id.0 as usize)
    }

    #[inline(always)]
    pub fn find(&self, space: Space, key: Key) -> Option<PredicateId> {
        self.ids.get(&(space.name(), key)).copied()
    }

    /// The predicate of this name, which need not be defined.
    #[inline]
    pub fn predicate(&mut self, space: Space, key: Key) -> PredicateId {
        self.find(space, key).unwrap_or_else(|| self.add_predicate(space, key))
    }

    #[cold]
    fn add_predicate(&mut self, space: Space, key: Key) -> PredicateId {
        let id = PredicateId(self.predicates.len() as u32);
        self.ids.insert((space.name(), key), id);
        let namesake = self.find(Space::Library, key);
        match space {
            Space::Library => {
                self.named(key).collect::<Vec<_>>().into_iter().for_each(|it| self[it].namesake = namesake)
            }
            Space::Module(_) => self.modules.namesakes.entry(key).or_default().push(id),
            Space::User => {}
        }
        self.predicates.push(Predicate {
            namesake,
            key,
            space,
            definition: Definition::Undefined,
            code: None,
            is_dynamic: false,
            is_scattered: false,
            is_multifile: false,
            must_match: false,
            tabling: None,
            is_incremental: false,
            is_read_bottom_up: false,
            meta_arguments: Positions::default(),
            sensitive_arguments: Positions::default(),
            is_generated: false,
            is_modified: false,
            is_assumed: false,
            is_public: key.0.is_hidden(),
            library: None,
            yields_name: false,
            is_core: false,
            is_relied_on: false,
            needs_cases: false,
            callees: FxHashSet::default(),
        });
        self.entries.push(std::ptr::null());
        id
    }

    pub fn iter(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        (0..).map(PredicateId).zip(&self.predicates)
    }

    /// The loaded library predicate that a call to this one reaches.
    pub fn library_version(&self, id: PredicateId) -> Option<PredicateId> {
        let caller = &self[id];
        let library = caller.namesake?;
        let is_programs = caller.is_defined() || (caller.is_assumed || caller.needs_cases) && self[library].yields_name;
        let is_visible = caller.space == Space::Library || !is_programs && self[library].is_public;
        (is_visible && self[library].is_defined()).then_some(library)
    }

    /// Whether the program leaves a predicate to the library. If so, code may be compiled on that understanding.
    pub(in crate::machine) fn rely_on_library(&mut self, id: PredicateId) -> bool {
        let is_programs = self[id].is_defined() || self[id].is_assumed || self.provider(id).is_some();
        let predicate = &mut self[id];
        predicate.is_relied_on = predicate.space == Space::Library || !is_programs;
        predicate.is_relied_on
    }

    pub(in crate::machine) fn builtin(&mut self, id: PredicateId) -> Option<PredicateId> {
        let library =
            self.library_version(id).filter(|&library| matches!(self[library].definition, Definition::Native(_)))?;
        let needs_module = matches!(self[id].space, Space::Module(_)) && !self[library].meta_arguments.is_empty();
        // The program may yet assert a newer name for itself, even in the clause that calls it.
        (!(needs_module || self[library].yields_name && self[id].space != Space::Library) && self.rely_on_library(id))
            .then_some(library)
    }

    /// Whether the program has a definition for a predicate, which then hides the library's.
    pub fn user_defines(&self, key: Key) -> bool {
        self.named(key).any(|id| self[id].is_defined())
    }

    /// The arguments of a goal that are goals themselves, as far as is known.
    pub fn goal_arguments(&self, goal: &Term) -> &'static [(usize, Role)] {
        let is_redefined = goal.callable().is_some_and(|(name, args)| self.user_defines((name, args.len())));
        if is_redefined { &[] } else { goal_arguments(goal) }
    }

    /// Whether a program is barred from defining a predicate.
    pub fn is_protected(&self, id: PredicateId) -> bool {
        let Predicate { key, space, .. } = self[id];
        space != Space::Library
            && (is_control(key) || self.find(Space::Library, key).is_some_and(|library| self[library].is_core))
    }

    /// Records that a library's predicate is a constraint of a domain, unless the program has its own.
    pub fn note_constraint(&mut self, key: Key, domain: Atom) {
        if !self.user_defines(key) {
            self.vocabulary.constraints.insert(key, domain);
        }
    }

    /// Sends the next call the slow way, which decides afresh where it goes. Any call of that name may have come here.
    pub fn reroute(&mut self, id: PredicateId) {
        self.entries[id.0 as usize] = std::ptr::null();
        if self.has_modules() {
            for id in self.named(self[id].key).collect::<Vec<_>>() {
                self.entries[id.0 as usize] = std::ptr::null();
            }
        }
    }
}

impl Machine {
    pub fn define(&mut self, id: PredicateId, definition: Definition) {
        self.program[id].definition = definition;
        self.outdate_tables(id);
        if let Predicate { key, space: Space::User | Space::Module(_), .. } = self.program[id] {
            self.program.vocabulary.constraints.remove(&key);
        }
        self.changed(id);
    }

    /// Drops the code that depended on what a predicate was.
    pub(super) fn changed(&mut self, id: PredicateId) {
        self.program.reroute(id);
        self.program[id].code = None;
        let Predicate { key, space, .. } = self.program[id];
        let relied_on: Vec<_> = self.program.named(key).filter(|&id| self.program[id].is_relied_on).collect();
        if space != Space::Library && !relied_on.is_empty() {
            relied_on.into_iter().for_each(|id| self.program[id].is_relied_on = false);
            self.discard_code();
        }
    }

    /// Has everything compiled again when it is next called.
    pub fn discard_code(&mut self) {
        self.code.shapes.clear();
        self.program.entries.fill(std::ptr::null());
        for predicate in &mut self.program.predicates {
            predicate.code = None;
            if let Some(table) = predicate.table() {
                table.borrow().clauses().filter_map(|clause| clause.code()).for_each(|code| drop(code.take()));
            }
        }
    }

    pub(in crate::machine) fn open_to_assumptions(&mut self, id: PredicateId) {
        if !std::mem::replace(&mut self.program[id].is_assumed, true) {
            self.changed(id);
        }
    }

    /// The table of a predicate that is about to get clauses.
    pub fn table_for_writing(&mut self, id: PredicateId) -> Result<Rc<RefCell<Table>>> {
        let predicate = &self.program[id];
        if let Some(table) = predicate.table() {
            return Ok(table.clone());
        }
        if predicate.key.1 > crate::machine::MAX_PREDICATE_ARITY {
            return Err(Fault::resource("predicate_arity"));
        }
        if predicate.is_defined() || self.program.is_protected(id) {
            return Err(Fault::permission("modify", "static_procedure", predicate.indicator()));
        }
        let table = Rc::<RefCell<Table>>::default();
        self.define(id, Definition::Clauses(table.clone()));
        Ok(table)
    }
}
