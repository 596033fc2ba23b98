//! Reads the argument of `:- table`.

use std::rc::Rc;

use super::clauses::each_declaration;
use super::each_declared;
use super::modules::{qualified, strip_module};
use crate::machine::{Machine, Mode, Space, Tabling};
use crate::term::{Fault, Result, Term};

fn mode(space: Space, written: &Term) -> Result<Mode> {
    // A predicate may be given as `Name`, `Name/Arity` or a head.
    let closure = |predicate: &Term| {
        let (space, predicate) = strip_module(space, predicate);
        let name = if let Some(("/", [name, _])) = predicate.parts() { name } else { predicate };
        let name = name.callable().ok_or_else(|| Fault::type_error("predicate_indicator", predicate))?.0;
        Ok::<_, Fault>(qualified(space, &name.into()))
    };
    Ok(match written.parts() {
        None if written.as_var().is_some() => Mode::Index,
        Some(("index" | "+", [])) => Mode::Index,
        Some(("min", [])) => Mode::Min,
        Some(("max", [])) => Mode::Max,
        Some(("first" | "-", [])) => Mode::First,
        Some(("last", [])) => Mode::Last,
        Some(("lattice", [join])) => Mode::Lattice(closure(join)?),
        Some(("po", [order])) => Mode::Order(closure(order)?),
        _ => return Err(Fault::domain_error("tabled_mode", written)),
    })
}

pub(crate) fn declare_tabled(machine: &mut Machine, space: Space, predicates: &Term) -> Result<()> {
    each_declaration(space, predicates, &[], &mut |space, item, options| {
        let (key, mut modes) = match item.callable() {
            Some((name, args)) if !matches!((name.as_str(), args.len()), ("/" | "//", 2)) => {
                ((name, args.len()), args.iter().map(|written| mode(space, written)).collect::<Result<_>>()?)
            }
            _ => (each_declared(space, item)?[0].1, Vec::new()),
        };
        if modes.iter().all(|mode| *mode == Mode::Index) {
            modes.clear();
        }
        const KNOWN: [&str; 6] = ["incremental", "dynamic", "variant", "subsumptive", "shared", "private"];
        if let Some(other) = options.iter().find(|option| !option.as_atom().is_some_and(|name| KNOWN.contains(&name))) {
            return Err(Fault::domain_error("table_option", other));
        }
        let has = |name: &str| options.iter().any(|option| option.as_atom() == Some(name));
        let id = machine.program.predicate(space, key);
        machine.table_for_writing(id)?;
        machine.abolish_tables(Some(id));
        let predicate = &mut machine.program[id];
        predicate.tabling = Some(Rc::new(Tabling { modes, is_incremental: has("incremental") }));
        predicate.is_dynamic |= has("dynamic");
        predicate.is_incremental |= has("incremental");
        machine.program.reroute(id);
        Ok(())
    })
}
