//! The predicates and terms that the machine makes for its own use.

use std::sync::LazyLock;

use super::{Atom, Term};

macro_rules! internal {
    ($($(#[$doc:meta])* $variant:ident = $name:literal ($($parameter:ident),*),)*) => {
        /// A name that Rust code shares with the built-in table or with `stdlib/core.clp`.
        ///
        /// Each is a [hidden](Atom::hidden) atom. Many of these steps trust their arguments, so no program may call one.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Internal { $($(#[$doc])* $variant,)* }

        impl Internal {
            const NAMES: &[&str] = &[$($name,)*];

            /// The name and arity of its predicate.
            pub fn key(self) -> (Atom, usize) {
                let parameters: &[&str] = match self { $(Internal::$variant => &[$(stringify!($parameter)),*],)* };
                (self.into(), parameters.len())
            }

            /// The one that an atom names.
            pub fn of(atom: Atom) -> Option<Internal> {
                match (atom.is_hidden() && !atom.is_private()).then(|| atom.as_str())? { $($name => Some(Internal::$variant),)* _ => None }
            }
        }
    };
}

internal! {
    // Defined in `builtins/`.
    AbsolutePath = "$absolute_path" (Name, Path),
    Add = "$add" (Atom),
    AddAnswer = "$add_answer" (Template),
    Agree = "$agree" (),
    AsBefore = "$as_before" (Question, Found, Choice),
    Attach = "$attach" (Variable, Module, Value, Assumption),
    Attributed = "$attributed" (Variables),
    Attributes = "$attributes" (Variable, Pairs),
    AwaitCut = "$await_cut" (Height, Closure, IsLast),
    BeginCall = "$begin_call" (Call),
    BeginFair = "$begin_fair" (State),
    BeginPruning = "$begin_pruning" (Guard, Outer),
    BestAnswer = "$best_answer" (Indexed, Answer),
    Call = "$call" (Goal),
    Caught = "$caught" (Catcher),
    CharacterClass = "$character_class" (Char, Class),
    ChoiceHeight = "$choice_height" (Height),
    ClearAlarm = "$clear_alarm" (),
    CloseSymbol = "$close_symbol" (Symbol, State),
    Collect = "$collect" (Bag, Answer),
    Collected = "$collected" (Bag, Answers, Tail),
    Constrain = "$constrain" (Atom),
    CopyUnconstrained = "$copy_unconstrained" (Term, Copy),
    CsvRows = "$csv_rows" (Stream, Most, Rows, Options),
    Declare = "$declare" (Term, Type),
    DependsOnEach = "$depends_on_each" (Goal, Cases),
    Describe = "$describe" (Ball, Text),
    Discharge = "$discharge" (),
    DomainTerm = "$domain_term" (Term, Domain, Body),
    Doubt = "$doubt" (Reason),
    DropAssumptions = "$drop_assumptions" (Saved),
    EndFair = "$end_fair" (State),
    EndPruning = "$end_pruning" (Outer),
    EnterCatch = "$enter_catch" (Outer),
    EnterContext = "$enter_context" (Context, Saved),
    ExitCatch = "$exit_catch" (Outer),
    FirstVariable = "$first_variable" (Term, Variable),
    Flags = "$flags" (Name, Pairs),
    Force = "$force" (Term, Value),
    FreshList = "$fresh_list" (Length, List),
    Global = "$global" (Name, Value),
    GoalPositions = "$goal_positions" (Goal, Positions),
    GrammarGoal = "$grammar_goal" (Body, Start, End, Goal),
    HasLibrary = "$has_library" (Name),
    HasOnlyDifferences = "$has_only_differences" (Term),
    Hypothesis = "$hypothesis" (Atom, IsFalse),
    Inferences = "$inferences" (Count),
    IsGuarded = "$is_guarded" (Domain, Term, Truth),
    JoinText = "$join_text" (Form, A, B, Joined),
    LeaveContext = "$leave_context" (Saved),
    MakeDynamic = "$make_dynamic" (Head),
    MayUnify = "$may_unify" (A, B),
    Modules = "$modules" (List),
    NewBag = "$new_bag" (Bag),
    NoteProof = "$note_proof" (),
    Operators = "$operators" (List),
    Port = "$port" (Port, Goal, Place, Call),
    PredicateProperties = "$predicate_properties" (Head, Properties),
    Predicates = "$predicates" (Module, Name, List),
    RangeList = "$range_list" (Low, High, List),
    Redirect = "$redirect" (),
    Redirected = "$redirected" (String),
    ReplaceAnswer = "$replace_answer" (Answer),
    Seed = "$seed" (Seed),
    SetAlarm = "$set_alarm" (Seconds),
    SettleAnswer = "$settle_answer" (Template, Values),
    SkipList = "$skip_list" (List, Length, Tail),
    SourceFiles = "$source_files" (Loading, Loaded, Module),
    StreamProperties = "$stream_properties" (Stream, Properties),
    Streams = "$streams" (Streams),
    TemporaryFile = "$temporary_file" (File),
    TimeText = "$time_text" (Format, Time, String),
    Untabled = "$untabled" (Predicate, Goal),

    // Compiled to instructions.
    Argument = "$argument" (Position, Term, Argument),
    Input = "$input" (Term),
    Output = "$output" (Term),

    // Defined in `stdlib/core.clp`.
    AddOrDerive = "$add_or_derive" (Atom),
    Alternatives = "$alternatives" (Goals),
    CallEach = "$call_each" (Goals),
    Fair = "$fair" (Goal),
    Mismatch = "$mismatch" (Goal),
    NewSplit = "$new_split" (Rule, Instance),
    Observe = "$observe" (Shown, Goal, Place),
    Prune = "$prune" (Guard, Goal),
    Split = "$split" (Goal),
    Splitting = "$splitting" (Rule, Instance),
    /// Does nothing, but woken goals run before any call.
    Wake = "$wake" (),

    // Defined in the library that `loader/library.rs` names for each.
    DescribeAttributes = "$describe_attributes" (Goals, Described),
    ExpandGoals = "$expand_goals" (Hooks, Item, Expanded),
    ExpandTerm = "$expand_term" (Hooks, Term, Expanded),
    RunHooks = "$run_hooks" (Woken, Goal),
    Tabulate = "$tabulate" (Constraints, Predicate, Goal, Modes, Template),

    // Terms that are not goals.
    /// Wraps a thrown ball and the goal that restores its constraints.
    Constrained = "$constrained" (Ball, Goal),
    /// Qualifies a goal that is to be looked up among the libraries' predicates.
    Library = "$library" (),
}

impl Internal {
    /// Those that any domain's library may use. Each checks its arguments, and no other step has the same name.
    const HELPERS: [Internal; 8] = [
        Internal::Add,
        Internal::Agree,
        Internal::AsBefore,
        Internal::DomainTerm,
        Internal::Force,
        Internal::IsGuarded,
        Internal::Library,
        Internal::Prune,
    ];

    /// The helper that a domain's library means by a name.
    pub fn helper(name: &str) -> Option<Internal> {
        Internal::HELPERS.into_iter().find(|helper| Internal::NAMES[*helper as usize] == name)
    }

    pub fn goal(self, args: impl IntoIterator<Item = Term>) -> Term {
        Term::compound(self, args)
    }
}

impl From<Internal> for Atom {
    fn from(internal: Internal) -> Atom {
        static ATOMS: LazyLock<Vec<Atom>> =
            LazyLock::new(|| Internal::NAMES.iter().map(|name| Atom::hidden(name)).collect());
        ATOMS[internal as usize]
    }
}

impl Term {
    /// The name and arguments of an internal goal.
    pub(crate) fn as_internal(&self) -> Option<(Internal, &[Term])> {
        self.callable().and_then(|(name, args)| Some((Internal::of(name)?, args)))
    }

    /// A thrown ball without the goal that restores its constraints.
    pub(crate) fn plain_ball(&self) -> &Term {
        if let Some((Internal::Constrained, [ball, _])) = self.as_internal() { ball } else { self }
    }
}
