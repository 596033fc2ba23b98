//! The ways in which a goal can end other than by succeeding or failing.

use super::Term;

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

/// An exception, or the news that a query can't be decided. Solvers and Rust predicates return it.
#[derive(Clone, Debug)]
pub struct Fault(Box<Reason>);

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// A ball for `catch/3`. Its variables stand for fresh ones.
    Thrown(Term),
    /// Ends the whole query, since anything that caught it could turn it into true or false.
    Unknown(String),
    /// Fails the branch, and all those from this choice point on.
    Abandoned(usize),
    Cancelled,
    Halted(i32),
}

impl Fault {
    /// Throws a term, as `throw/1` does.
    pub fn throw(ball: Term) -> Fault {
        Reason::Thrown(ball).into()
    }

    /// Throws `error(Formal, _)`.
    pub fn error(formal: Term) -> Fault {
        Fault::throw(Term::compound("error", [formal, super::Var::new(u32::MAX as usize).into()]))
    }

    /// Throws `error(Kind(Text), _)`, which is reported as the text alone.
    pub fn message(kind: &str, text: impl Into<String>) -> Fault {
        Fault::error(Term::compound(kind, [text.into().into()]))
    }

    /// An argument is unbound where a value is needed.
    pub fn instantiation() -> Fault {
        Fault::error(Term::atom("instantiation_error"))
    }

    /// An argument has the wrong type. An unbound one gives an instantiation error instead.
    pub fn type_error(expected: &str, culprit: &Term) -> Fault {
        Fault::about("type_error", expected, culprit)
    }

    /// An argument has the right type but not one of the allowed values. An unbound one gives an instantiation error.
    pub fn domain_error(expected: &str, culprit: &Term) -> Fault {
        Fault::about("domain_error", expected, culprit)
    }

    fn about(kind: &str, expected: &str, culprit: &Term) -> Fault {
        match culprit {
            Term::Var(_) => Fault::instantiation(),
            _ => Fault::error(Term::compound(kind, [Term::atom(expected), culprit.clone()])),
        }
    }

    /// An embedder passed in a symbol that it had kept from elsewhere.
    pub(crate) fn stray_symbol(symbol: &Term) -> Fault {
        Fault::message("symbol_error", format!("the symbol {symbol} has no meaning outside the `forall` that made it"))
    }

    /// The job needs more of something than it may have.
    pub fn resource(what: &str) -> Fault {
        Fault::error(Term::compound("resource_error", [Term::atom(what)]))
    }

    /// Ends the query as `unknown`. No `catch/3`, negation or cut can intercept it.
    pub fn unknown(reason: impl Into<String>) -> Fault {
        Reason::Unknown(reason.into()).into()
    }

    /// The reason, if this is [`unknown`](Fault::unknown).
    pub fn as_unknown(&self) -> Option<&str> {
        if let Reason::Unknown(reason) = self.reason() { Some(reason) } else { None }
    }

    /// The term that is thrown, if this is an exception.
    pub fn ball(&self) -> Option<&Term> {
        if let Reason::Thrown(ball) = self.reason() { Some(ball) } else { None }
    }

    pub(crate) fn evaluation(what: &str) -> Fault {
        Fault::error(Term::compound("evaluation_error", [Term::atom(what)]))
    }

    pub(crate) fn existence(kind: &str, culprit: Term) -> Fault {
        Fault::error(Term::compound("existence_error", [Term::atom(kind), culprit]))
    }

    pub(crate) fn permission(action: &str, kind: &str, culprit: Term) -> Fault {
        Fault::error(Term::compound("permission_error", [Term::atom(action), Term::atom(kind), culprit]))
    }

    pub(crate) fn reason(&self) -> &Reason {
        &self.0
    }

    /// Whether this is an error just as [`Fault::error`] made it.
    pub(crate) fn lacks_context(&self) -> bool {
        let Reason::Thrown(ball) = self.reason() else { return false };
        matches!(ball.children(), [_, Term::Var(var)] if var.index() == u32::MAX as usize)
    }

    pub(crate) fn is_resource_error(&self) -> bool {
        matches!(self.formal().and_then(Term::parts), Some(("resource_error", _)))
    }

    /// `Formal`, if this throws `error(Formal, _)`.
    pub(crate) fn formal(&self) -> Option<&Term> {
        let Reason::Thrown(ball) = self.reason() else { return None };
        if let Some(("error", [formal, _])) = ball.parts() { Some(formal) } else { None }
    }
}

impl From<Reason> for Fault {
    fn from(reason: Reason) -> Fault {
        Fault(Box::new(reason))
    }
}
