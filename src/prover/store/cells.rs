//! Reads of an array's cells, where the indices show which store they see.

use crate::prover::logic::{Builtin, Expr, Op};

/// For a `select`, the item that it finds, or a `select` past the stores that it plainly misses. Anything else stays.
pub(super) fn looked_up(expr: Expr) -> Expr {
    let (Op::Builtin(Builtin { name: "select", .. }), [whole, index]) = (expr.op(), expr.args()) else { return expr };
    let mut array = whole;
    loop {
        match (array.op(), array.args()) {
            (Op::Builtin(Builtin { name: "const", .. }), [item]) => return item.clone(),
            (Op::Builtin(Builtin { name: "store", .. }), [older, place, item])
                if let Some(is_hit) = place.equals(index).as_bool() =>
            {
                if is_hit {
                    return item.clone();
                }
                array = older;
            }
            _ => return expr.with_args(vec![array.clone(), index.clone()]),
        }
    }
}
