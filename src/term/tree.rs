//! Terms as owned trees: what the reader produces, and what embedders and solvers see.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Atom, Integer, Rational, Revisits};

/// A term. Cloning is cheap, and no operation on one recurses, so it may be of any depth.
///
/// ```
/// use consort::Term;
///
/// let point = Term::compound("point", [1.into(), Term::list(["a".into()])]);
/// assert_eq!(point.to_string(), r#"point(1,["a"])"#);
/// let Some(("point", [x, _])) = point.parts() else { panic!() };
/// assert_eq!(x.as_i64(), Some(1));
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub enum Term {
    /// An unbound variable.
    Var(Var),
    /// The arbitrary value that `forall` introduces.
    Symbol(Symbol),
    /// An atom. The empty list is the atom `[]`.
    Atom(Atom),
    /// An integer of any size.
    Integer(Integer),
    /// A fraction that is not a whole number.
    Rational(Arc<Rational>),
    /// A floating-point number.
    Float(f64),
    /// A string.
    String(Arc<str>),
    /// A name with at least one argument. A list cell is named `[|]`.
    Compound(Atom, Args),
    /// `domain{body}`.
    Foreign(Atom, Body),
}

/// A variable, known by its number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Var(u32);

/// A value about which nothing is known. Symbols in scope together are ordered by age.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Symbol(pub(super) u32);

/// The arguments of a compound term. Dereferences to a slice.
#[derive(Clone)]
pub struct Args(Arc<[Term]>);

/// The term inside a domain's braces. Dereferences to it.
#[derive(Clone)]
pub struct Body(Args);

impl Var {
    /// The variable with this number.
    pub fn new(index: usize) -> Var {
        Var(index as u32)
    }

    /// The variable's number. Numbers are dense, so they can index a vector.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Symbol {
    const OWNER_BITS: u32 = 6;

    /// `owner` is the position of the domain that claims the symbol's type.
    pub(crate) fn new(scope: u32, owner: Option<usize>) -> Symbol {
        Symbol(scope << Symbol::OWNER_BITS | owner.map_or(0, |owner| owner as u32 + 1))
    }

    /// How many symbols were in scope once this one was made.
    pub(crate) const fn scope(self) -> u32 {
        self.0 >> Symbol::OWNER_BITS
    }

    #[inline(always)]
    pub(crate) fn owner(self) -> Option<usize> {
        (self.0 as usize % (1 << Symbol::OWNER_BITS)).checked_sub(1)
    }
}

impl Term {
    /// An atom.
    pub fn atom(name: impl Into<Atom>) -> Term {
        Term::Atom(name.into())
    }

    /// A string.
    pub fn string(text: &str) -> Term {
        Term::String(text.into())
    }

    /// `name(args...)`, or the atom `name` if there are no arguments.
    pub fn compound(name: impl Into<Atom>, args: impl IntoIterator<Item = Term>) -> Term {
        let args: SmallVec<[Term; 4]> = args.into_iter().collect();
        if args.is_empty() { Term::atom(name) } else { Term::with_args(name.into(), args.into_iter()) }
    }

    /// A compound whose arguments are counted already. It must have some.
    pub(crate) fn with_args(name: Atom, mut args: impl ExactSizeIterator<Item = Term>) -> Term {
        // A mapped range has a trusted length, so this allocates once.
        Term::Compound(name, Args((0..args.len()).map(|_| args.next().unwrap_or_else(Term::nil)).collect()))
    }

    /// `domain{body}`.
    pub fn foreign(domain: impl Into<Atom>, body: Term) -> Term {
        Term::Foreign(domain.into(), Body(Args(Arc::new([body]))))
    }

    /// The empty list.
    pub fn nil() -> Term {
        Term::Atom(Atom::NIL)
    }

    /// A proper list.
    pub fn list(items: impl IntoIterator<Item = Term>) -> Term {
        Term::list_with_tail(items.into_iter().collect(), Term::nil())
    }

    pub(crate) fn list_with_tail(items: Vec<Term>, tail: Term) -> Term {
        items.into_iter().rev().fold(tail, |tail, item| Term::Compound(Atom::CONS, Args(Arc::new([item, tail]))))
    }

    /// The items joined by a right-associative operator, or `None` if there are none.
    pub fn join(operator: impl Into<Atom>, items: impl IntoIterator<Item = Term>) -> Option<Term> {
        let (operator, items): (Atom, Vec<Term>) = (operator.into(), items.into_iter().collect());
        items.into_iter().rev().reduce(|rest, item| Term::compound(operator, [item, rest]))
    }

    /// The goals joined by commas, or `true`.
    pub fn conjunction(goals: impl IntoIterator<Item = Term>) -> Term {
        Term::join(Atom::COMMA, goals).unwrap_or(Term::Atom(Atom::TRUE))
    }

    /// The operands of a nest of one binary operator, from left to right.
    pub fn split(&self, operator: &str) -> Vec<&Term> {
        let (mut operands, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match term.parts() {
                Some((name, [left, right])) if name == operator => pending.extend([right, left]),
                _ => operands.push(term),
            }
        }
        operands
    }

