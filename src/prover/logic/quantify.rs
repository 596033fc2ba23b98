//! Builds quantifiers, moving each inward and removing those whose variable an equation defines.

use dashu_base::Abs;

use super::{Expr, Linear, Op, Relation, Sort};
use crate::Rational;
use crate::term::deeper;

impl Expr {
    pub fn quantified(is_universal: bool, variables: &[Expr], body: &Expr) -> Expr {
        if is_universal { Expr::forall(variables, body) } else { Expr::exists(variables, body) }
    }

    pub fn forall(variables: &[Expr], body: &Expr) -> Expr {
        Expr::exists(variables, &!body).negated()
    }

    pub fn exists(variables: &[Expr], body: &Expr) -> Expr {
        let (body, left) = body.eliminate(variables);
        let (inner, outer): (Vec<Expr>, Vec<Expr>) =
            body.conjuncts().iter().cloned().partition(|part| left.iter().any(|variable| part.mentions(variable)));
        let bound = match &inner[..] {
            [] => return body,
            [only] if let Op::Or = only.exposed().op() => {
                Expr::any(only.exposed().args().iter().map(|case| deeper(|| Expr::exists(&left, case))))
            }
            _ => Expr::bind(Op::Exists, &left, &Expr::all(inner), Sort::BOOL),
        };
        Expr::all(outer.into_iter().chain([bound]))
    }

    /// A Horn clause in just the form that Spacer expects, with all its variables universal.
    pub fn horn_clause(premise: &Expr, conclusion: &Expr) -> Expr {
        let arrow = Op::Builtin(super::Builtin { name: "=>", indices: Default::default() });
        let rule = Expr::raw(arrow, vec![premise.clone(), conclusion.clone()], Sort::BOOL);
        let variables: Vec<Expr> = rule.variables().into_iter().collect();
        if variables.is_empty() { rule } else { Expr::raw(Op::Forall, [variables, vec![rule]].concat(), Sort::BOOL) }
    }

    /// A binder just as given. It gets variables of its own, so that none is ever both free and bound.
    pub fn bind(op: Op, variables: &[Expr], body: &Expr, sort: Sort) -> Expr {
        let mut args: Vec<Expr> = variables.iter().map(|variable| Expr::fresh(variable.sort())).collect();
        args.push(body.renamed(variables, &args, &mut Default::default()));
        Expr::raw(op, args, sort)
    }

    /// Replaces those variables that a conjunct defines. Also returns the others that still occur.
    pub fn eliminate(&self, variables: &[Expr]) -> (Expr, Vec<Expr>) {
        let (mut parts, mut left) = (self.flattened(), variables.to_vec());
        loop {
            let count = left.len();
            for position in (0..left.len()).rev() {
                if let Some(value) = parts.iter().find_map(|part| part.solved_for(&left[position])) {
                    let (variable, value) = ([left.remove(position)], [value]);
                    parts = Expr::all(parts.iter().map(|part| part.instantiate(&variable, &value))).flattened();
                }
            }
            if left.len() == count {
                break;
            }
        }
        let body = Expr::all(parts);
        let free = body.variables();
        left.retain(|variable| free.contains(variable));
        (body, left)
    }

    /// The conjuncts, including those that a negation hides.
    pub fn flattened(&self) -> Vec<Expr> {
        let (mut parts, mut pending) = (Vec::new(), vec![self.clone()]);
        while let Some(part) = pending.pop().map(|part| part.exposed()) {
            if *part.op() == Op::And { pending.extend(part.args().iter().rev().cloned()) } else { parts.push(part) }
        }
        parts
    }

    /// The same formula, with a leading negation moved one step inward.
    pub fn exposed(&self) -> Expr {
        let (Op::Not, [inner]) = (self.op(), self.args()) else { return self.clone() };
        let each = inner.args().iter().map(|part| !part);
        match (inner.op(), inner.as_binder()) {
            (Op::And, _) => Expr::any(each),
            (Op::Or, _) => Expr::all(each),
            (op, Some((variables, body))) => {
                let dual = if *op == Op::Forall { Op::Exists } else { Op::Forall };
                Expr::raw(dual, variables.iter().cloned().chain([!body]).collect(), Sort::BOOL)
            }
            _ => self.clone(),
        }
    }

    /// A formula that has a model just if this one does, with new variables for those of its outermost `exists`.
    pub fn without_outer_exists(&self) -> Expr {
        let formula = if self.has(super::Traits::BINDER) { self.exposed() } else { return self.clone() };
        deeper(|| match formula.op() {
            Op::And | Op::Or => formula.with_args(formula.args().iter().map(Expr::without_outer_exists).collect()),
            Op::Exists => formula.opened().1.without_outer_exists(),
            _ => formula.clone(),
        })
    }

    /// The negation, moved inward as far as the outermost quantifiers.
    fn negated(&self) -> Expr {
        let each = || self.args().iter().map(|part| deeper(|| part.negated()));
        match self.op() {
            Op::And if self.has(super::Traits::BINDER) => Expr::any(each()),
            Op::Or if self.has(super::Traits::BINDER) => Expr::all(each()),
            _ => (!self).exposed(),
        }
    }

    /// The value that this formula gives a variable, if it says exactly that.
    pub fn solved_for(&self, variable: &Expr) -> Option<Expr> {
        let value = match (self.op(), self.args()) {
            (Op::Var(_), _) if self == variable => Expr::truth(true),
            (Op::Not, [inner]) if inner == variable => Expr::truth(false),
            (Op::Equal, [side, value] | [value, side]) if side == variable => value.clone(),
            (Op::Compare(Relation::Equal), [sum]) => {
                let mut rest = Linear::of(sum);
                let (_, coefficient) = rest.terms.remove(rest.terms.iter().position(|term| term.0 == *variable)?);
                if sum.sort() == Sort::INT && !coefficient.clone().abs().is_one() {
                    return None;
                }
                rest.scale(&(Rational::NEG_ONE / coefficient));
                rest.finish(sum.sort())
            }
            _ => return None,
        };
        (!value.mentions(variable)).then_some(value)
    }
}
