//! Functions as values: building and applying lambdas, and telling when two binders have the same code.

use rustc_hash::FxHashMap;

use super::{Expr, Name, Op, Sort, Traits};
use crate::term::deeper;

/// The first of the names for [`Expr::numbered`]. Fresh variables never count this high.
const NUMBERED: u64 = 1 << 62;

/// A binder, taken apart into its code and what it captures from around it.
pub(crate) struct Closure {
    /// The binder, with `parameters` in place of the captured parts. Binders that differ only in those are equal here.
    pub code: Expr,
    pub parameters: Vec<Expr>,
    pub captured: Vec<Expr>,
}

impl Expr {
    pub fn lambda(variables: &[Expr], body: &Expr) -> Expr {
        variables.iter().rfold(body.clone(), |body, variable| {
            let sort = Sort::function(&[variable.sort()], body.sort());
            Expr::bind(Op::Lambda, std::slice::from_ref(variable), &body, sort)
        })
    }

    pub fn applied_to(&self, key: &Expr) -> Expr {
        Expr::builtin("select", &[], vec![self.clone(), key.clone()], self.sort().args()[1])
    }

    /// A variable that is the same each time it is asked for, to write expressions in a standard form.
    pub fn numbered(number: usize, sort: Sort) -> Expr {
        Expr::variable(Name::Local(NUMBERED + number as u64), sort)
    }

    pub fn closure(&self) -> Closure {
        let mut closure = Closure { code: self.clone(), parameters: Vec::new(), captured: Vec::new() };
        closure.code = closure.standard(self, &mut Vec::new(), &mut FxHashMap::default());
        closure
    }
}

impl Closure {
    /// The binder with some values captured.
    pub fn applied(&self, captured: &[Expr]) -> Expr {
        // Its own variables are renamed, so that a numbered one among the values stays apart from them.
        let (bound, body) = self.code.opened();
        Expr::bind(self.code.op().clone(), &bound, &body.instantiate(&self.parameters, captured), self.code.sort())
    }

    /// `bound` holds the variables of the binders met so far, and `done` what each part has become.
    fn standard(&mut self, part: &Expr, bound: &mut Vec<Expr>, done: &mut FxHashMap<Expr, Expr>) -> Expr {
        if let Some(known) = done.get(part) {
            return known.clone();
        }
        // A number for each variable, whether bound or captured.
        let next = |closure: &Closure, bound: &[Expr], sort| Expr::numbered(bound.len() + closure.captured.len(), sort);
        let result = if part.op().is_binder() {
            let (variables, body) = part.opened();
            let mut args = Vec::new();
            for variable in variables {
                args.push(next(self, bound, variable.sort()));
                done.insert(variable.clone(), args[args.len() - 1].clone());
                bound.push(variable);
            }
            args.push(deeper(|| self.standard(&body, bound, done)));
            Expr::raw(part.op().clone(), args, part.sort())
        } else if part.has(Traits::VARIABLE) && !bound.iter().any(|variable| part.mentions(variable)) {
            let parameter = next(self, bound, part.sort());
            self.parameters.push(parameter.clone());
            self.captured.push(part.clone());
            parameter
        } else {
            part.with_args(part.args().iter().map(|arg| deeper(|| self.standard(arg, bound, done))).collect())
        };
        done.insert(part.clone(), result.clone());
        result
    }
}
