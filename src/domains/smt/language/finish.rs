//! The second pass from a term to an expression: settles the sorts that are still open, and builds.

use dashu_base::BitTest;

use super::elaborate::{Head, Node};
use super::signature::Role;
use super::{Elaborator, Numbers, Typed, sort_error};
use crate::prover::logic::{Expr, Kind, Linear, Op, Operator, Sort};
use crate::term::deeper;
use crate::{Fault, Integer, Rational, Term};

type Result<T> = std::result::Result<T, Fault>;

impl Elaborator<'_> {
    fn measure(&mut self) -> Result<()> {
        while let Some(position) = (0..self.unmeasured.len()).rev().find(|&position| {
            let args = &self.nodes[self.unmeasured[position].0].args;
            args.iter().all(|arg| self.sorts.decided(self.nodes[arg.0].sort).is_some())
        }) {
            let typed = self.unmeasured.remove(position);
            self.measure_one(typed)?;
        }
        std::mem::take(&mut self.unmeasured).into_iter().try_for_each(|typed| self.measure_one(typed))
    }

    fn measure_one(&mut self, typed: Typed) -> Result<()> {
        let Node { head: Head::Smt(operator, indices), args, term, .. } = self.nodes[typed.0].clone() else {
            return Ok(());
        };
        let sorts = args.iter().map(|&arg| self.sort(arg)).collect::<Result<Vec<_>>>()?;
        let result = self.sorts.known(operator.width_result(&indices, &sorts).map_err(sort_error)?);
        self.require(typed, result, &term)
    }

    fn sort(&mut self, typed: Typed) -> Result<Sort> {
        let Node { sort, term, .. } = &self.nodes[typed.0];
        self.sorts.settled(*sort, self.numbers.default_sort()).ok_or_else(|| {
            let subject = if term.as_var().is_some() { "a variable".into() } else { term.brief() };
            sort_error(format!("the width of {subject} is not known; state it, as in X:bv(32) or X:fp(11, 53)"))
        })
    }

    /// The variables that had no sort before.
    pub fn new_variables(&mut self) -> Result<Vec<Expr>> {
        let is_new = |typed: &Typed| matches!(self.nodes[typed.0].head, Head::Variable(_));
        let new: Vec<Typed> = self.variables.values().copied().filter(is_new).collect();
        new.into_iter().map(|typed| self.build(typed)).collect()
    }

    /// Nothing more may be read after this.
    pub fn build(&mut self, typed: Typed) -> Result<Expr> {
        if !self.unmeasured.is_empty() {
            self.measure()?;
        }
        if let Some(built) = &self.nodes[typed.0].built {
            return Ok(built.clone());
        }
        let args = self.nodes[typed.0].args.clone().into_iter().map(|arg| deeper(|| self.build(arg)));
        let args = args.collect::<Result<Vec<_>>>()?;
        let built = self.build_root(typed, args)?;
        Ok(self.nodes[typed.0].built.insert(built).clone())
    }

    fn build_root(&mut self, typed: Typed, args: Vec<Expr>) -> Result<Expr> {
        let sort = self.sort(typed)?;
        let node = &self.nodes[typed.0];
        Ok(match &node.head {
            Head::Ready(expr) => expr.clone(),
            Head::Variable(name) => Expr::variable(*name, sort),
            Head::Bound => Expr::fresh(sort),
            Head::Number => literal(&node.term, sort, self.is_exact, self.numbers)?,
            Head::Numeric(super::powers::AS_REAL) => args[0].to_real(),
            Head::Numeric(name) => numeric(name, args, sort),
            Head::Sum(signs) if sort.is_arithmetic() => {
                let mut sum = Linear::default();
                args.iter()
                    .zip(signs)
                    .for_each(|(arg, &minus)| sum.add(arg, &if minus { Rational::NEG_ONE } else { Rational::ONE }));
                sum.finish(sort)
            }
            Head::Sum(signs) => args.iter().zip(signs).skip(1).fold(args[0].clone(), |total, (arg, &minus)| {
                numeric(if minus { "-" } else { "+" }, vec![total, arg.clone()], sort)
            }),
            Head::Smt(operator, indices) => operator.build(indices, args, sort),
            Head::Declared(_, Role::Constructor(position), _) => Expr::make(Op::Construct(*position), args, sort),
            Head::Declared(name, Role::Uninterpreted, _) => Expr::raw(Op::Uninterpreted(*name), args, sort),
            Head::Declared(name, Role::Defined(definition), variables) => {
                let sorts = variables
                    .iter()
                    .map(|&variable| self.sorts.settled(variable, self.numbers.default_sort()))
                    .collect::<Option<_>>();
                let sorts = sorts.ok_or_else(|| sort_error(format!("a width in the call of {name} is not known")))?;
                self.functions.call(self.functions.instance(*definition, sorts), args)
            }
            Head::Test(constructor) => args[0].test(*constructor),
            Head::Field(constructor, position) => args[0].fields(*constructor).swap_remove(*position),
            &Head::Quantifier { is_universal, is_claimed } => {
                let (variables, mut body) = (&args[..args.len() - 1], args[args.len() - 1].clone());
                if let Some(must_hold) = is_claimed {
                    let is_wanted = |part: &Expr| {
                        is_universal == must_hold || variables.iter().any(|variable| part.mentions(variable))
                    };
                    body = if self.functions.is_pure(&body) { body } else { self.functions.inlined(&body) };
                    body = body.over_unspecified(must_hold, is_wanted);
                }
                Expr::quantified(is_universal, variables, &body)
            }
            Head::Lambda => Expr::bind(Op::Lambda, &args[..1], &args[1], sort),
            Head::Map => {
                let (items, arrays) = args[1..].split_at(args.len() / 2);
                let key = Expr::fresh(sort.args()[0]);
                let item = |array: &Expr| {
                    Expr::builtin("select", &[], vec![array.clone(), key.clone()], array.sort().args()[1])
                };
                let body = args[0].instantiate(items, &arrays.iter().map(item).collect::<Vec<_>>());
                Expr::bind(Op::Lambda, std::slice::from_ref(&key), &body, sort)
            }
        })
    }
}

