//! Runs compiled code: the instruction loop, its stacks, and the steps that it leaves to Rust.

mod arithmetic;
pub(super) mod choices;
mod collect;
mod enter;
mod exceptions;
pub(super) mod fair;
mod frames;
pub(super) mod functions;
mod meta;
pub(super) mod pruning;
pub(super) mod query;
pub(super) mod run;
mod structures;
