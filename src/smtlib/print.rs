//! Writes sorts and expressions in SMT-LIB's syntax.

use dashu_base::{Abs, Signed};

use super::scope::Scope;
use crate::Rational;
use crate::prover::backend::z3::escaped;
use crate::prover::logic::{Expr, Kind, Linear, Name, Op, Relation, Sort, Value};
use crate::term::deeper;

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub(super) fn symbol(name: &str) -> String {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c));
    let is_reserved = matches!(name, "!" | "_" | "as" | "exists" | "forall" | "let" | "match" | "par");
    if is_plain && !is_reserved && name.starts_with(|c: char| !c.is_ascii_digit()) {
        name.into()
    } else {
        format!("|{name}|")
    }
}

pub(super) fn applied(head: &str, args: impl IntoIterator<Item = String>) -> String {
    let args: String = args.into_iter().map(|arg| format!(" {arg}")).collect();
    if args.is_empty() { head.into() } else { format!("({head}{args})") }
}

pub(super) fn sort(own: Sort) -> String {
    let name = match own.kind() {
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
        other => &symbol(other.name()),
    };
    applied(name, own.args().iter().map(|&arg| deeper(|| sort(arg))))
}

fn number(value: &Rational, own: Sort) -> String {
    let (magnitude, width) = (value.clone().abs(), own.width(0));
    let (top, bottom) = (magnitude.numerator(), magnitude.denominator());
    let digits = match own.kind() {
        Kind::Bv if width.is_multiple_of(4) => format!("#x{top:0digits$x}", digits = width / 4),
        Kind::Bv => format!("#b{top:0width$b}"),
        Kind::Real if value.is_int() => format!("{top}.0"),
        Kind::Real => format!("(/ {top}.0 {bottom}.0)"),
        Kind::Int => top.to_string(),
        other => return format!("(as {} {})", symbol(&format!("@{}_{value}", other.name())), sort(own)),
    };
    if value.is_negative() { format!("(- {digits})") } else { digits }
}

pub(super) fn parameters(variables: &[Expr], scope: &Scope) -> String {
    let each: Vec<String> =
        variables.iter().map(|own| format!("({} {})", expr(own, scope), sort(own.sort()))).collect();
    format!("({})", each.join(" "))
}

pub(super) fn expr(whole: &Expr, scope: &Scope) -> String {
    let (args, own) = (whole.args(), whole.sort());
    let inner = |arg: &Expr| deeper(|| expr(arg, scope));
    let each = |head: &str| applied(head, args.iter().map(inner));
    if let Some((position, fields)) = whole.as_data() {
        let name = symbol(own.constructors()[position].name.as_str());
        let is_ambiguous = own.args().iter().any(|arg| fields.iter().all(|field| !field.sort().parts().contains(arg)));
        return applied(
            &if is_ambiguous { format!("(as {name} {})", sort(own)) } else { name },
            fields.iter().map(inner),
        );
    }
    match whole.op() {
        Op::Value(Value::Bool(truth)) => truth.to_string(),
        Op::Value(Value::Text(text)) => quoted(&escaped(text)),
        Op::Value(value) => number(&value.as_rational().unwrap_or_default(), own),
        Op::Irrational(_, exact) => exact.to_string(),
        Op::Var(_) if let Some(name) = scope.constants.get(whole) => {
            let is_overloaded = scope.bindings(name).len() > 1;
            if is_overloaded { format!("(as {} {})", symbol(name), sort(own)) } else { symbol(name) }
        }
        Op::Var(Name::Local(number)) => format!("x!{number}"),
        Op::Not => each("not"),
        Op::And => each("and"),
        Op::Or => each("or"),
        Op::If => each("ite"),
        Op::Equal => each("="),
        Op::Product => each("*"),
        Op::Compare(relation) => {
            let (left, right) = Linear::of(&args[0]).sides();
            let name = match relation {
                Relation::Less => "<",
                Relation::AtMost => "<=",
                Relation::Equal => "=",
            };
            applied(name, [left, right].map(|side| inner(&side.finish(args[0].sort()))))
        }
        Op::Sum(factors) => {
            let terms =
                args.iter().zip(&**factors).map(|(arg, factor)| applied("*", [number(factor, own), inner(arg)]));
            applied("+", terms.chain([number(&factors[args.len()], own)]))
        }
        Op::Builtin(builtin) if matches!(builtin.name, "const" | "seq.empty") => {
            each(&format!("(as {} {})", builtin.name, sort(own)))
        }
        Op::Builtin(builtin) if builtin.indices.is_empty() => each(builtin.name),
        Op::Builtin(builtin) => {
            each(&applied(&format!("_ {}", builtin.name), builtin.indices.iter().map(u32::to_string)))
        }
        Op::Test(position) => {
            each(&format!("(_ is {})", symbol(args[0].sort().constructors()[*position].name.as_str())))
        }
        Op::Field(constructor, position) => each(&symbol(scope.selector(args[0].sort(), *constructor, *position))),
        Op::Uninterpreted(name) => each(&symbol(Scope::written(*name))),
        Op::Match => {
            let (data, branches) = (&args[0], &args[1..]);
            (0..branches.len() - 1).rev().fold(inner(&branches[branches.len() - 1]), |otherwise, own| {
                applied("ite", [inner(&data.test(own)), inner(&branches[own]), otherwise])
            })
        }
        Op::Forall | Op::Exists | Op::Lambda => {
            let word =
                if own == Sort::BOOL { if *whole.op() == Op::Forall { "forall" } else { "exists" } } else { "lambda" };
            let (variables, body) = (&args[..args.len() - 1], &args[args.len() - 1]);
            let scope = &scope.naming(variables);
            applied(word, [parameters(variables, scope), deeper(|| expr(body, scope))])
        }
        Op::Call(id) if let Some((name, arity)) = scope.defined(*id) => {
            applied(&symbol(name), args[..arity].iter().map(inner))
        }
        // A script has none of these.
        Op::Var(_) | Op::Construct(_) | Op::Call(_) => each("?"),
    }
}
