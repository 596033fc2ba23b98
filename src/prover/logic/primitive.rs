//! Computes operators on values, as SMT-LIB defines them. A case that is not computed here is left to Z3.

use dashu_base::{Abs, BitTest, DivEuclid, RemEuclid, Signed};
use rustc_hash::FxHashSet;

use super::{Builtin, Expr, Kind, Op, Value};
use crate::term::exact;
use crate::{Integer, Rational};

/// A power that is sure to have more bits than this is not computed.
const MAX_POWER_BITS: usize = 1 << 22;
const MAX_TEXT_BYTES: usize = 1 << 26;

/// Applies the operator at the root of an expression to values of its arguments.
pub(crate) fn compute(expr: &Expr, args: &[Value]) -> Option<Value> {
    if !args.iter().all(Value::is_native) {
        return None;
    }
    let builtin = match expr.op() {
        Op::Construct(constructor) => return Some(Value::data(*constructor, args.iter().cloned())),
        Op::Builtin(builtin) if !args.is_empty() => builtin,
        _ => return None,
    };
    match (builtin.name, args) {
        ("div", &[Value::Small(left), Value::Small(right @ 1..)]) => Some(Value::Small(left.div_euclid(right))),
        ("mod", &[Value::Small(left), Value::Small(right @ 1..)]) => Some(Value::Small(left.rem_euclid(right))),
        ("distinct", _) => Some(Value::Bool(args.iter().collect::<FxHashSet<_>>().len() == args.len())),
        ("int2bv", [number]) => Some(wrapped(number.as_integer()?, expr.sort().width(0))),
        (name, _) if name.starts_with("str.") => text(name, args),
        _ if expr.args()[0].sort().kind() == Kind::Bv => bits(builtin, expr, args),
        (name, _) => arithmetic(name, &args.iter().map(Value::as_rational).collect::<Option<Vec<_>>>()?),
    }
}

fn arithmetic(name: &str, args: &[Rational]) -> Option<Value> {
    Some(match (name, args) {
        ("div" | "mod" | "/", [_, divisor]) if divisor.is_zero() => return None,
        ("div", [left, right]) => left.numerator().div_euclid(right.numerator()).into(),
        ("mod", [left, right]) => Integer::from(left.numerator().rem_euclid(right.numerator())).into(),
        ("/", [left, right]) => (left / right).into(),
        ("abs", [number]) => number.clone().abs().into(),
        ("to_real", [number]) => number.clone().into(),
        ("to_int", [number]) => number.floor().into(),
        ("is_int", [number]) => Value::Bool(number.is_int()),
        // SMT-LIB leaves `0 ^ 0` to the model, and a negative power of an integer need not be an integer.
        ("^", [base, exponent]) if exponent.is_negative() || base.is_zero() && exponent.is_zero() => return None,
        ("^", [base, exponent]) if exponent.is_int() => {
            exact::power(base, exponent.numerator(), MAX_POWER_BITS).ok()?.into()
        }
        _ => return None,
    })
}

fn wrapped(number: Integer, width: usize) -> Value {
    (number & ((Integer::ONE << width) - Integer::ONE)).into()
}

