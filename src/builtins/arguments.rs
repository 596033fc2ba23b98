//! Reads and checks the arguments of built-ins. All cells given here are dereferenced.

use std::borrow::Cow;

use crate::machine::Machine;
use crate::syntax::format_float;
use crate::term::{Atom, Cell, Fault, Number, Result, Term, View};

/// The forms that text can take.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Atom,
    String,
    Codes,
    Chars,
}

impl Machine {
    pub(super) fn atom_argument(&self, cell: Cell) -> Result<Atom> {
        if cell.is_atom() { Ok(cell.name()) } else { Err(self.type_error("atom", cell)) }
    }

    /// An integer, clamped to the range of the machine's.
    pub(super) fn integer_argument(&self, cell: Cell) -> Result<i64> {
        if cell.is_small() {
            return Ok(cell.int());
        }
        match self.heap.as_number(cell) {
            Some(Number::Int(value)) => {
                Ok(i64::try_from(&value).unwrap_or(if value < 0.into() { i64::MIN } else { i64::MAX }))
            }
            _ => Err(self.type_error("integer", cell)),
        }
    }

    pub(super) fn count_argument(&self, cell: Cell) -> Result<usize> {
        usize::try_from(self.integer_argument(cell)?).map_err(|_| self.domain_error("not_less_than_zero", cell))
    }

    /// The dereferenced items of a proper list.
    pub(super) fn list_argument(&self, list: Cell) -> Result<Vec<Cell>> {
        let mut items = Vec::with_capacity(8);
        self.each_item(list, |item| items.push(item)).map(|()| items)
    }

    #[inline(always)]
    pub(super) fn each_item(&self, list: Cell, mut visit: impl FnMut(Cell)) -> Result<()> {
        let mut rest = list;
        while rest.is_list() {
            visit(self.heap.load(rest.address()));
            rest = self.heap.load(rest.address() + 1);
        }
        match rest {
            Cell::NIL => Ok(()),
            _ if rest.is_ref() => Err(Fault::instantiation()),
            _ => Err(self.type_error("list", list)),
        }
    }

    /// The text of an atom, a string or a number.
    pub(super) fn atomic_text(&self, cell: Cell) -> Result<Cow<'static, str>> {
        match self.heap.view(cell) {
            View::Atom(atom) => Ok(atom.as_str().into()),
            View::Int(value) => Ok(value.to_string().into()),
            View::Boxed => Ok(match self.heap.to_tree(cell) {
                Term::String(text) => text.to_string(),
                Term::Float(value) => format_float(value),
                number => number.text(&self.patience)?,
            }
            .into()),
            _ => Err(self.type_error("atomic", cell)),
        }
    }

    /// The same, or the text of a list of characters or codes. `[]` is the empty text.
    pub(super) fn any_text(&self, cell: Cell) -> Result<Cow<'static, str>> {
        if !cell.is_list() && cell != Cell::NIL {
            return self.atomic_text(cell);
        }
        self.list_argument(cell)?
            .into_iter()
            .map(|item| self.character(item))
            .collect::<Result<String>>()
            .map(Cow::from)
    }

    /// A one-character atom, or a code.
    pub(super) fn character(&self, cell: Cell) -> Result<char> {
        let found = match self.heap.view(cell) {
            View::Atom(atom) => atom.as_str().parse().ok(),
            _ => self.integer_argument(cell).ok().and_then(|code| char::from_u32(code.try_into().ok()?)),
        };
        found.ok_or_else(|| self.type_error("character", cell))
    }

    pub(super) fn make_text(&mut self, text: &str, form: Form) -> Result<Cell> {
        self.ensure_room(text.len() * if matches!(form, Form::Atom | Form::String) { 2 } else { 16 })?;
        let character = |c: char| match form {
            Form::Codes => Cell::count(c as usize),
            _ => Cell::atom(Atom::new(c.encode_utf8(&mut [0; 4]))),
        };
        Ok(match form {
            Form::Atom => {
                let (atom, is_new) = Atom::intern(text);
                if is_new {
                    self.note_atom(text.len());
                }
                Cell::atom(atom)
            }
            Form::String => self.heap.string(text),
            _ => text.chars().rev().fold(Cell::NIL, |tail, c| self.heap.cons(character(c), tail)),
        })
    }

    pub(super) fn unify_text(&mut self, cell: Cell, text: &str, form: Form) -> Result<bool> {
        let made = self.make_text(text, form)?;
        self.unify(cell, made)
    }

    pub(super) fn unify_list(&mut self, cell: Cell, items: &[Cell]) -> Result<bool> {
        let list = self.heap.list(items);
        self.unify(cell, list)
    }

    pub fn conjunction(&mut self, goals: &[Cell]) -> Cell {
        let joined = goals.iter().rev().copied().reduce(|rest, goal| self.heap.compound(Atom::COMMA, &[goal, rest]));
        joined.unwrap_or(Cell::atom(Atom::TRUE))
    }
}
