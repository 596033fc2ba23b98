//! Flags, and what a script knows of its own loading and ending.

use std::path::PathBuf;

use super::files::absolute;
use super::option_list::{OptionList, word_for};
use super::{Builtin, internal_native, native};
use crate::machine::{Machine, Permission, Space};
use crate::syntax::Quotes;
use crate::term::{Atom, Cell, Fault, Internal, Result, Term};

pub(super) const QUOTES: &[(&str, Quotes)] =
    &[("string", Quotes::String), ("codes", Quotes::Codes), ("chars", Quotes::Chars), ("atom", Quotes::Atom)];

pub(super) const BUILTINS: &[Builtin] = &[
    native(
        "set_prolog_flag(Flag, Value)",
        "Sets `double_quotes` to `string`, `codes`, `chars` or `atom`. The occurs check can't be turned off. A flag \
         that describes the engine keeps its value, and any other is only remembered.",
        set_flag,
    ),
    native(
        "create_prolog_flag(Flag, Value, Options)",
        "The same. With `keep(true)`, an earlier value stays.",
        |m, a| {
            let keeps = OptionList::read(m, a.get(2))?.flag(m, "keep")? == Some(true);
            Ok(keeps && m.system.flags.contains_key(&m.atom_argument(a[0])?) || set_flag(m, a)?)
        },
    ),
    internal_native(Internal::Flags, flags),
    native("at_halt(:Goal)", "Goal runs when the program ends, before its files are closed.", |m, args| {
        let goal = m.heap.to_tree(args[0]);
        goal.callable().ok_or_else(|| Fault::type_error("callable", &goal))?;
        // Like an atom, it is kept for good.
        m.note_atom(size_of::<Term>() * goal.subterms().count());
        let is_directive = !m.sources.loading.is_empty();
        if is_directive {
            m.system.halt_goals.push_back(goal)
        } else {
            m.system.halt_goals.push_front(goal)
        }
        Ok(true)
    }),
    internal_native(Internal::SourceFiles, |m, args| {
        let name = |path: &PathBuf| Term::atom(&*absolute(path).to_string_lossy());
        let loading = Term::list(m.sources.loading.iter().rev().map(name));
        let loaded = Term::list(m.sources.loaded.iter().map(|loaded| name(&loaded.0)));
        let module = Cell::atom(m.sources.space.unwrap_or(Space::User).name());
        Ok(m.unify_term(args[0], &loading)? && m.unify_term(args[1], &loaded)? && m.unify(args[2], module)?)
    }),
];

fn set_flag(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (name, value) = (m.atom_argument(args[0])?, m.heap.to_tree(args[1]));
    match name.as_str() {
        "double_quotes" => {
            let found = QUOTES.iter().find(|entry| Some(entry.0) == value.as_atom());
            m.syntax.quotes = found.ok_or_else(|| Fault::domain_error("flag_value", &value))?.1;
        }
        "occurs_check" if value.as_atom() != Some("true") => {
            return Err(Fault::permission("modify", "flag", Term::atom("occurs_check")));
        }
        _ if let Some(symbol) = value.subterms().find(|part| matches!(part, Term::Symbol(_))) => {
            return Err(Fault::stray_symbol(symbol));
        }
        _ => _ = m.system.flags.insert(name, value),
    }
    Ok(true)
}

/// Gives `Name-Value` for each flag that depends on the engine's state, or for the one that is named.
fn flags(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let mut flags = vec![
        (Atom::new("double_quotes"), Term::atom(word_for(m.syntax.quotes, QUOTES))),
        (Atom::new("argv"), Term::list(m.system.arguments.iter().map(|argument| Term::atom(argument.as_str())))),
        (Atom::new("stack_limit"), (m.limits.memory() as i64).into()),
        (Atom::new(std::env::consts::FAMILY), true.into()),
    ];
    if m.system.permissions.contains(&Permission::Environment) {
        flags.push((Atom::new("pid"), i64::from(std::process::id()).into()));
    }
    flags.retain(|flag| !m.system.flags.contains_key(&flag.0));
    flags.extend(m.system.flags.clone());
    flags.retain(|flag| !args[0].is_atom() || args[0].name() == flag.0);
    let pairs = flags.into_iter().map(|(name, value)| Term::compound(Atom::MINUS, [name.into(), value]));
    m.unify_term(args[1], &Term::list(pairs))
}
