//! The gamma and error functions, which Rust's library lacks.

use std::f64::consts::{FRAC_2_SQRT_PI, PI, TAU};

/// From here on, Stirling's series is as exact as a float.
const STIRLING_FROM: f64 = 15.0;
/// Below this the power series of `erf` is used, and above it the continued fraction of `erfc`.
const SERIES_UP_TO: f64 = 1.0;

/// The logarithm of the gamma function's magnitude.
pub(super) fn log_gamma(x: f64) -> f64 {
    if x.fract() == 0.0 && x < STIRLING_FROM {
        return if x <= 0.0 { f64::INFINITY } else { (1..x as u32).map(f64::from).product::<f64>().ln() };
    }
    if x < 0.0 {
        return (PI / (PI * x.fract()).sin().abs()).ln() - log_gamma(1.0 - x);
    }
    let (mut x, mut skipped) = (x, 1.0);
    while x < STIRLING_FROM {
        (skipped, x) = (skipped * x, x + 1.0);
    }
    let coefficients = [1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0];
    let series = coefficients.into_iter().fold(0.0, |sum, coefficient| sum / (x * x) + coefficient) / x;
    (x - 0.5) * x.ln() - x + 0.5 * TAU.ln() + series - skipped.ln()
}

pub(super) fn erf(x: f64) -> f64 {
    if x.abs() > SERIES_UP_TO {
        return (1.0 - erfc(x.abs())).copysign(x);
    }
    let series = (0..30).rev().map(f64::from).fold(0.0, |sum, n| 1.0 / (2.0 * n + 1.0) - sum * x * x / (n + 1.0));
    FRAC_2_SQRT_PI * x * series
}

pub(super) fn erfc(x: f64) -> f64 {
    if x > SERIES_UP_TO {
        let fraction = (1..400).rev().map(f64::from).fold(x, |tail, n| x + n / 2.0 / tail);
        return (-x * x).exp() * FRAC_2_SQRT_PI / 2.0 / fraction;
    }
    1.0 - erf(x)
}
