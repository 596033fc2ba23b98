//! The public face: an engine, its queries and their answers.

mod answer;
mod conformance;
mod cursor;
mod error;
mod explain;
mod facts;
mod goal;
mod help;
mod query;
mod system;

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashSet;

pub use self::answer::Answer;
pub use self::conformance::{Conformance, Violation};
pub use self::cursor::Cursor;
pub use self::error::Error;
pub use self::explain::{Explanation, Step};
pub use self::goal::Goal;
pub use self::help::Help;
pub use self::query::{Query, Statistics};
use crate::machine::{Definition, Diagnostic, Machine, Severity, Solutions, Space, may_need_advice};
use crate::options::{Options, Search};
use crate::solver::{Domain, Interrupt};
use crate::term::{Fault, Reason, Term};
use crate::{builtins, loader};

/// A program and the solvers that work on it.
///
/// An engine stays on the thread that made it. Engines on different threads are independent.
///
/// A panic in an added predicate or solver passes to the caller. If that catches it, the engine can be used again.
///
/// ```
/// use consort::Engine;
///
/// let mut engine = Engine::new();
/// engine.load_str("family", "parent(ann, bob). parent(ann, cy).")?;
/// let mut children = Vec::new();
/// for answer in engine.query("parent(ann, Child)")? {
///     children.extend(answer?.get("Child").and_then(|child| child.as_atom()));
/// }
/// assert_eq!(children, ["bob", "cy"]);
/// # Ok::<(), consort::Error>(())
/// ```
pub struct Engine {
    machine: Box<Machine>,
    options: Options,
    /// The cursors that wait at an answer, the oldest first.
    cursors: Vec<cursor::Open>,
}

