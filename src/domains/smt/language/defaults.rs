//! Finds goals whose meaning depends on their order: `{X + 1 < X}` is about integers if nothing has given X a sort yet,
//! although a later goal may show that X was meant to be a bit-vector.

use rustc_hash::FxHashMap;

use super::{Elaborator, Signature};
use crate::calculus::solver_atom;
use crate::prover::functions::Functions;
use crate::prover::logic::{Expr, Name, Sort};
use crate::solver::Clauses;
use crate::{Term, Var};

/// How deep calls are followed, and how many goals are read in all.
const MAX_DEPTH: usize = 4;
const MAX_GOALS: usize = 200;

/// What the goals so far have made of a variable.
#[derive(Clone)]
enum Use {
    /// It has this sort only because nothing else was known at this goal.
    Defaulted(Sort, Term),
    Stated(Sort),
    /// It may well be bound.
    Other,
}

struct Reader<'r, 's> {
    signature: &'s Signature,
    clauses: Clauses<'r>,
    goals_left: usize,
}

/// A warning, if a body takes a variable to have the default sort and later gives it another.
pub(crate) fn misleading_default(body: &Term, signature: &Signature, clauses: Clauses) -> Option<String> {
    let mut reader = Reader { signature, clauses, goals_left: MAX_GOALS };
    let (goal, taken, meant) = reader.body(body, &mut FxHashMap::default(), 0)?;
    Some(format!(
        "{} takes a variable as {taken}, since nothing has given it a sort yet, but a later goal makes it {meant}; \
         state the sort first, as in {{X:{meant}}}",
        goal.brief()
    ))
}

impl Reader<'_, '_> {
    /// Notes the uses of a body's variables. Returns the first goal whose default is overturned, with both sorts.
    fn body(&mut self, body: &Term, uses: &mut FxHashMap<Var, Use>, depth: usize) -> Option<(Term, Sort, Sort)> {
        let mut overturned = None;
        for goal in body.split(",") {
            self.goals_left = self.goals_left.checked_sub(1)?;
            for (variable, new) in self.goal(goal, uses, depth).unwrap_or_default() {
                match (uses.get(&variable), &new) {
                    (Some(Use::Defaulted(taken, at)), Use::Stated(meant)) if taken != meant => {
                        overturned.get_or_insert((at.clone(), *taken, *meant));
                    }
                    (Some(_), _) => continue,
                    (None, _) => {}
                }
                uses.insert(variable, new);
            }
            goal.variables().into_iter().for_each(|variable| _ = uses.entry(variable).or_insert(Use::Other));
        }
        overturned
    }

    fn goal(&mut self, goal: &Term, uses: &FxHashMap<Var, Use>, depth: usize) -> Option<Vec<(Var, Use)>> {
        let stated =
            |term: &Term| if let Some(&Use::Stated(sort)) = uses.get(&term.as_var()?) { Some(sort) } else { None };
        if let Some(("=", [left, right])) = goal.parts() {
            let like = |(one, other): (&Term, &Term)| Some((one.as_var()?, Use::Stated(stated(other)?)));
            return Some([(left, right), (right, left)].into_iter().filter_map(like).collect());
        }
        if let Some(formula) = solver_atom(goal) {
            let known = |name| {
                if let Name::Engine(own) = name { Some(Expr::variable(name, stated(&own.into())?)) } else { None }
            };
            let functions = Functions::default();
            let mut elaborator = Elaborator::new(self.signature, &functions, &known);
            elaborator.formula(formula.children().first()?).ok()?;
            let each = elaborator.variables.iter().map(|(&variable, typed)| (variable, elaborator.nodes[typed.0].sort));
            let each: Vec<_> = each
                .collect::<Vec<_>>()
                .into_iter()
                .map(|(own, sort)| (own, sort, elaborator.sorts.decided(sort)))
                .collect();
            let classify = |(variable, sort, decided): (Var, _, Option<Sort>)| match decided {
                Some(sort) => Some((variable, Use::Stated(sort))),
                None => Some((
                    variable,
                    Use::Defaulted(
                        elaborator.sorts.settled(sort, self.signature.numbers.default_sort())?,
                        goal.clone(),
                    ),
                )),
            };
            return Some(each.into_iter().filter_map(classify).collect());
        }
        let (mut found, args) = (Vec::new(), goal.children());
        for (head, body) in (self.clauses)(goal.key().filter(|_| depth < MAX_DEPTH)?) {
            let passed =
                || head.children().iter().zip(args).filter_map(|(parameter, arg)| Some((parameter.as_var()?, arg)));
            let given = |(parameter, arg): (Var, &Term)| match arg.as_var().map(|own| uses.get(&own)) {
                Some(None | Some(Use::Defaulted(..))) => None,
                known => Some((parameter, known.flatten().cloned().unwrap_or(Use::Other))),
            };
            let mut inner: FxHashMap<Var, Use> = passed().filter_map(given).collect();
            self.body(&body, &mut inner, depth + 1);
            found.extend(passed().filter_map(|(parameter, arg)| match inner.get(&parameter)? {
                Use::Defaulted(sort, _) => Some((arg.as_var()?, Use::Defaulted(*sort, goal.clone()))),
                other => Some((arg.as_var()?, other.clone())),
            }));
        }
        // Different clauses may use a variable in different ways, and none overturns another.
        found.sort_by_key(|entry| entry.0);
        found.dedup_by_key(|entry| entry.0);
        Some(found)
    }
}
