//! Turns the facts of a stuck case into conjectures: finds a few that never hold together, and says so in general.

use std::ops::ControlFlow;

use indexmap::IndexSet;

use super::testing::SMALL_ROWS;
use super::{Tester, standard};
use crate::prover::logic::{Expr, Op, Sort, Traits, Value};

/// How many sets of facts are tested further, and how many that pass are kept.
const MAX_TESTED: usize = 24;
const MAX_KEPT: usize = 3;
/// A term with more occurrences is replaced everywhere or nowhere.
const MAX_OCCURRENCES: u32 = 6;
const MAX_SIZE: usize = 60;

struct Literal {
    formula: Expr,
    /// The position of the fact that it stands for.
    fact: usize,
    /// A bit for each row in which it holds.
    rows: u64,
}

/// A fact and, if it says that two terms with the same operator differ, the same about each pair of their arguments.
fn with_causes(fact: &Expr, found: &mut IndexSet<Expr>) {
    if let (Op::Not, [equation]) = (fact.op(), fact.args())
        && let (Op::Equal, [left, right]) = (equation.op(), equation.args())
        && left.op() == right.op()
        && left.args().len() == right.args().len()
    {
        let pairs = left.args().iter().zip(right.args()).filter(|pair| pair.0.sort() == pair.1.sort());
        pairs.for_each(|(one, other)| with_causes(&!one.equals(other), found));
    }
    found.extend(fact.as_bool().is_none().then(|| fact.clone()));
}

/// The sets of up to four literals that hold together in no row, while each smaller set does. The smaller come first.
fn conflicts(literals: &[Literal]) -> Vec<Vec<usize>> {
    let (mut found, mut possible) = (Vec::<Vec<usize>>::new(), vec![(Vec::<usize>::new(), !0)]);
    for _ in 0..4 {
        let start = found.len();
        for (set, rows) in std::mem::take(&mut possible) {
            let is_later = |next: &usize| set.last().is_none_or(|&last| literals[last].fact < literals[*next].fact);
            for next in (0..literals.len()).filter(is_later) {
                let (longer, left) = ([&set[..], &[next]].concat(), rows & literals[next].rows);
                if left == 0 && !found.iter().any(|known| known.iter().all(|member| longer.contains(member))) {
                    found.push(longer);
                } else if left != 0 && left != rows && possible.len() < 500 {
                    possible.push((longer, left));
                }
            }
        }
        found[start..]
            .sort_by_cached_key(|set| set.iter().map(|&at| literals[at].formula.size_up_to(MAX_SIZE)).sum::<usize>());
        if found.len() >= MAX_TESTED {
            break;
        }
    }
    found
}

/// Replaces those occurrences of a term whose bits are set in `chosen`, which is shifted for each.
fn replaced(expr: &Expr, term: &Expr, variable: &Expr, chosen: &mut u64, count: &mut u32) -> Expr {
    if expr == term {
        (*count, *chosen) = (*count + 1, chosen.rotate_right(1));
        return if *chosen >> 63 == 1 { variable } else { expr }.clone();
    }
    match expr.as_data() {
        Some((constructor, fields)) => {
            let fields = fields.iter().map(|field| replaced(field, term, variable, chosen, count));
            Expr::make(Op::Construct(constructor), fields.collect(), expr.sort())
        }
        None => expr.with_args(expr.args().iter().map(|arg| replaced(arg, term, variable, chosen, count)).collect()),
    }
}

/// A claim without the premises that only give a variable a value. Random values would seldom meet those.
fn solved(claim: &Expr) -> Expr {
    let variables: Vec<Expr> = claim.variables().into_iter().collect();
    standard(&(!(!claim).eliminate(&variables).0).exposed())
}

fn subterms(expr: &Expr, found: &mut IndexSet<Expr>) {
    found.extend((expr.sort() != Sort::BOOL).then(|| expr.clone()));
    expr.as_data().map_or_else(|| expr.args().to_vec(), |data| data.1).iter().for_each(|arg| subterms(arg, found));
}

/// A claim with new variables for as many of its terms as testing allows.
fn generalised(claim: &Expr, tester: &mut Tester) -> Expr {
    let (mut claim, mut terms) = (claim.clone(), IndexSet::new());
    subterms(&claim, &mut terms);
    terms.sort_by_cached_key(|term| (term.name().is_some(), std::cmp::Reverse(term.size_up_to(MAX_SIZE))));
    for term in terms {
        let (variable, mut count) = (Expr::fresh(term.sort()), 0);
        let everywhere = replaced(&claim, &term, &variable, &mut !0, &mut count);
        // For a variable, a choice of occurrences and its opposite come to the same.
        let choices =
            if count > MAX_OCCURRENCES || count == 0 { 0 } else { 1 << (count - u32::from(term.name().is_some())) };
        let partly = (1..choices).rev().map(|mut chosen| replaced(&claim, &term, &variable, &mut chosen, &mut 0));
        let mut candidates = (count > 0 && term.name().is_none()).then_some(everywhere).into_iter().chain(partly);
        if let Some(general) = candidates.find(|general| tester.passes(&solved(general))) {
            claim = general;
        }
    }
    solved(&claim)
}

/// Claims that pass testing, and that contradict some facts, each of which is given in a few wordings.
pub(crate) fn against(facts: &[Vec<Expr>], tester: &mut Tester) -> Vec<Expr> {
    let variables: IndexSet<Expr> = facts.iter().flatten().flat_map(Expr::variables).collect();
    let variables: Vec<Expr> = variables.into_iter().collect();
    let (columns, mut literals) = (tester.columns(&variables), Vec::new());
    for (fact, wordings) in facts.iter().enumerate() {
        let mut formulas = IndexSet::new();
        wordings.iter().for_each(|wording| with_causes(wording, &mut formulas));
        for formula in formulas {
            let mut rows = 0;
            tester.evaluate(&formula, &variables, &columns, 0..SMALL_ROWS, |row, value| {
                rows |= u64::from(value == Some(Value::Bool(true))) << row;
                ControlFlow::Continue(())
            });
            literals.push(Literal { formula, fact, rows });
        }
    }
    let denial = |set: Vec<usize>| solved(&Expr::any(set.into_iter().rev().map(|at| !&literals[at].formula)));
    let claims: IndexSet<Expr> = conflicts(&literals).into_iter().map(denial).collect();
    let claims = claims.into_iter().filter(|claim| claim.has(Traits::CALL) && claim.size_up_to(MAX_SIZE) < MAX_SIZE);
    let kept: Vec<Expr> = claims.take(MAX_TESTED).filter(|claim| tester.passes(claim)).take(MAX_KEPT).collect();
    let mut general: IndexSet<Expr> = kept.iter().map(|claim| generalised(claim, tester)).collect();
    general.sort_by_cached_key(|claim| claim.size_up_to(MAX_SIZE));
    general.extend(kept.into_iter().take(1));
    general.into_iter().collect()
}