/// What loading a text found in it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// Its `?-` queries, in order. They have not been run.
    pub queries: Vec<Goal>,
    /// Warnings, and errors that cost no clause, such as an exception in a directive.
    pub diagnostics: Vec<Diagnostic>,
    /// The goal of its last `initialization(Goal, main)`, if [`Options::defers_main`] is set. It has not been run.
    pub main: Option<Goal>,
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl Engine {
    /// An engine with an empty program and the default options.
    pub fn new() -> Engine {
        Engine::with_options(Options::default())
    }

    /// An engine with an empty program.
    pub fn with_options(options: Options) -> Engine {
        let mut machine = Box::new(Machine::new(loader::autoload));
        builtins::install(&mut machine);
        for domain in crate::domains::standard(&options) {
            machine.add_domain(domain).expect("the standard domains have different names");
        }
        machine.solvers.standard_domains = machine.solvers.domains().count();
        Engine { machine, options, cursors: Vec::new() }
    }

    /// The options, to change for later loads and queries. Those that choose a strategy or a solver are fixed when the
    /// engine is made.
    pub fn options(&mut self) -> &mut Options {
        &mut self.options
    }

    /// Loads program text. `name` stands for it in messages.
    ///
    /// If a clause can't be loaded, the error lists every problem. The other clauses stay in the engine.
    pub fn load_str(&mut self, name: &str, text: &str) -> Result<Loaded, Error> {
        self.load_bytes(name, text.into())
    }

    /// Like [`load_str`](Engine::load_str), for the bytes of a file in UTF-8 or UTF-16.
    pub fn load_bytes(&mut self, name: &str, bytes: Vec<u8>) -> Result<Loaded, Error> {
        self.load(|machine| loader::load_bytes(machine, name, bytes))
    }

    /// Like [`load_str`](Engine::load_str), for a file. Loading it again replaces its clauses.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<Loaded, Error> {
        self.load(|machine| loader::load_file(machine, path.as_ref()))
    }

    fn load(&mut self, load: impl FnOnce(&mut Machine) -> Result<(), Fault>) -> Result<Loaded, Error> {
        self.prepare();
        let machine = &mut *self.machine;
        machine.sources.is_incomplete = false;
        machine.sources.queries.clear();
        machine.system.main = None;
        let outcome = load(machine);
        machine.set_deadline(None);
        if let Err(fault) = outcome {
            if matches!(fault.reason(), Reason::Cancelled | Reason::Halted(_)) {
                return Err(Error::new(fault, None));
            }
            machine.sources.is_incomplete = true;
            machine.sources.report(Severity::Error, None, fault.to_string());
        }
        let queries = std::mem::take(&mut machine.sources.queries);
        let queries: Vec<Goal> =
            queries.into_iter().map(|(read, place)| Goal::from_file(read, place, &machine.sources)).collect();
        let mut diagnostics = std::mem::take(&mut machine.sources.diagnostics);
        if machine.sources.is_incomplete {
            diagnostics.extend(queries.iter().filter_map(Goal::syntax_error).cloned());
            return Err(Error::Source(diagnostics));
        }
        let main = machine.system.main.take();
        let main = main.map(|(goal, place)| Goal::at(goal, place.and_then(|place| machine.sources.locate(place))));
        Ok(Loaded { queries, diagnostics, main })
    }

    /// Clears what the last load or query may have left, and applies the options.
    fn prepare(&mut self) {
        self.reset();
        self.apply_options();
    }

    fn reset(&mut self) {
        self.end_cursors_from(0);
        self.machine.reset();
    }

    fn apply_options(&mut self) {
        self.grant_access();
        let machine = &mut *self.machine;
        machine.interrupt.reset();
        machine.interrupt.count_from(machine.exec.inferences);
        machine.limits.set_memory(self.options.memory);
        machine.interrupt.set_memory(self.options.memory.saturating_sub(machine.memory_in_use()));
        machine.limits.nursery = self.options.nursery / size_of::<u64>();
        machine.limits.directive_timeout = self.options.timeout;
        machine.sources.skips_initialization = !self.options.initialization;
        #[cfg(target_arch = "x86_64")]
        machine.set_jit(self.options.jit);
        machine.watch_goals(self.options.explain || self.options.trace, self.options.trace);
    }

    /// Warnings about calls to predicates that nothing defines. Ask once all files are loaded.
    pub fn undefined_predicates(&mut self) -> Vec<Diagnostic> {
        let machine = &mut *self.machine;
        let mut warnings = Vec::new();
        let mut calls = std::mem::take(&mut machine.sources.calls);
        // What is passed to the program's own `limit/2`, say, need not be a goal.
        let passed = std::mem::take(&mut machine.sources.passed).into_iter();
        let data: FxHashSet<_> =
            passed.filter(|&(_, receiver)| machine.program.user_defines(receiver)).map(|(key, _)| key).collect();
        calls.retain(|key, _| !data.contains(key));
        for (key, place) in calls {
            let id = machine.program.predicate(Space::User, key);
            let predicate = &machine.program[id];
            let is_known =
                machine.program.user_defines(key) || predicate.is_assumed || predicate.is_modified || key.0.is_hidden();
            if is_known || machine.program.library_version(id).is_some() || loader::exports(machine).contains_key(&key)
            {
                continue;
            }
            let hint = machine.suggestion(key).map(|hint| format!("; {hint}")).unwrap_or_default();
            let message = format!("nothing defines {}{hint}", Term::indicator(key.0, key.1));
            let location = machine.sources.locate(machine.place_of_call(key.0.as_str(), place));
            warnings.push(Diagnostic { severity: Severity::Warning, message, location });
        }
        warnings
    }

    /// The warnings and errors that queries have caused since this was last asked, by loading files for instance.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.machine.sources.diagnostics)
    }

    /// Reads a goal with the program's operators. The full stop is optional.
    pub fn parse(&self, text: &str) -> Result<Goal, Error> {
        Goal::parse(text, &self.machine.syntax)
    }

    /// Reads a goal and starts to look for its answers.
    pub fn query(&mut self, text: &str) -> Result<Query<'_>, Error> {
        let goal = self.parse(text)?;
        Ok(self.solve(&goal))
    }

    /// Starts to look for a goal's answers. Nothing runs until the first is asked for.
    pub fn solve(&mut self, goal: &Goal) -> Query<'_> {
        self.prepare();
        self.advise_on(goal);
        Query::new(&mut self.machine, goal.clone(), &self.options)
    }

    fn advise_on(&mut self, goal: &Goal) {
        if (self.machine.sources.needs_advice || may_need_advice(goal.text()))
            && let Some(message) = goal.term().ok().and_then(|body| self.machine.advice_on(&body))
        {
            let location = goal.location().cloned();
            self.machine.sources.diagnostics.push(Diagnostic { severity: Severity::Warning, message, location });
        }
    }

    /// Defines a predicate by a function from its arguments to its solutions, each with a value for every argument.
    ///
    /// Return an `Option` for a test or a function, and any iterator for more solutions. It is run lazily.
    ///
    /// ```
    /// use consort::{Engine, Fault, Term};
    ///
    /// let mut engine = Engine::new();
    /// engine.add_predicate("divisor", 2, |args| {
    ///     let n = args[0].as_i64().ok_or_else(|| Fault::type_error("integer", &args[0]))?;
    ///     Ok((1..=n).filter(move |d| n % d == 0).map(move |d| vec![n.into(), d.into()]))
    /// })?;
    /// assert_eq!(engine.query("divisor(12, D), D > 2")?.count(), 4);
    /// # Ok::<(), consort::Error>(())
    /// ```
    pub fn add_predicate<S>(
        &mut self,
        name: &str,
        arity: usize,
        solutions: impl Fn(&[Term]) -> Result<S, Fault> + 'static,
    ) -> Result<(), Error>
    where
        S: IntoIterator<Item = Vec<Term>, IntoIter: 'static>,
    {
        self.add_fallible_predicate(name, arity, move |args| Ok(solutions(args)?.into_iter().map(Ok)))
    }

    /// Like [`add_predicate`](Engine::add_predicate), for solutions that can end in a fault after some were given.
    pub fn add_fallible_predicate<S>(
        &mut self,
        name: &str,
        arity: usize,
        solutions: impl Fn(&[Term]) -> Result<S, Fault> + 'static,
    ) -> Result<(), Error>
    where
        S: IntoIterator<Item = Result<Vec<Term>, Fault>, IntoIter: 'static>,
    {
        let id = self.machine.program.predicate(Space::User, (name.into(), arity));
        if self.machine.program.is_protected(id) || arity > crate::machine::MAX_PREDICATE_ARITY {
            return Err(Error::new(
                Fault::permission("modify", "static_procedure", Term::indicator(name.into(), arity)),
                None,
            ));
        }
        let closure = move |args: &[Term]| Ok(Box::new(solutions(args)?.into_iter()) as Solutions);
        self.machine.program[id].is_dynamic = false;
        self.machine.define(id, Definition::Closure(Rc::new(closure)));
        self.machine.abolish_tables(None);
        Ok(())
    }

    /// Adds a solver's domain. See [`solver`](crate::solver).
    pub fn add_domain(&mut self, domain: Domain) -> Result<(), Error> {
        self.machine.add_domain(domain).map_err(|fault| Error::new(fault, None))
    }

    /// A handle with which another thread can cancel a load or a query.
    pub fn interrupt(&self) -> Interrupt {
        self.machine.interrupt.clone()
    }

    /// The program's declarations, equations and clauses as text: all of them, or those for `name` or `name/arity`.
    pub fn listing(&mut self, wanted: Option<&str>) -> Result<String, Error> {
        let wanted = wanted.map(|text| self.parse(text)?.term()).transpose()?;
        self.reset();
        builtins::list_predicates(&mut self.machine, wanted.as_ref()).map_err(|fault| Error::new(fault, None))
    }

    /// The names of the predicates that the program defines.
    pub fn predicate_names(&self) -> Vec<&'static str> {
        let defined =
            self.machine.program.iter().filter(|entry| entry.1.space != Space::Library && entry.1.is_defined());
        defined.map(|entry| entry.1.key.0.as_str()).filter(|name| !name.starts_with('$')).collect()
    }

    /// The documentation of every built-in and library predicate, of the directives, and of the functions in braces.
    pub fn help(&self) -> Vec<Help> {
        help::all(&self.machine)
    }
}
