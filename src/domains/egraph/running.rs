//! Answers a theory's goals inside one of its own side conditions, from the graph that is being saturated.

use std::cell::OnceCell;

use super::analysis;
use super::condition::Condition;
use super::graph::{self, Graph, Smallest};
use super::judge::{Judge, Value, Verdicts};
use super::search::Snapshot;
use super::setting::equation;
use super::solver::Result;
use super::theory::Costs;
use crate::solver::Context;
use crate::{Term, Var};

/// Whether a goal holds, or `None` if it needs a graph of its own.
pub(super) fn answer(graph: &mut Graph, atom: &Term, cx: &mut Context) -> Result<Option<bool>> {
    // A variable that the graph does not hold is one of the condition's, and is to be matched.
    let is_open = |variable: &Var| !graph.analysis.has_head(&(*variable).into());
    let open: Vec<Var> = atom.variables().into_iter().filter(is_open).collect();
    graph.analysis.questions += 1;
    Ok(Some(match atom.parts() {
        Some((relation @ ("=" | r"\=" | "dif"), [left, right])) if open.is_empty() => {
            let [left, right] = [left, right].map(|side| graph::add(graph, side));
            (graph.find(left) == graph.find(right)) == (relation == "=")
        }
        Some((relation @ ("=" | r"\=" | "dif"), [left, right])) => {
            let solutions = matches(graph, &Term::foreign(cx.domain(), equation(left, right)), &open, cx)?;
            let (open, is_matched) = (Term::list(open.iter().map(|&variable| variable.into())), !solutions.is_empty());
            if relation == "=" && is_matched {
                cx.offer(solutions.iter().map(|values| equation(&open, values)));
            }
            is_matched == (relation == "=")
        }
        Some(("analysis", [name, subject, wanted])) => {
            let class = graph::add(graph, subject);
            analysis::value(graph, name, class)?.map(|value| cx.unify(wanted, value)).is_some()
        }
        _ => return Ok(None),
    }))
}

/// For each match of an equation, a list of the simplest terms for some of its variables.
fn matches(graph: &mut Graph, goal: &Term, open: &[Var], cx: &Context) -> Result<Vec<Term>> {
    let mut copy = graph.clone();
    copy.rebuild();
    let all = Term::list(open.iter().map(|&variable| variable.into()));
    let condition = Condition::new(goal, &[], &all, open, cx.domain(), &mut copy.analysis);
    let (snapshot, costs) = (&Snapshot::default().next(&copy), &Costs::default());
    let (verdicts, prove, frozen) =
        (&mut Verdicts::default(), &mut |_: &_, _: &_, _: Option<&mut Graph>| Ok(None), &OnceCell::new());
    let mut judge = Judge { graph: &mut copy, snapshot, verdicts, prove, costs, frozen, smallest: None };
    let solutions = judge.solutions(&condition, vec![Value::Unset; open.len()])?;
    copy.rebuild();
    let mut smallest = Smallest::new(&copy, costs);
    let mut term = |value: &Value| if let Value::Class(class) = value { Some(smallest.term(*class)) } else { None };
    Ok(solutions.iter().map(|values| Term::list(values.iter().filter_map(&mut term).collect::<Vec<_>>())).collect())
}
