//! The predicates written in Rust, each with its documentation.

mod arguments;
mod attributes;
mod characters;
mod control;
mod data;
mod database;
mod dates;
mod files;
mod flags;
mod format;
mod internal;
mod listing;
mod option_list;
mod output;
mod predicates;
mod sorting;
mod streams;
mod substrings;
mod system;
mod tabling;
mod terms;
mod text;

use std::rc::Rc;

pub(crate) use self::listing::list_predicates;
use crate::loader::{is_extensible, meta_arguments, signature_key};
use crate::machine::{Control, Definition, Machine, Native, Positions, Solutions, Space};
use crate::term::{Internal, Patience, Result, Term};

/// A predicate that works on terms as trees, and may have several solutions.
type Relation = fn(&[Term], &Patience) -> Result<Solutions>;

#[derive(Clone, Copy)]
enum Run {
    Native(Native),
    Control(Control),
    Relation(Relation),
}

pub(crate) enum Name {
    /// `doc` is empty if the entry above covers this one too.
    Public {
        signature: &'static str,
        doc: &'static str,
    },
    Internal(Internal),
}

pub(crate) struct Builtin {
    pub name: Name,
    run: Run,
}

const fn native(signature: &'static str, doc: &'static str, run: Native) -> Builtin {
    Builtin { name: Name::Public { signature, doc }, run: Run::Native(run) }
}

const fn control(signature: &'static str, doc: &'static str, run: Control) -> Builtin {
    Builtin { name: Name::Public { signature, doc }, run: Run::Control(run) }
}

const fn relation(signature: &'static str, doc: &'static str, run: Relation) -> Builtin {
    Builtin { name: Name::Public { signature, doc }, run: Run::Relation(run) }
}

const fn internal_native(name: Internal, run: Native) -> Builtin {
    Builtin { name: Name::Internal(name), run: Run::Native(run) }
}

const fn internal_control(name: Internal, run: Control) -> Builtin {
    Builtin { name: Name::Internal(name), run: Run::Control(run) }
}

pub(crate) const TOPICS: &[(&str, &[Builtin])] = &[
    ("core", control::BUILTINS),
    ("terms", terms::BUILTINS),
    ("terms", attributes::MUTATORS),
    ("attributes", attributes::BUILTINS),
    ("sorting", sorting::BUILTINS),
    ("text", text::BUILTINS),
    ("text", substrings::BUILTINS),
    ("text", characters::BUILTINS),
    ("date", dates::BUILTINS),
    ("database", database::BUILTINS),
    ("database", predicates::BUILTINS),
    ("tabling", tabling::BUILTINS),
    ("output", output::BUILTINS),
    ("streams", streams::open::BUILTINS),
    ("streams", streams::properties::BUILTINS),
    ("streams", streams::characters::BUILTINS),
    ("streams", streams::terms::BUILTINS),
    ("files", files::BUILTINS),
    ("csv", data::csv::BUILTINS),
    ("csv", data::facts::BUILTINS),
    ("json", data::json_read::BUILTINS),
    ("json", data::json_write::BUILTINS),
    ("system", system::BUILTINS),
    ("flags", flags::BUILTINS),
    ("internal", internal::BUILTINS),
];

/// The predicates that a program may not define, since the compiler or the standard fixes their meaning.
const CORE: &[(usize, &str)] = &[
    (1, "call once var nonvar atom number integer float atomic compound callable throw asserta assertz retract"),
    (2, r"call is < > =< >= =:= =\= == \== @< @> @=< @>= \= =.. copy_term clause"),
    (3, "call findall catch functor arg compare op"),
];

pub(crate) fn install(machine: &mut Machine) {
    for builtin in TOPICS.iter().flat_map(|topic| topic.1) {
        let (key, goals) = match builtin.name {
            Name::Public { signature, .. } => (signature_key(signature), meta_arguments(signature)),
            Name::Internal(name) => (name.key(), Positions::default()),
        };
        let id = machine.program.predicate(Space::Library, key);
        machine.program[id].is_public = true;
        machine.program[id].meta_arguments = goals;
        machine.program[id].yields_name = !key.0.is_hidden() && !is_extensible(key);
        let definition = match builtin.run {
            Run::Native(run) => Definition::Native(run),
            Run::Control(run) => Definition::Control(run),
            Run::Relation(run) => {
                let patience = machine.patience.clone();
                Definition::Closure(Rc::new(move |args: &[Term]| run(args, &patience)))
            }
        };
        machine.define(id, definition);
    }
    // Compiled code passes these a goal from its own module.
    for (step, goal) in [(Internal::Call, 0), (Internal::Observe, 1)] {
        let id = machine.program.predicate(Space::Library, step.key());
        machine.program[id].meta_arguments = Positions::new((0..=goal).map(|position| position == goal));
    }
    for &(arity, names) in CORE {
        for name in names.split(' ') {
            let id = machine.program.predicate(Space::Library, (name.into(), arity));
            machine.program[id].is_core = true;
        }
    }
}
