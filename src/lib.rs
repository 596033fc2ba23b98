//! A constraint logic programming engine in which several solvers work on one problem: unification, Z3, e-graphs,
//! finite domains, and any that you add.
//!
//! Start with [`Engine`]. To add a domain, see [`solver`].
//!
//! # Features
//!
//! All are on by default.
//!
//! - `smt`: the `smt` domain, recursive functions and SMT-LIB scripts. Links to Z3.
//! - `egraph`: e-graph theories, on egg.
//! - `cli`: the `consort` command.

#![warn(missing_docs)]

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingManual;

mod builtins;
mod calculus;
mod domains;
mod engine;
mod loader;
mod machine;
mod options;
#[cfg(feature = "smt")]
mod prover;
#[cfg(feature = "smt")]
pub mod smtlib;
pub mod solver;
mod syntax;
mod term;
mod unify;

pub use engine::{
    Answer, Conformance, Cursor, Engine, Error, Explanation, Goal, Help, Loaded, Query, Statistics, Step, Violation,
};
pub use machine::{Diagnostic, Location, Severity};
pub use options::{Options, Search, Strategy};
#[cfg(feature = "smt")]
pub use prover::backend::host_z3;
pub use solver::Interrupt;
pub use term::{Args, Atom, Body, Fault, Integer, Rational, Symbol, Term, Var};
