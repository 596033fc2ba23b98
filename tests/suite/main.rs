//! The tests that use only the public API and the command.

#[cfg(feature = "egraph")]
mod calculus;
mod command;
mod cursors;
#[cfg(all(feature = "smt", feature = "egraph"))]
mod docs;
mod embedding;
mod fair;
mod files;
mod finite_domains;
mod global_constraints;
mod huge;
mod jit;
mod libraries;
mod oracle;
mod panics;
mod printing;
mod programs;
mod state;
mod support;
mod tabling;

#[cfg(all(feature = "smt", feature = "egraph"))]
mod z3 {
    mod advice;
    #[cfg(target_os = "linux")]
    mod children;
    mod circuits;
    mod datatypes;
    mod domains;
    mod functions;
    mod goal_order;
    mod induction;
    mod mixed;
    mod random_scripts;
    mod reasoning;
    mod scopes;
    mod scripts;
    mod shortcuts;
}
