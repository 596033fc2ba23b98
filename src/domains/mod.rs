//! The domains that every engine starts with. They use only what an outside crate could.

mod arithmetic;
#[cfg(feature = "egraph")]
mod egraph;
mod fd;
#[cfg(feature = "smt")]
mod smt;

use crate::Options;
use crate::solver::Domain;

#[cfg_attr(not(feature = "smt"), allow(unused_variables))]
pub(crate) fn standard(options: &Options) -> Vec<Domain> {
    vec![
        #[cfg(feature = "smt")]
        smt::domain(options),
        #[cfg(feature = "egraph")]
        egraph::domain(),
        fd::domain(),
    ]
}