fn literal(term: &Term, sort: Sort, is_exact: bool, numbers: Numbers) -> Result<Expr> {
    let number = numbers.value_of(term).unwrap_or_default();
    match (sort.kind(), term) {
        (Kind::Fp, Term::Float(number)) => Ok(Expr::float(*number, sort)),
        (Kind::Fp, _) => Ok(Expr::nearest_float(number, sort)),
        (Kind::Bv, Term::Integer(number)) => {
            let (width, is_negative) = (sort.width(0), *number < Integer::ZERO);
            let fits = if is_negative { !is_exact && (!number).bit_len() < width } else { number.bit_len() <= width };
            let bits = fits.then(|| Expr::number(number & ((Integer::ONE << width) - Integer::ONE), sort));
            bits.ok_or_else(|| sort_error(format!("{} does not fit {sort}", term.brief())))
        }
        _ => Ok(Expr::number(number, sort)),
    }
}

/// An operator of the language, for whichever kind of number it is given. Bit-vectors are unsigned.
fn numeric(name: &'static str, mut args: Vec<Expr>, sort: Sort) -> Expr {
    const NAMES: [[&str; 4]; 17] = [
        ["+", "+", "bvadd", "fp.add"],
        ["-", "-", "bvsub", "fp.sub"],
        ["*", "*", "bvmul", "fp.mul"],
        ["/", "/", "", "fp.div"],
        ["div", "div", "bvudiv", ""],
        ["mod", "mod", "bvurem", ""],
        ["^", "^", "", ""],
        [r"/\", "", "bvand", ""],
        [r"\/", "", "bvor", ""],
        ["xor", "xor", "bvxor", ""],
        [r"\", "", "bvnot", ""],
        ["<<", "", "bvshl", ""],
        [">>", "", "bvlshr", ""],
        ["<", "<", "bvult", "fp.lt"],
        ["=<", "<=", "bvule", "fp.leq"],
        [">", ">", "bvugt", "fp.gt"],
        [">=", ">=", "bvuge", "fp.geq"],
    ];
    let kind = args[0].sort().kind();
    let smtlib_name = match (name, kind, &args[..]) {
        ("min", Kind::Fp, _) => "fp.min",
        ("max", Kind::Fp, _) => "fp.max",
        ("min" | "max", _, [left, right]) => {
            let is_first = numeric(if name == "min" { "=<" } else { ">=" }, args.clone(), Sort::BOOL);
            return Expr::conditional(&is_first, left, right);
        }
        ("abs", Kind::Bv, [only]) => return only.clone(),
        ("abs", Kind::Fp, _) => "fp.abs",
        ("-", Kind::Fp, [_]) => "fp.neg",
        ("-", Kind::Bv, [_]) => "bvneg",
        _ => {
            let column = 1 + usize::from(kind == Kind::Bv) + 2 * usize::from(kind == Kind::Fp);
            NAMES.iter().find(|row| row[0] == name).map_or(name, |row| row[column])
        }
    };
    if matches!(smtlib_name, "fp.add" | "fp.sub" | "fp.mul" | "fp.div") {
        args.insert(0, Expr::nearest_even());
    }
    Operator::find(smtlib_name, args.len()).expect("the sort's class admits the operator").build(&[], args, sort)
}
