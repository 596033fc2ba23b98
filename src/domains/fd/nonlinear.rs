//! Propagates `z = f(x, y)`.

use dashu_base::{Abs, BitTest, RemEuclid};
use smallvec::SmallVec;

use super::bits;
use super::bounds::Bound::{self, Above, Below};
use super::bounds::{Interval, MINUS_ONE, ONE, ZERO};
use super::functions::{Function, MAX_POWER_BITS};
use super::space::{Conflict, Id, Outcome, Space, State, Step};
use super::values::{INFINITY, LIMIT, Values};
use crate::Integer;
use crate::term::exact::Undefined;

/// The most pairs of arguments that are tried one by one.
const MAX_PAIRS: u64 = 256;

pub(super) type Solutions = SmallVec<[[i64; 3]; 64]>;

impl Function {
    pub fn propagate(self, ids @ [x, y, z]: [Id; 3], space: &mut Space) -> Outcome {
        let pairs = space.values(x).size().saturating_mul(if x == y { 1 } else { space.values(y).size() });
        // For a product, a minimum or a maximum of two open variables, trying each pair removes little that bounds
        // don't.
        let is_coarse = !matches!(self, Function::Times | Function::Min | Function::Max)
            || x == y
            || space.is_fixed(x)
            || space.is_fixed(y);
        let mut solutions = Solutions::new();
        if pairs <= MAX_PAIRS && is_coarse && self.solve(ids, space, &mut solutions).is_some() {
            (0..3).try_for_each(|at| space.keep(ids[at], solutions.iter().map(|solution| solution[at])))?;
            return Ok(if solutions.len() == 1 { State::Entailed } else { State::Stable });
        }
        if let Some((left, right)) = space.is_fixed(x).then(|| space.value(x).zip(space.value(y))).flatten() {
            // The solver looks at the interrupt before it believes a conflict.
            return match self.apply_patiently(&left, &right, &space.patience).map_err(|_| Conflict)? {
                Ok(result) => space.assign(z, &result).map(|()| State::Entailed),
                Err(Undefined::NoValue) => Err(Conflict),
                Err(Undefined::TooLarge) => {
                    let is_smaller = space.value(z).is_some_and(|result| result.bit_len() <= MAX_POWER_BITS);
                    if is_smaller || space.values(z).is_finite() { Err(Conflict) } else { Ok(State::Stable) }
                }
            };
        }
        if self.divides() {
            space.remove(y, 0)?;
        }
        if matches!(self, Function::Mod | Function::Rem) {
            narrow_to_remainder(ids, space)?;
        }
        if let Some(least) = self.least_argument() {
            space.limit(x, least, INFINITY)?;
        }
        self.small_bounds(ids, space).unwrap_or_else(|| self.bounds(ids, space)).map(|()| State::Open)
    }

    /// Lists each `[x, y, z]` that the values allow, unless a result is beyond the limit. The arguments must be finite.
    pub fn solve(self, [x, y, z]: [Id; 3], space: &Space, solutions: &mut Solutions) -> Option<()> {
        let results = space.values(z);
        for left in space.values(x).iter() {
            for right in if x == y { Values::range(left, left) } else { space.values(y).clone() }.iter() {
                match self.apply_small(left, right) {
                    Ok(result) if results.is_finite() || result.unsigned_abs() < LIMIT as u64 => {
                        if results.contains(result) {
                            solutions.push([left, right, result]);
                        }
                    }
                    Err(Undefined::NoValue) => {}
                    _ if results.is_finite() => {}
                    _ => return None,
                }
            }
        }
        Some(())
    }

    /// What `bounds` does in the commonest cases, in machine integers.
    fn small_bounds(self, ids @ [x, y, z]: [Id; 3], space: &mut Space) -> Option<Step> {
        let [left, right, result] = ids.map(|id| (space.values(id).min, space.values(id).max));
        ids.iter().all(|&id| space.values(id).is_finite()).then_some(())?;
        let limits = match self {
            Function::Times if x != y && left.0 >= 0 && right.0 >= 0 && result.0 >= 0 => {
                let factors = |(least, most): (i64, i64)| {
                    let low = (result.0 as u64).div_ceil(most.max(1) as u64) as i64;
                    (low, if least == 0 && result.0 == 0 { INFINITY } else { result.1 / least.max(1) })
                };
                [(left.0.saturating_mul(right.0), left.1.saturating_mul(right.1)), factors(right), factors(left)]
            }
            Function::Min => {
                let own = |other: (i64, i64)| (result.0, if other.0 > result.1 { result.1 } else { INFINITY });
                [(left.0.min(right.0), left.1.min(right.1)), own(right), own(left)]
            }
            Function::Max => {
                let own = |other: (i64, i64)| (if other.1 < result.0 { result.0 } else { -INFINITY }, result.1);
                [(left.0.max(right.0), left.1.max(right.1)), own(right), own(left)]
            }
            _ => return None,
        };
        Some([z, x, y].into_iter().zip(limits).try_for_each(|(id, (min, max))| space.limit(id, min, max)))
    }

