//! The predicates and terms that the machine makes for its own use.

use super::{Atom, Term};

macro_rules! internal {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A name that Rust code shares with the built-in table or with `stdlib/core.clp`.
        ///
        /// Each is a [hidden](Atom::hidden) atom. Many of these steps trust their arguments, so no program may call one.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Internal { $($(#[$doc])* $variant,)* }

        impl Internal {
            const fn name(self) -> &'static str {
                match self { $(Internal::$variant => $name,)* }
            }

            /// The one that an atom names.
            pub fn of(atom: Atom) -> Option<Internal> {
                match atom.is_hidden().then(|| atom.as_str())? { $($name => Some(Internal::$variant),)* _ => None }
            }
        }
    };
}

internal! {
    AddOrDerive = "$add_or_derive",
    Alternatives = "$alternatives",
    Argument = "$argument",
    Call = "$call",
    CallEach = "$call_each",
    Caught = "$caught",
    CloseSymbol = "$close_symbol",
    Collect = "$collect",
    Collected = "$collected",
    Constrain = "$constrain",
    /// Wraps a thrown ball and the goal that restores its constraints.
    Constrained = "$constrained",
    Declare = "$declare",
    DependsOnEach = "$depends_on_each",
    Discharge = "$discharge",
    DropAssumptions = "$drop_assumptions",
    EnterCatch = "$enter_catch",
    ExitCatch = "$exit_catch",
    Fair = "$fair",
    Hypothesis = "$hypothesis",
    Input = "$input",
    /// Qualifies a goal that is to be looked up among the libraries' predicates.
    Library = "$library",
    NewBag = "$new_bag",
    NewSplit = "$new_split",
    NoteProof = "$note_proof",
    Observe = "$observe",
    Output = "$output",
    Split = "$split",
    Splitting = "$splitting",
}

impl Internal {
    pub fn goal(self, args: impl IntoIterator<Item = Term>) -> Term {
        Term::compound(self, args)
    }
}

impl From<Internal> for Atom {
    fn from(internal: Internal) -> Atom {
        Atom::hidden(internal.name())
    }
}

impl Term {
    /// The name and arguments of an internal goal.
    pub(crate) fn as_internal(&self) -> Option<(Internal, &[Term])> {
        self.callable().and_then(|(name, args)| Some((Internal::of(name)?, args)))
    }

    /// A clause of the engine's own libraries, with its internal names hidden.
    pub(crate) fn with_hidden_names(&self) -> Term {
        self.fold(|part, children: &[Term]| match part.callable() {
            Some((name, _)) => Term::compound(name.hidden_if_internal(), children.iter().cloned()),
            None => part.with_children(children),
        })
    }

    /// A thrown ball without the goal that restores its constraints.
    pub(crate) fn plain_ball(&self) -> &Term {
        if let Some((Internal::Constrained, [ball, _])) = self.as_internal() { ball } else { self }
    }
}
