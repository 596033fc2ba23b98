//! Adds an embedder's rows to the program.

use super::{Engine, Error};
use crate::loader::declare_dynamic;
use crate::machine::Space;
use crate::term::{Atom, Fault, Result, Term};

impl Engine {
    /// Adds each row as a fact of `name/arity`, which becomes dynamic. After an error, none of them has been added.
    ///
    /// ```
    /// use consort::{Engine, Term};
    ///
    /// let mut engine = Engine::new();
    /// engine.add_facts("square", 2, (1..=100i64).map(|n| vec![n.into(), Term::from(n * n)]))?;
    /// assert_eq!(engine.query("square(_, S), S < 50")?.count(), 7);
    /// # Ok::<(), consort::Error>(())
    /// ```
    pub fn add_facts(
        &mut self,
        name: &str,
        arity: usize,
        rows: impl IntoIterator<Item = Vec<Term>>,
    ) -> Result<(), Error> {
        self.add_rows(name.into(), arity, rows.into_iter()).map_err(|fault| Error::new(fault, None))
    }

    fn add_rows(&mut self, name: Atom, arity: usize, rows: impl Iterator<Item = Vec<Term>>) -> Result<()> {
        let machine = &mut *self.machine;
        let (mut facts, mut bytes) = (Vec::new(), machine.memory_in_use());
        for row in rows {
            if row.len() != arity {
                let message = format!("row {} of {name}/{arity} has {} values", facts.len() + 1, row.len());
                return Err(Fault::message("row_error", message));
            }
            let head = Term::compound(name, row);
            if let Some(symbol) = head.subterms().find(|part| matches!(part, Term::Symbol(_))) {
                return Err(Fault::stray_symbol(symbol));
            }
            let fact = machine.make_clause(&head, &true.into(), None);
            bytes += fact.bytes();
            if bytes > self.options.memory {
                return Err(Fault::resource("memory"));
            }
            facts.push(fact);
        }
        let mut id = machine.resolve_for_change(Space::User, (name, arity))?;
        if !machine.program[id].is_dynamic {
            declare_dynamic(machine, Space::User, &Term::indicator(name, arity))?;
            id = machine.resolve_for_change(Space::User, (name, arity))?;
        }
        facts.into_iter().try_for_each(|fact| machine.add_clause(id, fact, false))
    }
}
