//! What a program means. An array is kept as the `store` and `const` terms that made it.

use std::cell::Cell;
use std::collections::HashMap;

use consort::{Term, Var};

use super::generate::Program;

pub type Bindings = HashMap<Var, Term>;

/// Matches a pattern in which a variable may be repeated.
pub fn matches(pattern: &Term, term: &Term, bindings: &mut Bindings) -> bool {
    match (pattern, term) {
        (Term::Var(variable), _) => bindings.entry(*variable).or_insert_with(|| term.clone()) == term,
        (Term::Compound(own, patterns), Term::Compound(other, terms))
            if (own, patterns.len()) == (other, terms.len()) =>
        {
            patterns.iter().zip(terms.iter()).all(|(pattern, term)| matches(pattern, term, bindings))
        }
        _ => pattern == term,
    }
}

/// The value of a call, or `None` if it takes very many steps or a number overflows.
pub fn result(program: &Program, call: &Term) -> Option<Term> {
    value(program, call, &Bindings::new(), &Cell::new(5_000))
}

fn value(program: &Program, expression: &Term, bindings: &Bindings, steps_left: &Cell<u32>) -> Option<Term> {
    steps_left.set(steps_left.get().checked_sub(1)?);
    let of = |part: &Term| value(program, part, bindings, steps_left);
    let (holds, number) = (|part| Some(of(part)? == true.into()), |part| of(part)?.as_i64());
    let Some((name, args)) = expression.parts() else {
        return Some(expression.as_var().map_or(expression, |variable| &bindings[&variable]).clone());
    };
    Some(match (name, args) {
        (";", [first, no]) if let Some(("->", [test, yes])) = first.parts() => of(if holds(test)? { yes } else { no })?,
        (";", [left, right]) => (holds(left)? || holds(right)?).into(),
        (",", [left, right]) => (holds(left)? && holds(right)?).into(),
        (r"\+", [inner]) => (!holds(inner)?).into(),
        ("=", [left, right]) => (of(left)? == of(right)?).into(),
        (r"\=", [left, right]) => (of(left)? != of(right)?).into(),
        ("<", [left, right]) => (number(left)? < number(right)?).into(),
        ("+", [left, right]) => number(left)?.checked_add(number(right)?)?.into(),
        ("-", [left, right]) => number(left)?.checked_sub(number(right)?)?.into(),
        ("max", [left, right]) => number(left)?.max(number(right)?).into(),
        ("mod", [left, right]) => number(left)?.rem_euclid(number(right)?).into(),
        ("is", [data, constructor]) => {
            (of(data)?.callable().unwrap().0 == constructor.children()[0].callable().unwrap().0).into()
        }
        ("field", [_, position, data]) => of(data)?.children()[number(position)? as usize - 1].clone(),
        ("select", [array, key]) => select(&of(array)?, &of(key)?),
        _ => {
            let call = Term::compound(name, args.iter().map(of).collect::<Option<Vec<_>>>()?);
            let Some(function) = program.functions.iter().find(|own| own.name == name) else { return Some(call) };
            let apply = |(head, body): &(Term, Term)| {
                let mut bindings = Bindings::new();
                matches(head, &call, &mut bindings).then(|| value(program, body, &bindings, steps_left))
            };
            function.equations.iter().find_map(apply).expect("the equations cover every case")?
        }
    })
}

fn select(array: &Term, key: &Term) -> Term {
    match array.children() {
        [_, own, item] if own == key => item.clone(),
        [rest, _, _] => select(rest, key),
        constant => constant[0].clone(),
    }
}
