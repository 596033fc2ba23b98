//! Conditional compilation: `:- if(Goal).`, `:- elif(Goal).`, `:- else.` and `:- endif.`

use super::Loader;
use crate::machine::Place;
use crate::term::{Fault, Result, Term};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Branch {
    Taken,
    /// No branch has been taken yet.
    Sought,
    Passed,
}

impl Loader<'_> {
    pub(super) fn is_skipping(&self) -> bool {
        self.branches.last().is_some_and(|open| open.0 != Branch::Taken)
    }

    /// Follows an item if it is one of these directives, and tells whether it was.
    pub(super) fn follow_condition(&mut self, item: &Term, place: Option<Place>) -> Result<bool> {
        let Some((":-", [directive])) = item.parts() else { return Ok(false) };
        let (state, test) = match directive.parts() {
            Some(("if", [test])) => (if self.is_skipping() { Branch::Passed } else { Branch::Sought }, Some(test)),
            Some((name @ "elif", test @ [_]) | (name @ ("else" | "endif"), test @ [])) => {
                let open = self.branches.pop();
                let open = open.ok_or_else(|| Fault::message("load_error", format!("this {name} has no `:- if`")))?;
                if name == "endif" {
                    return Ok(true);
                }
                (if open.0 == Branch::Sought { Branch::Sought } else { Branch::Passed }, test.first())
            }
            _ => return Ok(false),
        };
        self.branches.push((state, place));
        if state == Branch::Sought
            && test.map_or(Ok(true), |test| self.machine.timed(|machine| machine.run_once(test, place)))?
        {
            self.branches.pop();
            self.branches.push((Branch::Taken, place));
        }
        Ok(true)
    }
}
