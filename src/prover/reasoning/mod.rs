//! Questions about formulas that go beyond whether they have a model.

mod horn;
mod optimum;
mod project;
mod subsets;

pub(crate) use horn::Rule;
pub(crate) use optimum::Optimum;
pub(crate) use subsets::{Found, Subset};

type Result<T> = std::result::Result<T, crate::Fault>;
