//! Builds expressions, doing at once what needs no search.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Builtin, Expr, Linear, Op, Relation, Sort, Value, compute};
use crate::Rational;
use crate::term::deeper;

impl Expr {
    pub fn make(op: Op, mut args: Vec<Expr>, sort: Sort) -> Expr {
        match (&op, &args[..]) {
            (Op::Not, [inner]) => !inner,
            (Op::And, _) => Expr::all(args),
            (Op::Or, _) => Expr::any(args),
            (Op::If, [condition, yes, no]) => Expr::conditional(condition, yes, no),
            (Op::Equal, [left, right]) => left.equals(right),
            (Op::Compare(relation), [sum]) => Linear::of(sum).compared(*relation, sum.sort()),
            (Op::Sum(coefficients), _) => {
                let mut sum = Linear { terms: Vec::new(), constant: coefficients[args.len()].clone() };
                args.iter().zip(&**coefficients).for_each(|(arg, coefficient)| sum.add(arg, coefficient));
                sum.finish(sort)
            }
            (Op::Product, _) => Expr::product(args, sort),
            (Op::Test(_), [data]) if data.sort().constructors().len() == 1 => Expr::truth(true),
            (Op::Test(wanted), [data]) if let Some((constructor, _)) = data.as_data() => {
                Expr::truth(constructor == *wanted)
            }
            (Op::Field(wanted, position), [data])
                if let Some((_, fields)) = data.as_data().filter(|data| data.0 == *wanted) =>
            {
                fields[*position].clone()
            }
            (Op::Match, [_, first, rest @ ..]) if rest.iter().all(|branch| branch == first) => first.clone(),
            (Op::Match, [data, ..]) if let Some((constructor, _)) = data.as_data() => args.swap_remove(constructor + 1),
            (Op::Forall | Op::Exists, [variables @ .., body]) => Expr::quantified(op == Op::Forall, variables, body),
            // Z3's quantifier elimination goes wrong on a negative divisor.
            (Op::Builtin(builtin), [number, divisor])
                if matches!(builtin.name, "div" | "mod")
                    && divisor.as_rational().is_some_and(|value| value < Rational::ZERO) =>
            {
                let sign = if builtin.name == "div" { -1 } else { 1 };
                Expr::make(op.clone(), vec![number.clone(), divisor.times(-1)], sort).times(sign)
            }
            (Op::Builtin(Builtin { name: "select", .. }), [function, key])
                if let Some((variable, body)) = function.as_binder() =>
            {
                body.instantiate(variable, std::slice::from_ref(key))
            }
            (Op::Construct(_) | Op::Builtin(_), _) => {
                let values: Option<Vec<Value>> = args.iter().map(|arg| arg.as_value().cloned()).collect();
                let whole = Expr::raw(op, args, sort);
                values.and_then(|values| compute(&whole, &values)).map_or(whole, |value| Expr::value(value, sort))
            }
            _ => Expr::raw(op, args, sort),
        }
    }

    pub fn value(value: Value, sort: Sort) -> Expr {
        match value {
            Value::Other(expr) => expr,
            Value::Data(data) if !Value::Data(data.clone()).is_native() => {
                let fields = data.fields.iter().zip(&sort.constructors()[data.constructor].fields);
                let args = deeper(|| fields.map(|(field, &sort)| Expr::value(field.clone(), sort)).collect());
                Expr::raw(Op::Construct(data.constructor), args, sort)
            }
            value => Expr::raw(Op::Value(value), Vec::new(), sort),
        }
    }

    /// A closed expression from a model, as a value.
    pub fn to_value(&self) -> Value {
        match self.op() {
            Op::Value(value) => value.clone(),
            Op::Construct(constructor) => {
                Value::data(*constructor, self.args().iter().map(|field| deeper(|| field.to_value())))
            }
            _ => Value::Other(self.clone()),
        }
    }

    pub fn truth(truth: bool) -> Expr {
        Expr::value(Value::Bool(truth), Sort::BOOL)
    }

    pub fn number(number: impl Into<Rational>, sort: Sort) -> Expr {
        Expr::value(number.into().into(), sort)
    }

    /// An SMT-LIB function on arguments whose sorts are known to fit.
    pub fn builtin(name: &'static str, indices: &[u32], args: Vec<Expr>, sort: Sort) -> Expr {
        Expr::make(Op::Builtin(Builtin { name, indices: indices.into() }), args, sort)
    }

    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(Op::And, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(Op::Or, parts)
    }

    /// The order is kept, since an operand guards the calls to its right.
    fn junction(op: Op, parts: impl IntoIterator<Item = Expr>) -> Expr {
        let (neutral, mut kept) = (op == Op::And, IndexSet::<Expr, FxBuildHasher>::default());
        for part in parts {
            match part.as_bool() {
                Some(truth) if truth == neutral => {}
                Some(_) => return part,
                None if *part.op() == op => kept.extend(part.args().iter().cloned()),
                None => _ = kept.insert(part),
            }
        }
        if kept.iter().any(|part| *part.op() == Op::Not && kept.contains(&part.args()[0])) {
            return Expr::truth(!neutral);
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or_else(|| Expr::truth(neutral)),
            _ => Expr::raw(op, kept.into_iter().collect(), Sort::BOOL),
        }
    }

