//! Units of tests, between `:- begin_tests(Unit).` and `:- end_tests(Unit).` Each is a module that sees the one around
//! it. The unit and its tests become facts in the module `plunit`, which the library of that name runs.

use super::Loader;
use crate::machine::{Module, Place, Space};
use crate::term::{Atom, Fault, Result, Term};

const PREFIX: &str = "plunit_";

impl Loader<'_> {
    /// The unit being loaded, and the space around it.
    pub(super) fn unit(&self) -> Option<(Atom, Space)> {
        let parent = self.machine.program.module(self.space)?.parent?;
        Some((self.space.name().as_str().strip_prefix(PREFIX)?.into(), parent))
    }

    fn record(&mut self, name: &str, args: Vec<Term>, place: Option<Place>) -> Result<()> {
        let location = place.and_then(|place| self.machine.sources.locate(place));
        let written = Term::from(location.map(|location| location.to_string()).unwrap_or_default());
        let fact = Term::compound(name, [written, self.space.name().into()].into_iter().chain(args));
        let id = self.machine.program.predicate(Space::named("plunit".into()), (name.into(), fact.children().len()));
        self.machine.program[id].is_dynamic = true;
        self.machine.add_clause_term(id, &fact, &true.into(), place)
    }

    fn note_options(&mut self, options: &Term, place: Option<Place>) {
        for option in options.as_list().unwrap_or_else(|| vec![options]) {
            if let Some(("setup" | "cleanup" | "condition" | "forall", [goal])) = option.parts() {
                self.note_goal(goal, place);
            }
        }
    }

    pub(super) fn begin_unit(&mut self, unit: &Term, options: Option<&Term>, place: Option<Place>) -> Result<()> {
        let name = unit.as_atom().ok_or_else(|| Fault::type_error("atom", unit))?;
        let (module, parent) = (Atom::new(&format!("{PREFIX}{name}")), Some(self.space));
        self.machine.program.modules.declared.insert(module, Module { parent, ..Module::default() });
        self.enter_space(Space::Module(module));
        options.into_iter().for_each(|options| self.note_options(options, place));
        self.record("plunit unit", vec![unit.clone(), options.cloned().unwrap_or_else(Term::nil)], place)
    }

    pub(super) fn end_unit(&mut self, unit: &Term) -> Result<()> {
        let open = self.unit().filter(|open| Term::Atom(open.0) == *unit);
        let unmatched = || Fault::message("load_error", format!("this has no `:- begin_tests({})`", unit.brief()));
        self.enter_space(open.ok_or_else(unmatched)?.1);
        Ok(())
    }

    /// Records a clause if it is a test, and says whether it was.
    pub(super) fn add_test(&mut self, clause: &Term, place: Option<Place>) -> Result<bool> {
        if self.unit().is_none() {
            return Ok(false);
        }
        let (head, body) = match clause.parts() {
            Some((":-", [head, body])) => (head, body.clone()),
            _ => (clause, true.into()),
        };
        let Some(("test", [name, options @ ..])) = head.parts().filter(|parts| parts.1.len() <= 2) else {
            return Ok(false);
        };
        self.note_goal(&body, place);
        let options = options.first().cloned().unwrap_or_else(Term::nil);
        self.note_options(&options, place);
        self.record("plunit test", vec![name.clone(), options, body], place).map(|()| true)
    }
}
