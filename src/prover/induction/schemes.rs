//! The inductions that are worth trying on a claim, and the hypotheses that each gives.
//!
//! Each is an induction over a well-founded order on the values of the claim's variables: the claim may be assumed for
//! all values that are smaller than those for which it is being proved.

use indexmap::IndexSet;

use super::graph::{Graph, Rule};
use crate::prover::functions::Functions;
use crate::prover::logic::{Expr, FunctionId, Op, Relation, Sort, Traits};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Scheme {
    /// No hypothesis.
    Cases,
    /// This variable has one of its parts for a value. Or it stays, and the same goes for the next variable.
    Structure(Expr),
    /// This integer is nearer to zero.
    Integer(Expr),
    /// The arguments of this call are those of a call that it makes. The function is known to terminate.
    Recursion(Expr),
}

/// The calls that a function makes of itself on some arguments, each with the conditions under which it is made.
fn own_calls(functions: &Functions, id: FunctionId, args: &[Expr]) -> Vec<(Vec<Expr>, Expr)> {
    let at_args = |expr: &Expr| expr.instantiate(&functions[id].parameters, args);
    let calls = functions.own_calls(id).into_iter().flatten();
    let condition = |guards: Vec<Expr>| at_args(&Expr::all(functions.terminates_if(id).into_iter().chain(guards)));
    calls.map(|(call, guards)| (call.args().iter().map(at_args).collect(), condition(guards))).collect()
}

/// Whether every call that a function makes of itself takes a part of the same parameter.
fn is_structural(functions: &Functions, id: FunctionId) -> bool {
    let (parameters, calls) = (&functions[id].parameters, own_calls(functions, id, &functions[id].parameters));
    let is_part = |arg: &Expr, parameter: &Expr| {
        let wholes =
            std::iter::successors(Some(arg), |part| part.args().first().filter(|_| matches!(part.op(), Op::Field(..))));
        wholes.skip(1).any(|whole| whole == parameter)
    };
    (0..parameters.len()).any(|position| calls.iter().all(|call| is_part(&call.0[position], &parameters[position])))
}

impl Scheme {
    /// The likeliest first. `graph` denies the claim, and is settled.
    pub(super) fn all(claim: &Expr, graph: &mut Graph) -> IndexSet<Scheme> {
        let (functions, variables) = (graph.vocabulary.functions, claim.variables());
        let mut waits = |variable: &Expr| {
            let class = graph.class_of(variable);
            graph.open.iter().filter(|open| open.blocker.is_some_and(|blocker| graph.find(blocker) == class)).count()
        };
        let data = variables.iter().filter(|variable| variable.sort().is_recursive());
        let mut data: Vec<_> = data.map(|variable| (waits(variable), variable)).filter(|entry| entry.0 > 0).collect();
        data.sort_by_key(|entry| std::cmp::Reverse(entry.0));
        let is_unusual = |call: &&Expr| {
            matches!(*call.op(), Op::Call(id) if functions.is_recursive(id) && functions.terminates_if(id).is_some() && !is_structural(functions, id))
                && call.args().iter().any(|arg| arg.name().is_some())
                && call.variables().is_subset(&variables)
        };
        let calls: Vec<&Expr> = claim.parts_with(Traits::CALL).filter(is_unusual).collect();
        let is_counted = |variable: &&Expr| {
            let counts = |call: &&Expr| call.args().iter().any(|arg| arg.sort() == Sort::INT && arg.mentions(variable));
            variable.sort() == Sort::INT && calls.iter().any(counts)
        };
        let by_structure = data.iter().map(|entry| Scheme::Structure(entry.1.clone()));
        let by_recursion = calls.iter().map(|&call| Scheme::Recursion(call.clone()));
        let by_integer = variables.iter().filter(is_counted).cloned().map(Scheme::Integer);
        by_recursion.chain(by_structure).chain(by_integer).collect()
    }

    /// The term whose cases come first.
    pub(super) fn subject(&self) -> Option<&Expr> {
        if let Scheme::Structure(subject) | Scheme::Recursion(subject) = self { Some(subject) } else { None }
    }

    pub(super) fn hypotheses(&self, claim: &Expr, graph: &mut Graph) -> Vec<Rule> {
        let own: Vec<Expr> = claim.variables().into_iter().collect();
        let other: Vec<Expr> = own.iter().map(|variable| Expr::fresh(variable.sort())).collect();
        let (functions, for_other) = (graph.vocabulary.functions, |expr: &Expr| expr.instantiate(&own, &other));
        // The claim for all values of `other` that satisfy a condition. Those that it defines are replaced.
        let mut given = |condition: Expr, descent: Vec<usize>| {
            let (mut parts, mut conclusion) = (condition.flattened(), for_other(claim));
            let (mut free, mut defaults) = (Vec::new(), Vec::new());
            for (variable, default) in other.iter().zip(&own) {
                let Some(value) = parts.iter().find_map(|part| part.solved_for(variable)) else {
                    free.push(variable.clone());
                    defaults.push(default.clone());
                    continue;
                };
                let replaced =
                    |expr: &Expr| expr.instantiate(std::slice::from_ref(variable), std::slice::from_ref(&value));
                (parts, conclusion) = (parts.iter().map(replaced).collect(), replaced(&conclusion));
            }
            Rule::hypothesis(&free, &defaults, descent, &Expr::all(parts).implies(&conclusion), graph)
        };
        match self {
            Scheme::Cases => Vec::new(),
            Scheme::Structure(first) => {
                let mut descent: Vec<usize> = (0..own.len()).filter(|&at| own[at].sort().is_recursive()).collect();
                descent.sort_by_key(|&position| own[position] != *first);
                vec![given(Expr::truth(true), descent)]
            }
            Scheme::Integer(number) => {
                let (zero, smaller) = (Expr::number(0, Sort::INT), for_other(number));
                let steps = [1, -1].into_iter().flat_map(|sign| {
                    let (size, less) = (number.times(sign), smaller.times(sign));
                    let is_less = [zero.compared(Relation::AtMost, &less), less.compared(Relation::Less, &size)];
                    let is_next = less.plus(1, &Expr::number(1, Sort::INT)).equals(&size);
                    [Expr::all([is_less[0].clone(), is_next]), Expr::all(is_less)]
                });
                steps.map(|condition| given(condition, Vec::new())).collect()
            }
            Scheme::Recursion(call) => {
                let Op::Call(id) = *call.op() else { return Vec::new() };
                let is_made = |(args, guard): (Vec<Expr>, Expr)| {
                    let same = call.args().iter().zip(&args).map(|(old, new)| for_other(old).equals(new));
                    Expr::all([guard].into_iter().chain(same))
                };
                own_calls(functions, id, call.args()).into_iter().map(|made| given(is_made(made), Vec::new())).collect()
            }
        }
    }
}
