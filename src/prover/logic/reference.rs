//! Describes SMT-LIB's functions for the library reference, from their signatures.

use std::sync::LazyLock;

use super::operators::SIGNATURES;
use crate::Term;

/// How the letter of a signature is shown as an argument, and described as a result.
fn words(letter: char) -> (&'static str, &'static str) {
    match letter {
        'b' => ("Truth", "a truth value"),
        'i' => ("Integer", "an integer"),
        'r' => ("Real", "a real"),
        's' => ("String", "a string"),
        'e' => ("Regex", "a regular expression"),
        'm' => ("Rounding", "a rounding mode"),
        'N' | 'x' => ("Number", "a number of the same sort"),
        'V' | 'v' => ("Bits", "a bit-vector of the same width"),
        'F' | 'f' => ("Float", "a float of the same sort"),
        'A' => ("Array", "an array"),
        'K' => ("Key", "a key"),
        'Q' => ("Sequence", "a sequence"),
        'T' => ("Value", "a value"),
        _ => ("", "a bit-vector or a float, whose size follows from the indices and arguments"),
    }
}

/// Groups of functions, each with their calls and a sentence about them.
pub(crate) fn reference() -> &'static [(Vec<String>, String)] {
    static GROUPS: LazyLock<Vec<(Vec<String>, String)>> = LazyLock::new(|| {
        let group = |&(indices, parameters, result, names): &(usize, &str, char, &str)| {
            let letters = parameters.trim_end_matches('+').chars().map(|letter| words(letter).0);
            let args: Vec<&str> = std::iter::repeat_n("Index", indices).chain(letters).collect();
            let args = if args.is_empty() { String::new() } else { format!("({})", args.join(", ")) };
            let calls = names.split(' ').map(|name| format!("{}{args}", Term::atom(name))).collect();
            let more = if parameters.ends_with('+') { " The last argument may be repeated." } else { "" };
            (calls, format!("As in SMT-LIB. Gives {}.{more}", words(result).1))
        };
        SIGNATURES.iter().map(group).collect()
    });
    &GROUPS
}
