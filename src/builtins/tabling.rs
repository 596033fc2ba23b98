//! Declaring and dropping tables, and the steps of their evaluation.

use super::database::head_key;
use super::{Builtin, internal_control, internal_native, native};
use crate::loader::declare_tabled;
use crate::machine::Space;
use crate::term::Internal;

pub(super) const BUILTINS: &[Builtin] = &[
    native("table(:Predicates)", "Declares predicates whose answers are found once and kept.", |m, args| {
        declare_tabled(m, Space::User, &m.heap.to_tree(args[0])).map(|()| true)
    }),
    native("abolish_all_tables", "Drops all complete tables, or all those of Goal's predicate.", |m, _| {
        m.abolish_tables(None);
        Ok(true)
    }),
    native("abolish_table_subgoals(:Goal)", "", |m, args| {
        let (space, key) = head_key(m, args[0])?;
        let id = m.resolve(space, key)?;
        m.abolish_tables(Some(id));
        Ok(true)
    }),
    internal_control(Internal::Untabled, |m| m.enter_untabled()),
    internal_native(Internal::AddAnswer, |m, args| m.add_answer(args[0])),
    internal_native(Internal::SettleAnswer, |m, args| m.settle_answer(args[0], args[1])),
    internal_native(Internal::BestAnswer, |m, args| {
        m.best_answer(args[0]).map_or(Ok(false), |best| m.unify(args[1], best))
    }),
    internal_native(Internal::ReplaceAnswer, |m, args| m.replace_answer(args[0]).map(|()| true)),
    internal_native(Internal::Doubt, |m, args| {
        m.doubt(args[0]);
        Ok(true)
    }),
];
