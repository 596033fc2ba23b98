//! Lets domains warn about a body of goals before it runs.

use crate::calculus::Key;
use crate::machine::Machine;
use crate::machine::database::modules::Space;
use crate::term::Term;

/// A predicate with more clauses is taken to be data.
const MAX_CLAUSES: usize = 16;

/// Whether a text may give a variable a sort that is not the default. Other programs are spared the search for advice.
pub(crate) fn may_need_advice(text: &str) -> bool {
    text.contains('{') && ["bv", "fp", "real"].iter().any(|sort| text.contains(sort))
}

impl Machine {
    pub fn advice_on(&mut self, body: &Term) -> Option<String> {
        matches!(body.parts(), Some((",", [_, _]))).then_some(())?;
        let advisers: Vec<_> = self.solvers.domains().filter_map(|domain| domain.adviser.clone()).collect();
        let mut clauses = |key: Key| {
            let table = self.program.find(Space::User, key).and_then(|id| self.program[id].table().cloned());
            let table = table.as_ref().map(|table| table.borrow()).filter(|table| table.len() <= MAX_CLAUSES);
            table.iter().flat_map(|table| table.clauses()).map(|clause| self.clause_terms(clause)).collect()
        };
        advisers.iter().find_map(|advise| advise(body, &mut clauses))
    }
}
