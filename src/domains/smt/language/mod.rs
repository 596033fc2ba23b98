//! The domain's side of the language: what stands inside braces, and the declarations that it may use.

mod annotation;
mod cases;
mod declare;
mod defaults;
mod elaborate;
mod finish;
mod functions;
mod lemmas;
mod numbers;
mod patterns;
mod powers;
mod readings;
mod rules;
mod sexp;
mod signature;
mod write;

pub(crate) use declare::Declarations;
pub(crate) use defaults::misleading_default;
pub(crate) use elaborate::{Elaborator, Typed};
pub(crate) use numbers::Numbers;
pub(crate) use powers::with_exact_powers;
pub(crate) use readings::Readings;
pub(crate) use sexp::{from_sexp, to_sexp};
pub(crate) use signature::Signature;
pub(crate) use write::Writer;

use crate::Fault;

fn sort_error(message: impl Into<String>) -> Fault {
    Fault::message("sort_error", message)
}
