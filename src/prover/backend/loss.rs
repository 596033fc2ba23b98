//! Why a solver was lost in the middle of a step.

use crate::Fault;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Loss {
    Time,
    Memory,
    /// Its process crashed or was killed from outside.
    Ended,
}

impl Loss {
    fn reason(self) -> &'static str {
        match self {
            Loss::Time => "the solver's time limit was reached",
            Loss::Memory => "the solver's memory limit was reached",
            Loss::Ended => "the solver ended without an answer",
        }
    }

    pub fn fault(self) -> Fault {
        Fault::unknown(self.reason())
    }

    pub fn of(fault: &Fault) -> Option<Loss> {
        [Loss::Time, Loss::Memory, Loss::Ended]
            .into_iter()
            .find(|loss| fault.as_unknown().is_some_and(|text| text.starts_with(loss.reason())))
    }
}
