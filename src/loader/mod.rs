//! Loads programs and libraries: reads clauses, runs directives and reports problems.

mod clauses;
mod conditions;
mod expansion;
mod files;
mod library;
mod matching;
mod modules;
mod names;
mod tables;
mod units;

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use self::clauses::each_declaration;
pub(crate) use self::clauses::{PlainClause, add_rule, declare_dynamic, each_declared, each_indicator, in_space};
pub(crate) use self::files::{load_bytes, load_file};
pub(crate) use self::library::{
    autoload, documentation, exports, has_library, is_extensible, meta_arguments, signature_key,
};
use self::modules::qualified;
pub(crate) use self::modules::{declare_meta, use_module};
use self::names::Author;
pub(crate) use self::tables::declare_tabled;
use crate::calculus::{Calculus, Uses};
use crate::machine::{Machine, Permission, Place, PredicateId, Severity, Space, may_need_advice};
use crate::syntax::{ReadTerm, Reader, Roles, Syntax, SyntaxError, translate_grammar_rule};
use crate::term::{Atom, Fault, Reason, Result, Term};

/// After this many errors, the rest of a file is more likely noise than a program.
const MAX_ERRORS: usize = 100;

/// The state of loading one text and those that it includes.
struct Loader<'m> {
    machine: &'m mut Machine,
    space: Space,
    /// A library is read with its own operators, whatever the program has changed.
    private_syntax: Option<Syntax>,
    /// Whether the clauses are a program's own, as opposed to those of a library that adds to the program.
    has_places: bool,
    author: Author,
    previous: Option<PredicateId>,
    defined: FxHashSet<PredicateId>,
    initialization: Vec<(Term, Option<Place>)>,
    /// The open `:- if` directives, each with the place of its latest branch.
    branches: Vec<(conditions::Branch, Option<Place>)>,
    /// The hooks of these names in `user`.
    term_expansion: PredicateId,
    goal_expansion: PredicateId,
    /// Whether the text was given as the program, and not loaded by it.
    is_main: bool,
    /// What the module's own operators were before it, and those that it shares.
    outer_operators: FxHashMap<Atom, Roles>,
    public_operators: FxHashSet<Atom>,
}

/// Loads a text. Problems in it become diagnostics; only cancelling and halting end it early.
pub(crate) fn load_text(machine: &mut Machine, start: Place, path: Option<PathBuf>) -> Result<()> {
    let (outer, directive) = (machine.sources.space, machine.sources.directive);
    let mut loader = Loader::new(machine, Space::User);
    loader.enter_space(outer.unwrap_or(Space::User));
    let outcome = loader.read_file(start, path);
    loader.end_module();
    (loader.machine.sources.space, loader.machine.sources.directive) = (outer, directive);
    outcome.and_then(|()| loader.finish())
}

