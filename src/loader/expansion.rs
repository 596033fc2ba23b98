//! Lets the program rewrite what is being loaded, with `term_expansion/2` and `goal_expansion/2`.

use super::Loader;
use super::modules::qualified;
use crate::machine::{Place, PredicateId, Space};
use crate::term::{Atom, Internal, Result, Term, Var};

impl Loader<'_> {
    /// The definitions of a hook that apply to this text, each as a closure: the module's own, and then the others'.
    fn hooks(&mut self, in_user: PredicateId) -> Vec<Term> {
        let program = &mut self.machine.program;
        if !(self.has_places && (program[in_user].is_defined() || program.has_modules())) {
            return Vec::new();
        }
        let key = program[in_user].key;
        let own = program.predicate(self.space, key);
        let shared = [Space::User, Space::Module(Atom::SYSTEM)].map(|space| program.find(space, key));
        let all = [Some(own), program.provider(own)].into_iter().chain(shared).flatten();
        let defined: indexmap::IndexSet<_> = all.filter(|&id| program[id].is_defined()).collect();
        defined.into_iter().map(|id| qualified(program[id].space, &key.0.into())).collect()
    }

    /// What the hooks of one name make of a term, by the library's step for them.
    fn expanded(
        &mut self,
        hook: PredicateId,
        step: Internal,
        term: &Term,
        place: Option<Place>,
    ) -> Result<Option<Term>> {
        let hooks = self.hooks(hook);
        if hooks.is_empty() {
            return Ok(None);
        }
        let result = Var::new(term.variable_limit());
        let goal = step.goal([Term::list(hooks), term.clone(), result.into()]);
        self.machine.timed(|machine| {
            let (mut run, cells) = machine.begin_query(&goal, &[result], place)?;
            let found = machine.advance_reliably(&mut run).map(|holds| holds.then(|| machine.heap.to_tree(cells[0])));
            machine.end(run);
            found
        })
    }

    /// A term or a list of terms to load in place of this one.
    pub(super) fn expanded_term(&mut self, term: &Term, place: Option<Place>) -> Result<Option<Term>> {
        self.expanded(self.term_expansion, Internal::ExpandTerm, term, place)
    }

    /// A clause or directive with its goals rewritten.
    pub(super) fn expanded_goals(&mut self, item: &Term, place: Option<Place>) -> Result<Option<Term>> {
        if !matches!(item.parts(), Some((":-" | "=>", _))) {
            return Ok(None);
        }
        self.expanded(self.goal_expansion, Internal::ExpandGoals, item, place)
    }
}
