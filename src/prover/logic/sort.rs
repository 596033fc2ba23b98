//! Sorts. Like atoms they are interned for the life of the process, so they are cheap to copy and compare.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::declaration::{Constructor, Declaration};
use crate::term::deeper;
use crate::{Term, Var};

/// Z3 spends memory on each bit, and can't be interrupted while it allocates.
const MAX_WIDTH: u32 = 1 << 16;

/// How many sorts a datatype, or instances a function, may lead to. A chain of polymorphic ones can double them at each link.
pub(crate) const MAX_INSTANCES: usize = 10_000;

/// Why a sort or an application can't be made.
pub(crate) enum Refusal {
    Invalid(String),
    /// The request is valid SMT-LIB, but exceeds one of Consort's limits.
    Limit(String),
}

impl From<String> for Refusal {
    fn from(message: String) -> Refusal {
        Refusal::Invalid(message)
    }
}

impl From<Refusal> for String {
    fn from((Refusal::Invalid(message) | Refusal::Limit(message)): Refusal) -> String {
        message
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Sort(&'static Shape);

struct Shape {
    kind: Kind,
    args: &'static [Sort],
    /// A hash of the arguments, all the way down.
    hash: u64,
    constructors: OnceLock<Vec<Constructor>>,
    is_recursive: OnceLock<bool>,
    holds_codata: OnceLock<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Bool,
    Int,
    Real,
    String,
    Regex,
    Rounding,
    Bv,
    Fp,
    Array,
    Seq,
    /// An argument of `bv` or `fp`.
    Width(u32),
    /// A type variable of a polymorphic declaration.
    Parameter(usize),
    Declared(&'static Declaration),
}

macro_rules! simple {
    ($kind:ident) => {{
        static SHAPE: Shape = Shape {
            kind: Kind::$kind,
            args: &[],
            hash: 0,
            constructors: OnceLock::new(),
            is_recursive: OnceLock::new(),
            holds_codata: OnceLock::new(),
        };
        Sort(&SHAPE)
    }};
}

impl Sort {
    pub const BOOL: Sort = simple!(Bool);
    pub const INT: Sort = simple!(Int);
    pub const REAL: Sort = simple!(Real);
    pub const STRING: Sort = simple!(String);
    pub const REGEX: Sort = simple!(Regex);
    pub const ROUNDING: Sort = simple!(Rounding);

    pub fn new(kind: Kind, args: &[Sort]) -> Sort {
        type Table = FxHashMap<(Kind, Vec<Sort>), Sort>;
        static TABLE: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);
        let simple = [Sort::BOOL, Sort::INT, Sort::REAL, Sort::STRING, Sort::REGEX, Sort::ROUNDING];
        simple.into_iter().find(|sort| sort.kind() == kind).unwrap_or_else(|| {
            let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
            let shape = || Shape {
                kind,
                args: args.to_vec().leak(),
                hash: FxBuildHasher.hash_one(args),
                constructors: OnceLock::new(),
                is_recursive: OnceLock::new(),
                holds_codata: OnceLock::new(),
            };
            *table.entry((kind, args.to_vec())).or_insert_with(|| Sort(Box::leak(Box::new(shape()))))
        })
    }

    pub fn parameter(number: usize) -> Sort {
        Sort::new(Kind::Parameter(number), &[])
    }

    /// One more than the highest number of a type variable in some sorts.
    pub fn count_parameters(sorts: impl IntoIterator<Item = Sort>) -> usize {
        let after = |part: Sort| if let Kind::Parameter(number) = part.kind() { number + 1 } else { 0 };
        sorts.into_iter().flat_map(Sort::parts).map(after).max().unwrap_or(0)
    }

    /// A function as a value is an array, and takes its arguments one at a time.
    pub fn function(parameters: &[Sort], result: Sort) -> Sort {
        parameters.iter().rfold(result, |result, &key| Sort::new(Kind::Array, &[key, result]))
    }

    /// The sorts of the arguments that a value of this sort can be applied to, one after another.
    pub fn keys(self) -> impl Iterator<Item = Sort> {
        let arrays = std::iter::successors(Some(self), |sort| sort.args().get(1).copied());
        arrays.take_while(|sort| sort.kind() == Kind::Array).map(|array| array.args()[0])
    }

    pub fn bv(width: u64) -> Result<Sort, Refusal> {
        let refusal = if width == 0 { Refusal::Invalid } else { Refusal::Limit };
        match u32::try_from(width) {
            Ok(width @ 1..=MAX_WIDTH) => Ok(Sort::new(Kind::Bv, &[Sort::new(Kind::Width(width), &[])])),
            _ => Err(refusal(format!("a bit-vector has 1 to {MAX_WIDTH} bits, not {width}"))),
        }
    }

    pub fn fp(exponent: u64, significand: u64) -> Result<Sort, Refusal> {
        if !(2..=30).contains(&exponent) || !(3..=4096).contains(&significand) {
            let refusal = if exponent.min(significand) < 2 { Refusal::Invalid } else { Refusal::Limit };
            return Err(refusal(
                "a floating-point sort has 2 to 30 bits of exponent and 3 to 4096 of significand".into(),
            ));
        }
        Ok(Sort::new(Kind::Fp, &[exponent, significand].map(|width| Sort::new(Kind::Width(width as u32), &[]))))
    }

    /// The declaration of the language's own lists.
    pub fn lists() -> &'static Declaration {
        static LISTS: LazyLock<&Declaration> = LazyLock::new(|| {
            let lists = Declaration::new("list".into(), 1);
            let cell = Constructor { name: "[|]".into(), fields: vec![Sort::parameter(0), lists.generic()] };
            lists.constructors.get_or_init(|| vec![Constructor { name: "[]".into(), fields: Vec::new() }, cell]);
            lists
        });
        *LISTS
    }

    pub fn kind(self) -> Kind {
        self.0.kind
    }

    pub fn args(self) -> &'static [Sort] {
        self.0.args
    }

    /// The width of a bit-vector, or those of a float's exponent and significand.
    pub fn width(self, position: usize) -> usize {
        match self.args().get(position).map(|arg| arg.kind()) {
            Some(Kind::Width(width)) => width as usize,
            _ => 0,
        }
    }

    pub fn declaration(self) -> Option<&'static Declaration> {
        if let Kind::Declared(declaration) = self.kind() { Some(declaration) } else { None }
    }