    fn bounds(self, ids @ [x, y, z]: [Id; 3], space: &mut Space) -> Step {
        let [left, right, result] = ids.map(|id| space.span(id));
        match self {
            Function::Times if x == y => {
                space.narrow(z, left.sizes().times(&left.sizes()))?;
                let result = space.span(z);
                let least = if result.0 > ZERO { result.0.plus(-1).root(2).plus(1) } else { ZERO };
                narrow_size(x, Interval(least, result.1.root(2)), space)
            }
            Function::Times => narrow_product(ids, space),
            Function::Quotient | Function::Div => {
                space.narrow(z, left.over(&right, false))?;
                let result = space.span(z);
                space.narrow(x, Interval(result.0.plus(-1), result.1.plus(1)).times(&right))
            }
            Function::Shift => bits::narrow_shift(ids, space),
            Function::And => space.narrow(z, bits::and(left, right)),
            Function::Or => space.narrow(z, bits::or(left, right)),
            Function::Xor => bits::narrow_xor(ids, space),
            Function::Msb => bits::narrow_msb(x, z, space),
            Function::Lsb => bits::narrow_lsb(x, z, space),
            Function::PopCount => bits::narrow_popcount(x, z, space),
            Function::Mod => space.narrow(z, Interval(right.0.plus(1), right.1.plus(-1)).hull(Interval::point(ZERO))),
            Function::Rem => {
                space.narrow(z, left.hull(Interval::point(ZERO)).meet(Interval::around(right.sizes().1.plus(-1))))
            }
            Function::Power => narrow_power(ids, space),
            Function::Min => {
                let own =
                    |other: &Bound| if *other > result.1 { result.clone() } else { Interval(result.0.clone(), Above) };
                space.narrow(x, own(&right.0))?;
                space.narrow(y, own(&left.0))?;
                space.narrow(z, Interval(left.0.min(right.0), left.1.min(right.1)))
            }
            Function::Max => {
                let own =
                    |other: &Bound| if *other < result.0 { result.clone() } else { Interval(Below, result.1.clone()) };
                space.narrow(x, own(&right.1))?;
                space.narrow(y, own(&left.1))?;
                space.narrow(z, Interval(left.0.max(right.0), left.1.max(right.1)))
            }
            Function::Abs => {
                space.narrow(z, left.sizes())?;
                let both = space.values(z).ranges().into_iter().flat_map(|(low, high)| [(low, high), (-high, -low)]);
                space.restrict(x, &Values::of(both.collect()).ok_or(Conflict)?)?;
                narrow_size(x, space.span(z), space)
            }
        }
    }
}

/// Keeps the absolute value of a variable in an interval.
fn narrow_size(id: Id, sizes: Interval, space: &mut Space) -> Step {
    let (own, opposite) = (space.span(id), sizes.negated());
    let low = if own.0 > opposite.1 { &sizes.0 } else { &opposite.0 };
    let high = if own.1 < sizes.0 { &opposite.1 } else { &sizes.1 };
    space.narrow(id, Interval(low.clone(), high.clone()))
}

/// Moves the dividend's bounds to values with the known remainder, where labelling would take long to reach one.
fn narrow_to_remainder([x, y, z]: [Id; 3], space: &mut Space) -> Step {
    let modulus = space.value(y).map(Abs::abs).filter(|modulus| *modulus > Integer::from(MAX_PAIRS));
    let Some((modulus, remainder)) = modulus.zip(space.value(z)) else { return Ok(()) };
    let Interval(low, high) = space.span(x);
    let low = low.map(|low| low + (&remainder - low).rem_euclid(&modulus));
    space.narrow(x, Interval(low, high.map(|high| high - (high - &remainder).rem_euclid(&modulus))))
}

fn narrow_product([x, y, z]: [Id; 3], space: &mut Space) -> Step {
    space.narrow(z, space.span(x).times(&space.span(y)))?;
    for (unknown, other) in [(x, y), (y, x)] {
        if let (Some(factor), Some(whole)) = (space.value(other).filter(|factor| !factor.is_zero()), space.value(z)) {
            if (&whole % &factor).is_zero() { space.assign(unknown, &(whole / factor)) } else { Err(Conflict) }?;
        } else if !space.values(z).contains(0) || !space.values(other).contains(0) {
            space.remove(other, 0)?;
            space.narrow(unknown, space.span(z).over(&space.span(other), true))?;
        }
    }
    Ok(())
}

fn narrow_power(ids @ [x, y, z]: [Id; 3], space: &mut Space) -> Step {
    let [base, exponent, result] = ids.map(|id| space.span(id));
    let (bases, results) = (base.sizes(), result.sizes());
    let degree = |bound: &Bound| bound.finite().and_then(|value| usize::try_from(value).ok()).filter(|&it| it > 0);
    // The least whole logarithm or root is one more than that of the number before.
    let before = (results.0 > ONE).then(|| results.0.plus(-1));
    if let Some(least) = bases.0.finite().filter(|_| bases.0 > ONE) {
        let low = before.as_ref().zip(bases.1.finite()).map_or(ZERO, |(before, most)| before.log(most).plus(1));
        space.narrow(y, Interval(low, results.1.log(least)))?;
    }
    if exponent.0 >= ONE {
        let low = before.zip(degree(&exponent.1)).map_or(ZERO, |(before, most)| before.root(most).plus(1));
        narrow_size(x, Interval(low, results.1.root(degree(&exponent.0).unwrap_or(1))), space)?;
    }
    let most = bases.1.max(ONE).power(&exponent.1.max(ZERO)).1;
    let least = match base.0 {
        _ if base.0 <= MINUS_ONE => most.negated(),
        _ if base.0 == ZERO => ZERO,
        least => least.power(&exponent.0.max(ZERO)).0,
    };
    space.narrow(z, Interval(least, most))
}
