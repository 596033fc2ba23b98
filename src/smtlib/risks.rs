//! What can be told from its text about the trouble that a command may give Z3.

use super::Result;
use crate::prover::logic::text::Sexp;
use crate::prover::logic::{Refusal, Sort};

/// Above this many bits, Z3 may build circuits that can't be interrupted.
const SAFE_WIDTH: u32 = 128;
/// Each `concat` can double a width.
const SAFE_CONCATENATIONS: usize = 12;

/// The widths of bit-vectors and floats that a command states.
fn widths(command: &Sexp) -> impl Iterator<Item = &Sexp> {
    let is_width = |name: &str| match name {
        "BitVec" | "repeat" | "zero_extend" | "sign_extend" | "int2bv" | "int_to_bv" | "nat2bv" => true,
        "FloatingPoint" | "to_fp" | "to_fp_unsigned" | "fp.to_ubv" | "fp.to_sbv" => true,
        "+zero" | "-zero" | "+oo" | "-oo" | "NaN" => true,
        _ => name.strip_prefix("bv").is_some_and(|number| number.starts_with(|c: char| c.is_ascii_digit())),
    };
    command.parts().flat_map(move |part| match part.form() {
        Some(("_", [name, indices @ ..])) if name.word().is_some_and(is_width) => indices,
        _ => &[],
    })
}

/// Refuses a width that Z3 would spend all its time and memory on.
pub(super) fn check_widths(command: &Sexp) -> Result<()> {
    for width in widths(command) {
        if let Some(Ok(bits)) = width.word().map(str::parse)
            && let Err(refusal @ Refusal::Limit(_)) = Sort::bv(bits)
        {
            return Err(width.refused(refusal));
        }
    }
    Ok(())
}

/// Whether a command may make Z3 build something so large that it would ignore an interrupt, or crash.
pub(super) fn is_risky(command: &Sexp) -> bool {
    let is_unusual_float = |part: &Sexp| match part.form() {
        Some(("_", [_, exponent, significand])) if part.symbols().nth(1) != Some("extract") => {
            exponent.numeral().is_ok_and(|bits| bits > 11) || significand.numeral().is_ok_and(|bits| bits > 53)
        }
        _ => false,
    };
    let has_word = |words: &[&str]| command.symbols().any(|word| words.contains(&word));
    has_word(&["fp.rem", "Float128", "repeat", "^", "re.^", ":opt.priority"])
        || has_word(&["declare-datatype", "declare-datatypes"]) && has_word(&["Seq"])
        || command.symbols().filter(|&word| word == "concat").count() > SAFE_CONCATENATIONS
        || command.parts().any(is_unusual_float)
        || widths(command).any(|width| width.numeral().is_ok_and(|bits| bits > SAFE_WIDTH))
}
