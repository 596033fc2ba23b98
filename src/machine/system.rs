//! What a program knows of the system around it, and what it may do there.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Clause, Place, PredicateId, Space};
use crate::term::{Atom, Fault, Result, Term};

/// Something that only an embedder's `Options` can allow.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Permission {
    ReadFiles,
    WriteFiles,
    Environment,
}

impl Permission {
    fn action_and_kind(self) -> [&'static str; 2] {
        match self {
            Permission::ReadFiles => ["read", "files"],
            Permission::WriteFiles => ["write", "files"],
            Permission::Environment => ["access", "environment"],
        }
    }

    /// Whether a fault is the refusal of this permission.
    pub fn is_refused_by(self, fault: &Fault) -> bool {
        let Some(("permission_error", [action, kind, _])) = fault.formal().and_then(Term::parts) else { return false };
        [action.as_atom(), kind.as_atom()] == self.action_and_kind().map(Some)
    }
}

type Facts = (PredicateId, Vec<Rc<Clause>>);

#[derive(Default)]
pub(crate) struct System {
    pub permissions: Vec<Permission>,
    /// The `argv` flag, until the program sets it.
    pub arguments: Vec<String>,
    /// The flags that the program has set.
    pub flags: indexmap::IndexMap<Atom, Term>,
    /// The environment variables that the program has set or removed. The process's own stay as they are.
    pub environment: FxHashMap<String, Option<String>>,
    /// What relative paths start from. It is empty until the program moves, and the process never does.
    pub directory: PathBuf,
    pub temporary_files: Vec<PathBuf>,
    /// The goals of `at_halt/1`, in the order they will run.
    pub halt_goals: VecDeque<Term>,
    /// Whether the goal of `initialization(Goal, main)` is kept in `main`, and not run.
    pub defers_main: bool,
    pub main: Option<(Term, Option<Place>)>,
    /// The facts that `load_facts/2` last made of each file, under each name.
    pub loaded_facts: FxHashMap<(PathBuf, Space, Atom), Facts>,
}

impl System {
    /// `subject` is the file or the variable that the program asks for.
    pub fn require(&self, permission: Permission, subject: &str) -> Result<()> {
        let [action, kind] = permission.action_and_kind();
        let is_allowed = self.permissions.contains(&permission);
        if is_allowed { Ok(()) } else { Err(Fault::permission(action, kind, Term::atom(subject))) }
    }
}
