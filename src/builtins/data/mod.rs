//! Reading and writing data in other formats.

pub(super) mod csv;
pub(super) mod facts;
pub(super) mod json_read;
pub(super) mod json_write;
mod records;

use super::option_list::OptionList;
use crate::machine::Machine;
use crate::term::{Cell, Term};

const JSON_CONSTANTS: [&str; 3] = ["null", "true", "false"];

/// The terms that stand for [`JSON_CONSTANTS`]: `@(null)` and so on, unless an option says otherwise.
fn json_constants(m: &mut Machine, options: &OptionList) -> [Cell; 3] {
    JSON_CONSTANTS
        .map(|name| options.get(name).unwrap_or_else(|| m.heap.build(&Term::compound("@", [Term::atom(name)]))))
}
