//! An engine's settings.

use std::time::Duration;

pub use crate::strategy::Strategy;

/// The order in which proofs are looked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// As in Prolog.
    #[default]
    DepthFirst,
    /// By iterative deepening, so that every finite proof comes.
    Fair,
}

/// Limits and choices. Start from the default and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How long each query and directive may run before it is unknown. Time between answers does not count.
    pub timeout: Option<Duration>,
    /// The bytes that terms, stacks and clauses may take. The default is 2 GiB.
    pub memory: usize,
    /// The least number of bytes allocated between garbage collections. The default is 2 MiB.
    pub nursery: usize,
    /// The search order.
    pub search: Search,
    /// How constraints on recursive functions are solved.
    pub strategy: Strategy,
    /// Whether loading runs `initialization/1` goals, and ends at a directive's `halt`. The default is true.
    pub initialization: bool,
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
            initialization: true,
            explain: false,
            jit: true,
            trace: false,
        }
    }
}