    pub fn is_arithmetic(self) -> bool {
        self == Sort::INT || self == Sort::REAL
    }

    /// A bit-vector of over 1,024 bits, or a float beyond double precision.
    pub(super) fn is_wide(self) -> bool {
        match self.kind() {
            Kind::Bv => self.width(0) > 1024,
            Kind::Fp => self.width(0) > 11 || self.width(1) > 53,
            _ => false,
        }
    }

    pub fn is_datatype(self) -> bool {
        matches!(self.kind(), Kind::Declared(declaration) if declaration.constructors.get().is_some())
    }

    pub fn is_codata(self) -> bool {
        self.declaration().is_some_and(|declaration| declaration.is_codata)
    }

    /// Whether this is a datatype, and no codatatype.
    pub fn is_inductive(self) -> bool {
        self.is_datatype() && !self.is_codata()
    }

    pub fn holds_codata(self) -> bool {
        *self.0.holds_codata.get_or_init(|| self.contents().iter().any(|part| part.is_codata()))
    }

    /// Whether this is a datatype whose values can hold others of the same sort.
    pub fn is_recursive(self) -> bool {
        let fields = || self.constructors().iter().flat_map(|constructor| &constructor.fields);
        *self.0.is_recursive.get_or_init(|| fields().any(|field| field.contents().contains(&self)))
    }

    /// Whether this is a datatype like `z ; s(nat)`, whose values are the natural numbers in other words.
    pub fn is_counter(self) -> bool {
        let [first, second] = self.constructors() else { return false };
        matches!((&first.fields[..], &second.fields[..]), ([], &[only]) | (&[only], []) if only == self)
    }

    pub fn is_uninterpreted(self) -> bool {
        matches!(self.kind(), Kind::Declared(_) | Kind::Parameter(_)) && !self.is_datatype()
    }

