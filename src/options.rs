//! An engine's settings.

use std::path::PathBuf;
use std::time::Duration;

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
    /// Proves that there is no solution, and finds the lemmas that this needs.
    Induction,
}

/// The order in which proofs are looked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// As in Prolog.
    #[default]
    DepthFirst,
    /// In rounds that go ever further, so that every finite proof comes.
    Fair,
}

/// Limits and choices. Start from the default and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How long each query and directive may run before it is unknown. Time between answers does not count.
    pub timeout: Option<Duration>,
    /// The bytes that terms, stacks, clauses and solvers may take. The default is 2 GiB.
    pub memory: usize,
    /// The least number of bytes allocated between garbage collections. The default is 2 MiB.
    pub nursery: usize,
    /// The search order.
    pub search: Search,
    /// How constraints on recursive functions are solved.
    pub strategy: Strategy,
    /// The SMT-LIB solver to use in place of the built-in Z3, as a program's name or path.
    pub solver: Option<String>,
    /// Whether `funrec/2` may name any program as its solver, and not only `solver` or a well-known one. The default
    /// is false.
    pub allows_any_solver: bool,
    /// A program in which the built-in Z3 can run hard checks: the `consort` command, or one that calls `host_z3`.
    ///
    /// With one, `timeout`, `memory` and cancelling always hold, and a crash in Z3 is `unknown`. Without, which is the
    /// default, Z3 stays in this process, where it can ignore them while it builds a large term or circuit.
    pub z3_host: Option<PathBuf>,
    /// Whether loading runs `initialization/1` goals, and ends at a directive's `halt`. The default is true.
    pub initialization: bool,
    /// Whether loading leaves the goal of `initialization(Goal, main)` in [`Loaded::main`](crate::Loaded::main). By
    /// default it runs like any other `initialization` goal.
    pub defers_main: bool,
    /// Whether programs may read files and look into directories. The default is false, which still lets them load
    /// other programs.
    pub allows_reading_files: bool,
    /// Whether programs may create, change and delete files. The default is false.
    pub allows_writing_files: bool,
    /// Whether `user_input` is the process's standard input. By default it is empty.
    pub allows_standard_input: bool,
    /// Whether programs may read environment variables. The default is false.
    pub allows_environment: bool,
    /// The value of the `argv` flag.
    pub arguments: Vec<String>,
    /// Whether queries record what [`Query::explanation`](crate::Query::explanation) needs. This slows them.
    pub explain: bool,
    /// Whether hot code is translated for the processor, which happens only on x86-64. The default is true.
    pub jit: bool,
    /// Whether each call, exit, redo and failure is written to the error output.
    pub trace: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            timeout: None,
            memory: 2 << 30,
            nursery: 2 << 20,
            search: Search::default(),
            strategy: Strategy::default(),
            solver: None,
            allows_any_solver: false,
            z3_host: None,
            initialization: true,
            defers_main: false,
            allows_reading_files: false,
            allows_writing_files: false,
            allows_standard_input: false,
            allows_environment: false,
            arguments: Vec::new(),
            explain: false,
            jit: true,
            trace: false,
        }
    }
}
