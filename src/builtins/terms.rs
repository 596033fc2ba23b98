//! Inspecting, building and copying terms.

use std::hash::{DefaultHasher, Hash, Hasher};

use smallvec::SmallVec;

use super::arguments::Form;
use super::internal::proceed_with;
use super::{Builtin, control, internal_native, native};
use crate::machine::{Machine, Next};
use crate::term::{Atom, Cell, Fault, Internal, Number, Result, Tag, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    native("functor(Term, Name, Arity)", "Term has this name and this many arguments.", functor),
    native("=..(Term, List)", "List is Term's name followed by its arguments.", univ),
    control("copy_term(Term, Copy)", "Copy is Term with fresh variables, under the same constraints.", copy_term),
    native(
        "copy_term(Term, Copy, Goals)",
        "Copy is free of constraints, and Goals would put Term's on it.",
        |m, args| {
            let (copy, goals) = copy_with_goals(m, args[0], Machine::described)?;
            Ok(m.unify(args[1], copy)? && m.unify_list(args[2], &goals)?)
        },
    ),
    native("term_variables(Term, Variables)", "Variables are Term's, from left to right.", |m, args| {
        m.unify_list(args[1], &m.heap.variables(args[0]))
    }),
    native("ground(Term)", "Term has no variable.", |m, args| {
        Ok(m.heap.each_open_part(args[0], |part| !part.is_ref()))
    }),
    native(
        "is_list(Term)",
        "Term is a list that ends in `[]`.",
        |m, args| Ok(m.heap.skip_list(args[0]).1 == Cell::NIL),
    ),
    native("string(Term)", "Term is a string.", |m, args| Ok(m.heap.is_string(args[0]))),
    native("rational(Term)", "Term is an integer or a fraction.", |m, args| {
        Ok(matches!(m.heap.as_number(args[0]), Some(Number::Int(_) | Number::Rat(_))))
    }),
    native("=@=(A, B)", "A and B differ only in the names of their variables.", |m, args| {
        let (left, right) = (m.force(args[0])?, m.force(args[1])?);
        Ok(m.heap.to_tree(left) == m.heap.to_tree(right))
    }),
    native("same_term(A, B)", "A and B are one term in memory, or equal atomic terms.", |m, args| {
        let [left, right] = [inspected(m, args[0])?, inspected(m, args[1])?];
        Ok(match left.is_compound() && right.is_compound() {
            true => left.address() == right.address(),
            false => m.compare(left, right)?.is_eq(),
        })
    }),
    native(
        "term_hash(Term, Hash)",
        "Hash is a 24-bit integer that depends only on Term. It stays unbound unless Term is ground.",
        |m, args| {
            let term = m.force(args[0])?;
            let is_open = !m.heap.variables(term).is_empty();
            Ok(is_open || m.unify(args[1], Cell::count(digest(&m.heap.to_tree(term))[0] as usize & 0xff_ffff))?)
        },
    ),
    native(
        "variant_sha1(Term, Hash)",
        "Hash is an atom of 40 or 20 hexadecimal digits that Term shares with its variants. It is not SHA-1, and is unfit for cryptography. Term may have no constraints.",
        |m, args| variant_hash(m, args, 40),
    ),
    native("variant_hash(Term, Hash)", "", |m, args| variant_hash(m, args, 20)),
    native(
        "dcg_translate_rule(Rule, Clause)",
        "Clause is what the grammar rule `Head --> Body` stands for.",
        |m, args| {
            let rule = m.heap.to_tree(args[0]);
            let Some(("-->", [head, body])) = rule.parts() else { return Err(m.type_error("grammar_rule", args[0])) };
            let pair = [rule.clone(), crate::syntax::translate_grammar_rule(head, body)?];
            let both = m.heap.list(args);
            m.unify_term(both, &Term::list(pair))
        },
    ),
    internal_native(Internal::CopyUnconstrained, |m, args| {
        let kept: Vec<Cell> =
            m.heap.variables(args[0]).into_iter().filter(|&variable| m.is_watched(variable)).collect();
        let kept = m.heap.list(&kept);
        let (whole, wanted) = (m.heap.cons(kept, args[0]), m.heap.cons(kept, args[1]));
        let copy = m.heap.copy(whole).0;
        m.unify(wanted, copy)
    }),
    internal_native(Internal::SkipList, |m, args| {
        let (length, tail) = m.heap.skip_list(args[0]);
        Ok(m.unify(args[1], Cell::count(length))? && m.unify(args[2], tail)?)
    }),
    internal_native(Internal::FreshList, fresh_list),
    internal_native(Internal::RangeList, |m, args| {
        let (low, high) = (m.integer_argument(args[0])?, m.integer_argument(args[1])?);
        m.ensure_room((high.saturating_sub(low).max(0) as usize).saturating_mul(16))?;
        let list = (low..=high).rev().fold(Cell::NIL, |tail, item| {
            let item = m.heap.integer(&item.into());
            m.heap.cons(item, tail)
        });
        m.unify(args[2], list)
    }),
    internal_native(Internal::DomainTerm, |m, args| match m.heap.view(args[0]) {
        crate::term::View::Foreign(domain, body) => {
            Ok(m.unify(args[1], Cell::atom(domain))? && m.unify(args[2], m.heap.at(body))?)
        }
        _ if args[0].is_ref() && args[1].is_atom() => {
            let foreign = m.heap.foreign(args[1].name(), args[2]);
            m.unify(args[0], foreign)
        }
        _ => Ok(false),
    }),
];

