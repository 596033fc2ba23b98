//! Terms in their three forms: owned trees, cells on the heap, and stored copies.

mod atom;
mod boxed;
mod cell;
pub(crate) mod exact;
mod fault;
mod generations;
mod heap;
mod huge;
mod internal;
mod number;
mod order;
mod revisits;
mod stack;
mod stored;
mod transfer;
mod tree;

pub use atom::Atom;
pub(crate) use cell::{Cell, Tag, View};
pub use fault::Fault;
pub(crate) use fault::{Reason, Result};
pub(crate) use generations::{Ages, Generation, Walked};
pub(crate) use heap::{Heap, Register, Undo};
pub(crate) use huge::{HUGE_BITS, Patience};
pub(crate) use internal::Internal;
pub(crate) use number::Number;
pub(crate) use revisits::Revisits;
pub(crate) use stack::Stack;
pub(crate) use stored::{Stored, remark};
pub(crate) use transfer::Names;
pub use tree::{Args, Body, Symbol, Term, Var};

/// An integer of any size.
pub type Integer = dashu_int::IBig;
/// An exact fraction.
pub type Rational = dashu_ratio::RBig;

/// Runs one step of a recursion whose depth the user controls, on a fresh stack segment if need be.
pub(crate) fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}

/// Runs a library's recursion, which can't call [`deeper`] at each step, with stack enough for all of it.
#[cfg(any(feature = "egraph", feature = "smt"))]
pub(crate) fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(32 << 20, 256 << 20, work)
}
