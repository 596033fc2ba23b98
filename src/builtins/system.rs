//! Loading, operators, clocks and domains.

use super::{Builtin, internal_native, native};
use crate::loader::use_module;
use crate::machine::Machine;
use crate::term::{Cell, Fault, Internal, Result, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    native(
        "consult(File)",
        "Loads a file, relative to the one being loaded. Loading it again replaces its clauses.",
        |m, args| load(m, args[0], Machine::consult_file),
    ),
    native("use_module(File)", "Loads `library(Name)`, or a file unless it has been loaded.", |m, args| {
        load(m, args[0], use_module)
    }),
    native("use_module(File, Imports)", "", |m, args| load(m, args[0], use_module)),
    native("ensure_loaded(File)", "", |m, args| load(m, args[0], use_module)),
    native("op(Priority, Type, Names)", "Declares operators. Priority 0 removes them.", |m, args| {
        let args: Vec<Term> = args.iter().map(|&arg| m.heap.to_tree(arg)).collect();
        m.syntax.operators.declare(&args).map(|()| true)
    }),
    internal_native(Internal::Operators, |m, args| {
        let mut operators: Vec<_> =
            m.syntax.operators.iter().map(|(name, op)| (name.as_str(), op.priority, op.fixity.name())).collect();
        operators.sort_unstable();
        let entry = |(name, priority, fixity): (&str, u16, &str)| {
            Term::compound("op", [i64::from(priority).into(), Term::atom(fixity), Term::atom(name)])
        };
        m.unify_term(args[0], &Term::list(operators.into_iter().map(entry)))
    }),
    internal_native(Internal::Inferences, |m, args| m.unify(args[0], Cell::count(m.exec.inferences as usize))),
    native("get_time(Seconds)", "The time since 1970, as a float.", |m, args| {
        m.unify_term(args[0], &std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64().into())
    }),
    internal_native(Internal::Seed, |m, args| {
        let seed = m.integer_argument(args[0])?;
        m.exec.random.seed(seed as u64);
        Ok(true)
    }),
    native(
        "route(From, To, Path)",
        "Path is the shortest chain of conversions from one domain to another.",
        |m, args| {
            let route = m.solvers.hub.route(m.atom_argument(args[0])?, m.atom_argument(args[1])?)?;
            m.unify_term(args[2], &Term::list(route.into_iter().map(Term::Atom)))
        },
    ),
];

fn load(m: &mut Machine, file: Cell, load: fn(&mut Machine, &Term) -> Result<()>) -> Result<bool> {
    let (was_incomplete, file) = (std::mem::take(&mut m.sources.is_incomplete), m.heap.to_tree(file));
    let outcome = file.as_list().unwrap_or_else(|| vec![&file]).into_iter().try_for_each(|file| load(m, file));
    let is_incomplete = m.sources.is_incomplete;
    m.sources.is_incomplete |= was_incomplete;
    outcome?;
    if is_incomplete { Err(Fault::message("load_error", format!("{file} has errors"))) } else { Ok(true) }
}