    /// The name and arguments of an atom or a compound, ready to match on.
    pub fn parts(&self) -> Option<(&'static str, &[Term])> {
        self.callable().map(|(name, args)| (name.as_str(), args))
    }

    /// Like [`parts`](Term::parts), with the name as an atom.
    pub fn callable(&self) -> Option<(Atom, &[Term])> {
        match self {
            Term::Atom(name) => Some((*name, &[])),
            Term::Compound(name, args) => Some((*name, args)),
            _ => None,
        }
    }

    /// The terms directly inside this one.
    pub fn children(&self) -> &[Term] {
        match self {
            Term::Compound(_, args) | Term::Foreign(_, Body(args)) => args,
            _ => &[],
        }
    }

    /// The variable, if this is one.
    pub fn as_var(&self) -> Option<Var> {
        if let Term::Var(var) = self { Some(*var) } else { None }
    }

    /// The name, if this is an atom.
    pub fn as_atom(&self) -> Option<&'static str> {
        if let Term::Atom(name) = self { Some(name.as_str()) } else { None }
    }

    /// The text, if this is a string.
    pub fn as_str(&self) -> Option<&str> {
        if let Term::String(text) = self { Some(text) } else { None }
    }

    /// The value, if this is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let Term::Integer(value) = self { value.try_into().ok() } else { None }
    }

    /// The exact value of a number. A float counts as the shortest decimal that reads back as it, so 0.1 is 1/10.
    pub fn as_rational(&self) -> Option<Rational> {
        match self {
            Term::Integer(value) => Some(value.clone().into()),
            Term::Rational(value) => Some((**value).clone()),
            Term::Float(value) if value.is_finite() => {
                let text = value.to_string();
                let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
                let digits = format!("{whole}{fraction}").parse().ok()?;
                Some(Rational::from_parts(digits, dashu_int::UBig::from(10u8).pow(fraction.len())))
            }
            _ => None,
        }
    }

    /// The items, if this is a proper list.
    pub fn as_list(&self) -> Option<Vec<&Term>> {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Some((Atom::CONS, [head, tail])) = rest.callable() {
            items.push(head);
            rest = tail;
        }
        matches!(rest, Term::Atom(Atom::NIL)).then_some(items)
    }

    /// Identifies a compound that may stand in several places. Use it to convert shared subterms only once.
    pub fn shared_identity(&self) -> Option<usize> {
        match self {
            Term::Compound(_, args) | Term::Foreign(_, Body(args)) if Arc::strong_count(&args.0) > 1 => {
                Some(args.0.as_ptr() as usize)
            }
            _ => None,
        }
    }

    /// This term and all inside it, parents first and from left to right. A shared subterm comes once.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let (mut pending, mut seen) = (SmallVec::<[&Term; 16]>::from_slice(&[self]), FxHashSet::default());
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                if term.shared_identity().is_none_or(|identity| seen.insert(identity)) {
                    pending.extend(term.children().iter().rev());
                    return Some(term);
                }
            }
        })
    }

    /// The distinct variables, from left to right.
    pub fn variables(&self) -> Vec<Var> {
        let mut seen = FxHashSet::default();
        self.subterms().filter_map(Term::as_var).filter(|var| seen.insert(*var)).collect()
    }

    /// A number above those of all the term's variables.
    pub(crate) fn variable_limit(&self) -> usize {
        self.subterms().filter_map(Term::as_var).map(|var| var.index() + 1).max().unwrap_or(0)
    }

    /// Computes a value for each subterm from those of its children. A shared subterm is computed once.
    pub fn fold<T: Clone>(&self, mut combine: impl FnMut(&Term, &[T]) -> T) -> T {
        let Ok(value) = self.try_fold(|term, children| Ok::<T, std::convert::Infallible>(combine(term, children)));
        value
    }

    /// Like [`fold`](Term::fold), stopping at the first error.
    pub fn try_fold<T: Clone, E>(&self, mut combine: impl FnMut(&Term, &[T]) -> Result<T, E>) -> Result<T, E> {
        let mut pending = SmallVec::<[(&Term, bool); 16]>::from_slice(&[(self, false)]);
        let mut done = SmallVec::<[T; 8]>::new();
        let mut shared = FxHashMap::<usize, T>::default();
        while let Some((term, children_done)) = pending.pop() {
            let (children, identity) = (term.children(), term.shared_identity());
            if children_done || children.is_empty() {
                let first = done.len() - children.len();
                let value = combine(term, &done[first..])?;
                done.truncate(first);
                shared.extend(identity.map(|identity| (identity, value.clone())));
                done.push(value);
            } else if let Some(value) = identity.and_then(|identity| shared.get(&identity)) {
                done.push(value.clone());
            } else {
                pending.push((term, true));
                pending.extend(children.iter().rev().map(|child| (child, false)));
            }
        }
        Ok(done.pop().expect("the root was folded"))
    }

    /// This term with other children.
    pub fn with_children(&self, children: &[Term]) -> Term {
        match (self, children) {
            (Term::Compound(name, _), _) => Term::compound(*name, children.iter().cloned()),
            (Term::Foreign(domain, _), [body]) => Term::foreign(*domain, body.clone()),
            _ => self.clone(),
        }
    }

    /// Replaces each subterm for which `replacement` returns one. It sees children before their parents.
    pub fn replace(&self, mut replacement: impl FnMut(&Term) -> Option<Term>) -> Term {
        let changed = self.fold(|term, children: &[Option<Term>]| {
            replacement(term).or_else(|| {
                children.iter().any(Option::is_some).then(|| {
                    let merged = children.iter().zip(term.children()).map(|(new, old)| new.as_ref().unwrap_or(old));
                    term.with_children(&merged.cloned().collect::<SmallVec<[Term; 4]>>())
                })
            })
        });
        changed.unwrap_or_else(|| self.clone())
    }

    /// Replaces each variable for which `value` returns a term.
    pub fn substitute(&self, mut value: impl FnMut(Var) -> Option<Term>) -> Term {
        self.replace(|term| term.as_var().and_then(&mut value))
    }

    /// `name/arity`.
    /// The name and arity of an atom or a compound.
    pub(crate) fn key(&self) -> Option<(Atom, usize)> {
        self.callable().map(|(name, args)| (name, args.len()))
    }

    pub(crate) fn indicator(name: Atom, arity: usize) -> Term {
        Term::compound("/", [Term::Atom(name), arity.into()])
    }

    fn same_root(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Var(l), Term::Var(r)) => l == r,
            (Term::Symbol(l), Term::Symbol(r)) => l == r,
            (Term::Atom(l), Term::Atom(r)) | (Term::Foreign(l, _), Term::Foreign(r, _)) => l == r,
            (Term::Integer(l), Term::Integer(r)) => l == r,
            (Term::Rational(l), Term::Rational(r)) => l == r,
            (Term::Float(l), Term::Float(r)) => l.to_bits() == r.to_bits(),
            (Term::String(l), Term::String(r)) => l == r,
            (Term::Compound(l, left), Term::Compound(r, right)) => l == r && left.len() == right.len(),
            _ => false,
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let mut pending = SmallVec::<[(&Term, &Term); 8]>::from_slice(&[(self, other)]);
        let mut seen = Revisits::new(1 << 12);
        while let Some((left, right)) = pending.pop() {
            if !left.same_root(right) {
                return false;
            }
            let (left, right) = (left.children(), right.children());
            if !left.is_empty() && !std::ptr::eq(left, right) && !seen.again((left.as_ptr(), right.as_ptr())) {
                pending.extend(left.iter().zip(right));
            }
        }
        true
    }
}

