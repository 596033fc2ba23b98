//! Stops Pumpkin at the end of its turn, on an interrupt, and when bounds chase each other across a wide range.

use std::cell::Cell;
use std::rc::Rc;

use pumpkin_core::propagation::{
    DomainEvents, EventsToRegister, LocalId, Priority, PropagationContext, Propagator, PropagatorConstructor,
    PropagatorConstructorContext, PropagatorSpec, RuntimeCheckers,
};
use pumpkin_core::state::PropagationStatusCP;
use pumpkin_core::termination::TerminationCondition;
use pumpkin_core::variables::DomainId;

use crate::solver::Interrupt;

/// The most times that wide bounds may move between two decisions. Each move takes memory.
const MAX_MOVES: u32 = 1 << 18;

#[derive(Clone)]
pub(super) struct Watchdog {
    pub steps: u64,
    moves: Rc<Cell<u32>>,
    interrupt: Interrupt,
}

/// Puts a watchdog on a variable, because Pumpkin asks whether to stop only once propagation has ended.
pub(super) struct Leash(pub Watchdog, pub DomainId);

impl Watchdog {
    pub fn new(interrupt: Interrupt) -> Watchdog {
        Watchdog { steps: 0, moves: Rc::default(), interrupt }
    }

    /// Unwinds out of Pumpkin, without a panic's message, if it should not go on.
    pub fn check(&self) {
        if self.moves.get() > MAX_MOVES || self.interrupt.is_raised() {
            std::panic::resume_unwind(Box::new(()));
        }
    }
}

impl TerminationCondition for Watchdog {
    fn should_stop(&mut self) -> bool {
        self.moves.set(0);
        self.steps = self.steps.saturating_sub(1);
        self.steps == 0 || self.interrupt.is_raised()
    }
}

impl PropagatorConstructor for Leash {
    type PropagatorImpl = Watchdog;

    fn create(self, _: PropagatorConstructorContext) -> PropagatorSpec<Watchdog> {
        let registration = EventsToRegister::builder().add(&self.1, DomainEvents::BOUNDS, LocalId::from(0)).build();
        PropagatorSpec { registration, checkers: RuntimeCheckers::empty(), propagator: self.0 }
    }
}

impl Propagator for Watchdog {
    fn name(&self) -> &str {
        "Watchdog"
    }

    fn priority(&self) -> Priority {
        Priority::High
    }

    fn propagate_from_scratch(&self, _: PropagationContext) -> PropagationStatusCP {
        self.moves.set(self.moves.get() + 1);
        self.check();
        Ok(())
    }
}
