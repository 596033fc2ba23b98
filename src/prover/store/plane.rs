//! Guesses points inside an intersection of half-planes.

/// `factors · point + constant < 0`.
pub(super) struct HalfPlane {
    pub factors: [f64; 2],
    pub constant: f64,
}

/// How many places along the first axis are looked at, and how many points are offered.
const SAMPLES: u32 = 31;
const MAX_POINTS: usize = 2;
/// Stands in for the width of an unbounded range.
const OPEN_WIDTH: f64 = 64.0;

/// The range of a number `n` for which each `factor * n + constant < 0`.
fn range(inequalities: impl Iterator<Item = (f64, f64)>) -> Option<(f64, f64)> {
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    for (factor, constant) in inequalities {
        if factor > 0.0 {
            high = high.min(-constant / factor);
        } else if factor < 0.0 {
            low = low.max(-constant / factor);
        } else if constant >= 0.0 {
            return None;
        }
    }
    let low = if low.is_finite() { low } else { high.min(0.0) - OPEN_WIDTH };
    (low < high).then_some((low, if high.is_finite() { high } else { low.max(0.0) + OPEN_WIDTH }))
}

/// Points from the middle outwards, whole in the coordinates that must be.
pub(super) fn inner_points(planes: &[HalfPlane], is_whole: [bool; 2]) -> impl Iterator<Item = [f64; 2]> {
    let facing = |sign: f64| planes.iter().filter(move |plane| plane.factors[1] * sign > 0.0);
    // Fourier-Motzkin elimination of the second coordinate.
    let combined = facing(1.0).flat_map(|upper| {
        facing(-1.0).map(|lower| {
            let weight = upper.factors[1] / -lower.factors[1];
            (upper.factors[0] + weight * lower.factors[0], upper.constant + weight * lower.constant)
        })
    });
    let upright = planes.iter().filter(|plane| plane.factors[1] == 0.0).map(|plane| (plane.factors[0], plane.constant));
    let shadow = range(combined.chain(upright));
    let between = move |(low, high): (f64, f64), share: f64, axis: usize| {
        let value = low + share * (high - low);
        Some(if is_whole[axis] { value.round() } else { value }).filter(|&value| low < value && value < high)
    };
    let point = move |sample: u32| {
        let first = between(shadow?, f64::from(sample.reverse_bits()) / 2f64.powi(32), 0)?;
        let slice = range(planes.iter().map(|plane| (plane.factors[1], plane.factors[0] * first + plane.constant)))?;
        Some([first, between(slice, 0.5, 1)?])
    };
    (1..=SAMPLES).filter_map(point).take(MAX_POINTS)
}
