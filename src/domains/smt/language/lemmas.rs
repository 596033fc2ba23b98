//! `:- lemma {C}.` Each is proved when its file has been read, and then helps with every later proof.

use std::time::Duration;

use super::{Elaborator, Signature, Writer, sort_error};
use crate::prover::logic::Expr;
use crate::prover::{Budget, Model, Prover};
use crate::solver::{Context, Quantified};
use crate::{Fault, Term, Var};

const MAX_TIME: Duration = Duration::from_secs(10);

pub(super) struct Lemma {
    /// Its free variables are universal.
    claim: Term,
    names: Vec<(Var, String)>,
    place: usize,
    /// The revision of the definitions for which it was decided, and how it is to be read if it holds.
    verdict: Option<(usize, Option<Reading>)>,
}

/// What a variable stands for if nothing fixes its sort.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    AnySort,
    DefaultSort,
}

impl Lemma {
    pub fn new(mut claim: &Term, cx: &Context) -> Lemma {
        // The outermost variables are made free, so that a counterexample can name them.
        let mut sorts = Vec::new();
        loop {
            claim = match (claim.parts(), Quantified::of(claim)) {
                (Some(("{}", [inner])), _) => inner,
                (_, Some(Quantified { universal: true, binders, body })) => {
                    let stated = |&(variable, sort): &(Var, Option<&Term>)| {
                        Some(Term::compound(":", [variable.into(), sort?.clone()]))
                    };
                    sorts.extend(binders.iter().filter_map(stated));
                    body
                }
                _ => break,
            };
        }
        let claim = Term::compound("=>", [Term::conjunction(sorts), claim.clone()]);
        let names = claim.variables().into_iter().filter_map(|variable| Some((variable, cx.variable_name(variable)?)));
        Lemma { names: names.collect(), claim, place: cx.declaration(), verdict: None }
    }

    /// The claim with the variables that are free in it, and the same as a closed formula.
    fn read(&self, reading: Reading, signature: &Signature, prover: &Prover) -> Result<[Expr; 2], Fault> {
        let mut elaborator = Elaborator::new(signature, prover.evaluator.functions(), &|_| None);
        elaborator.numbers = signature.numbers;
        let typed = elaborator.formula(&self.claim)?;
        if reading == Reading::AnySort {
            elaborator.generalise();
        }
        let claim = elaborator.build(typed)?;
        Ok([claim.clone(), Expr::forall(&claim.variables().into_iter().collect::<Vec<_>>(), &claim)])
    }

    fn decide(&self, signature: &Signature, prover: &mut Prover, cx: &Context) -> Result<Reading, Fault> {
        let time = cx.interrupt().time_left().map_or(MAX_TIME, |left| MAX_TIME.min(left / 2));
        let budget = Budget::new(time, cx.interrupt());
        let [claim, _] = self.read(Reading::DefaultSort, signature, prover)?;
        if let Ok([general, _]) = self.read(Reading::AnySort, signature, prover)
            && general != claim
            && prover.decide(&[!general], &budget)?.is_none()
        {
            return Ok(Reading::AnySort);
        }
        match prover.decide(&[!&claim], &budget)? {
            None => Ok(Reading::DefaultSort),
            Some(model) => Err(sort_error(self.refutation(&claim, &model, prover))),
        }
    }

    fn refutation(&self, claim: &Expr, model: &Model, prover: &Prover) -> String {
        let (functions, mut numbers) = (prover.functions(), (0..).map(Var::new));
        let mut fresh = || numbers.next().expect("numbers don't run out");
        let mut writer = Writer::new(&functions, &mut fresh);
        let mut variables: Vec<Expr> = claim.variables().into_iter().collect();
        variables.sort_by_key(Expr::name);
        let equation = |variable: &Expr| {
            let (own, value) = (writer.term(variable).as_var()?, writer.term(&model.expr(variable)?));
            Some(format!("{} = {}", self.names.iter().find(|entry| entry.0 == own)?.1, value.brief()))
        };
        match variables.iter().filter_map(equation).collect::<Vec<_>>() {
            values if values.is_empty() => "this lemma is false".into(),
            values => format!("this lemma is false for {}", values.join(", ")),
        }
    }

    /// Gives the prover this lemma if it holds. It is decided only if the definitions have changed since last time.
    pub fn complete(&mut self, revision: usize, signature: &Signature, prover: &mut Prover, cx: &mut Context) {
        if self.verdict.is_none_or(|(decided_for, _)| decided_for != revision) {
            let verdict = self.decide(signature, prover, cx);
            match &verdict {
                Err(fault) if let Some(reason) = fault.as_unknown() => {
                    cx.warn(Some(self.place), format!("this lemma is undecided, and is not used: {reason}"));
                }
                // It was about earlier definitions, which loading a file again replaces along with it.
                Err(_) if self.verdict.is_some() => {}
                Err(fault) => cx.reject(self.place, fault.to_string()),
                Ok(_) => {}
            }
            self.verdict = Some((revision, verdict.ok()));
        }
        let reading = self.verdict.and_then(|verdict| verdict.1);
        let closed = reading.and_then(|reading| self.read(reading, signature, prover).ok()).map(|[_, closed]| closed);
        prover.lemmas.extend(closed);
    }
}
