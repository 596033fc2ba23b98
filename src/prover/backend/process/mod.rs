//! A solver in a child process, spoken to in SMT-LIB. Killing it always ends a check and frees its memory.

mod child;
mod host;
mod programs;
mod reply;
mod request;
mod session;

pub(super) use self::child::Child;
pub use self::host::host_z3;
pub(crate) use self::programs::Programs;
pub(super) use self::session::Pool;
