//! Values. They carry no sort: a number serves as an integer, a real, a bit-vector or an uninterpreted element.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Expr, Kind, Sort};
use crate::term::deeper;
use crate::{Integer, Rational};

#[derive(Clone)]
pub(crate) enum Value {
    Bool(bool),
    Small(i64),
    /// A fraction, or an integer beyond `i64`.
    Number(Arc<Rational>),
    Text(Arc<str>),
    Data(Arc<Data>),
    /// An array, a float or another value that only Z3 can work with.
    Other(Expr),
}

pub(crate) struct Data {
    pub constructor: usize,
    pub fields: SmallVec<[Value; 2]>,
    is_native: bool,
    /// The number of constructors in it, counting shared ones again.
    pub size: u32,
}

impl Value {
    pub fn data(constructor: usize, fields: impl IntoIterator<Item = Value>) -> Value {
        let fields: SmallVec<_> = fields.into_iter().collect();
        let size = |field: &Value| if let Value::Data(data) = field { data.size } else { 0 };
        let size = fields.iter().map(size).fold(1, u32::saturating_add);
        Value::Data(Arc::new(Data { constructor, is_native: fields.iter().all(Value::is_native), size, fields }))
    }

    /// Whether the value has no `Other` part, so that comparing its structure decides equality.
    pub fn is_native(&self) -> bool {
        match self {
            Value::Data(data) => data.is_native,
            other => !matches!(other, Value::Other(_)),
        }
    }

    pub fn as_rational(&self) -> Option<Rational> {
        match self {
            Value::Small(value) => Some((*value).into()),
            Value::Number(value) => Some((**value).clone()),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<Integer> {
        self.as_rational().filter(Rational::is_int).map(|value| value.into_parts().0)
    }

    /// The constructor's position. False comes before true.
    pub fn constructor(&self) -> Option<usize> {
        match self {
            Value::Bool(truth) => Some(usize::from(*truth)),
            Value::Data(data) => Some(data.constructor),
            _ => None,
        }
    }

    /// The simplest value of a sort.
    pub fn simplest(sort: Sort) -> Value {
        fn build(sort: Sort, sizes: &FxHashMap<Sort, usize>) -> Value {
            let least = sizes.get(&sort).copied();
            match sort
                .constructors()
                .iter()
                .enumerate()
                .find(|entry| !sort.is_codata() && entry.1.least_size(sizes) == least)
            {
                Some((position, constructor)) => {
                    Value::data(position, constructor.fields.iter().map(|&f| deeper(|| build(f, sizes))))
                }
                None => Value::simplest(sort),
            }
        }
        let other = |name| Value::Other(Expr::builtin(name, &[], Vec::new(), sort));
        match sort.kind() {
            Kind::Bool => Value::Bool(false),
            Kind::String => Value::Text("".into()),
            Kind::Regex => other("re.none"),
            Kind::Rounding => other("RNE"),
            Kind::Seq => other("seq.empty"),
            Kind::Fp => Value::Other(Expr::float(0.0, sort)),
            Kind::Array => {
                let item = Expr::value(Value::simplest(sort.args()[1]), sort.args()[1]);
                Value::Other(Expr::builtin("const", &[], vec![item], sort))
            }
            _ if sort.is_codata() => Value::Other(Expr::fresh(sort)),
            _ if sort.is_datatype() => build(sort, &sort.least_sizes()),
            _ => Value::Small(0),
        }
    }
}

impl From<Rational> for Value {
    fn from(number: Rational) -> Value {
        match i64::try_from(number.numerator()) {
            Ok(small) if number.is_int() => Value::Small(small),
            _ => Value::Number(number.into()),
        }
    }
}

impl From<Integer> for Value {
    fn from(number: Integer) -> Value {
        Rational::from(number).into()
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        let (mut pending, mut seen) = (SmallVec::<[_; 8]>::from_slice(&[(self, other)]), FxHashSet::default());
        let mut steps = 0;
        while let Some(pair) = pending.pop() {
            let is_equal = match pair {
                (Value::Bool(left), Value::Bool(right)) => left == right,
                (Value::Small(left), Value::Small(right)) => left == right,
                (Value::Number(left), Value::Number(right)) => left == right,
                (Value::Text(left), Value::Text(right)) => left == right,
                (Value::Other(left), Value::Other(right)) => left == right,
                (Value::Data(left), Value::Data(right)) => {
                    steps += 1;
                    // Remembering pairs keeps shared parts from taking exponential time.
                    let is_new = steps < 1 << 16 || seen.insert((Arc::as_ptr(left), Arc::as_ptr(right)));
                    if is_new && !Arc::ptr_eq(left, right) {
                        pending.extend(left.fields.iter().zip(&right.fields));
                    }
                    left.constructor == right.constructor
                }
                _ => false,
            };
            if !is_equal {
                return false;
            }
        }
        true
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut pending = SmallVec::<[&Value; 8]>::from_slice(&[self]);
        for _ in 0..32 {
            match pending.pop() {
                None => return,
                Some(Value::Bool(truth)) => truth.hash(state),
                Some(Value::Small(number)) => number.hash(state),
                Some(Value::Number(number)) => number.hash(state),
                Some(Value::Text(text)) => text.hash(state),
                Some(Value::Other(expr)) => expr.hash(state),
                Some(Value::Data(data)) => {
                    data.constructor.hash(state);
                    pending.extend(data.fields.iter().rev());
                }
            }
        }
    }
}

impl Drop for Data {
    /// A long list must not overflow the stack.
    fn drop(&mut self) {
        while let Some(field) = self.fields.pop() {
            if let Value::Data(data) = field
                && let Some(mut only) = Arc::into_inner(data)
            {
                self.fields.extend(only.fields.drain(..).filter(|field| matches!(field, Value::Data(_))));
            }
        }
    }
}
