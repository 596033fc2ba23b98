//! SMT-LIB's text, as far as scripts and the pipe to a child solver have it in common.

mod literal;
mod reader;
mod sexp;
mod write;

pub(crate) use literal::{escaped, literal, unescaped};
pub(crate) use reader::Reader;
pub(crate) use sexp::{Position, Problem, Sexp, Shape};
pub(crate) use write::{Writer, applied, binder_word, operation, quoted, sort};

type Result<T> = std::result::Result<T, Problem>;
