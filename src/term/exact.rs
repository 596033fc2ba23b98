//! The exact arithmetic that means the same in `is/2` and in the solvers.

use dashu_base::{BitTest, Signed, UnsignedAbs};

use super::{Integer, Rational};

/// Why an operation has no result.
pub(crate) enum Undefined {
    NoValue,
    TooLarge,
}

/// The size of the numerator or the denominator, whichever is larger.
pub(crate) fn bits(value: &Rational) -> usize {
    value.numerator().unsigned_abs().bit_len().max(value.denominator().bit_len())
}

/// The remainder that has the sign of the divisor, which must not be zero.
pub(crate) fn floored_mod(left: &Integer, right: &Integer) -> Integer {
    let remainder = left % right;
    if !remainder.is_zero() && remainder.sign() != right.sign() { remainder + right } else { remainder }
}

/// The quotient rounded down. The divisor must not be zero.
pub(crate) fn floored_div(left: &Integer, right: &Integer) -> Integer {
    (left - floored_mod(left, right)) / right
}

/// The fewest bits that a power can have, if its base has `base_bits`. It has at most twice as many.
pub(crate) fn power_bits(base_bits: usize, exponent: &Integer) -> usize {
    base_bits.saturating_sub(1).saturating_mul(usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX))
}

/// A power, unless it is sure to have more than `max_bits`. Zero to the power of zero is one.
pub(crate) fn power(base: &Rational, exponent: &Integer, max_bits: usize) -> Result<Rational, Undefined> {
    if base.is_zero() && exponent.is_negative() {
        return Err(Undefined::NoValue);
    }
    if power_bits(bits(base), exponent) > max_bits {
        return Err(Undefined::TooLarge);
    }
    // Only 0, 1 and -1 get here with a huge exponent, and for them its parity is all that counts.
    let magnitude = exponent.unsigned_abs();
    let times = u32::try_from(&magnitude).map_or(2 - usize::from(magnitude.bit(0)), |times| times as usize);
    let power = Rational::from_parts(base.numerator().pow(times), base.denominator().pow(times));
    Ok(if exponent.is_negative() { Rational::ONE / power } else { power })
}
