//! Literal floats. Each is kept as the rounding of its exact value, or as one of the special values.

use dashu_base::BitTest;

use super::{Expr, Sort};
use crate::{Integer, Rational};

impl Expr {
    /// The float of a sort that is nearest to a number.
    pub fn nearest_float(number: Rational, sort: Sort) -> Expr {
        let args = vec![Expr::nearest_even(), Expr::number(number, Sort::REAL)];
        Expr::builtin("to_fp", &[sort.width(0) as u32, sort.width(1) as u32], args, sort)
    }

    pub fn float(number: f64, sort: Sort) -> Expr {
        let special = match number {
            _ if number.is_nan() => "NaN",
            f64::INFINITY => "+oo",
            f64::NEG_INFINITY => "-oo",
            0.0 if number.is_sign_positive() => "+zero",
            0.0 => "-zero",
            _ => return Expr::nearest_float(Rational::try_from(number).unwrap_or_default(), sort),
        };
        Expr::builtin(special, &[sort.width(0) as u32, sort.width(1) as u32], Vec::new(), sort)
    }

    pub fn nearest_even() -> Expr {
        Expr::builtin("RNE", &[], Vec::new(), Sort::ROUNDING)
    }

    /// The float whose sign, exponent and fraction are these bit-vectors.
    pub fn float_of_fields(fields: &[Expr]) -> Option<Expr> {
        let join =
            |high: Integer, field: &Expr| Some((high << field.sort().width(0)) | field.as_value()?.as_integer()?);
        let [exponent, fraction] = [1, 2].map(|position| fields[position].sort().width(0) as u64);
        Expr::float_of_bits(fields.iter().try_fold(Integer::ZERO, join)?, Sort::fp(exponent, fraction + 1).ok()?)
    }

    /// The float that IEEE 754 packs into these bits.
    pub fn float_of_bits(bits: Integer, sort: Sort) -> Option<Expr> {
        let (exponent_bits, fraction_bits) = (sort.width(0), sort.width(1) - 1);
        let low = |bits: Integer, count: usize| bits & ((Integer::ONE << count) - Integer::ONE);
        let exponent = isize::try_from(low(&bits >> fraction_bits, exponent_bits)).ok()?;
        let sign = if bits.bit(exponent_bits + fraction_bits) { -1.0 } else { 1.0 };
        let fraction = low(bits, fraction_bits);
        if exponent == (1 << exponent_bits) - 1 {
            return Some(Expr::float(if fraction.is_zero() { sign * f64::INFINITY } else { f64::NAN }, sort));
        }
        if exponent == 0 && fraction.is_zero() {
            return Some(Expr::float(sign * 0.0, sort));
        }
        let significand = Rational::from((fraction + (Integer::from(exponent != 0) << fraction_bits)) * sign as i8);
        let power = exponent.max(1) - ((1 << (exponent_bits - 1)) - 1) - fraction_bits as isize;
        let scale = (power.abs() < 1 << 20).then(|| Rational::from(Integer::ONE << power.unsigned_abs()))?;
        Some(Expr::nearest_float(if power < 0 { significand / scale } else { significand * scale }, sort))
    }
}
