//! The list of options that a built-in takes. Those that it does not know are ignored.

use smallvec::SmallVec;

use crate::machine::Machine;
use crate::term::{Atom, Cell, Fault, Result};

#[derive(Default)]
pub(super) struct OptionList(SmallVec<[(&'static str, Cell); 4]>);

impl OptionList {
    /// Reads a list of `Name(Value)` or `Name = Value`. No list is an empty one.
    pub fn read(m: &Machine, list: Option<&Cell>) -> Result<OptionList> {
        let Some(&list) = list else { return Ok(OptionList::default()) };
        let option = |item: Cell| match m.heap.callable(item) {
            Some((Atom::EQUAL, 2, first)) => {
                Ok((m.atom_argument(m.heap.load(first))?.as_str(), m.heap.load(first + 1)))
            }
            Some((name, 0, _)) => Ok((name.as_str(), Cell::atom(Atom::TRUE))),
            Some((name, _, first)) => Ok((name.as_str(), m.heap.load(first))),
            None => Err(m.domain_error("option", item)),
        };
        m.list_argument(list)?.into_iter().map(option).collect::<Result<_>>().map(OptionList)
    }

    pub fn get(&self, name: &str) -> Option<Cell> {
        self.0.iter().find(|option| option.0 == name).map(|option| option.1)
    }

    pub fn flag(&self, m: &Machine, name: &str) -> Result<Option<bool>> {
        self.choice(m, name, &[("true", true), ("false", false)])
    }

    pub fn count(&self, m: &Machine, name: &str) -> Result<Option<usize>> {
        self.get(name).map(|value| m.count_argument(value)).transpose()
    }

    pub fn choice<T: Copy>(&self, m: &Machine, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        self.get(name).map(|value| choice(m, name, value, choices)).transpose()
    }
}

/// What an atom stands for, among the choices for `domain`.
pub(super) fn choice<T: Copy>(m: &Machine, domain: &str, cell: Cell, choices: &[(&str, T)]) -> Result<T> {
    let word = m.atom_argument(cell)?;
    let found = choices.iter().find(|choice| choice.0 == word.as_str());
    found.map(|choice| choice.1).ok_or_else(|| Fault::domain_error(domain, &word.into()))
}

/// The word for one of the choices.
pub(super) fn word_for<T: PartialEq>(value: T, choices: &[(&'static str, T)]) -> &'static str {
    choices.iter().find(|choice| choice.1 == value).expect("each choice has a word").0
}