    /// Empty unless this is a datatype.
    pub fn constructors(self) -> &'static [Constructor] {
        let Kind::Declared(declaration) = self.kind() else { return &[] };
        let Some(generic) = declaration.constructors.get() else { return &[] };
        self.0.constructors.get_or_init(|| {
            let fields = |constructor: &Constructor| {
                constructor.fields.iter().map(|field| field.instance(self.args())).collect()
            };
            generic
                .iter()
                .map(|constructor| Constructor { name: constructor.name, fields: fields(constructor) })
                .collect()
        })
    }

    /// This sort with its type variables replaced.
    pub fn instance(self, arguments: &[Sort]) -> Sort {
        self.fold(&mut FxHashMap::default(), &|sort, args| match sort.kind() {
            Kind::Parameter(number) => arguments.get(number).copied().unwrap_or(sort),
            _ if args.is_empty() => sort,
            kind => Sort::new(kind, &args),
        })
    }

    /// Computes a value from those of the arguments. A repeated part is computed once, since nested calls of a
    /// function from `T` to `pair(T, T)` double the written size of a sort each time.
    fn fold<T: Clone>(self, done: &mut FxHashMap<Sort, T>, combine: &impl Fn(Sort, Vec<T>) -> T) -> T {
        if self.args().is_empty() {
            return combine(self, Vec::new());
        }
        if let Some(known) = done.get(&self) {
            return known.clone();
        }
        let args = deeper(|| self.args().iter().map(|arg| arg.fold(done, combine)).collect());
        done.entry(self).or_insert(combine(self, args)).clone()
    }

    /// This sort and the sorts in its arguments, and in its fields if `with_fields`. Stops after more than `limit`.
    pub(super) fn closure(self, with_fields: bool, limit: usize) -> IndexSet<Sort> {
        let (mut found, mut next) = (IndexSet::from([self]), 0);
        while let Some(&sort) = found.get_index(next).filter(|_| found.len() <= limit) {
            found.extend(sort.args());
            if with_fields {
                found.extend(sort.constructors().iter().flat_map(|constructor| &constructor.fields));
            }
            next += 1;
        }
        found
    }

    /// This sort and those written inside it.
    pub fn parts(self) -> IndexSet<Sort> {
        self.closure(false, usize::MAX)
    }

    /// This sort and all that its values may hold.
    pub fn contents(self) -> IndexSet<Sort> {
        self.closure(true, usize::MAX)
    }

    /// This sort's declaration, with the position of each argument that holds a type variable.
    pub(super) fn places_of(self, variable: usize) -> impl Iterator<Item = (&'static Declaration, usize)> {
        let holds = move |&position: &usize| self.args()[position].parts().contains(&Sort::parameter(variable));
        (0..self.args().len()).filter(holds).filter_map(move |position| Some((self.declaration()?, position)))
    }

    pub fn is_generic(self) -> bool {
        self.parts().iter().any(|part| matches!(part.kind(), Kind::Parameter(_)))
    }

    /// Whether putting this in place of a type variable, again and again, would make ever larger sorts.
    pub fn grows(self) -> bool {
        !self.args().is_empty() && self.is_generic()
    }

    /// Whether its values mean something only within one model, as those of uninterpreted sorts and codatatypes do.
    pub fn holds_uninterpreted(self) -> bool {
        matches!(self.kind(), Kind::Declared(_) | Kind::Parameter(_) | Kind::Array | Kind::Seq)
            && self.contents().iter().any(|part| part.is_uninterpreted() || part.is_codata())
    }

    /// For each datatype that this sort holds, the number of nodes in its smallest value, if it has a value.
    pub fn least_sizes(self) -> FxHashMap<Sort, usize> {
        let (sorts, mut sizes) = (self.contents(), FxHashMap::default());
        loop {
            let mut is_stable = true;
            for &sort in sorts.iter().rev() {
                let least = sort.constructors().iter().filter_map(|constructor| constructor.least_size(&sizes)).min();
                is_stable &= least.is_none_or(|least| sizes.insert(sort, least) == Some(least));
            }
            if is_stable {
                return sizes;
            }
        }
    }

    pub fn to_term(self) -> Term {
        self.fold(&mut FxHashMap::default(), &|sort, args| match sort.kind() {
            Kind::Width(width) => (width as usize).into(),
            Kind::Parameter(number) => Var::new(number).into(),
            kind => Term::compound(kind.name(), args),
        })
    }
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Bool => "bool",
            Kind::Int => "int",
            Kind::Real => "real",
            Kind::String => "string",
            Kind::Regex => "regex",
            Kind::Rounding => "rounding_mode",
            Kind::Bv => "bv",
            Kind::Fp => "fp",
            Kind::Array => "array",
            Kind::Seq => "seq",
            Kind::Width(_) | Kind::Parameter(_) => "_",
            Kind::Declared(declaration) => declaration.name.as_str(),
        }
    }
}

impl PartialEq for Sort {
    fn eq(&self, other: &Sort) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Sort {}

/// Not by address, because hashes order expressions, and that order must be the same in every run.
impl Hash for Sort {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.kind.hash(state);
        self.0.hash.hash(state);
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let letter = |variable: Var| Some(Term::compound("$VAR", [variable.index().into()]));
        f.write_str(&self.to_term().substitute(letter).brief())
    }
}
