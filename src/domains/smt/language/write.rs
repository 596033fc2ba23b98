//! Writes expressions as the terms that would stand for them inside braces.

use dashu_base::{Abs, Signed};
use rustc_hash::FxHashMap;

use crate::prover::functions::Functions;
use crate::prover::logic::{Builtin, Expr, Kind, Linear, Name, Op, Relation, Sort, Traits, Value};
use crate::solver::Quantified;
use crate::term::deeper;
use crate::{Rational, Term, Var};

pub(crate) struct Writer<'w> {
    functions: &'w Functions,
    fresh: &'w mut dyn FnMut() -> Var,
    done: FxHashMap<Expr, Term>,
    /// Whether a literal states its sort wherever that might be inferred otherwise.
    pub states_sorts: bool,
}

fn infix(operator: &str, left: Term, right: Term) -> Term {
    Term::compound(operator, [left, right])
}

impl<'w> Writer<'w> {
    /// `fresh` supplies a variable for each that the engine does not know.
    pub fn new(functions: &'w Functions, fresh: &'w mut dyn FnMut() -> Var) -> Writer<'w> {
        Writer { functions, fresh, done: FxHashMap::default(), states_sorts: false }
    }

    pub fn annotated(&mut self, expr: &Expr) -> Term {
        match self.term(expr) {
            term if matches!(term.parts(), Some((":", _))) => term,
            term => infix(":", term, expr.sort().to_term()),
        }
    }

    pub fn term(&mut self, expr: &Expr) -> Term {
        if let Some(known) = self.done.get(expr) {
            return known.clone();
        }
        let mut term = deeper(|| self.root(expr));
        let is_ambiguous = match expr.op() {
            Op::Value(_) => !matches!(expr.sort().kind(), Kind::Bool | Kind::Int | Kind::String),
            Op::Builtin(builtin) => expr.as_float().is_some() || matches!(builtin.name, "const" | "seq.empty"),
            _ => false,
        };
        if self.states_sorts && is_ambiguous && !expr.sort().is_generic() {
            term = infix(":", term, expr.sort().to_term());
        }
        self.done.insert(expr.clone(), term.clone());
        term
    }

    /// Like `term`, but a disjunction is written as an implication of its last call.
    pub fn claim(&mut self, claim: &Expr) -> Term {
        let is_negative = |part: &Expr| *part.op() == Op::Not;
        let (Op::Or, parts) = (claim.op(), claim.args()) else { return self.term(claim) };
        let last =
            parts.iter().rposition(|part| !is_negative(part) && part.has(Traits::CALL)).unwrap_or(parts.len() - 1);
        let premises = parts.iter().enumerate().filter(|entry| entry.0 != last).map(|entry| !entry.1);
        infix("=>", self.term(&Expr::all(premises)), self.term(&parts[last]))
    }

    fn each(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    fn root(&mut self, expr: &Expr) -> Term {
        let (args, sort) = (expr.args(), expr.sort());
        let constructor = |position: usize| {
            let declared = &args[0].sort().constructors()[position];
            infix("/", declared.name.into(), declared.fields.len().into())
        };
        let mut joined = |operator| Term::join(operator, self.each(args)).unwrap_or(true.into());
        match expr.op() {
            Op::And => joined(","),
            Op::Or => joined(";"),
            Op::Equal => joined("="),
            Op::Value(value) => self.value(value, sort),
            Op::Var(Name::Engine(variable)) => (*variable).into(),
            Op::Var(Name::Symbol(symbol)) => Term::Symbol(*symbol),
            Op::Var(Name::Local(_)) => (self.fresh)().into(),
            Op::Irrational(near, _) => near.to_f64().value().into(),
            Op::Not => {
                let inner = self.term(&args[0]);
                let differs =
                    inner.parts().filter(|parts| parts.0 == "=").map(|parts| Term::compound(r"\=", parts.1.to_vec()));
                differs.unwrap_or_else(|| Term::compound(r"\+", [inner]))
            }
            Op::If => infix(";", infix("->", self.term(&args[0]), self.term(&args[1])), self.term(&args[2])),
            Op::Match => (0..args.len() - 2).rev().fold(self.term(&args[args.len() - 1]), |otherwise, position| {
                infix(";", infix("->", self.term(&args[0].test(position)), self.term(&args[position + 1])), otherwise)
            }),
            Op::Compare(relation) => self.comparison(*relation, Linear::of(&args[0])),
            Op::Sum(_) => self.sum(Linear::of(expr)),
            Op::Product => {
                self.each(args).into_iter().reduce(|left, right| infix("*", left, right)).unwrap_or(1.into())
            }
            Op::Builtin(builtin) => expr.as_float().map_or_else(|| self.builtin(builtin, args), Term::from),
            Op::Construct(position) => Term::compound(sort.constructors()[*position].name, self.each(args)),
            Op::Test(position) => infix("is", self.term(&args[0]), constructor(*position)),
            Op::Field(number, position) => {
                Term::compound("field", [constructor(*number), (position + 1).into(), self.term(&args[0])])
            }
            Op::Call(id) => Term::compound(self.functions[*id].name, self.each(args)),
            Op::Uninterpreted(name) => Term::compound(*name, self.each(args)),
            Op::Lambda => Term::compound("lambda", self.each(args)),
            Op::Forall | Op::Exists => {
                let mut terms = self.each(args);
                let body = terms.pop().unwrap_or(true.into());
                let binders = terms
                    .iter()
                    .zip(args)
                    .filter_map(|(term, variable)| Some((term.as_var()?, Some(variable.sort().to_term()))));
                Quantified::term(*expr.op() == Op::Forall, binders, body)
            }
        }
    }

    fn builtin(&mut self, builtin: &Builtin, args: &[Expr]) -> Term {
        if builtin.name == "distinct" {
            return Term::compound("distinct", [Term::list(self.each(args))]);
        }
        let indices = builtin.indices.iter().map(|&index| Term::from(index as usize));
        // Nothing else fixes the width of these arguments.
        let needs_width = |arg: &Expr| matches!(builtin.name, "concat" | "fp") && arg.as_value().is_some();
        let args: Vec<Term> =
            args.iter().map(|arg| if needs_width(arg) { self.annotated(arg) } else { self.term(arg) }).collect();
        Term::compound(builtin.name, indices.chain(args))
    }

    fn value(&mut self, value: &Value, sort: Sort) -> Term {
        match value {
            Value::Bool(truth) => (*truth).into(),
            Value::Small(number) if sort.is_uninterpreted() => {
                Term::atom(format!("{}{number}", sort.kind().name()).as_str())
            }
            Value::Small(number) => (*number).into(),
            Value::Number(number) => (**number).clone().into(),
            Value::Text(text) => Term::String(text.clone()),
            Value::Other(expr) => self.term(expr),
            Value::Data(data) => {
                let declared = &sort.constructors()[data.constructor];
                let fields =
                    data.fields.iter().zip(&declared.fields).map(|(field, &sort)| deeper(|| self.value(field, sort)));
                Term::compound(declared.name, fields.collect::<Vec<_>>())
            }
        }
    }

    fn comparison(&mut self, mut relation: Relation, mut sum: Linear) -> Term {
        let is_integral = sum.terms.iter().all(|term| term.0.sort() == Sort::INT);
        let (needless, plainer) = match relation {
            Relation::Less => (Rational::NEG_ONE, Relation::AtMost),
            Relation::AtMost => (Rational::ONE, Relation::Less),
            Relation::Equal => (Rational::ZERO, relation),
        };
        if is_integral && sum.terms.len() > 1 && sum.constant == needless {
            (relation, sum.constant) = (plainer, Rational::ZERO);
        }
        let leading = if relation == Relation::Equal { sum.terms.last() } else { sum.terms.first() };
        let leading = leading.map_or(Rational::ONE, |term| term.1.clone());
        let is_flipped = leading.is_negative();
        let unit = if is_flipped { Rational::NEG_ONE } else { Rational::ONE };
        let is_alone = matches!(&sum.terms[..], [only] if only.0.sort() == Sort::REAL);
        sum.scale(&if is_alone { Rational::ONE / leading } else { unit });
        let operator = match (relation, is_flipped) {
            (Relation::Equal, _) => "=",
            (Relation::Less, false) => "<",
            (Relation::Less, true) => ">",
            (Relation::AtMost, false) => "=<",
            (Relation::AtMost, true) => ">=",
        };
        let (left, right) = sum.sides();
        infix(operator, self.sum(left), self.sum(right))
    }

    fn sum(&mut self, Linear { mut terms, mut constant }: Linear) -> Term {
        terms.sort_by_key(|term| term.1.is_negative());
        let leads = terms.first().is_none_or(|first| first.1.is_negative() && constant.is_positive());
        let mut total: Option<Term> = leads.then(|| std::mem::take(&mut constant).into());
        let multiples = terms.into_iter().map(|(expr, factor)| (Some(expr), factor));
        for (expr, factor) in multiples.chain((!constant.is_zero()).then_some((None, constant))) {
            let shown = if total.is_some() { factor.clone().abs() } else { factor.clone() };
            let part = match expr.map(|expr| self.term(&expr)) {
                None => shown.into(),
                Some(term) if shown.is_one() => term,
                Some(term) if shown == Rational::NEG_ONE => Term::compound("-", [term]),
                Some(term) => infix("*", shown.into(), term),
            };
            let sign = if factor.is_negative() { "-" } else { "+" };
            total = Some(total.map_or(part.clone(), |total| infix(sign, total, part)));
        }
        total.unwrap_or(0.into())
    }
}

impl Expr {
    /// The number that a literal float stands for, if the engine's floats can hold it.
    pub fn as_float(&self) -> Option<f64> {
        let Op::Builtin(builtin) = self.op() else { return None };
        Some(match (builtin.name, self.args()) {
            ("NaN", _) => f64::NAN,
            ("+oo", _) => f64::INFINITY,
            ("-oo", _) => f64::NEG_INFINITY,
            ("+zero", _) => 0.0,
            ("-zero", _) => -0.0,
            ("to_fp", [mode, number]) if *mode == Expr::nearest_even() && number.sort() == Sort::REAL => {
                let exact = number.as_rational()?;
                Some(exact.to_f64().value()).filter(|&near| Rational::try_from(near).is_ok_and(|near| near == exact))?
            }
            _ => return None,
        })
    }
}
