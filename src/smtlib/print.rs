//! Writes sorts and expressions with the names that a script gave them.

use super::scope::Scope;
use crate::prover::logic::text::{self, Writer, applied};
use crate::prover::logic::{Expr, Name, Op, Sort, Value};
use crate::term::deeper;

pub(super) fn symbol(name: &str) -> String {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c));
    let is_reserved = matches!(name, "!" | "_" | "as" | "exists" | "forall" | "let" | "match" | "par");
    if is_plain && !is_reserved && name.starts_with(|c: char| !c.is_ascii_digit()) {
        name.into()
    } else {
        format!("|{name}|")
    }
}

pub(super) fn sort(whole: Sort) -> String {
    text::sort(whole, &mut |declared| {
        applied(&symbol(declared.kind().name()), declared.args().iter().map(|&arg| sort(arg)))
    })
}

impl Writer for &Scope {
    fn expr(&mut self, part: &Expr) -> String {
        deeper(|| expr(part, self))
    }

    fn sort(&mut self, part: Sort) -> String {
        sort(part)
    }
}

pub(super) fn parameters(variables: &[Expr], scope: &Scope) -> String {
    let each: Vec<String> =
        variables.iter().map(|variable| format!("({} {})", expr(variable, scope), sort(variable.sort()))).collect();
    format!("({})", each.join(" "))
}

pub(super) fn expr(whole: &Expr, scope: &Scope) -> String {
    let (args, whole_sort) = (whole.args(), whole.sort());
    let inner = |arg: &Expr| deeper(|| expr(arg, scope));
    let each = |head: &str| applied(head, args.iter().map(inner));
    if let Some((position, fields)) = whole.as_data() {
        let name = symbol(whole_sort.constructors()[position].name.as_str());
        let is_ambiguous =
            whole_sort.args().iter().any(|arg| fields.iter().all(|field| !field.sort().parts().contains(arg)));
        return applied(
            &if is_ambiguous { format!("(as {name} {})", sort(whole_sort)) } else { name },
            fields.iter().map(inner),
        );
    }
    match whole.op() {
        Op::Value(Value::Small(number)) if whole_sort.is_uninterpreted() => {
            format!("(as {} {})", symbol(&format!("@{}_{number}", whole_sort.kind().name())), sort(whole_sort))
        }
        Op::Var(_) if let Some(name) = scope.constants.get(whole) => {
            let is_overloaded = scope.bindings(name).len() > 1;
            if is_overloaded { format!("(as {} {})", symbol(name), sort(whole_sort)) } else { symbol(name) }
        }
        Op::Var(Name::Local(number)) => format!("x!{number}"),
        Op::Test(position) => {
            each(&format!("(_ is {})", symbol(args[0].sort().constructors()[*position].name.as_str())))
        }
        Op::Field(constructor, position) => each(&symbol(scope.selector(args[0].sort(), *constructor, *position))),
        Op::Uninterpreted(name) => each(&symbol(Scope::written(*name))),
        Op::Forall | Op::Exists | Op::Lambda => {
            let (variables, body) = (&args[..args.len() - 1], &args[args.len() - 1]);
            let scope = &scope.naming(variables);
            applied(text::binder_word(whole), [parameters(variables, scope), deeper(|| expr(body, scope))])
        }
        Op::Call(id) if let Some((name, arity)) = scope.defined(*id) => {
            applied(&symbol(name), args[..arity].iter().map(inner))
        }
        _ => text::operation(whole, &mut { scope }),
    }
}
