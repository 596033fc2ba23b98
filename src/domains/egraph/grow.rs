//! Builds the graph for a goal, from rewrites and normal forms.

use std::rc::Rc;

use egg::{Id, Language};

use super::explain::{GIVEN, NORMAL_FORM};
use super::graph::Smallest;
use super::saturate::{End, Saturation};
use super::setting::{Setting, equation};
use super::solver::{Equalities, Result, check_depth};
use super::theory::Rewrite;
use crate::Term;
use crate::solver::Context;

/// How often rewrites and normal forms may take turns.
const MAX_TURNS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    Prove,
    Explain,
    /// To find many equal forms of the terms, and not just prove two of them equal.
    Explore,
}

pub(super) struct Grown<'s, const N: usize> {
    pub saturation: Saturation<'s>,
    pub classes: [Id; N],
    pub end: End,
}

impl Equalities {
    /// A graph of the assumptions and some terms, before any rewrite.
    pub fn plant<'s, const N: usize>(
        &mut self,
        setting: &'s Setting,
        terms: [&Term; N],
        aim: Aim,
        cx: &mut Context,
    ) -> Result<Grown<'s, N>> {
        let mut saturation = Saturation::new(&setting.theory, aim == Aim::Explain);
        match setting.theory.settings.normal {
            Some(_) => self.compare_with_normal(setting, cx)?,
            None => setting.equations.iter().for_each(|[left, right]| _ = saturation.equate(left, right, GIVEN)),
        }
        let mut classes = [Id::default(); N];
        for (class, term) in classes.iter_mut().zip(terms) {
            check_depth(term)?;
            let normal = self.normal_form(setting, &setting.given(), term, cx)?;
            *class = add_normal(&mut saturation, setting, term, normal);
        }
        Ok(Grown { saturation, classes, end: End::Saturated })
    }

    /// A graph that is saturated, or in which two terms have met.
    pub fn grow<'s, const N: usize>(
        &mut self,
        setting: &'s Setting,
        terms: [&Term; N],
        aim: Aim,
        cx: &mut Context,
    ) -> Result<Grown<'s, N>> {
        let mut grown = self.plant(setting, terms, aim, cx)?;
        cx.count("saturations");
        if setting.theory.settings.normal.is_some() {
            self.take_turns(&mut grown, setting, cx)?;
            if aim != Aim::Explore || grown.end != End::Saturated {
                return Ok(grown);
            }
        }
        self.saturate(&mut grown, &setting.theory.rewrites, cx)?;
        Ok(grown)
    }

    fn saturate<const N: usize>(
        &mut self,
        grown: &mut Grown<N>,
        rewrites: &[Rc<Rewrite>],
        cx: &mut Context,
    ) -> Result<()> {
        let goal = if let [left, right] = grown.classes[..] { Some((left, right)) } else { None };
        let interrupt = cx.interrupt().clone();
        grown.end = grown
            .saturation
            .run(rewrites, goal, &interrupt, &mut |goal, variables, graph| self.prove_on(graph, goal, variables, cx))?;
        interrupt.check()
    }

    /// Applies the rewrites that the normal form does not cover, and normalises what they give, until neither adds more.
    fn take_turns<const N: usize>(&mut self, grown: &mut Grown<N>, setting: &Setting, cx: &mut Context) -> Result<()> {
        let is_beyond = |rewrite: &&Rc<Rewrite>| rewrite.follows_from_normal.get() == Some(false);
        let rewrites: Vec<_> = setting.theory.rewrites.iter().filter(is_beyond).cloned().collect();
        let costs = setting.theory.settings.costs.avoiding(rewrites.iter().map(|rewrite| &rewrite.sides[0]));
        let mut size = None;
        for _ in 0..MAX_TURNS {
            self.saturate(grown, &rewrites, cx)?;
            let graph = &grown.saturation.graph;
            let now = Some((graph.total_number_of_nodes(), graph.number_of_classes()));
            if rewrites.is_empty() || grown.end != End::Saturated || std::mem::replace(&mut size, now) == now {
                return Ok(());
            }
            let (mut smallest, mut learnt) = (Smallest::new(graph, &costs), setting.given());
            for class in graph.classes().filter(|class| class.len() > 1) {
                for node in class.iter() {
                    let children: Vec<Term> = node.children().iter().map(|&child| smallest.term(child)).collect();
                    let fact = equation(&graph.analysis.term(node, children), &smallest.term(class.id));
                    learnt = Term::compound("[|]", [fact, learnt]);
                }
            }
            let terms = grown.classes.map(|class| smallest.term(class));
            drop(smallest);
            for (class, term) in grown.classes.iter_mut().zip(terms) {
                for given in [&setting.given(), &learnt] {
                    let normal = self.normal_form(setting, given, &term, cx)?;
                    *class = add_normal(&mut grown.saturation, setting, &term, normal);
                }
            }
        }
        grown.end = End::Stopped("rewrites and normal forms keep finding new terms".into());
        Ok(())
    }
}

fn add_normal(saturation: &mut Saturation, setting: &Setting, term: &Term, normal: Option<Term>) -> Id {
    match normal {
        // An operator such as a derivative need not respect assumed equations, so only normal forms meet them.
        Some(normal) if !setting.equations.is_empty() => saturation.add(&normal),
        Some(normal) => saturation.equate(term, &normal, NORMAL_FORM),
        None => saturation.add(term),
    }
}
