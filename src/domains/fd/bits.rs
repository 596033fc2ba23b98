//! The bounds of the functions on bits. Integers are in two's complement, with no limit on their width.

use super::bounds::Bound::{self, Above, At, Below};
use super::bounds::{Interval, MINUS_ONE, ONE, ZERO};
use super::space::{Id, Space, Step};

fn power_of_two(exponent: &Bound) -> Interval {
    Bound::from(2).power(exponent)
}

/// Where `value * 2^distance` lies, rounded down.
fn shifted(value: &Bound, distance: &Bound) -> Interval {
    if *distance >= ZERO {
        return Interval::point(value.clone()).times(&power_of_two(distance));
    }
    let places = distance.finite().and_then(|distance| usize::try_from(-distance).ok()).unwrap_or(usize::MAX);
    Interval::point(value.map(|whole| whole >> places.min(value.bits() + 1)))
}

/// The position of the highest bit of a bound, which is 0 if it has none.
fn highest_bit(bound: &Bound) -> Bound {
    if *bound == Above { Above } else { At((bound.max(&ONE).bits() - 1).into()) }
}

/// The bitwise complements.
fn inverted(values: &Interval) -> Interval {
    Interval(values.1.negated().plus(-1), values.0.negated().plus(-1))
}

/// The numbers that need no more bits than some of the operands do.
fn widest(left: &Interval, right: &Interval) -> Interval {
    let both = left.clone().hull(right.clone());
    let most = inverted(&both).1.max(both.1);
    let above = if most == ZERO { ONE } else { power_of_two(&highest_bit(&most).plus(1)).1 };
    Interval(above.negated(), above.plus(-1))
}

pub(super) fn and(left: Interval, right: Interval) -> Interval {
    match (left.0 >= ZERO, right.0 >= ZERO) {
        (true, true) => Interval(ZERO, left.1.min(right.1)),
        (true, false) => Interval(ZERO, left.1),
        (false, true) => Interval(ZERO, right.1),
        (false, false) => Interval(widest(&left, &right).0, left.1.max(right.1)),
    }
}

pub(super) fn or(left: Interval, right: Interval) -> Interval {
    inverted(&and(inverted(&left), inverted(&right)))
}

/// Each of the three is the exclusive or of the other two.
pub(super) fn narrow_xor([x, y, z]: [Id; 3], space: &mut Space) -> Step {
    [[x, y, z], [z, x, y], [y, z, x]].into_iter().try_for_each(|[x, y, z]| {
        if let Some((left, right)) = space.value(x).zip(space.value(y)) {
            return space.assign(z, &(left ^ right));
        }
        let (left, right) = (space.span(x), space.span(y));
        let Interval(least, most) = widest(&left, &right);
        space.narrow(z, Interval(if left.0 >= ZERO && right.0 >= ZERO { ZERO } else { least }, most))
    })
}

pub(super) fn narrow_shift([x, y, z]: [Id; 3], space: &mut Space) -> Step {
    let (value, distance) = (space.span(x), space.span(y));
    space.narrow(z, value.corners(&distance, shifted))?;
    let result = space.span(z);
    space.narrow(x, Interval(result.0.clone(), result.1.plus(1)).corners(&distance.negated(), shifted))?;
    if !space.values(x).contains(0) {
        space.narrow(y, Interval(Below, highest_bit(&result.sizes().1)))?;
    }
    if result.0 > ZERO || result.1 < MINUS_ONE {
        space.narrow(y, Interval(highest_bit(&value.sizes().1).negated(), Above))?;
    }
    Ok(())
}

pub(super) fn narrow_msb(x: Id, z: Id, space: &mut Space) -> Step {
    let value = space.span(x);
    space.narrow(z, Interval(highest_bit(&value.0), highest_bit(&value.1)))?;
    let position = space.span(z);
    space.narrow(x, Interval(power_of_two(&position.0).0, power_of_two(&position.1.plus(1)).1.plus(-1)))
}

pub(super) fn narrow_lsb(x: Id, z: Id, space: &mut Space) -> Step {
    space.narrow(z, Interval(ZERO, highest_bit(&space.span(x).1)))?;
    space.narrow(x, Interval(power_of_two(&space.span(z).0).0, Above))
}

pub(super) fn narrow_popcount(x: Id, z: Id, space: &mut Space) -> Step {
    let value = space.span(x);
    space.narrow(z, Interval(value.0.min(ONE), highest_bit(&value.1).plus(1)))?;
    space.narrow(x, Interval(power_of_two(&space.span(z).0).0.plus(-1), Above))
}
