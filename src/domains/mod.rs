//! The domains that every engine starts with. They use only what an outside crate could.

mod arithmetic;
#[cfg(feature = "egraph")]
mod egraph;
mod fd;
#[cfg(feature = "smt")]
pub(crate) mod smt;

use crate::solver::Domain;

/// How constraints on recursive functions are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// All of the others together. The first to decide wins.
    #[default]
    Portfolio,
    /// Unfolds calls lazily, ever deeper.
    Unfold,
    /// Looks for a model in which the function is called on finitely many arguments.
    FiniteModel,
    /// Evaluates on partly known arguments, and refines them as evaluation needs.
    Narrow,
}

#[cfg_attr(not(feature = "smt"), allow(unused_variables))]
pub(crate) fn standard(strategy: Strategy) -> Vec<Domain> {
    vec![
        #[cfg(feature = "smt")]
        smt::domain(strategy),
        #[cfg(feature = "egraph")]
        egraph::domain(),
        fd::domain(),
    ]
}
