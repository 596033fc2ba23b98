//! The clause database: predicates, their indexed clauses, and the rules that goals assume.

pub(super) mod assumptions;
mod cases;
pub(super) mod clauses;
mod index;
pub(super) mod modules;
pub(super) mod program;
pub(super) mod table;
