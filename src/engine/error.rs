//! What can go wrong in a load or a query.

use std::fmt;

use crate::machine::{Diagnostic, Location, Severity};
use crate::term::{Fault, Reason, Term};

/// Why a load or a query gave no result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// Text could not be read or loaded. This holds every problem found, warnings too.
    Source(Vec<Diagnostic>),
    /// An exception that nothing caught.
    #[non_exhaustive]
    Exception {
        /// The term that was thrown.
        ball: Term,
        /// What it means, and the clause that it came from.
        diagnostic: Diagnostic,
    },
    /// A solver or a limit left a branch undecided, for this reason. There may be answers that were not found.
    Unknown(String),
    /// [`Interrupt::cancel`](crate::Interrupt::cancel) was called.
    Cancelled,
    /// The program called `halt/1` with this status.
    Halted(i32),
    /// Other work on the engine ended this [`Cursor`](crate::Cursor). There may be answers that were not found.
    Superseded,
}

impl Error {
    pub(super) fn new(fault: Fault, location: Option<Location>) -> Error {
        match fault.reason() {
            Reason::Thrown(ball) => {
                let ball = ball.plain_ball().clone();
                Error::Exception {
                    ball,
                    diagnostic: Diagnostic { severity: Severity::Error, message: fault.to_string(), location },
                }
            }
            Reason::Unknown(reason) => Error::Unknown(reason.clone()),
            Reason::Abandoned(_) => Error::Unknown(fault.to_string()),
            Reason::Cancelled => Error::Cancelled,
            Reason::Halted(status) => Error::Halted(*status),
        }
    }

    /// The problems, with their places. Only [`Source`](Error::Source) and [`Exception`](Error::Exception) have any.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            Error::Source(diagnostics) => diagnostics,
            Error::Exception { diagnostic, .. } => std::slice::from_ref(diagnostic),
            _ => &[],
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Unknown(reason) => write!(f, "unknown: {reason}"),
            Error::Cancelled => f.write_str("interrupted"),
            Error::Halted(status) => write!(f, "halted with status {status}"),
            Error::Superseded => f.write_str("other work on the engine ended this query before its last answer"),
            _ => f.write_str(&self.diagnostics().iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n")),
        }
    }
}

impl std::error::Error for Error {}
