//! Z3 in this process. None of its types leaves this module.

mod ffi;
mod interpreter;
mod lift;
mod lower;
mod session;
mod turns;
mod watchdog;

pub(super) use self::ffi::Z3;
pub(super) use self::interpreter::Interpreter;
use self::lower::Translator;
pub(super) use self::session::InProcess;
use super::{Result, out_of_time};

/// How deep a constraint may nest once it is simplified.
pub(crate) const MAX_DEPTH: usize = 10_000;

/// The version of the Z3 library in use, such as `5.5.0`.
pub(crate) fn z3_version() -> &'static str {
    let version = ::z3::full_version().trim_start_matches("Z3 ");
    let end = version.match_indices(['.', ' ']).nth(2).map_or(version.len(), |found| found.0);
    &version[..end]
}

/// How Z3 spells the name of a tactic.
pub(super) fn tactic_name(name: &str) -> Result<String> {
    let (z3, dashed) = (Z3::new()?, name.replace('_', "-"));
    z3.tactic(name).map(|_| name.into()).or_else(|fault| z3.tactic(&dashed).map(|_| dashed).or(Err(fault)))
}
