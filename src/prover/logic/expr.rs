//! Expressions: immutable, shared, and safe to pass between threads.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use dashu_int::ops::BitTest;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Builtin, Sort, Value};
use crate::term::deeper;
use crate::{Atom, Rational, Symbol, Var};

/// Z3 reads a number in time that grows with the square of its length. This many bits take a few milliseconds.
const QUICK_BITS: usize = 1 << 14;

#[derive(Clone)]
pub(crate) struct Expr(Arc<Node>);

struct Node {
    op: Op,
    args: Vec<Expr>,
    sort: Sort,
    hash: u64,
    depth: u32,
    traits: Traits,
}

/// A variable's identity. Within each kind, older names sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Name {
    Symbol(Symbol),
    Engine(Var),
    /// A parameter, a quantified variable or a Skolem constant.
    Local(u64),
}

/// A defined function at particular sorts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FunctionId(pub usize);

/// How a number compares with zero.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Less,
    AtMost,
    Equal,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Value(Value),
    Var(Name),
    Not,
    And,
    Or,
    If,
    /// For every sort but `int` and `real`, which use `Compare`.
    Equal,
    Compare(Relation),
    /// The coefficient of each argument, and then a constant.
    Sum(Arc<[Rational]>),
    Product,
    Builtin(Builtin),
    Construct(usize),
    Test(usize),
    /// A constructor, and the position of one of its fields.
    Field(usize, usize),
    /// Takes a datatype's value, and then a branch for each constructor.
    Match,
    Call(FunctionId),
    Uninterpreted(Atom),
    /// A binder takes its variables, and then its body.
    Forall,
    Exists,
    Lambda,
    /// An irrational number in a model, with a fraction near it and its exact value as a `root-obj` of SMT-LIB.
    Irrational(Arc<Rational>, Arc<String>),
}

/// What an expression holds anywhere inside it.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Traits(u16);

impl Traits {
    pub const VARIABLE: Traits = Traits(1);
    pub const CALL: Traits = Traits(2);
    pub const BINDER: Traits = Traits(4);
    /// Something that a model interprets for all constraints at once, such as an uninterpreted function or `X div 0`.
    pub const SHARED: Traits = Traits(8);
    pub const NONLINEAR: Traits = Traits(16);
    /// Any sort but `bool`, `int` and `real`.
    pub const THEORY: Traits = Traits(32);
    /// A huge circuit of bits. Z3's incremental solver can't be interrupted while it builds one.
    pub const CIRCUIT: Traits = Traits(64);
    /// A huge number or text, or a power that may be one. Z3 can't be interrupted while it reads or computes that.
    pub const HUGE: Traits = Traits(128);
    /// A value of a codatatype, which no back end knows.
    pub const INFINITE: Traits = Traits(256);
}

impl std::ops::BitOr for Traits {
    type Output = Traits;

    fn bitor(self, other: Traits) -> Traits {
        Traits(self.0 | other.0)
    }
}

impl Relation {
    pub fn admits(self, order: std::cmp::Ordering) -> bool {
        match self {
            Relation::Less => order.is_lt(),
            Relation::AtMost => order.is_le(),
            Relation::Equal => order.is_eq(),
        }
    }
}

impl Op {
    /// The size of the largest number or text that it holds, with a bit for each character.
    pub fn literal_bits(&self) -> usize {
        let bits = |number: &Rational| number.numerator().bit_len() + number.denominator().bit_len();
        match self {
            Op::Value(Value::Number(number)) => bits(number),
            Op::Value(Value::Text(text)) => text.len(),
            Op::Sum(coefficients) => coefficients.iter().map(bits).max().unwrap_or(0),
            _ => 0,
        }
    }

    pub fn is_binder(&self) -> bool {
        matches!(self, Op::Forall | Op::Exists | Op::Lambda)
    }
}

impl Expr {
    /// Builds a node just as given. `Expr::make` simplifies.
    pub fn raw(op: Op, args: Vec<Expr>, sort: Sort) -> Expr {
        let mut traits = match &op {
            Op::Var(_) if sort.holds_uninterpreted() => Traits::VARIABLE | Traits::SHARED,
            Op::Var(_) => Traits::VARIABLE,
            Op::Call(_) => Traits::CALL,
            Op::Forall | Op::Exists | Op::Lambda => Traits::BINDER,
            Op::Uninterpreted(_) | Op::Field(..) => Traits::SHARED,
            Op::Product => Traits::NONLINEAR,
            Op::Builtin(builtin) => builtin.traits(&args),
            _ if op.literal_bits() > QUICK_BITS => Traits::HUGE,
            _ => Traits::default(),
        };
        if !(sort == Sort::BOOL || sort.is_arithmetic()) {
            traits = traits | Traits::THEORY | if sort.is_wide() { Traits::CIRCUIT } else { Traits::default() };
            traits = traits | if sort.holds_codata() { Traits::INFINITE } else { Traits::default() };
        }
        let traits = args.iter().fold(traits, |traits, arg| traits | arg.0.traits);
        let depth = 1 + args.iter().map(|arg| arg.0.depth).max().unwrap_or(0);
        Expr(Arc::new(Node { hash: FxBuildHasher.hash_one((&op, &args)), op, args, sort, depth, traits }))
    }

