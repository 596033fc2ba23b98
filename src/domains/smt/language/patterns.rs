//! Compiles a function's equations, which match from the top, to one expression.

use std::cell::Cell;

use crate::prover::logic::{Expr, Op, Sort};
use crate::term::deeper;

/// Equations that test different arguments can split into exponentially many cases.
pub(super) const MAX_LEAVES: usize = 1 << 17;

/// An equation, with what is left to match.
#[derive(Clone)]
pub(super) struct Row {
    /// Parts of the arguments with their patterns, as a stack: the last is matched next.
    tests: Vec<(Expr, Expr)>,
    variables: Vec<Expr>,
    values: Vec<Expr>,
    body: Expr,
}

/// The parts of the arguments that are known on the way to a case that no equation covers.
pub(super) type Gap = Vec<(Expr, Expr)>;

pub(super) enum Flaw {
    Uncovered(Gap),
    TooManyCases,
}

/// What is left to match once something is known of a part, or `None` if this pattern can't match it.
type Decide<'d> = &'d dyn Fn(&Expr) -> Option<Vec<(Expr, Expr)>>;

impl Row {
    pub fn new(parameters: &[Expr], patterns: Vec<Expr>, body: Expr) -> Row {
        Row {
            tests: parameters.iter().cloned().zip(patterns).rev().collect(),
            variables: Vec::new(),
            values: Vec::new(),
            body,
        }
    }

    /// Binds the variables that come next, and returns the first real test. A repeated variable is an equation.
    fn next_test(&mut self) -> Option<(Expr, Expr)> {
        loop {
            let (part, pattern) = self.tests.last()?.clone();
            if pattern.name().is_none() {
                return Some((part, pattern));
            }
            self.tests.pop();
            match self.variables.iter().position(|variable| *variable == pattern) {
                Some(first) => self.tests.push((self.values[first].equals(&part), Expr::truth(true))),
                None => (self.variables.push(pattern), self.values.push(part)).0,
            }
        }
    }

    /// This row on a branch. `decide` gives the tests that replace one on the part, or `None` if it fails there.
    fn given(&self, part: &Expr, decide: Decide) -> Option<Row> {
        let mut row = self.clone();
        if let Some(position) = row.tests.iter().position(|test| test.0 == *part && test.1.name().is_none()) {
            let tests = decide(&row.tests[position].1)?;
            row.tests.splice(position..=position, tests.into_iter().rev());
        }
        Some(row)
    }
}

pub(super) fn is_pattern(expr: &Expr) -> bool {
    match expr.op() {
        Op::Construct(_) => expr.args().iter().all(|field| deeper(|| is_pattern(field))),
        op => matches!(op, Op::Var(_) | Op::Value(_)),
    }
}

pub(super) fn compile(rows: Vec<Row>) -> Result<Expr, Flaw> {
    decision_tree(rows, &Cell::new(MAX_LEAVES))
}

fn decision_tree(mut rows: Vec<Row>, leaves_left: &Cell<usize>) -> Result<Expr, Flaw> {
    let first = rows.first_mut().ok_or(Flaw::Uncovered(Gap::new()))?;
    let Some((part, pattern)) = first.next_test() else {
        leaves_left.set(leaves_left.get().checked_sub(1).ok_or(Flaw::TooManyCases)?);
        return Ok(first.body.instantiate(&first.variables, &first.values));
    };
    let branch = |known: Option<Expr>, decide: Decide| {
        let rows = rows.iter().filter_map(|row| row.given(&part, decide)).collect();
        let mut tree = deeper(|| decision_tree(rows, leaves_left));
        if let Err(Flaw::Uncovered(gap)) = &mut tree {
            gap.extend(known.map(|known| (part.clone(), known)));
        }
        tree
    };
    if part.sort().is_datatype() {
        let mut args = vec![part.clone()];
        for constructor in 0..part.sort().constructors().len() {
            let fields = part.fields(constructor);
            let split = |pattern: &Expr| {
                let (_, patterns) = pattern.as_data().filter(|data| data.0 == constructor)?;
                Some(fields.iter().cloned().zip(patterns).collect())
            };
            args.push(branch(Some(Expr::raw(Op::Construct(constructor), fields.clone(), part.sort())), &split)?);
        }
        let sort = args[1].sort();
        return Ok(Expr::make(Op::Match, args, sort));
    }
    let is_bool = part.sort() == Sort::BOOL;
    let yes = branch(Some(pattern.clone()), &|tested| (*tested == pattern).then(Vec::new))?;
    let otherwise = |tested: &Expr| {
        (*tested != pattern).then(|| if is_bool { Vec::new() } else { vec![(part.clone(), tested.clone())] })
    };
    let no = branch(is_bool.then(|| !&pattern), &otherwise)?;
    Ok(Expr::conditional(&part.equals(&pattern), &yes, &no))
}

/// An argument as the gap knows it, with variables for the rest.
pub(super) fn missing(part: &Expr, gap: &Gap) -> Expr {
    match gap.iter().find(|known| known.0 == *part) {
        Some((_, known)) => known.with_args(known.args().iter().map(|field| deeper(|| missing(field, gap))).collect()),
        None => Expr::fresh(part.sort()),
    }
}
