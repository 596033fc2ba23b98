//! Moves terms between the heap and owned trees, keeping shared parts shared.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Atom, Cell, Heap, Term, Var, View};

/// Small terms are cheaper to move twice than to look up.
const UNSHARED_NODES: usize = 64;

/// Numbers heap variables in the order they are met. Valid until the next collection.
#[derive(Default)]
pub(crate) struct Names {
    pub cells: Vec<Cell>,
    numbers: FxHashMap<usize, Var>,
}

impl Names {
    pub fn name(&mut self, variable: Cell) -> Var {
        *self.numbers.entry(variable.address()).or_insert_with(|| {
            self.cells.push(variable);
            Var::new(self.cells.len() - 1)
        })
    }
}

impl Heap {
    /// The term as a tree, with its variables numbered from zero.
    pub fn to_tree(&self, root: Cell) -> Term {
        let mut names = Names::default();
        self.export(root, None, |variable| names.name(variable))
    }

    /// Like `to_tree`, but numbers each variable by its address, so that it is the same in the next tree.
    pub fn to_tree_in_place(&self, root: Cell) -> Term {
        self.export(root, None, |variable| Var::new(variable.address()))
    }

    /// The term as a tree. Numbers that `reader` gave a type appear as `Number:Type`.
    pub fn export(&self, root: Cell, reader: Option<Atom>, mut name: impl FnMut(Cell) -> Var) -> Term {
        let mut pending =
            SmallVec::<[(Cell, Option<Atom>, bool); 16]>::from_slice(&[(self.deref(root), reader, false)]);
        let mut done = SmallVec::<[Term; 8]>::new();
        let mut shared = FxHashMap::<(Cell, Option<Atom>), Term>::default();
        let mut nodes = 0;
        while let Some((cell, reader, children_done)) = pending.pop() {
            let term = match self.view(cell) {
                View::Var => Term::Var(name(cell)),
                View::Int(value) => value.into(),
                View::Atom(atom) => Term::Atom(atom),
                View::Symbol(symbol) => Term::Symbol(symbol),
                View::Boxed => self.export_box(cell, reader),
                view if children_done => {
                    let term = match view {
                        View::Compound(name, arity, _) => Term::with_args(name, done.drain(done.len() - arity..)),
                        View::Foreign(domain, _) => Term::foreign(domain, done.pop().expect("the body came first")),
                        _ => unreachable!("only compounds have children"),
                    };
                    nodes += 1;
                    if nodes > UNSHARED_NODES {
                        shared.insert((cell, reader), term.clone());
                    }
                    term
                }
                _ if let Some(term) = shared.get(&(cell, reader)) => term.clone(),
                view => {
                    let children = if let View::Foreign(_, body) = view { body..body + 1 } else { self.children(cell) };
                    // Inside `domain{...}` that domain is the reader. `term` and `sexp` only carry terms, so they keep
                    // the outer one.
                    let inner = match view {
                        View::Foreign(domain, _) if !matches!(domain.as_str(), "term" | "sexp") => {
                            reader.and(Some(domain))
                        }
                        _ => reader,
                    };
                    pending.push((cell, reader, true));
                    pending.extend(children.rev().map(|address| (self.load(address), inner, false)));
                    continue;
                }
            };
            done.push(term);
        }
        done.pop().expect("the root was exported")
    }

    fn export_box(&self, cell: Cell, reader: Option<Atom>) -> Term {
        let Some(number) = self.as_number(cell) else { return Term::string(&self.as_string(cell).unwrap_or_default()) };
        match self.number_type(cell) {
            Some((owner, of_type)) if Some(*owner) == reader => {
                Term::compound(Atom::COLON, [number.into(), of_type.clone()])
            }
            // A real unifies with both a float and an exact number, so `dif/2` must see that it is one.
            Some((owner, of_type)) if of_type.as_atom() == Some("real") && reader.map(Atom::as_str) == Some("term") => {
                Term::foreign(*owner, Term::compound(Atom::COLON, [number.into(), of_type.clone()]))
            }
            _ => number.into(),
        }
    }

    /// Builds a tree on the heap, with a fresh variable for each of its own.
    pub fn build(&mut self, term: &Term) -> Cell {
        let mut variables = FxHashMap::default();
        self.import(term, |heap, variable| *variables.entry(variable).or_insert_with(|| heap.fresh()))
    }

    pub fn import(&mut self, term: &Term, mut variable: impl FnMut(&mut Heap, Var) -> Cell) -> Cell {
        term.fold(|term, children: &[Cell]| match term {
            Term::Var(var) => variable(self, *var),
            Term::Symbol(symbol) => Cell::symbol(*symbol),
            Term::Atom(atom) => Cell::atom(*atom),
            Term::Integer(value) => self.integer(value),
            Term::Rational(value) => self.rational(value),
            Term::Float(value) => self.float(*value),
            Term::String(text) => self.string(text),
            Term::Compound(name, _) => self.compound(*name, children),
            Term::Foreign(domain, _) => self.foreign(*domain, children[0]),
        })
    }
}