impl<'m> Loader<'m> {
    fn new(machine: &'m mut Machine, space: Space) -> Loader<'m> {
        let (previous, defined, initialization, branches) = Default::default();
        let [term_expansion, goal_expansion] =
            ["term_expansion", "goal_expansion"].map(|name| machine.program.predicate(Space::User, (name.into(), 2)));
        Loader {
            is_main: machine.sources.space.is_none() && !machine.is_running(),
            outer_operators: FxHashMap::default(),
            public_operators: FxHashSet::default(),
            machine,
            space,
            private_syntax: None,
            has_places: true,
            author: Author::Program,
            previous,
            defined,
            initialization,
            branches,
            term_expansion,
            goal_expansion,
        }
    }

    fn read_file(&mut self, start: Place, path: Option<PathBuf>) -> Result<()> {
        let location = self.machine.sources.locate(start).expect("the text was just added");
        let outer = self.machine.sources.loading.len();
        self.machine.sources.loading.extend(path);
        let branches = std::mem::take(&mut self.branches);
        let outcome = self.read(location.source(), start);
        for (_, place) in std::mem::replace(&mut self.branches, branches) {
            self.reject(place, "this has no `:- endif`".into());
        }
        self.machine.sources.loading.truncate(outer);
        outcome
    }

    fn read(&mut self, text: &str, start: Place) -> Result<()> {
        let (mut reader, mut errors) = (Reader::new(text, self.machine.patience_for_loading()), 0);
        self.machine.sources.needs_advice |= self.has_places && may_need_advice(text);
        while let Some(item) = reader.next(self.private_syntax.as_ref().unwrap_or(&self.machine.syntax)) {
            // Half a library would stay half loaded.
            if self.space != Space::Library {
                self.machine.interrupt.check()?;
            }
            let place = start.with(reader.clause_span());
            match item {
                Ok(read) if read.term.as_atom() == Some("end_of_file") => break,
                Ok(read) => {
                    let term = self.author.resolve_names(read.term, self.machine);
                    self.item(ReadTerm { term, ..read }, text, place)?;
                }
                Err(_) if self.is_skipping() => {}
                Err(error) if text[reader.clause_span()].starts_with("?-") => {
                    self.machine.sources.queries.push((Err(error), place))
                }
                Err(SyntaxError { message, span }) => {
                    errors += 1;
                    self.reject(Some(start.with(span)), format!("syntax error: {message}"));
                }
            }
            if self.space != Space::Library && self.machine.memory_in_use() > self.machine.limits.memory() {
                self.reject(Some(place), Fault::resource("memory").to_string());
                break;
            }
            if errors == MAX_ERRORS {
                self.reject(Some(place), format!("{MAX_ERRORS} syntax errors; the rest of the file was not read"));
                break;
            }
        }
        Ok(())
    }

    fn item(&mut self, read: ReadTerm, text: &str, place: Place) -> Result<()> {
        let shown_place = self.has_places.then_some(place);
        if let Some((":-", [_])) = read.term.parts() {
            self.machine.sources.directive_variables =
                read.variables.iter().map(|span| text[span.clone()].into()).collect();
        }
        if let Some((":-", [_, body])) =
            read.term.parts().filter(|_| self.has_places && self.machine.sources.needs_advice)
        {
            self.machine.sources.unadvised.push((body.clone(), place));
        }
        let outcome = match (self.follow_condition(&read.term, shown_place), read.term.parts()) {
            (Err(fault), _) => Err(fault),
            (Ok(is_condition), _) if is_condition || self.is_skipping() => return Ok(()),
            (_, Some(("?-", [goal]))) => {
                self.note_goal(goal, shown_place);
                let term =
                    if self.is_main && self.unit().is_none() { read.term.clone() } else { qualified(self.space, goal) };
                self.machine.sources.queries.push((Ok(ReadTerm { term, ..read }), place));
                return Ok(());
            }
            _ => self.expanded_term(&read.term, shown_place).and_then(|expansion| match &expansion {
                Some(terms) => {
                    terms.as_list().unwrap_or(vec![terms]).iter().try_for_each(|term| self.add(term, shown_place))
                }
                None => self.add(&read.term, shown_place),
            }),
        };
        if self.has_places && !matches!(read.term.parts(), Some((":-", [_]))) {
            self.warn_of_singletons(&read, text, place);
        }
        outcome.or_else(|fault| match fault.reason() {
            Reason::Thrown(_) | Reason::Unknown(_) => {
                self.reject(shown_place, fault.to_string());
                Ok(())
            }
            _ => Err(fault),
        })
    }

    fn add(&mut self, term: &Term, place: Option<Place>) -> Result<()> {
        let translated = match term.parts() {
            Some(("-->", [head, body])) => Some(translate_grammar_rule(head, body)?),
            _ => matching::regrouped(term),
        };
        let term = translated.as_ref().unwrap_or(term);
        let expanded = self.expanded_goals(term, place)?;
        let term = expanded.as_ref().unwrap_or(term);
        match term.parts() {
            Some((":-", [directive])) => self.directive(directive, place),
            _ if self.add_test(term, place)? => Ok(()),
            _ => self.clause(term, place),
        }
    }

    /// Reports an error that leaves the program incomplete.
    fn reject(&mut self, place: Option<Place>, message: String) {
        self.machine.sources.is_incomplete = true;
        self.machine.sources.report(Severity::Error, place, message);
    }

    fn directive(&mut self, directive: &Term, place: Option<Place>) -> Result<()> {
        let (name, args) = directive.callable().unwrap_or(("call".into(), &[]));
        let is_free = !self.machine.program.user_defines((name, args.len()));
        // A program may have its own predicate of either name, and call it here.
        let is_taken = !is_free && matches!(name.as_str(), "lemma" | "codata");
        if let Some(domain) = self.machine.declaration_owner((name, args.len()), true).filter(|_| !is_taken) {
            return self.declare(domain, directive, place);
        }
        self.machine.sources.directive = place.or(self.machine.sources.directive);
        match (name.as_str(), args) {
            ("initialization", [goal, when]) if when.as_atom() == Some("main") && self.machine.system.defers_main => {
                self.note_goal(goal, place);
                self.machine.system.main = Some((qualified(self.space, goal), place));
            }
            ("initialization", [goal] | [goal, _]) => {
                self.note_goal(goal, place);
                self.initialization.push((qualified(self.space, goal), place));
            }
            ("include", [file]) => self.include(file)?,
            ("use_module" | "ensure_loaded" | "autoload" | "reexport", [file, wanted @ ..])
                if wanted.len() < 2 && (is_free || !matches!(name.as_str(), "autoload" | "reexport")) =>
            {
                let imported = modules::use_modules(self.machine, file, wanted.first())?;
                self.export(if name.as_str() == "reexport" { imported } else { Vec::new() });
            }
            ("dynamic", [predicates]) => declare_dynamic(self.machine, self.space, predicates)?,
            ("thread_local", [predicates]) if is_free => declare_dynamic(self.machine, self.space, predicates)?,
            ("volatile" | "module_transparent", [_]) if is_free => {}
            ("meta_predicate", [heads]) => declare_meta(self.machine, self.space, heads)?,
            ("module", [name, exports] | [name, exports, _]) => self.begin_module(name, exports, place)?,
            ("export", [predicates]) if matches!(self.space, Space::Module(_)) => {
                self.export(each_indicator(predicates)?)
            }
            ("begin_tests", [unit, options @ ..]) if is_free && options.len() < 2 => {
                self.begin_unit(unit, options.first(), place)?
            }
            ("end_tests", [unit]) if is_free => self.end_unit(unit)?,
            ("op", [_, _, _]) => self.declare_operators(args, false)?,
            ("table", [predicates]) => declare_tabled(self.machine, self.space, predicates)?,
            ("mode" | "public" | "style_check" | "encoding", [_]) => {}
            _ => {
                self.note_goal(directive, place);
                self.run(&qualified(self.space, directive), place)?;
            }
        }
        Ok(())
    }

    /// Hands a directive or an equation to a solver, and keeps its place for listings.
    fn declare(&mut self, domain: usize, declaration: &Term, place: Option<Place>) -> Result<()> {
        self.machine.declare_to(domain, place, |solver, cx| solver.declare(declaration, cx))?;
        let keys = declaration.declared_heads().into_iter().filter_map(Term::key).collect();
        self.machine.sources.declared.extend(place.map(|place| (keys, place)));
        Ok(())
    }

    /// Runs a goal for its effects. If it goes wrong, no clause is lost.
    fn run(&mut self, goal: &Term, place: Option<Place>) -> Result<()> {
        let outcome =
            self.machine.timed(|machine| machine.complete_declarations().and_then(|()| machine.run_once(goal, place)));

        let (severity, message) = match outcome {
            Ok(true) => return Ok(()),
            Ok(false) => (Severity::Warning, "this directive failed".into()),
            // A check of the program may not write, which is no fault of the program's.
            Err(fault) if self.machine.sources.skips_initialization && Permission::WriteFiles.is_refused_by(&fault) => {
                return Ok(());
            }
            Err(fault) => match fault.reason() {
                Reason::Thrown(_) => (Severity::Error, fault.to_string()),
                Reason::Unknown(reason) => (Severity::Error, format!("this directive was left undecided: {reason}")),
                // Only a check of the program skips those, and it must see the whole text.
                Reason::Halted(_) if self.machine.sources.skips_initialization => return Ok(()),
                _ => return Err(fault),
            },
        };
        self.machine.sources.report(severity, place, message);
        Ok(())
    }

    fn note_goal(&mut self, goal: &Term, place: Option<Place>) {
        let (mut calculus, mut uses) =
            (Calculus::new(goal.variable_limit(), &mut self.machine.program.vocabulary), Uses::default());
        if let Ok(formula) = calculus.formula(goal) {
            calculus.note_formula(None, &formula, &mut uses);
            clauses::note(self.machine, &uses, place);
        }
    }

    fn warn_of_singletons(&mut self, read: &ReadTerm, text: &str, place: Place) {
        if read.variables.is_empty() {
            return;
        }
        let mut counts = vec![0; read.variables.len()];
        read.term.subterms().filter_map(Term::as_var).for_each(|variable| counts[variable.index()] += 1);
        for (span, _) in read
            .variables
            .iter()
            .zip(counts)
            .filter(|(span, count)| *count == 1 && !text[span.start..].starts_with('_'))
        {
            let name = &text[span.clone()];
            let message = format!("the variable {name} appears only once; write _{name} if that is intended");
            self.machine.sources.report(Severity::Warning, Some(place.with(span.clone())), message);
        }
    }

    fn finish(mut self) -> Result<()> {
        self.machine.timed(Machine::complete_declarations)?;
        for (body, place) in std::mem::take(&mut self.machine.sources.unadvised) {
            if let Some(advice) = self.machine.advice_on(&body) {
                self.machine.sources.report(Severity::Warning, Some(place), advice);
            }
        }
        if self.machine.sources.is_incomplete || self.machine.sources.skips_initialization {
            return Ok(());
        }
        std::mem::take(&mut self.initialization).iter().try_for_each(|(goal, place)| self.run(goal, *place))
    }
}
