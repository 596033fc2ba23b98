//! The classes and cases of characters.

use super::Builtin;

pub(super) const BUILTINS: &[Builtin] = &[];
