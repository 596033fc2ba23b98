//! The global constraints: how they are written, their propagators, and their definitions for another solver.

mod cardinality;
pub(super) mod circuit;
mod cumulative;
pub(super) mod definitions;
mod graph;
mod lex;
mod post;

pub(super) use cardinality::Cardinality;
pub(super) use cumulative::Cumulative;
pub(super) use lex::Lex;

use super::post::{Result, Stop, items};
use crate::{Fault, Integer, Term};

/// A constraint that is well formed. Each term in it is a variable, an integer or a symbol.
pub(super) enum Global<'t> {
    LexChain(Vec<Vec<&'t Term>>),
    /// The counts are in order of key.
    Cardinality {
        items: Vec<&'t Term>,
        counts: Vec<(&'t Integer, &'t Term)>,
        uses_flow: bool,
    },
    Circuit(Vec<&'t Term>),
    /// Each task's start, length, end and need, and the limit.
    Cumulative(Vec<[&'t Term; 4]>, &'t Integer),
    /// Each task's start and length.
    Serialized(Vec<(&'t Term, &'t Integer)>),
    /// Each rectangle's left side, width, bottom and height.
    Disjoint(Vec<[&'t Term; 4]>),
}

fn operand(term: &Term) -> Result<&Term> {
    let is_operand = matches!(term, Term::Var(_) | Term::Integer(_) | Term::Symbol(_));
    if is_operand { Ok(term) } else { Err(Fault::type_error("integer", term).into()) }
}

fn each<'t, T>(list: &'t Term, read: impl Fn(&'t Term) -> Result<T>) -> Result<Vec<T>> {
    items(list)?.into_iter().map(read).collect()
}

fn integer(term: &Term) -> Result<&Integer> {
    match term {
        Term::Integer(value) => Ok(value),
        Term::Var(_) | Term::Symbol(_) => Err(Fault::instantiation().into()),
        _ => Err(Fault::type_error("integer", term).into()),
    }
}

/// As in SWI-Prolog, a task or a rectangle of another shape fails.
fn four(args: &[Term]) -> Result<[&Term; 4]> {
    let [a, b, c, d] = args else { return Err(Stop::Conflict) };
    Ok([operand(a)?, operand(b)?, operand(c)?, operand(d)?])
}

fn task(term: &Term) -> Result<[&Term; 4]> {
    match term.parts() {
        // The last argument only names the task, and a variable there would be taken for an integer.
        Some(("task", [args @ .., name])) if name.variables().is_empty() => four(args),
        Some(("task", _)) | None => Err(Fault::instantiation().into()),
        _ => Err(Stop::Conflict),
    }
}

fn counts(pairs: &Term) -> Result<Vec<(&Integer, &Term)>> {
    let mut counts = each(pairs, |pair| match pair.parts() {
        Some(("-", [key, count])) => Ok((integer(key)?, operand(count)?)),
        None if pair.as_var().is_some() => Err(Fault::instantiation().into()),
        _ => Err(Fault::domain_error("gcc_pair", pair).into()),
    })?;
    counts.sort_by_key(|count| count.0);
    let is_repeated = counts.windows(2).any(|pair| pair[0].0 == pair[1].0);
    if is_repeated { Err(Fault::domain_error("gcc_unique_key_pairs", pairs).into()) } else { Ok(counts) }
}

fn limit(options: &Term) -> Result<&Integer> {
    match &items(options)?[..] {
        [] => Ok(const { &Integer::ONE }),
        [option] if let Some(("limit", [limit])) = option.parts() => integer(limit),
        _ => Err(Fault::domain_error("cumulative_options_empty_or_limit", options).into()),
    }
}

impl Global<'_> {
    /// `None` for any other constraint.
    pub fn read(term: &Term) -> Result<Option<Global<'_>>> {
        Ok(Some(match term.parts().unwrap_or_default() {
            ("lex_chain", [lists]) => Global::LexChain(each(lists, |list| each(list, operand))?),
            ("global_cardinality", [list, pairs, options @ ..]) if options.len() <= 1 => {
                let uses_flow = !options.iter().flat_map(Term::subterms).any(|it| it.as_atom() == Some("value"));
                Global::Cardinality { items: each(list, operand)?, counts: counts(pairs)?, uses_flow }
            }
            ("circuit", [successors]) => Global::Circuit(each(successors, operand)?),
            ("cumulative", [tasks, options]) => Global::Cumulative(each(tasks, task)?, limit(options)?),
            ("serialized", [starts, lengths]) => {
                let (starts, lengths) = (each(starts, operand)?, each(lengths, integer)?);
                if starts.len() != lengths.len() || lengths.iter().any(|&length| *length < Integer::ZERO) {
                    return Err(Stop::Conflict);
                }
                Global::Serialized(starts.into_iter().zip(lengths).collect())
            }
            ("disjoint2", [rectangles]) => Global::Disjoint(each(rectangles, |it| match it {
                Term::Var(_) => Err(Fault::instantiation().into()),
                _ => four(it.children()),
            })?),
            _ => return Ok(None),
        }))
    }
}

/// Each two of the items, the earlier first.
fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().enumerate().flat_map(|(at, first)| items[at + 1..].iter().map(move |second| (first, second)))
}
