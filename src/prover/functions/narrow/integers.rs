//! What a branch of the search knows about unknown integers: bounds, and relations between two of them.
//!
//! This covers the commonest guards without Z3. It may miss a contradiction, which Z3 then finds at the end.

use crate::prover::logic::{Expr, Relation, Sort};

/// The unknown that stands for zero.
pub(super) const ZERO: u32 = 0;
/// Numbers and offsets stay within this, so that sums of a few can't overflow.
pub(super) const LIMIT: i64 = 1 << 40;
const UNBOUNDED: i64 = 1 << 60;

/// An unknown plus an offset.
pub(super) type Number = (u32, i64);

/// `left - right` is at most the bound, or equal to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Comparison {
    pub left: u32,
    pub right: u32,
    pub bound: i64,
    pub is_equation: bool,
}

#[derive(Clone, Copy)]
struct Unknown {
    low: i64,
    high: i64,
    value: Option<Number>,
    decisions: u32,
}

pub(super) struct Integers {
    unknowns: Vec<Unknown>,
    /// Inequalities that hold. An entry with `is_equation` is an equation that does not hold.
    facts: Vec<Comparison>,
    trail: Vec<(u32, Unknown)>,
    names: Vec<Expr>,
}

pub(super) type Mark = [u32; 3];

impl Comparison {
    pub fn new(relation: Relation, left: Number, right: Number) -> Comparison {
        let bound = right.1 - left.1 - i64::from(relation == Relation::Less);
        Comparison { left: left.0, right: right.0, bound, is_equation: relation == Relation::Equal }
    }

    fn reversed(self, bound: i64) -> Comparison {
        Comparison { left: self.right, right: self.left, bound, ..self }
    }
}

impl Integers {
    pub fn new() -> Integers {
        let zero = Unknown { low: 0, high: 0, value: None, decisions: 0 };
        Integers { unknowns: vec![zero], facts: Vec::new(), trail: Vec::new(), names: vec![Expr::number(0, Sort::INT)] }
    }

    pub fn fresh(&mut self) -> u32 {
        self.unknowns.push(Unknown { low: -UNBOUNDED, high: UNBOUNDED, value: None, decisions: 0 });
        self.unknowns.len() as u32 - 1
    }

    pub fn mark(&self) -> Mark {
        [self.unknowns.len(), self.facts.len(), self.trail.len()].map(|length| length as u32)
    }

    #[inline]
    pub fn restore(&mut self, [unknowns, facts, trail]: Mark) {
        while self.trail.len() > trail as usize
            && let Some((unknown, old)) = self.trail.pop()
        {
            self.unknowns[unknown as usize] = old;
        }
        self.unknowns.truncate(unknowns as usize);
        self.facts.truncate(facts as usize);
    }

    fn change(&mut self, unknown: u32) -> &mut Unknown {
        self.trail.push((unknown, self.unknowns[unknown as usize]));
        &mut self.unknowns[unknown as usize]
    }

    #[inline]
    pub fn resolve(&self, (mut unknown, mut offset): Number) -> Number {
        while let Some((other, more)) = self.unknowns[unknown as usize].value {
            (unknown, offset) = (other, offset + more);
        }
        (unknown, offset)
    }

    #[inline]
    fn resolved(&self, comparison: &Comparison) -> Comparison {
        let (left, right) = (self.resolve((comparison.left, 0)), self.resolve((comparison.right, comparison.bound)));
        Comparison { left: left.0, right: right.0, bound: right.1 - left.1, ..*comparison }
    }