    pub fn implies(&self, conclusion: &Expr) -> Expr {
        Expr::any([!self, conclusion.clone()])
    }

    pub fn conditional(condition: &Expr, yes: &Expr, no: &Expr) -> Expr {
        match (condition.as_bool(), yes.as_bool(), no.as_bool()) {
            _ if yes == no => yes.clone(),
            (Some(truth), ..) => if truth { yes } else { no }.clone(),
            (_, Some(true), _) => Expr::any([condition.clone(), no.clone()]),
            (_, Some(false), _) => Expr::all([!condition, no.clone()]),
            (_, _, Some(true)) => condition.implies(yes),
            (_, _, Some(false)) => Expr::all([condition.clone(), yes.clone()]),
            _ => Expr::raw(Op::If, vec![condition.clone(), yes.clone(), no.clone()], yes.sort()),
        }
    }

    pub fn equals(&self, other: &Expr) -> Expr {
        if self.sort().is_arithmetic() {
            return self.compared(Relation::Equal, other);
        }
        if self == other || self.as_value().is_some() && other.as_value().is_some() {
            return Expr::truth(self == other);
        }
        if let Some((truth, formula)) = self.as_bool().zip(Some(other)).or(other.as_bool().zip(Some(self))) {
            return if truth { formula.clone() } else { !formula };
        }
        let (mut pending, mut equations) = (vec![(self.clone(), other.clone())], Vec::new());
        while let Some((left, right)) = pending.pop() {
            match left.as_data().zip(right.as_data()) {
                Some(((constructor, _), (others, _))) if constructor != others => return Expr::truth(false),
                Some(((_, fields), (_, others))) if left != right => {
                    pending.extend(fields.into_iter().zip(others).rev())
                }
                None if left == *self && right == *other => return Expr::raw(Op::Equal, vec![left, right], Sort::BOOL),
                _ => equations.push(left.equals(&right)),
            }
        }
        Expr::all(equations)
    }

    pub fn compared(&self, relation: Relation, other: &Expr) -> Expr {
        let mut difference = Linear::of(self);
        difference.add(other, &Rational::NEG_ONE);
        difference.compared(relation, self.sort())
    }

    /// Rewrites a strict integer comparison such as `x > 4` as `x >= 5`, so that replies look alike from every solver.
    pub fn with_loose_bound(self) -> Expr {
        match (self.op(), self.args()) {
            (Op::Compare(Relation::Less), [sum]) if sum.sort() == Sort::INT => {
                sum.compared(Relation::AtMost, &Expr::number(-1, Sort::INT))
            }
            _ => self,
        }
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: impl Into<Rational>, other: &Expr) -> Expr {
        let mut sum = Linear::of(self);
        sum.add(other, &factor.into());
        sum.finish(self.sort())
    }

    pub fn times(&self, factor: impl Into<Rational>) -> Expr {
        Expr::number(0, self.sort()).plus(factor, self)
    }

    pub fn product(factors: Vec<Expr>, sort: Sort) -> Expr {
        let (mut coefficient, mut unknowns) = (Rational::ONE, Vec::new());
        for factor in factors {
            match factor.as_rational() {
                Some(number) => coefficient *= number,
                None => unknowns.push(factor),
            }
        }
        unknowns.sort_by_key(Expr::rank);
        match &unknowns[..] {
            [] => Expr::number(coefficient, sort),
            [only] => only.times(coefficient),
            _ => Expr::raw(Op::Product, unknowns, sort).times(coefficient),
        }
    }

    pub fn test(&self, constructor: usize) -> Expr {
        Expr::make(Op::Test(constructor), vec![self.clone()], Sort::BOOL)
    }

    /// One of the constructors of this expression's sort, applied to new variables.
    pub fn with_fresh_fields(&self, constructor: usize) -> Expr {
        let fields = self.sort().constructors()[constructor].fields.iter().map(|&sort| Expr::fresh(sort));
        Expr::make(Op::Construct(constructor), fields.collect(), self.sort())
    }

    pub fn fields(&self, constructor: usize) -> Vec<Expr> {
        let sorts = self.sort().constructors()[constructor].fields.iter().enumerate();
        sorts.map(|(position, &sort)| Expr::make(Op::Field(constructor, position), vec![self.clone()], sort)).collect()
    }
}

impl std::ops::Not for &Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        let flipped = |relation| {
            let sum = &self.args()[0];
            Expr::raw(Op::Compare(relation), vec![sum.times(-1)], Sort::BOOL)
        };
        match self.op() {
            Op::Value(Value::Bool(truth)) => Expr::truth(!truth),
            Op::Not => self.args()[0].clone(),
            Op::Compare(Relation::Less) => flipped(Relation::AtMost),
            Op::Compare(Relation::AtMost) => flipped(Relation::Less),
            _ => Expr::raw(Op::Not, vec![self.clone()], Sort::BOOL),
        }
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        !&self
    }
}
