//! What can be told from its text about the trouble that a command may give Z3.

use rustc_hash::FxHashMap;

use super::Result;
use super::command::Command;
use crate::prover::logic::text::Sexp;
use crate::prover::logic::{Refusal, Sort};

/// Above this many bits, Z3 may build circuits that can't be interrupted.
const SAFE_WIDTH: u32 = 128;
const SAFE_DOUBLINGS: usize = 12;
/// Z3 reads a number in time that grows with the square of its length.
const SAFE_DIGITS: usize = 5_000;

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

/// Tells which commands may make Z3 build something so large that it would ignore an interrupt, or crash.
#[derive(Default)]
pub(super) struct Risks {
    /// For each defined name, the most times that a use of it can double the size of a value.
    doublings: FxHashMap<String, usize>,
}

impl Risks {
    /// Whether a command is one of those. It must be shown every definition.
    pub fn note(&mut self, command: &Command) -> bool {
        let sexp = &command.sexp;
        let by_names = sexp.symbols().filter_map(|name| self.doublings.get(name)).sum::<usize>();
        // A value grows faster than the text only where a name lets it be used twice.
        let is_definition = command.form().0.starts_with("define-");
        let has_names = is_definition || sexp.symbols().any(|word| word == "let");
        let doublings = by_names + if has_names { sexp.parts().filter(|part| can_double(part)).count() } else { 0 };
        if is_definition && doublings > 0 {
            self.doublings.extend(command.names().map(|name| (name.into(), doublings)));
        }
        doublings > SAFE_DOUBLINGS || is_risky_alone(sexp)
    }
}

fn is_number(sexp: &Sexp) -> bool {
    sexp.word().is_some_and(|word| word.starts_with(|c: char| c.is_ascii_digit() || c == '#'))
}

fn can_double(sexp: &Sexp) -> bool {
    let is_constant = |arg: &&Sexp| is_number(arg) || matches!(arg.form(), Some(("-", [inner])) if is_number(inner));
    matches!(sexp.form(), Some(("*" | "/" | "concat" | "str.++" | "seq.++", args)) if args.iter().filter(|arg| !is_constant(arg)).count() > 1)
}

fn is_risky_alone(command: &Sexp) -> bool {
    let is_unusual_float = |part: &Sexp| match part.form() {
        Some(("_", [_, exponent, significand])) if part.symbols().nth(1) != Some("extract") => {
            exponent.numeral().is_ok_and(|bits| bits > 11) || significand.numeral().is_ok_and(|bits| bits > 53)
        }
        _ => false,
    };
    let has_word = |words: &[&str]| command.symbols().any(|word| words.contains(&word));
    has_word(&["fp.rem", "Float128", "repeat", "^", "re.^", ":opt.priority"])
        || has_word(&["declare-datatype", "declare-datatypes"]) && has_word(&["Seq"])
        || command.parts().any(|part| is_number(part) && part.word().is_some_and(|word| word.len() > SAFE_DIGITS))
        || command.parts().any(is_unusual_float)
        || widths(command).any(|width| width.numeral().is_ok_and(|bits| bits > SAFE_WIDTH))
}