/// A term that can be taken apart: the value of a constrained variable or a foreign term, if it has one.
fn inspected(m: &mut Machine, term: Cell) -> Result<Cell> {
    if term.needs_solver() { m.force(term) } else { Ok(term) }
}

fn functor(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let term = inspected(m, args[0])?;
    if !term.is_ref() {
        let (name, arity) = m.heap.callable(term).map_or((term, 0), |(name, arity, _)| (Cell::atom(name), arity));
        return Ok(m.unify(args[1], name)? && m.unify(args[2], Cell::count(arity))?);
    }
    let (name, arity) = (args[1], m.count_argument(args[2])?);
    if name.is_ref() || name.is_compound() {
        return Err(m.type_error("atomic", name));
    }
    if arity == 0 {
        return m.unify(term, name);
    }
    let name = m.atom_argument(name)?;
    if arity > Cell::MAX_ARITY {
        return Err(Fault::resource("arity"));
    }
    m.ensure_room(arity * size_of::<Cell>())?;
    let header = usize::from((name, arity) != (Atom::CONS, 2));
    let start = m.heap.allocate(header + arity);
    m.heap.cells.put(start, Cell::functor(name, arity));
    (start + header..start + header + arity).for_each(|address| _ = m.heap.fresh_at(address));
    m.bind_fresh(term, Cell::pointer(if header == 0 { Tag::LIST } else { Tag::STRUCT }, start))
}

fn univ(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let term = inspected(m, args[0])?;
    if !term.is_ref() {
        let (name, addresses) =
            m.heap.callable(term).map_or((term, 0..0), |found| (Cell::atom(found.0), m.heap.children(term)));
        let arguments = addresses.rev().fold(Cell::NIL, |tail, address| m.heap.cons(m.heap.at(address), tail));
        let list = m.heap.cons(name, arguments);
        return m.unify(args[1], list);
    }
    let mut items = SmallVec::<[Cell; 8]>::new();
    m.each_item(args[1], |item| items.push(item))?;
    let built = match items[..] {
        [] => return Err(m.domain_error("non_empty_list", args[1])),
        [name] if name.is_ref() || name.is_compound() => return Err(m.type_error("atomic", name)),
        [constant] => constant,
        [name, ref arguments @ ..] => m.heap.compound(m.atom_argument(name)?, arguments),
    };
    m.unify(term, built)
}

/// A hash of a whole term that is the same in every run. A shared subterm is visited once.
fn digest(term: &Term) -> [u64; 3] {
    term.fold(|part, children: &[[u64; 3]]| {
        let mut hasher = DefaultHasher::new();
        (std::mem::discriminant(part), children).hash(&mut hasher);
        match part {
            // An atom's own hash depends on which atoms were made before it.
            Term::Atom(name) | Term::Compound(name, _) | Term::Foreign(name, _) => name.as_str().hash(&mut hasher),
            _ => part.hash(&mut hasher),
        }
        [0, 1, 2].map(|lane| {
            hasher.write_u8(lane);
            hasher.finish()
        })
    })
}

fn variant_hash(m: &mut Machine, args: &[Cell], digits: usize) -> Result<bool> {
    let (term, constraints) = m.with_constraints(args[0])?;
    if !constraints.is_empty() {
        return Err(Fault::error(Term::compound("type_error", [Term::atom("free_of_attvar"), m.heap.to_tree(term)])));
    }
    let text = digest(&m.heap.to_tree(term)).map(|lane| format!("{lane:016x}")).concat();
    m.unify_text(args[1], &text[..digits], Form::Atom)
}

fn fresh_list(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let length = m.count_argument(args[0])?;
    m.ensure_room(length.saturating_mul(2 * size_of::<Cell>()))?;
    let start = m.heap.allocate(2 * length);
    let mut list = Cell::NIL;
    for address in (start..start + 2 * length).step_by(2).rev() {
        m.heap.fresh_at(address);
        m.heap.cells.put(address + 1, list);
        list = Cell::pointer(Tag::LIST, address);
    }
    m.bind_fresh(args[1], list)
}

fn copy_with_goals(
    m: &mut Machine,
    term: Cell,
    rewrite: fn(&mut Machine, Vec<Cell>) -> Result<Vec<Cell>>,
) -> Result<(Cell, Vec<Cell>)> {
    let (copy, survey) = m.heap.copy(term);
    if !survey.attributed {
        return Ok((copy, Vec::new()));
    }
    let (term, goals) = m.with_constraints(term)?;
    let goals = rewrite(m, goals)?;
    let goals = m.heap.list(&goals);
    let whole = m.heap.cons(term, goals);
    let mut copies = m.heap.copy(whole).0;
    copies = m.heap.deref(copies);
    Ok((m.heap.at(copies.address()), m.list_argument(m.heap.load(copies.address() + 1))?))
}

fn copy_term(m: &mut Machine) -> Result<Next> {
    let (copy, mut goals) = copy_with_goals(m, m.argument(0), |_, goals| Ok(goals))?;
    if goals.is_empty() {
        return m.bind_fresh(m.argument(1), copy).map(Next::from);
    }
    goals.push(m.heap.compound(Atom::EQUAL, &[m.argument(1), copy]));
    let goal = m.conjunction(&goals);
    proceed_with(m, goal)
}
