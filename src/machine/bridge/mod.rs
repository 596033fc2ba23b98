//! The bridge to solvers: it passes them goals and bindings, and keeps them in step with the search.

pub(super) mod advice;
mod attributes;
mod entailment;
mod guards;
mod host;
mod points;
mod postponed;
mod scopes;
pub(super) mod solvers;
mod values;
mod variables;

pub(super) use self::points::Points;
