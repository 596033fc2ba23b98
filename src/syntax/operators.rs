//! The operator table.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use crate::term::{Atom, Fault, Result, Term};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Fixity {
    Xfx,
    Xfy,
    Yfx,
    Fy,
    Fx,
    Xf,
    Yf,
}

const FIXITIES: [(Fixity, &str); 7] = [
    (Fixity::Xfx, "xfx"),
    (Fixity::Xfy, "xfy"),
    (Fixity::Yfx, "yfx"),
    (Fixity::Fy, "fy"),
    (Fixity::Fx, "fx"),
    (Fixity::Xf, "xf"),
    (Fixity::Yf, "yf"),
];

impl Fixity {
    pub fn named(name: &str) -> Option<Fixity> {
        FIXITIES.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    pub fn name(self) -> &'static str {
        FIXITIES[self as usize].1
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Operator {
    pub priority: u16,
    pub fixity: Fixity,
}

impl Operator {
    /// The highest priority that the left operand may have.
    pub fn left(self) -> u16 {
        self.priority - u16::from(!matches!(self.fixity, Fixity::Yfx | Fixity::Yf))
    }

    pub fn right(self) -> u16 {
        self.priority - u16::from(!matches!(self.fixity, Fixity::Xfy | Fixity::Fy))
    }
}

/// What one name can be as an operator.
#[derive(Clone, Copy, Default)]
pub(crate) struct Roles {
    pub prefix: Option<Operator>,
    pub infix: Option<Operator>,
    pub postfix: Option<Operator>,
}

impl Roles {
    pub fn all(self) -> impl Iterator<Item = Operator> {
        [self.prefix, self.infix, self.postfix].into_iter().flatten()
    }
}

#[derive(Clone)]
pub(crate) struct Operators(Arc<FxHashMap<Atom, Roles>>);

const STANDARD: &[(u16, Fixity, &str)] = &[
    (1200, Fixity::Xfx, ":- -->"),
    (1200, Fixity::Fx, ":- ?-"),
    (1150, Fixity::Fx, "dynamic discontiguous initialization meta_predicate multifile public table mode"),
    (1130, Fixity::Xfx, "--->"),
    (1105, Fixity::Xfy, "|"),
    (1100, Fixity::Xfy, ";"),
    (1050, Fixity::Xfy, "-> *-> => <=>"),
    (1000, Fixity::Xfy, ","),
    (950, Fixity::Xfx, "==>"),
    (900, Fixity::Fy, r"\+"),
    (800, Fixity::Xfx, ":="),
    (700, Fixity::Xfx, r"< = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== as is"),
    (600, Fixity::Xfy, ":"),
    (500, Fixity::Yfx, r"+ - /\ \/ xor"),
    (400, Fixity::Yfx, "* / // mod rdiv << >> rem div"),
    (200, Fixity::Xfy, "** ^"),
    (200, Fixity::Fy, r"- + \"),
];

static DEFAULT: LazyLock<Operators> = LazyLock::new(|| {
    let mut operators = Operators(Arc::default());
    for &(priority, fixity, names) in STANDARD {
        names.split(' ').for_each(|name| operators.define(priority, fixity, Atom::new(name)));
    }
    operators
});

impl Operators {
    pub fn standard() -> &'static Operators {
        &DEFAULT
    }

    /// Priority zero removes the operator.
    pub fn define(&mut self, priority: u16, fixity: Fixity, name: Atom) {
        let roles = Arc::make_mut(&mut self.0).entry(name).or_default();
        let role = match fixity {
            Fixity::Fy | Fixity::Fx => &mut roles.prefix,
            Fixity::Xf | Fixity::Yf => &mut roles.postfix,
            _ => &mut roles.infix,
        };
        *role = (priority > 0).then_some(Operator { priority, fixity });
    }

    /// Takes the arguments of `op/3`.
    pub fn declare(&mut self, args: &[Term]) -> Result<()> {
        let [priority, fixity, names] = args else { return Err(Fault::instantiation()) };
        let level = priority.as_i64().ok_or_else(|| Fault::type_error("integer", priority))?;
        let level = u16::try_from(level).ok().filter(|&level| level <= 1200);
        let level = level.ok_or_else(|| Fault::domain_error("operator_priority", priority))?;
        let kind = fixity
            .as_atom()
            .and_then(Fixity::named)
            .ok_or_else(|| Fault::domain_error("operator_specifier", fixity))?;
        for name in names.as_list().unwrap_or_else(|| vec![names]) {
            match name {
                Term::Atom(Atom::COMMA) => return Err(Fault::permission("modify", "operator", name.clone())),
                Term::Atom(name) => self.define(level, kind, *name),
                _ => return Err(Fault::type_error("atom", name)),
            }
        }
        Ok(())
    }

    /// Gives a name other roles, and returns those that it had.
    pub fn replace(&mut self, name: Atom, roles: Roles) -> Roles {
        Arc::make_mut(&mut self.0).insert(name, roles).unwrap_or_default()
    }

    pub fn roles(&self, name: Atom) -> Roles {
        self.0.get(&name).copied().unwrap_or_default()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Atom, Operator)> {
        self.0.iter().flat_map(|(&name, roles)| roles.all().map(move |operator| (name, operator)))
    }
}
