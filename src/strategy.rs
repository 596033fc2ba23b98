//! The one setting that the engine, the domains and the prover all need to name.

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
}