    /// The outcome of a comparison of unknowns that have no value, if it is known.
    pub fn decide(&self, asked: Comparison) -> Option<bool> {
        let (left, right) = (&self.unknowns[asked.left as usize], &self.unknowns[asked.right as usize]);
        let (mut low, mut high) =
            if asked.left == asked.right { (0, 0) } else { (left.low - right.high, left.high - right.low) };
        if low < high && (low..=high).contains(&asked.bound) {
            for fact in self.facts.iter().map(|fact| self.resolved(fact)) {
                let sign = match (fact.left, fact.right) {
                    pair if pair == (asked.left, asked.right) => 1,
                    pair if pair == (asked.right, asked.left) => -1,
                    _ => continue,
                };
                match (fact.is_equation, sign) {
                    (true, _) if asked.is_equation && sign * fact.bound == asked.bound => return Some(false),
                    (true, _) => {}
                    (false, 1) => high = high.min(fact.bound),
                    (false, _) => low = low.max(-fact.bound),
                }
            }
        }
        match asked.is_equation {
            true if !(low..=high).contains(&asked.bound) => Some(false),
            true => (low == high).then_some(true),
            false if low > asked.bound => Some(false),
            false => (high <= asked.bound).then_some(true),
        }
    }

    /// How much of the round's size limit deciding a comparison uses up. Only decisions that a recursion could repeat
    /// forever cost anything.
    pub fn cost(&self, comparison: Comparison, truth: bool) -> u32 {
        let unknown = &self.unknowns[comparison.left.max(comparison.right) as usize];
        match comparison.left.min(comparison.right) {
            _ if truth && comparison.is_equation => 0,
            ZERO => u32::from(unknown.decisions > 0),
            _ => u32::from(comparison.bound.abs() > 1),
        }
    }

    pub fn assume(&mut self, comparison: Comparison, truth: bool) -> bool {
        if comparison.left.min(comparison.right) == ZERO {
            self.change(comparison.left.max(comparison.right)).decisions += 1;
        }
        let fact =
            if truth || comparison.is_equation { comparison } else { comparison.reversed(-comparison.bound - 1) };
        let holds = match (fact.is_equation, fact.left, fact.right) {
            (true, left, right) if truth && left > right => self.bind(left, (right, fact.bound)),
            (true, left, right) if truth => self.bind(right, (left, -fact.bound)),
            (false, unknown, ZERO) => self.limit(unknown, -UNBOUNDED, fact.bound),
            (false, ZERO, unknown) => self.limit(unknown, -fact.bound, UNBOUNDED),
            _ => {
                self.facts.push(fact);
                true
            }
        };
        holds && self.propagate() && !self.has_negative_cycle()
    }

    fn bind(&mut self, unknown: u32, (other, offset): Number) -> bool {
        let entry = self.change(unknown);
        entry.value = Some((other, offset));
        let shifted = [entry.low, entry.high].map(|end| if end.abs() == UNBOUNDED { end } else { end - offset });
        self.limit(other, shifted[0], shifted[1])
    }

    fn limit(&mut self, unknown: u32, low: i64, high: i64) -> bool {
        let old = self.unknowns[unknown as usize];
        let (low, high) = (low.max(old.low), high.min(old.high));
        if (low, high) != (old.low, old.high) {
            *self.change(unknown) = Unknown { low, high, value: (low == high).then_some((ZERO, low)), ..old };
        }
        low <= high
    }

    /// Turns facts that now have only one unknown left into bounds. Returns false on a contradiction.
    fn propagate(&mut self) -> bool {
        loop {
            let changes = self.trail.len();
            for position in 0..self.facts.len() {
                let fact = self.resolved(&self.facts[position]);
                let (unknown, value) =
                    if fact.left == ZERO { (fact.right, -fact.bound) } else { (fact.left, fact.bound) };
                let Unknown { low, high, .. } = self.unknowns[unknown as usize];
                let holds = match fact.is_equation {
                    _ if fact.left == fact.right => {
                        if fact.is_equation {
                            fact.bound != 0
                        } else {
                            fact.bound >= 0
                        }
                    }
                    _ if fact.left.min(fact.right) != ZERO => true,
                    true => self.limit(unknown, low + i64::from(value == low), high - i64::from(value == high)),
                    false if fact.left == ZERO => self.limit(unknown, value, high),
                    false => self.limit(unknown, low, value),
                };
                if !holds {
                    return false;
                }
            }
            if self.trail.len() == changes {
                return true;
            }
        }
    }