impl Eq for Term {}

impl Hash for Term {
    /// Hashes a bounded prefix, so that shared subterms can't make it slow.
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut pending = SmallVec::<[&Term; 16]>::from_slice(&[self]);
        for _ in 0..256 {
            let Some(term) = pending.pop() else { return };
            match term {
                Term::Var(var) => var.hash(state),
                Term::Symbol(symbol) => symbol.hash(state),
                Term::Atom(name) | Term::Compound(name, _) | Term::Foreign(name, _) => name.hash(state),
                Term::Integer(value) => value.hash(state),
                Term::Rational(value) => value.hash(state),
                Term::Float(value) => value.to_bits().hash(state),
                Term::String(text) => text.hash(state),
            }
            pending.extend(term.children().iter().rev());
        }
    }
}

impl Drop for Args {
    fn drop(&mut self) {
        fn detach_children(args: &mut Args, orphans: &mut SmallVec<[Term; 4]>) {
            for child in Arc::get_mut(&mut args.0).into_iter().flatten().filter(|child| !child.children().is_empty()) {
                orphans.push(std::mem::replace(child, Term::nil()));
            }
        }
        let mut orphans = SmallVec::new();
        detach_children(self, &mut orphans);
        while let Some(Term::Compound(_, mut args) | Term::Foreign(_, Body(mut args))) = orphans.pop() {
            detach_children(&mut args, &mut orphans);
        }
    }
}

impl Deref for Args {
    type Target = [Term];

    fn deref(&self) -> &[Term] {
        &self.0
    }
}

impl Deref for Body {
    type Target = Term;

    fn deref(&self) -> &Term {
        &self.0[0]
    }
}

impl fmt::Debug for Args {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Body {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (**self).fmt(f)
    }
}

macro_rules! term_from {
    ($($source:ty => |$value:ident| $term:expr,)*) => {
        $(impl From<$source> for Term {
            fn from($value: $source) -> Term {
                $term
            }
        })*
    };
}

term_from! {
    Var => |var| Term::Var(var),
    Atom => |atom| Term::Atom(atom),
    bool => |truth| Term::Atom(if truth { Atom::TRUE } else { Atom::FALSE }),
    i32 => |value| Term::Integer(value.into()),
    i64 => |value| Term::Integer(value.into()),
    usize => |value| Term::Integer(value.into()),
    Integer => |value| Term::Integer(value),
    Rational => |value| if value.is_int() { Term::Integer(value.into_parts().0) } else { Term::Rational(value.into()) },
    f64 => |value| Term::Float(value),
    &str => |text| Term::string(text),
    String => |text| Term::String(text.into()),
}
