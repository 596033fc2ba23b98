//! What Z3 reads beyond the standard, spelled out in the standard's terms.

use std::sync::LazyLock;

use crate::prover::logic::{self, Constructor, Declaration, Expr, Kind, Op, Refusal, Relation, Sort, Value};

type Built = Result<Expr, Refusal>;

/// Z3's other names for functions.
const ALIASES: [(&str, &str); 19] = [
    ("if", "ite"),
    ("if_then_else", "ite"),
    ("implies", "=>"),
    ("equals", "="),
    ("&&", "and"),
    ("~", "-"),
    ("bvudiv_i", "bvudiv"),
    ("bvurem_i", "bvurem"),
    ("bvsdiv_i", "bvsdiv"),
    ("bvsrem_i", "bvsrem"),
    ("bvsmod_i", "bvsmod"),
    ("to_ieee_bv", "fp.to_ieee_bv"),
    ("str.to-int", "str.to_int"),
    ("str.from-int", "str.from_int"),
    ("str.in-re", "str.in_re"),
    ("str.to-re", "str.to_re"),
    ("re.nostr", "re.none"),
    ("re.empty", "re.none"),
    ("re.complement", "re.comp"),
];

/// Z3's `List`.
pub(super) fn lists() -> &'static Declaration {
    static LISTS: LazyLock<&Declaration> = LazyLock::new(|| {
        let lists = Declaration::new("List".into(), 1);
        let cell = Constructor { name: "insert".into(), fields: vec![Sort::parameter(0), lists.generic()] };
        lists.constructors.get_or_init(|| vec![Constructor { name: "nil".into(), fields: Vec::new() }, cell]);
        lists
    });
    *LISTS
}

pub(super) const LIST_SELECTORS: [&str; 2] = ["head", "tail"];

/// A number as an argument of the other numeric sort. A real is rounded down.
pub(super) fn coerced(expr: &Expr, sort: Sort) -> Expr {
    match (expr.sort().kind(), sort.kind()) {
        (Kind::Int, Kind::Real) => expr.to_real(),
        (Kind::Real, Kind::Int) => Expr::builtin("to_int", &[], vec![expr.clone()], sort),
        _ => expr.clone(),
    }
}

fn numerals(exprs: &[Expr]) -> Option<Vec<u32>> {
    exprs.iter().map(|expr| u32::try_from(expr.as_value()?.as_integer()?).ok()).collect()
}

/// A Boolean as 1 or 0.
fn counted(expr: &Expr) -> Expr {
    let [one, zero] = [1, 0].map(|number| Expr::number(number, Sort::INT));
    if expr.sort() == Sort::BOOL { Expr::conditional(expr, &one, &zero) } else { expr.clone() }
}

/// The array whose item at each key is made from the key.
pub(super) fn tabulated<E>(keys: Sort, item: impl FnOnce(&Expr) -> Result<Expr, E>) -> Result<Expr, E> {
    let key = Expr::fresh(keys);
    let body = item(&key)?;
    // Z3 often gives up on an equation between lambdas, so none is made where a plain array will do.
    Ok(match (body.op(), body.args()) {
        (Op::Builtin(builtin), [array, at]) if builtin.name == "select" && *at == key && !array.mentions(&key) => {
            array.clone()
        }
        _ => Expr::bind(Op::Lambda, &[key], &body, Sort::new(Kind::Array, &[keys, body.sort()])),
    })
}

/// The items of some arrays at one key.
pub(super) fn items(arrays: &[Expr], key: &Expr) -> Result<Vec<Expr>, Refusal> {
    arrays.iter().map(|array| logic::apply("select", &[], vec![array.clone(), key.clone()], None)).collect()
}

/// A set is an array of Booleans, so an operation on sets is a connective at each key.
fn pointwise(connective: &str, sets: &[Expr]) -> Built {
    tabulated(sets[0].sort().args()[0], |key| logic::apply(connective, &[], items(sets, key)?, None))
}

/// Compares the weights of the true arguments with a bound. Without weights, each counts once.
pub(super) fn pseudo_boolean(name: &str, bound: i64, weights: &[i64], args: &[Expr]) -> Built {
    let count = if name.starts_with("pb") { args.len() } else { 0 };
    if weights.len() != count || args.iter().any(|arg| arg.sort() != Sort::BOOL) {
        return Err(format!("{name} takes Booleans, with a bound and {count} weights").into());
    }
    let weighted = |(position, arg)| counted(arg).times(weights.get(position).copied().unwrap_or(1));
    let total = logic::apply("+", &[], args.iter().enumerate().map(weighted).collect(), None)?;
    let bound = Expr::number(bound, Sort::INT);
    Ok(match name {
        "at-most" | "pble" => total.compared(Relation::AtMost, &bound),
        "at-least" | "pbge" => bound.compared(Relation::AtMost, &total),
        _ => total.equals(&bound),
    })
}

