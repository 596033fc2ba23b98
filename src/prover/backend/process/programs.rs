//! Which program to start as a solver, and with what arguments.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::host::HOST_FLAG;
use crate::Fault;

/// What each well-known solver needs to read commands from its input one at a time, and to give models.
const KNOWN: &[(&str, &[&str])] = &[
    ("z3", &["-in"]),
    ("cvc5", &["--lang=smt2", "--incremental", "--produce-models", "--strings-exp"]),
    ("cvc4", &["--lang=smt2", "--incremental", "--produce-models", "--strings-exp"]),
    ("yices-smt2", &["--incremental"]),
    ("bitwuzla", &["--produce-models"]),
];

/// The name that stands for the Z3 that is linked in.
const BUILT_IN: &str = "z3";

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Programs {
    /// A program that runs the built-in Z3 for its parent.
    host: Option<PathBuf>,
    /// The solver to use in place of the built-in Z3.
    solver: Option<String>,
}

impl Programs {
    pub fn new(host: Option<PathBuf>, solver: Option<&str>) -> Programs {
        Programs { host, solver: solver.filter(|&name| name != BUILT_IN).map(String::from) }
    }

    pub fn with_solver(&self, solver: Option<&str>) -> Programs {
        Programs::new(self.host.clone(), solver)
    }

    /// Whether a name is that of a well-known solver, as opposed to any other program.
    pub fn is_known(name: &str) -> bool {
        KNOWN.iter().any(|known| known.0 == name)
    }

    pub fn solver(&self) -> Option<&str> {
        self.solver.as_deref()
    }

    pub fn has_host(&self) -> bool {
        self.host.is_some()
    }

    /// What to call the solver in a message.
    pub fn name(&self) -> &str {
        self.solver().unwrap_or("Z3")
    }

    fn kind(&self) -> &str {
        self.solver().map_or(Some(BUILT_IN), |solver| Path::new(solver).file_stem()?.to_str()).unwrap_or_default()
    }

    pub fn is_z3(&self) -> bool {
        self.kind() == BUILT_IN
    }

    pub fn require_z3(&self, capability: &str) -> Result<(), Fault> {
        let lacks = || {
            Fault::message("unsupported", format!("the solver {} does not offer {capability}; Z3 does", self.name()))
        };
        if self.is_z3() { Ok(()) } else { Err(lacks()) }
    }

    /// `marker` is the text whose echo ends each request.
    pub(super) fn command(&self, marker: &str) -> Command {
        let (program, args) = match self.solver() {
            Some(solver) => {
                (Path::new(solver), KNOWN.iter().find(|known| known.0 == self.kind()).map_or(&[][..], |known| known.1))
            }
            None => (self.host.as_deref().unwrap_or(Path::new("")), &[HOST_FLAG, marker][..]),
        };
        let mut command = Command::new(program);
        command.args(args);
        command
    }
}
