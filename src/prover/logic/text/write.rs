//! Writes the sorts and operators that SMT-LIB itself names. What to call the others is up to a [`Writer`].

use dashu_base::{Abs, Signed};

use super::escaped;
use crate::Rational;
use crate::prover::logic::{Expr, Kind, Linear, Op, Relation, Sort, Value};
use crate::term::deeper;

/// Writes the parts of an operation.
pub(crate) trait Writer {
    fn expr(&mut self, expr: &Expr) -> String;
    fn sort(&mut self, sort: Sort) -> String;
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub(crate) fn applied(head: &str, args: impl IntoIterator<Item = String>) -> String {
    let args: String = args.into_iter().map(|arg| format!(" {arg}")).collect();
    if args.is_empty() { head.into() } else { format!("({head}{args})") }
}

/// `declared` writes a datatype or an uninterpreted sort, with its arguments.
pub(crate) fn sort(whole: Sort, declared: &mut dyn FnMut(Sort) -> String) -> String {
    let name = match whole.kind() {
        Kind::Bool => "Bool",
        Kind::Int => "Int",
        Kind::Real => "Real",
        Kind::String => "String",
        Kind::Regex => "RegLan",
        Kind::Rounding => "RoundingMode",
        Kind::Bv => "_ BitVec",
        Kind::Fp => "_ FloatingPoint",
        Kind::Array => "Array",
        Kind::Seq => "Seq",
        Kind::Width(width) => return width.to_string(),
        Kind::Declared(_) | Kind::Parameter(_) => return declared(whole),
    };
    applied(name, whole.args().iter().map(|&arg| deeper(|| sort(arg, declared))))
}

fn number(value: &Rational, sort: Sort) -> String {
    let (magnitude, width) = (value.clone().abs(), sort.width(0));
    let (top, bottom) = (magnitude.numerator(), magnitude.denominator());
    let digits = match sort.kind() {
        Kind::Bv if width.is_multiple_of(4) => format!("#x{top:0digits$x}", digits = width / 4),
        Kind::Bv => format!("#b{top:0width$b}"),
        Kind::Real if value.is_int() => format!("{top}.0"),
        Kind::Real => format!("(/ {top}.0 {bottom}.0)"),
        _ => top.to_string(),
    };
    if value.is_negative() { format!("(- {digits})") } else { digits }
}

pub(crate) fn binder_word(binder: &Expr) -> &'static str {
    match binder.op() {
        Op::Forall => "forall",
        Op::Exists => "exists",
        _ => "lambda",
    }
}

/// An expression whose root is a literal or a built-in function.
pub(crate) fn operation(whole: &Expr, writer: &mut dyn Writer) -> String {
    let (args, sort) = (whole.args(), whole.sort());
    let head = match whole.op() {
        Op::Value(Value::Bool(truth)) => return truth.to_string(),
        Op::Value(Value::Text(text)) => return quoted(&escaped(text)),
        Op::Value(value) => return number(&value.as_rational().unwrap_or_default(), sort),
        Op::Irrational(_, exact) => return exact.to_string(),
        Op::Compare(relation) => {
            let (left, right) = Linear::of(&args[0]).sides();
            let name = match relation {
                Relation::Less => "<",
                Relation::AtMost => "<=",
                Relation::Equal => "=",
            };
            return applied(name, [left, right].map(|side| writer.expr(&side.finish(args[0].sort()))));
        }
        Op::Sum(factors) => {
            let terms = args.iter().zip(&**factors);
            let terms = terms.map(|(arg, factor)| applied("*", [number(factor, sort), writer.expr(arg)]));
            return applied("+", terms.chain([number(&factors[args.len()], sort)]));
        }
        Op::Match => {
            let (data, branches, last) = (&args[0], &args[1..args.len() - 1], writer.expr(&args[args.len() - 1]));
            return branches.iter().enumerate().rfold(last, |otherwise, (constructor, branch)| {
                applied("ite", [writer.expr(&data.test(constructor)), writer.expr(branch), otherwise])
            });
        }
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::If => "ite",
        Op::Equal => "=",
        Op::Product => "*",
        Op::Builtin(builtin) if matches!(builtin.name, "const" | "seq.empty") => {
            &format!("(as {} {})", builtin.name, writer.sort(sort))
        }
        Op::Builtin(builtin) if builtin.indices.is_empty() => builtin.name,
        Op::Builtin(builtin) => &applied(&format!("_ {}", builtin.name), builtin.indices.iter().map(u32::to_string)),
        // Variables, datatypes and declared functions are written by the `Writer`, and never get here.
        _ => "?",
    };
    applied(head, args.iter().map(|arg| writer.expr(arg)))
}
