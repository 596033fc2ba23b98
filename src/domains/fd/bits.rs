//! The bounds of the functions on bits. Integers are in two's complement, with no limit on their width.

use super::functions::{HUGE, Span, corners, limit, magnitude, span};
use super::space::{Id, Space, Step};

/// `value * 2^distance`, rounded down.
fn shifted(value: i128, distance: i128) -> i128 {
    match distance {
        _ if value.abs() == HUGE => value,
        ..0 => value >> (-distance).min(127),
        _ => value.saturating_mul(1 << distance.min(126)).clamp(-HUGE, HUGE),
    }
}

fn shifts(values: Span, distances: Span) -> Span {
    corners(values, distances, |value, distance| (shifted(value, distance), shifted(value, distance)))
}

/// The position of the highest bit of a bound, which is 0 if it has none.
fn highest_bit(bound: i128) -> i128 {
    if bound == HUGE { HUGE } else { bound.max(1).ilog2().into() }
}

/// The span of the bitwise complements.
fn inverted((low, high): Span) -> Span {
    let end = |end: i128| if end.abs() == HUGE { -end } else { !end };
    (end(high), end(low))
}

/// The greatest number that needs no more bits than some in the spans do.
fn widest(left: Span, right: Span) -> i128 {
    let most = [left, right, inverted(left), inverted(right)].into_iter().map(|span| span.1).max().unwrap_or(0);
    if most == HUGE { HUGE } else { (most.unsigned_abs() + 1).next_power_of_two() as i128 - 1 }
}

pub(super) fn and(left: Span, right: Span) -> Span {
    match (left.0 >= 0, right.0 >= 0) {
        (true, true) => (0, left.1.min(right.1)),
        (true, false) => (0, left.1),
        (false, true) => (0, right.1),
        (false, false) => (inverted((0, widest(left, right))).0, left.1.max(right.1)),
    }
}

pub(super) fn or(left: Span, right: Span) -> Span {
    inverted(and(inverted(left), inverted(right)))
}

/// Each of the three is the exclusive or of the other two.
pub(super) fn narrow_xor([x, y, z]: [Id; 3], space: &mut Space) -> Step {
    [[x, y, z], [z, x, y], [y, z, x]].into_iter().try_for_each(|[x, y, z]| {
        if let Some((left, right)) = space.value(x).zip(space.value(y)) {
            return space.assign(z, &(left ^ right));
        }
        let (left, right) = (span(space, x), span(space, y));
        let most = widest(left, right);
        limit(space, z, (if left.0 >= 0 && right.0 >= 0 { 0 } else { inverted((0, most)).0 }, most))
    })
}

pub(super) fn narrow_shift([x, y, z]: [Id; 3], space: &mut Space) -> Step {
    let (value, distance) = (span(space, x), span(space, y));
    limit(space, z, shifts(value, distance))?;
    let result = span(space, z);
    let above = if result.1 == HUGE { HUGE } else { result.1 + 1 };
    limit(space, x, shifts((result.0, above), (-distance.1, -distance.0)))?;
    if !space.values(x).contains(0) {
        limit(space, y, (-HUGE, highest_bit(magnitude(result))))?;
    }
    if result.0 > 0 || result.1 < -1 {
        limit(space, y, (-highest_bit(magnitude(value)), HUGE))?;
    }
    Ok(())
}

pub(super) fn narrow_msb(x: Id, z: Id, space: &mut Space) -> Step {
    let value = span(space, x);
    limit(space, z, (highest_bit(value.0), highest_bit(value.1)))?;
    let position = span(space, z);
    let above = shifted(2, position.1);
    limit(space, x, (shifted(1, position.0), if above == HUGE { HUGE } else { above - 1 }))
}

pub(super) fn narrow_lsb(x: Id, z: Id, space: &mut Space) -> Step {
    limit(space, z, (0, highest_bit(span(space, x).1)))?;
    limit(space, x, (shifted(1, span(space, z).0), HUGE))
}

pub(super) fn narrow_popcount(x: Id, z: Id, space: &mut Space) -> Step {
    let value = span(space, x);
    limit(space, z, ((value.0 > 0).into(), (highest_bit(value.1) + 1).min(HUGE)))?;
    limit(space, x, (shifted(1, span(space, z).0) - 1, HUGE))
}
