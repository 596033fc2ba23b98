//! Defined functions: evaluating them, checking that they terminate, and solving for their arguments.

mod admission;
mod code;
mod evaluate;
mod finite;
mod guards;
mod lazy;
mod narrow;
mod polymorphism;
mod portfolio;
mod simplify;
mod specialise;
mod table;
mod termination;
mod unfold;

pub(crate) use admission::{ADMISSION_TIME, Admission, admission};
pub(crate) use evaluate::Evaluator;
pub(crate) use guards::is_built_by;
pub(crate) use lazy::{Encoding, is_encoded_exactly, is_lazy_enough};
pub(crate) use portfolio::{Problem, Report, Settings};
pub(crate) use specialise::Copies;
pub(crate) use table::{DefinitionId, Functions};
pub(crate) use termination::find_termination;