    pub fn variable(name: Name, sort: Sort) -> Expr {
        Expr::raw(Op::Var(name), Vec::new(), sort)
    }

    pub fn fresh(sort: Sort) -> Expr {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Expr::variable(Name::Local(NEXT.fetch_add(1, Relaxed)), sort)
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn args(&self) -> &[Expr] {
        &self.0.args
    }

    pub fn sort(&self) -> Sort {
        self.0.sort
    }

    pub fn depth(&self) -> usize {
        self.0.depth as usize
    }

    /// The number of nodes when it is written out, or `limit` if that is less.
    pub fn size_up_to(&self, limit: usize) -> usize {
        let own = if let Some(Value::Data(data)) = self.as_value() { data.size as usize } else { 1 };
        let with = |size: usize, arg: &Expr| if size < limit { size + arg.size_up_to(limit - size) } else { size };
        self.args().iter().fold(own, with).min(limit)
    }

    /// Whether this expression has any of these traits.
    pub fn has(&self, traits: Traits) -> bool {
        self.0.traits.0 & traits.0 != 0
    }

    pub fn name(&self) -> Option<Name> {
        if let Op::Var(name) = self.op() { Some(*name) } else { None }
    }

    pub fn as_value(&self) -> Option<&Value> {
        if let Op::Value(value) = self.op() { Some(value) } else { None }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Some(&Value::Bool(truth)) = self.as_value() { Some(truth) } else { None }
    }

    pub fn as_rational(&self) -> Option<Rational> {
        self.as_value()?.as_rational()
    }

    /// A binder's variables and body.
    pub fn as_binder(&self) -> Option<(&[Expr], &Expr)> {
        self.args().split_last().filter(|_| self.op().is_binder()).map(|(body, variables)| (variables, body))
    }

    /// The constructor and fields of a datatype's value that is known that far.
    pub fn as_data(&self) -> Option<(usize, Vec<Expr>)> {
        match self.op() {
            Op::Construct(constructor) => Some((*constructor, self.args().to_vec())),
            Op::Value(Value::Data(data)) => {
                let fields = data.fields.iter().zip(&self.sort().constructors()[data.constructor].fields);
                Some((data.constructor, fields.map(|(value, &sort)| Expr::value(value.clone(), sort)).collect()))
            }
            _ => None,
        }
    }

    /// Orders the terms of a sum: variables by age, and then the rest.
    pub(super) fn rank(&self) -> Result<Name, u64> {
        self.name().ok_or(self.0.hash)
    }

    fn identity(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// This expression and those inside it that have any of some traits, parents first. A shared one comes once.
    pub fn parts_with(&self, traits: Traits) -> impl Iterator<Item = &Expr> {
        let (mut pending, mut seen) = (SmallVec::<[&Expr; 16]>::from_slice(&[self]), FxHashSet::default());
        std::iter::from_fn(move || {
            loop {
                let expr = pending.pop()?;
                if expr.has(traits) && (expr.depth() <= 3 || seen.insert(expr.identity())) {
                    pending.extend(expr.args().iter().rev());
                    return Some(expr);
                }
            }
        })
    }

    /// The free variables, from left to right.
    pub fn variables(&self) -> IndexSet<Expr, FxBuildHasher> {
        let mut found: IndexSet<Expr, _> =
            self.parts_with(Traits::VARIABLE).filter(|part| part.name().is_some()).cloned().collect();
        for (bound, _) in self.parts_with(Traits::BINDER).filter_map(Expr::as_binder) {
            found.retain(|variable| !bound.contains(variable));
        }
        found
    }

    pub fn mentions(&self, variable: &Expr) -> bool {
        self.parts_with(Traits::VARIABLE).any(|part| part == variable)
    }

    /// This operator on other arguments, simplified.
    pub fn with_args(&self, args: Vec<Expr>) -> Expr {
        let is_same = args.iter().zip(self.args()).all(|(new, old)| Arc::ptr_eq(&new.0, &old.0));
        if is_same { self.clone() } else { Expr::make(self.op().clone(), args, self.sort()) }
    }

    /// Rebuilds from the leaves up. `change` sees each part that has any of the traits, after its arguments.
    pub fn rewrite(&self, traits: Traits, change: &mut dyn FnMut(Expr) -> Expr) -> Expr {
        self.rewrite_within(traits, change, &mut FxHashMap::default())
    }

    fn rewrite_within(
        &self,
        traits: Traits,
        change: &mut dyn FnMut(Expr) -> Expr,
        done: &mut FxHashMap<Expr, Expr>,
    ) -> Expr {
        if !self.has(traits) {
            return self.clone();
        }
        let is_large = self.depth() > 3;
        if let Some(result) = is_large.then(|| done.get(self)).flatten() {
            return result.clone();
        }
        let mut inner = |arg: &Expr| arg.rewrite_within(traits, change, done);
        let rebuilt = match self.op().is_binder() {
            true => deeper(|| self.within_binder(inner)),
            false if is_large => deeper(|| self.with_args(self.args().iter().map(&mut inner).collect())),
            false => self.with_args(self.args().iter().map(&mut inner).collect()),
        };
        let result = change(rebuilt);
        done.extend(is_large.then(|| (self.clone(), result.clone())));
        result
    }

    /// Changes the body of a binder. Its variables are renamed first, so that nothing is captured or replaced.
    pub fn within_binder(&self, change: impl FnOnce(&Expr) -> Expr) -> Expr {
        let (variables, body) = self.opened();
        let changed = change(&body);
        if changed == body {
            return self.clone();
        }
        Expr::make(self.op().clone(), variables.into_iter().chain([changed]).collect(), self.sort())
    }

    /// Fresh variables in place of those that a binder binds, and its body in terms of them.
    pub fn opened(&self) -> (Vec<Expr>, Expr) {
        let (bound, body) = self.as_binder().expect("only a binder is opened");
        let fresh: Vec<Expr> = bound.iter().map(|variable| Expr::fresh(variable.sort())).collect();
        let body = body.renamed(bound, &fresh, &mut FxHashMap::default());
        (fresh, body)
    }

    /// Replaces `old` variables by `fresh` ones. Fresh variables can't be captured, so unlike `substitute` this leaves
    /// inner binders unrenamed, which avoids exponential time.
    pub(super) fn renamed(&self, old: &[Expr], fresh: &[Expr], done: &mut FxHashMap<usize, Expr>) -> Expr {
        if let Some(position) = old.iter().position(|variable| variable == self) {
            return fresh[position].clone();
        }
        if !self.has(Traits::VARIABLE) || self.as_binder().is_some_and(|inner| inner.0 == old) {
            return self.clone();
        }
        if let Some(result) = done.get(&self.identity()) {
            return result.clone();
        }
        let args = deeper(|| self.args().iter().map(|arg| arg.renamed(old, fresh, done)).collect());
        let result =
            if self.op().is_binder() { Expr::raw(self.op().clone(), args, self.sort()) } else { self.with_args(args) };
        done.insert(self.identity(), result.clone());
        result
    }

    pub fn substitute(&self, mut value: impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        self.rewrite(Traits::VARIABLE, &mut |part| part.name().and_then(|_| value(&part)).unwrap_or(part))
    }

    pub fn instantiate(&self, variables: &[Expr], values: &[Expr]) -> Expr {
        self.substitute(|variable| Some(values[variables.iter().position(|candidate| candidate == variable)?].clone()))
    }

    /// The operands of a conjunction, or else the expression itself.
    pub fn conjuncts(&self) -> &[Expr] {
        match self.op() {
            Op::And => self.args(),
            Op::Value(Value::Bool(true)) => &[],
            _ => std::slice::from_ref(self),
        }
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        if Arc::ptr_eq(&self.0, &other.0) || self.0.hash != other.0.hash {
            return self.0.hash == other.0.hash;
        }
        let (mut pending, mut seen) = (SmallVec::<[_; 8]>::from_slice(&[(self, other)]), FxHashSet::default());
        while let Some((left, right)) = pending.pop() {
            if Arc::ptr_eq(&left.0, &right.0) || left.depth() > 3 && !seen.insert((left.identity(), right.identity())) {
                continue;
            }
            if left.sort() != right.sort() || left.args().len() != right.args().len() || left.op() != right.op() {
                return false;
            }
            pending.extend(left.args().iter().zip(right.args()));
        }
        true
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        while let Some(arg) = self.args.pop() {
            if let Some(mut only) = Arc::into_inner(arg.0) {
                self.args.append(&mut only.args);
            }
        }
    }
}