/// Applies a function of the standard or of Z3.
pub(super) fn apply(name: &str, indices: &[u32], args: Vec<Expr>, stated: Option<Sort>) -> Built {
    let first = args.first().map(|arg| arg.sort().kind());
    let renamed = |name: &str| apply(name, indices, args.clone(), stated);
    let is_string = first == Some(Kind::String) || stated == Some(Sort::STRING) && args.is_empty();
    match (name, indices, &args[..]) {
        _ if let Some(&(_, standard)) = ALIASES.iter().find(|alias| alias.0 == name) => renamed(standard),
        ("iff" | "equiv", ..) if first == Some(Kind::Bool) => renamed("="),
        ("ite", [], [condition, yes, no]) if yes.sort().is_arithmetic() || no.sort().is_arithmetic() => {
            logic::apply(name, &[], vec![condition.clone(), counted(yes), counted(no)], stated)
        }
        ("<" | "<=" | ">" | ">=", [], [only]) if only.sort().is_arithmetic() => Ok(Expr::truth(true)),
        ("bv2int", [_], _) => apply(name, &[], args, stated),
        ("bit0" | "bit1", [], []) => Sort::bv(1).map(|sort| Expr::number(u8::from(name == "bit1"), sort)),
        ("bvxnor", [], [first, second, rest @ ..]) if !rest.is_empty() => {
            let step = |left, right: &Expr| logic::apply(name, &[], vec![left, right.clone()], None);
            rest.iter().try_fold(step(first.clone(), second)?, step)
        }
        // A signed product can be too large only if the signs agree, and too small only if they differ.
        ("bvsmul_noovfl" | "bvsmul_noudfl", [], [left, right]) => {
            let overflows = renamed("bvsmulo")?;
            let is_negative =
                |bits: &Expr| Expr::builtin("bvslt", &[], vec![bits.clone(), Expr::number(0, bits.sort())], Sort::BOOL);
            let agree = is_negative(left).equals(&is_negative(right));
            Ok(overflows.implies(&if name == "bvsmul_noovfl" { !agree } else { agree }))
        }
        ("re.loop", [_], [_]) => {
            logic::apply("re.++", &[], vec![renamed("re.^")?, apply("re.*", &[], args.clone(), None)?], None)
        }
        ("re.loop", [], [inner, bounds @ ..]) if let Some(bounds @ [_, ..]) = numerals(bounds).as_deref() => {
            apply(name, bounds, vec![inner.clone()], stated)
        }
        ("distinct", [], [_]) => Ok(Expr::truth(true)),
        ("bvand" | "bvor" | "bvxor" | "bvadd" | "bvmul" | "concat", [], [only]) if first == Some(Kind::Bv) => {
            Ok(only.clone())
        }
        ("bvumul_noovfl", ..) => renamed("bvumulo").map(|overflows| !overflows),
        ("bit2bool", &[bit], [_]) => {
            logic::apply("extract", &[bit, bit], args, None).map(|bit| bit.equals(&Expr::number(1, bit.sort())))
        }
        ("char", &[code @ 0..=0x2ffff], []) if let Some(letter) = char::from_u32(code) => {
            Ok(Expr::value(Value::Text(letter.to_string().into()), Sort::STRING))
        }
        ("union", [], _) if first == Some(Kind::Array) => pointwise("or", &args),
        ("intersection", [], _) if first == Some(Kind::Array) => pointwise("and", &args),
        ("complement", [], [_]) if first == Some(Kind::Array) => pointwise("not", &args),
        ("setminus", [], [kept, removed]) => {
            apply("intersection", &[], vec![kept.clone(), apply("complement", &[], vec![removed.clone()], None)?], None)
        }
        ("subset", [], [_, whole]) => renamed("union").map(|union| union.equals(whole)),
        // To Z3, a string is a sequence.
        ("seq.empty", [], []) if is_string => Ok(Expr::value(Value::Text("".into()), Sort::STRING)),
        ("seq.extract", ..) if is_string => renamed("str.substr"),
        ("seq.in.re" | "seq.to.re", ..) if is_string => renamed(&name.replace("seq.", "str.")),
        _ if is_string
            && let Some(string_name) = name.strip_prefix("seq.").map(|rest| format!("str.{rest}"))
            && logic::Operator::exists(&string_name) =>
        {
            renamed(&string_name)
        }
        ("seq.indexof", [], [whole, part]) => {
            apply(name, &[], vec![whole.clone(), part.clone(), Expr::number(0, Sort::INT)], stated)
        }
        ("to_real", [], [real]) if real.sort() == Sort::REAL => Ok(real.clone()),
        ("+" | "-" | "*" | "/" | "<" | "<=" | ">" | ">=" | "to_real", ..) => {
            logic::apply(name, indices, args.iter().map(counted).collect(), stated)
        }
        ("=" | "distinct", ..) if args.iter().any(|arg| arg.sort().is_arithmetic()) => {
            logic::apply(name, indices, args.iter().map(counted).collect(), stated)
        }
        ("div" | "mod" | "rem", ..) => {
            logic::apply(name, indices, args.iter().map(|arg| coerced(arg, Sort::INT)).collect(), stated)
        }
        ("select" | "store", [], [array, rest @ ..]) if first == Some(Kind::Array) && rest.len() <= 2 => {
            let rest = rest.iter().zip(array.sort().args()).map(|(arg, &sort)| coerced(arg, sort));
            logic::apply(name, &[], [array.clone()].into_iter().chain(rest).collect(), stated)
        }
        _ => logic::apply(name, indices, args, stated),
    }
}
