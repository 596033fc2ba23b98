//! The primitives under `stdlib/smt.clp`.

mod horn;
mod optimum;
mod project;
mod settings;
mod subsets;

use super::NAME;
use super::language::Numbers;
use super::solver::Smt;
use super::values::is_irrational;
use crate::prover::Store;
use crate::prover::logic::{Expr, Name, Op, Relation, Sort};
use crate::solver::Context;
use crate::{Fault, Rational, Term};

type Result<T> = std::result::Result<T, Fault>;

pub(super) const PRIMITIVES: &[(&str, usize)] = &[
    ("$watch", 2),
    ("$entailed", 1),
    ("$model", 2),
    ("$backbone", 2),
    ("$optimum", 3),
    ("$admits", 1),
    ("$subset", 5),
    ("$project", 2),
    ("$interpolant", 3),
    ("$horn", 2),
    ("$enter_settings", 1),
    ("$exit_settings", 0),
    ("$numbers", 1),
];

/// What stands inside `{...}` or `smt{...}`.
fn braced(term: &Term) -> Result<&Term> {
    match (term, term.parts()) {
        (Term::Foreign(domain, body), _) if domain.as_str() == NAME => Ok(body),
        (_, Some(("{}", [body]))) => Ok(body),
        _ => Err(Fault::type_error("constraint_in_braces", term)),
    }
}

fn items(list: &Term) -> Result<Vec<&Term>> {
    list.as_list().ok_or_else(|| Fault::type_error("list", list))
}

impl Smt {
    pub(super) fn primitive(&mut self, goal: &Term, cx: &mut Context) -> Result<bool> {
        let (result, value) = match goal.parts().unwrap_or_default() {
            ("$watch", [term, ignored]) => {
                let ignored = items(ignored)?;
                for variable in term.variables() {
                    if cx.other_watchers(variable).into_iter().any(|name| !ignored.contains(&&name.into())) {
                        cx.watch(variable);
                    }
                }
                return Ok(true);
            }
            ("$entailed", [constraint]) => {
                let (formula, budget) = (self.formulas(&[constraint], cx)?.remove(0), self.budget(cx));
                return self.state.view().map_or(Ok(true), |view| view.entails(&formula, &mut self.prover, &budget));
            }
            ("$enter_settings", [options]) => return self.enter_settings(options, cx).map(|()| true),
            ("$exit_settings", []) => return self.exit_settings(cx),
            // Sets them if a name is given, and otherwise tells.
            ("$numbers", [name]) => {
                if let Some(numbers) = Numbers::ALL.into_iter().find(|numbers| name.as_atom() == Some(numbers.name())) {
                    self.declarations.signature.borrow_mut().numbers = numbers;
                }
                (name, Some(Term::atom(self.numbers().name())))
            }
            ("$admits", [comparison]) => return self.admits(comparison, cx),
            ("$model", [variables, choice]) => (choice, self.choice(variables, cx)?),
            ("$backbone", [terms, values]) => (values, Some(self.backbone(terms, cx)?)),
            ("$optimum", [sense, objective, result]) => {
                (result, self.optimum(sense.as_atom() == Some("max"), objective, cx)?)
            }
            ("$subset", [kind, constraints, conflicts, corrections, next]) => {
                (next, self.next_subset(kind.as_atom() == Some("mus"), constraints, [conflicts, corrections], cx)?)
            }
            ("$project", [variables, result]) => (result, Some(self.project(variables, cx)?)),
            ("$interpolant", [first, second, result]) => (result, self.interpolant(first, second, cx)?),
            ("$horn", [goal, verdict]) => (verdict, Some(self.horn(goal, cx)?)),
            _ => return Err(cx.unsupported("this predicate")),
        };
        Ok(value.map(|value| cx.unify(result, value)).is_some())
    }

    /// Reads constraints in braces together, without keeping the sorts that they give to variables.
    fn formulas(&mut self, constraints: &[&Term], cx: &mut Context) -> Result<Vec<Expr>> {
        let bodies = constraints
            .iter()
            .map(|constraint| self.translated(braced(constraint)?, cx))
            .collect::<Result<Vec<_>>>()?;
        Ok(self.read(|elaborator| bodies.iter().map(|body| elaborator.formula(body)).collect())?.0)
    }

    fn expression(&mut self, term: &Term, cx: &mut Context) -> Result<Expr> {
        let term = self.translated(term, cx)?;
        Ok(self.read(|elaborator| Ok(vec![elaborator.term(&term)?]))?.0.remove(0))
    }

    /// What holds here, decided. `None` if it has no solution.
    fn context(&mut self, cx: &Context) -> Result<Option<Store>> {
        let budget = self.budget(cx);
        self.state.view().map_or(Ok(None), |view| view.with(&Expr::truth(true), &mut self.prover, &budget))
    }

    /// For the first variable that has a sort, `choice(Variable, Take, Avoid, Rest)`: goals that give it a value of some
    /// model and that rule that value out, and the later variables. Otherwise `done`.
    fn choice(&mut self, list: &Term, cx: &mut Context) -> Result<Option<Term>> {
        let mut rest = list;
        while let Some(("[|]", [first, later])) = rest.parts() {
            rest = later;
            let Some(variable) = first.as_var() else { continue };
            let Some(solution) = self.solution(&[variable], &self.budget(cx))? else { return Ok(None) };
            let Some((unknown, value)) =
                self.state.known.get(&Name::Engine(variable)).cloned().zip(solution.first().map(|entry| &entry.1))
            else {
                continue;
            };
            let chosen = match value.op() {
                // An irrational value has no term, so a narrow interval around it stands in.
                Op::Irrational(near, _) => {
                    let near = Rational::from((&**near * Rational::from(1_000_000_000_000i64)).floor());
                    let end = |step: i32| {
                        Expr::number((&near + Rational::from(step)) / Rational::from(1_000_000_000_000i64), Sort::REAL)
                    };
                    Expr::all([end(0).compared(Relation::Less, &unknown), unknown.compared(Relation::Less, &end(2))])
                }
                _ if is_irrational(value) => continue,
                _ => unknown.equals(value),
            };
            let goals = [chosen.clone(), !chosen].map(|formula| {
                let mut fresh = || cx.fresh();
                let mut writer = super::language::Writer::new(self.prover.evaluator.functions(), &mut fresh);
                writer.states_sorts = true;
                Term::foreign(NAME, writer.term(&formula))
            });
            return Ok(Some(Term::compound("choice", [first.clone()].into_iter().chain(goals).chain([later.clone()]))));
        }
        Ok(Some(Term::atom("done")))
    }

    fn backbone(&mut self, terms: &Term, cx: &mut Context) -> Result<Term> {
        let mut values = Vec::new();
        for term in items(terms)? {
            let is_known =
                term.subterms().all(|part| !matches!(part, Term::Var(_) | Term::Symbol(_) | Term::Foreign(..)));
            let forced = match self.expression(term, cx) {
                _ if is_known && term.children().is_empty() => Some(term.clone()),
                Err(_) if is_known => Some(term.clone()),
                expr => self.forced(&expr?, &self.budget(cx))?.map(|value| self.write(&value, cx)),
            };
            values.push(forced.unwrap_or(Term::atom("free")));
        }
        Ok(Term::list(values))
    }
}
