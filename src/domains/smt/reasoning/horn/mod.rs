//! Reads a goal over pure clauses as a Horn problem, for the prover to decide.

mod clauses;
mod data;

use indexmap::IndexMap;

use self::clauses::{Clause, gather, untranslatable};
use self::data::Data;
use super::Result;
use crate::domains::smt::language::{Elaborator, Typed, Writer};
use crate::domains::smt::solver::Smt;
use crate::prover::Rule;
use crate::prover::logic::{Expr, Name, Op, Sort, Traits};
use crate::solver::Context;
use crate::{Atom, Fault, Term};

type Key = (Atom, usize);

/// A predicate's application, as an uninterpreted function whose name no program can use.
fn application((name, arity): Key, args: Vec<Expr>) -> Expr {
    Expr::raw(Op::Uninterpreted(format!("{name} / {arity}").as_str().into()), args, Sort::BOOL)
}

/// A rule for each clause, and parameters for each predicate.
type System = (Vec<Rule>, IndexMap<Key, Vec<Expr>>);

fn elaborate(elaborator: &mut Elaborator, clauses: &[Clause]) -> Result<System> {
    let (mut parameters, mut read) = (IndexMap::<Key, Vec<Typed>>::new(), Vec::new());
    for clause in clauses {
        let mut atom = |atom: &Term| {
            let (name, args) = atom.callable().ok_or_else(|| Fault::type_error("callable", atom))?;
            let placeholders = parameters
                .entry((name, args.len()))
                .or_insert_with(|| args.iter().map(|arg| elaborator.placeholder(arg)).collect());
            let args =
                args.iter().zip(&*placeholders).map(|(arg, &parameter)| elaborator.term_like(arg, parameter, atom));
            Ok(((name, placeholders.len()), args.collect::<Result<Vec<_>>>()?))
        };
        let atoms: Result<Vec<_>> = clause.calls.iter().chain(&clause.head).map(&mut atom).collect();
        let both = atoms
            .and_then(|atoms| Ok((atoms, elaborator.formula(&Term::conjunction(clause.constraints.iter().cloned()))?)));
        read.push(both.map_err(|fault| untranslatable(&clause.name, fault))?);
    }
    let mut build = |typed: &[Typed]| typed.iter().map(|&typed| elaborator.build(typed)).collect::<Result<Vec<_>>>();
    let mut rules = Vec::new();
    for ((atoms, constraint), clause) in read.into_iter().zip(clauses) {
        let mut atoms =
            atoms.iter().map(|(key, args)| Ok(application(*key, build(args)?))).collect::<Result<Vec<_>>>()?;
        let conclusion = clause.head.as_ref().and_then(|_| atoms.pop()).unwrap_or_else(|| Expr::truth(false));
        rules.push((Expr::all(atoms.into_iter().chain(build(&[constraint])?)), conclusion));
    }
    Ok((rules, parameters.iter().map(|(key, placeholders)| Ok((*key, build(placeholders)?))).collect::<Result<_>>()?))
}

impl Smt {
    pub(super) fn horn(&mut self, goal: &Term, cx: &mut Context) -> Result<Term> {
        let (mut clauses, functions) = (gather(goal, cx)?, self.prover.functions());
        let is_known = |part: &Term| match *part {
            Term::Var(variable) => self.state.known.contains_key(&Name::Engine(variable)),
            _ => matches!(part, Term::Symbol(_)),
        };
        let has_context = goal.subterms().any(is_known);
        let (data, signature) = Data::declare(&mut clauses, &self.declarations.signature.borrow(), has_context)?;
        let known = |name: Name| self.state.known.get(&name).cloned();
        let (mut rules, parameters) = elaborate(&mut Elaborator::new(&signature, &functions, &known), &clauses)?;
        let (Some(mut store), budget) = (self.context(cx)?, self.budget(cx)) else {
            return Ok(Term::compound("unreachable", [Term::nil()]));
        };
        for ((premise, conclusion), clause) in rules.iter_mut().zip(&clauses) {
            let outer: Vec<Expr> = premise.variables().into_iter().filter(|_| clause.head.is_none()).collect();
            *premise =
                functions.inlined(&Expr::all([premise.clone(), Smt::facts_on(&mut store, &outer, &self.prover)]));
            *conclusion = functions.inlined(conclusion);
            let is_open = |part: &Expr| matches!(part.op(), Op::Uninterpreted(name) if !name.as_str().contains(" / "));
            if [&*premise, conclusion]
                .iter()
                .any(|formula| formula.has(Traits::CALL) || formula.parts_with(Traits::SHARED).any(is_open))
            {
                return Err(untranslatable(&clause.name, "it uses a recursive or uninterpreted function"));
            }
        }

        let heads: Vec<Expr> = parameters.iter().map(|(key, args)| application(*key, args.clone())).collect();
        let Some(invariants) = self.prover.invariants(&rules, &heads, &budget)? else {
            let mut premises =
                rules.iter().zip(&clauses).filter(|entry| entry.1.head.is_none()).map(|entry| &entry.0.0);
            let is_symbol = |variable: &Expr| matches!(variable.name(), Some(Name::Symbol(_)));
            if premises.any(|premise| premise.variables().iter().any(is_symbol)) {
                return Err(Fault::unknown(
                    "the goal is reachable for some values of a symbol, and perhaps not for all",
                ));
            }
            return Ok(Term::atom("reachable"));
        };
        let mut fresh = || cx.fresh();
        let mut writer = Writer::new(&functions, &mut fresh);
        let pair = |((key, args), invariant): ((&Key, &Vec<Expr>), &Expr)| {
            let head = Term::compound(key.0, args.iter().map(|parameter| writer.term(parameter)).collect::<Vec<_>>());
            Term::compound("-", [head, Term::compound("{}", [data.restored(&writer.term(invariant))])])
        };
        Ok(Term::compound(
            "unreachable",
            [Term::list(parameters.iter().zip(&invariants).map(pair).collect::<Vec<_>>())],
        ))
    }
}
