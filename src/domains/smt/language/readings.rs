//! What the parts of earlier constraints were read as.
//!
//! A program that builds a term step by step, and constrains it at each step, gives the same large parts again and
//! again. Each is read once. Its uses then share one expression, so that comparing them takes no time either.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::elaborate::MAX_REPEATED;
use super::{Elaborator, Numbers, Typed};
use crate::prover::logic::{Expr, Name, Traits};
use crate::solver::Quantified;
use crate::{Atom, Term};

/// A constraint with fewer nodes than this is cheaper to read than to look up, and so is a part with half as many.
const MIN_NODES: usize = 32;
/// All is forgotten once there are this many shapes.
const MAX_SHAPES: usize = 1 << 17;

/// A term whose variables all have a sort. Its arguments are the positions of their own shapes.
#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Variable(Expr),
    Constant(Term),
    Compound(Atom, SmallVec<[u32; 4]>),
}

#[derive(Clone)]
struct Reading {
    expr: Expr,
    /// How many nodes the elaborator made for it.
    size: usize,
}

#[derive(Default)]
pub(crate) struct Readings {
    shapes: IndexMap<Shape, Option<Reading>, FxBuildHasher>,
    numbers: Numbers,
}

/// What an elaborator knows of the large parts of its term.
#[derive(Clone, Default)]
pub(super) struct Parts {
    /// By address, the position of each one's shape and its earlier reading.
    shapes: FxHashMap<*const Term, (u32, Option<Reading>)>,
    /// Those that it has read itself, with their shapes and sizes.
    new: Vec<(u32, Typed, usize)>,
    /// How many more nodes it would have made without the earlier readings, as far as `MAX_REPEATED` cares.
    pub skipped: usize,
}

impl Elaborator<'_> {
    /// Looks up the parts of the term that is to be read.
    pub fn recall(&mut self, term: &Term, readings: &mut Readings) {
        if term.subterms().nth(MIN_NODES).is_none() {
            return;
        }
        if readings.shapes.len() > MAX_SHAPES || readings.numbers != self.numbers {
            *readings = Readings { numbers: self.numbers, ..Readings::default() };
        }
        term.fold(|part, args: &[Option<(u32, usize)>]| {
            let shape = match part {
                Term::Var(variable) => Shape::Variable((self.known)(Name::Engine(*variable))?),
                Term::Symbol(symbol) => Shape::Variable((self.known)(Name::Symbol(*symbol))?),
                Term::Compound(name, _) if Quantified::of(part).is_none() => {
                    Shape::Compound(*name, args.iter().map(|arg| Some((*arg)?.0)).collect::<Option<_>>()?)
                }
                Term::Compound(..) | Term::Foreign(..) => return None,
                constant => Shape::Constant(constant.clone()),
            };
            let entry = readings.shapes.entry(shape);
            let (position, reading) = (entry.index() as u32, entry.or_default());
            let nodes = args.iter().flatten().fold(1, |nodes, arg| arg.1.saturating_add(nodes));
            if nodes > MIN_NODES / 2 {
                self.parts.shapes.insert(part.children().as_ptr(), (position, reading.clone()));
            }
            Some((position, nodes))
        });
    }

    /// Keeps the parts that have been read and built.
    pub fn remember(&self, readings: &mut Readings) {
        for &(position, typed, size) in &self.parts.new {
            let built = self.nodes[typed.0].built.clone().filter(|expr| !expr.has(Traits::BINDER));
            readings.shapes[position as usize] = built.map(|expr| Reading { expr, size });
        }
    }

    /// A part's entry, unless something around it changes what it means.
    fn part(&self, term: &Term) -> Option<&(u32, Option<Reading>)> {
        self.parts.shapes.get(&term.children().as_ptr()).filter(|_| self.bound.is_empty() && !self.is_exact)
    }

    pub(super) fn earlier_reading(&mut self, term: &Term) -> Option<Expr> {
        let Reading { expr, size } = self.part(term)?.1.clone()?;
        self.parts.skipped += size.min(MAX_REPEATED + 1).saturating_sub(1);
        Some(expr)
    }

    /// Notes a part that has just been read, if its sort owes nothing to what stands around it.
    pub(super) fn note_reading(&mut self, term: &Term, typed: Typed, size: usize) {
        let Some(&(position, _)) = self.part(term) else { return };
        if self.sorts.decided(self.nodes[typed.0].sort).is_some() {
            self.parts.new.push((position, typed, size));
        } else if size > MAX_REPEATED {
            // Another use of it may settle its sort, and so change the meaning of a part that holds it.
            self.parts.shapes.clear();
        }
    }
}
