//! Asks the SMT solver about what a graph can't decide by itself, such as inequalities, `mod` and bit-vectors.

use egg::Id;

use super::{Graph, Origin};
use crate::prover::logic::{Builtin, Expr, Op};

/// How much of a graph the solver is told.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    /// Linear arithmetic and built-in functions, which is quick and rules out the impossible cases of a split.
    Operators,
    Everything,
}

impl Graph<'_> {
    /// Formulas that hold if the graph does, with a variable for each class. `None` if the solver could add nothing.
    pub fn for_solver(&self, detail: Detail) -> Option<Vec<Expr>> {
        let is_for_solver = |open: &super::Open| match &self.vocabulary[&open.node].op {
            Op::Compare(_) => {
                self.truth(open.class).is_some() && (open.origin < Origin::Lemma || detail == Detail::Everything)
            }
            Op::Builtin(Builtin { name, .. }) => *name != "select",
            _ => false,
        };
        self.open.iter().any(is_for_solver).then_some(())?;
        let stand_in = |class: Id| match self.value(class).map(|value| &self.vocabulary[value]) {
            Some(head) if matches!(head.op, Op::Value(_)) => head.applied(Vec::new()),
            _ => Expr::numbered(self.find(class).into(), self.sort(class)),
        };
        let mut formulas = Vec::new();
        for (class, nodes) in self.classes() {
            for node in nodes {
                let head = &self.vocabulary[node];
                let is_told = match head.op {
                    Op::Var(_) | Op::Value(_) | Op::Forall | Op::Exists | Op::Lambda => false,
                    Op::Sum(_) | Op::Compare(_) | Op::Builtin(_) | Op::Not | Op::And | Op::Or => true,
                    Op::Equal => !head.arguments[0].is_datatype() || detail == Detail::Everything,
                    Op::If => !head.sort.is_datatype() || detail == Detail::Everything,
                    _ => detail == Detail::Everything,
                };
                if is_told {
                    let applied = head.applied(node.args.iter().map(|&arg| stand_in(arg)).collect());
                    formulas.push(stand_in(class).equals(&applied));
                }
            }
        }
        Some(vec![Expr::all(formulas)])
    }
}
