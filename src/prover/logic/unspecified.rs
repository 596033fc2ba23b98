//! Values that SMT-LIB leaves to the model, such as that of `X div 0`. A claim about all values may not choose them.

use indexmap::IndexMap;

use super::{Expr, Op, Relation, Sort, Traits};

impl Expr {
    /// The condition under which the operator at the root gives a specified result, if it may not.
    fn when_specified(&self) -> Option<Expr> {
        let is_zero = |number: &Expr| number.equals(&Expr::number(0, number.sort()));
        let is_negative = |number: &Expr| number.compared(Relation::Less, &Expr::number(0, number.sort()));
        let test = |name, float: &Expr| Expr::builtin(name, &[], vec![float.clone()], Sort::BOOL);
        let condition = match (self.op(), self.args()) {
            (Op::Field(constructor, _), [data]) => data.test(*constructor),
            (Op::Builtin(builtin), args) => match (builtin.name, args) {
                ("div" | "mod" | "/", [_, divisor]) => !is_zero(divisor),
                ("^", [base, exponent]) => !Expr::all([is_zero(base), !is_negative(&exponent.times(-1))]),
                ("seq.nth", [items, index]) => {
                    let length = Expr::builtin("seq.len", &[], vec![items.clone()], Sort::INT);
                    Expr::all([!is_negative(index), index.compared(Relation::Less, &length)])
                }
                ("fp.to_real", [float]) => !Expr::any([test("fp.isNaN", float), test("fp.isInfinite", float)]),
                _ => return None,
            },
            _ => return None,
        };
        Some(condition).filter(|condition| condition.as_bool() != Some(true))
    }

    /// This formula for every choice, or else for some choice, of the unspecified values of the wanted parts. Parts
    /// that depend on a quantifier inside it are left as they are.
    pub fn over_unspecified(&self, is_universal: bool, is_wanted: impl Fn(&Expr) -> bool) -> Expr {
        if !self.has(Traits::SHARED) {
            return self.clone();
        }
        let (free, mut choices) = (self.variables(), IndexMap::<Expr, Expr>::new());
        let body = self.rewrite(Traits::SHARED, &mut |part| {
            let is_outside =
                |variable: &Expr| free.contains(variable) || choices.values().any(|choice| choice == variable);
            match part.when_specified().filter(|_| is_wanted(&part) && part.variables().iter().all(is_outside)) {
                Some(condition) => {
                    let choice = choices.entry(part.clone()).or_insert_with(|| Expr::fresh(part.sort()));
                    Expr::conditional(&condition, &part, choice)
                }
                None => part,
            }
        });
        // An unspecified value is still the same for the same arguments.
        let mut consistent = Vec::new();
        for (position, (part, choice)) in choices.iter().enumerate() {
            let is_alike = |other: &Expr| other.op() == part.op() && other.args()[0].sort() == part.args()[0].sort();
            for (other, other_choice) in choices.iter().take(position).filter(|entry| is_alike(entry.0)) {
                let same = Expr::all(part.args().iter().zip(other.args()).map(|(left, right)| left.equals(right)));
                consistent.push(same.implies(&choice.equals(other_choice)));
            }
        }
        let (consistent, choices) = (Expr::all(consistent), choices.into_values().collect::<Vec<_>>());
        match is_universal {
            _ if choices.is_empty() => self.clone(),
            true => Expr::forall(&choices, &consistent.implies(&body)),
            false => Expr::exists(&choices, &Expr::all([consistent, body])),
        }
    }
}