    /// Solves the inequalities and bounds by Bellman-Ford, or returns `None` if they conflict. Subtracting the value at
    /// `ZERO` from each gives a solution.
    fn potentials(&self) -> Option<Vec<i64>> {
        let mut edges: Vec<Comparison> =
            self.facts.iter().filter(|f| !f.is_equation).map(|f| self.resolved(f)).collect();
        for (unknown, entry) in (0..).zip(&self.unknowns).filter(|(_, entry)| entry.value.is_none()) {
            let upper = Comparison { left: unknown, right: ZERO, bound: entry.high, is_equation: false };
            edges.extend([upper, upper.reversed(-entry.low)].into_iter().filter(|edge| edge.bound != UNBOUNDED));
        }
        let mut values = vec![0; self.unknowns.len()];
        for _ in 0..=values.len() {
            let mut is_stable = true;
            for edge in &edges {
                let most = values[edge.right as usize] + edge.bound;
                is_stable &= values[edge.left as usize] <= most;
                values[edge.left as usize] = values[edge.left as usize].min(most);
            }
            if is_stable {
                return Some(values);
            }
        }
        None
    }

    fn has_negative_cycle(&self) -> bool {
        self.facts.iter().any(|fact| !fact.is_equation) && self.potentials().is_none()
    }

    /// Small values that may well satisfy the facts, for the unknowns that have none.
    pub fn guess(&self) -> Vec<i64> {
        if self.facts.iter().any(|fact| !fact.is_equation)
            && let Some(values) = self.potentials()
        {
            return values.iter().map(|value| value - values[0]).collect();
        }
        let (facts, mut values) = (self.facts.iter().map(|fact| self.resolved(fact)).collect::<Vec<_>>(), Vec::new());
        for (unknown, entry) in (0..).zip(&self.unknowns) {
            let excluded = |fact: &Comparison| match (fact.left, fact.right) {
                (left, right) if left == unknown && right < unknown => Some(values[right as usize] + fact.bound),
                (left, right) if right == unknown && left < unknown => Some(values[left as usize] - fact.bound),
                _ => None,
            };
            let (excluded, start): (Vec<i64>, _) =
                (facts.iter().filter_map(excluded).collect(), 0.clamp(entry.low, entry.high));
            let count = excluded.len() as i64;
            let mut near = (start..=start + count).chain((start - count..start).rev());
            values.push(
                near.find(|value| (entry.low..=entry.high).contains(value) && !excluded.contains(value))
                    .unwrap_or(start),
            );
        }
        values
    }

    pub fn expr(&mut self, (unknown, offset): Number) -> Expr {
        self.names.resize_with(self.names.len().max(unknown as usize + 1), || Expr::fresh(Sort::INT));
        self.names[unknown as usize].plus(1, &Expr::number(offset, Sort::INT))
    }

    /// The values, bounds and facts as formulas for Z3.
    pub fn formulas(&mut self) -> Vec<Expr> {
        let mut formulas = Vec::new();
        for (unknown, entry) in (0..).zip(self.unknowns.clone()).skip(1) {
            let name = self.expr((unknown, 0));
            formulas.extend(entry.value.map(|value| name.equals(&self.expr(value))));
            formulas.extend(
                (entry.low != -UNBOUNDED).then(|| self.expr((ZERO, entry.low)).compared(Relation::AtMost, &name)),
            );
            formulas.extend(
                (entry.high != UNBOUNDED).then(|| name.compared(Relation::AtMost, &self.expr((ZERO, entry.high)))),
            );
        }
        for fact in self.facts.clone() {
            let (left, right) = (self.expr((fact.left, 0)), self.expr((fact.right, fact.bound)));
            formulas.push(if fact.is_equation {
                !left.equals(&right)
            } else {
                left.compared(Relation::AtMost, &right)
            });
        }
        formulas
    }
}