fn bits(builtin: &Builtin, expr: &Expr, args: &[Value]) -> Option<Value> {
    let args: Vec<Integer> = args.iter().map(Value::as_integer).collect::<Option<_>>()?;
    let (width, index) = (expr.args()[0].sort().width(0), builtin.indices.last().map_or(0, |&last| last as usize));
    let signed = |bits: &Integer| if bits.bit(width - 1) { bits - (Integer::ONE << width) } else { bits.clone() };
    let shift = |bits: &Integer| usize::try_from(bits).map_or(width, |count| count.min(width));
    let rotated = |bits: &Integer, count: usize| (bits << count) | (bits >> (width - count));
    let result = match (builtin.name, &args[..]) {
        ("bv2nat", [bits]) => return Some(bits.clone().into()),
        ("bvult" | "bvule" | "bvugt" | "bvuge" | "bvslt" | "bvsle" | "bvsgt" | "bvsge", [left, right]) => {
            let order =
                if builtin.name.starts_with("bvs") { signed(left).cmp(&signed(right)) } else { left.cmp(right) };
            let order = if builtin.name.contains('g') { order.reverse() } else { order };
            return Some(Value::Bool(order.is_lt() || order.is_eq() && builtin.name.ends_with('e')));
        }
        ("bvnot", [bits]) => !bits,
        ("bvneg", [bits]) => -bits,
        ("bvand", [left, right]) => left & right,
        ("bvor", [left, right]) => left | right,
        ("bvxor", [left, right]) => left ^ right,
        ("bvnand", [left, right]) => !(left & right),
        ("bvnor", [left, right]) => !(left | right),
        ("bvxnor", [left, right]) => !(left ^ right),
        ("bvadd", [left, right]) => left + right,
        ("bvsub", [left, right]) => left - right,
        ("bvmul", [left, right]) => left * right,
        ("bvurem" | "bvsrem" | "bvsmod", [left, right]) if right.is_zero() => left.clone(),
        ("bvsdiv", [left, right]) if right.is_zero() && signed(left).is_negative() => Integer::ONE,
        ("bvudiv" | "bvsdiv", [_, right]) if right.is_zero() => Integer::NEG_ONE,
        ("bvudiv", [left, right]) => left / right,
        ("bvurem", [left, right]) => left % right,
        ("bvsdiv", [left, right]) => signed(left) / signed(right),
        ("bvsrem", [left, right]) => signed(left) % signed(right),
        ("bvsmod", [left, right]) => (signed(left) % signed(right) + signed(right)) % signed(right),
        ("bvshl", [left, right]) => left << shift(right),
        ("bvlshr", [left, right]) => left >> shift(right),
        ("bvashr", [left, right]) => signed(left) >> shift(right),
        ("bvcomp", [left, right]) => Integer::from(left == right),
        ("extract", [bits]) => bits >> index,
        ("zero_extend", [bits]) => bits.clone(),
        ("sign_extend", [bits]) => signed(bits),
        ("rotate_left", [bits]) => rotated(bits, index % width),
        ("rotate_right", [bits]) => rotated(bits, width - index % width),
        ("repeat", [bits]) => (0..index).fold(Integer::ZERO, |high, _| (high << width) | bits),
        ("concat", _) => {
            args.iter().zip(expr.args()).fold(Integer::ZERO, |high, (bits, arg)| (high << arg.sort().width(0)) | bits)
        }
        _ => return None,
    };
    Some(wrapped(result, expr.sort().width(0)))
}

fn text(name: &str, args: &[Value]) -> Option<Value> {
    use Value::{Bool, Small, Text};
    let slice = |text: &str, start: i64, length: i64| match (usize::try_from(start), usize::try_from(length)) {
        (Ok(start), Ok(length)) => Text(text.chars().skip(start).take(length).collect::<String>().into()),
        _ => Text("".into()),
    };
    Some(match (name, args) {
        ("str.++", _) => {
            let parts = args.iter().map(|arg| if let Text(part) = arg { Some(&**part) } else { None });
            Text(parts.collect::<Option<String>>().filter(|text| text.len() <= MAX_TEXT_BYTES)?.into())
        }
        ("str.len", [Text(text)]) => Small(text.chars().count() as i64),
        ("str.<", [Text(left), Text(right)]) => Bool(left < right),
        ("str.<=", [Text(left), Text(right)]) => Bool(left <= right),
        ("str.prefixof", [Text(part), Text(text)]) => Bool(text.starts_with(&**part)),
        ("str.suffixof", [Text(part), Text(text)]) => Bool(text.ends_with(&**part)),
        ("str.contains", [Text(text), Text(part)]) => Bool(text.contains(&**part)),
        ("str.at", [Text(text), Small(start)]) => slice(text, *start, 1),
        ("str.substr", [Text(text), Small(start), Small(length)]) => slice(text, *start, *length),
        ("str.replace", [Text(text), Text(old), Text(new)]) => Text(text.replacen(&**old, new, 1).into()),
        ("str.replace_all", [Text(text), Text(old), Text(new)]) if !old.is_empty() => {
            Text(text.replace(&**old, new).into())
        }
        ("str.to_code", [Text(text)]) => Small(text.parse::<char>().map_or(-1, |only| u32::from(only).into())),
        ("str.from_int", [Small(number)]) => Text(if *number < 0 { "".into() } else { number.to_string().into() }),
        _ => return None,
    })
}
