//! Parts of a text.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Builtin, relation};
use crate::machine::Solutions;
use crate::term::{Fault, Patience, Result, Term, Var};

pub(super) const BUILTINS: &[Builtin] = &[
    relation(
        "sub_atom(Text, Before, Length, After, Part)",
        "Part stands in Text, with this many characters before it, in it and after it.",
        |args, patience| parts(args, patience, |text| Term::atom(text)),
    ),
    relation("sub_string(Text, Before, Length, After, Part)", "", |args, patience| parts(args, patience, Term::string)),
];

fn characters(term: &Term, patience: &Patience) -> Result<Rc<[char]>> {
    match term {
        Term::Atom(atom) => Ok(atom.as_str().chars().collect()),
        Term::String(text) => Ok(text.chars().collect()),
        Term::Integer(_) | Term::Rational(_) | Term::Float(_) => Ok(term.text(patience)?.chars().collect()),
        _ => Err(Fault::type_error("atomic", term)),
    }
}

/// The same, kept from one call to the next, since a loop over a text asks for it at each step.
fn whole_text(term: &Term, patience: &Patience) -> Result<Rc<[char]>> {
    thread_local!(static LATEST: RefCell<(Term, Rc<[char]>)> = RefCell::new((Term::atom(""), Rc::default())));
    LATEST.with_borrow_mut(|latest| {
        if latest.0 != *term {
            *latest = (term.clone(), characters(term, patience)?);
        }
        Ok(latest.1.clone())
    })
}

fn parts(args: &[Term], patience: &Patience, make: fn(&str) -> Term) -> Result<Solutions> {
    let given = |term: &Term| match term {
        Term::Var(_) => Ok(None),
        Term::Integer(_) => {
            Ok(Some(term.as_i64().and_then(|count| usize::try_from(count).ok()).unwrap_or(usize::MAX / 4)))
        }
        _ => Err(Fault::type_error("integer", term)),
    };
    let (text, [before, length, after]) =
        (whole_text(&args[0], patience)?, [given(&args[1])?, given(&args[2])?, given(&args[3])?]);
    let wanted = args[4].as_var().is_none().then(|| characters(&args[4], patience)).transpose()?;
    let (total, length) = (text.len(), wanted.as_ref().map(|wanted| wanted.len()).or(length));
    let before = before.or_else(|| Some(total.checked_sub(length? + after?).unwrap_or(usize::MAX / 4)));
    let starts = before.map_or(0..total + 1, |before| before..(before + 1).min(total + 1));

    // What was given is left as it is, by answering with variables that the goal can't have.
    let [whole, part] = [1, 2].map(|distance| Term::from(Var::new(u32::MAX as usize - distance)));
    let is_determined = before.is_some() && length.or(after).is_some();
    let ends = move |start: usize| {
        let end = length
            .map(|length| start + length)
            .or(after.map(|after| total.checked_sub(after).unwrap_or(usize::MAX / 4)));
        end.map_or(start..total + 1, |end| end.max(start)..(end + 1).min(total + 1)).map(move |end| (start, end))
    };
    let solution = move |(start, end): (usize, usize)| {
        let part = match &wanted {
            Some(wanted) => (text[start..end] == **wanted).then(|| part.clone())?,
            None => make(&text[start..end].iter().collect::<String>()),
        };
        Some(Ok(vec![whole.clone(), start.into(), (end - start).into(), (total - end).into(), part]))
    };
    Ok(Box::new(starts.flat_map(ends).filter_map(solution).take(if is_determined { 1 } else { usize::MAX })))
}
