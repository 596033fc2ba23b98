//! One list comes before another in lexicographic order.

use crate::domains::fd::linear::{Linear, Relation};
use crate::domains::fd::space::{Conflict, Id, Outcome, Space, State};

pub(in crate::domains::fd) struct Lex {
    pub pairs: Vec<[Id; 2]>,
    /// Whether the lists must differ.
    pub is_strict: bool,
}

fn at_most([left, right]: [Id; 2], gap: i64) -> Linear {
    Linear::difference(left, right, Relation::AtMost, -gap)
}

impl Lex {
    /// The pairs from the first that may be in strict order.
    fn undecided(&self, space: &Space) -> &[[Id; 2]] {
        let is_equal = |pair: &&[Id; 2]| {
            pair[0] == pair[1] || space.is_fixed(pair[0]) && space.value(pair[0]) == space.value(pair[1])
        };
        &self.pairs[self.pairs.iter().take_while(is_equal).count()..]
    }

    pub fn is_entailed(&self, space: &Space) -> bool {
        let holds = |pair, gap| at_most(pair, gap).decide(space) == Some(true);
        let deciding = self.undecided(space).iter().find(|&&pair| holds(pair, 1) || !holds(pair, 0));
        deciding.map_or(!self.is_strict, |&pair| holds(pair, 1))
    }

    pub fn propagate(&self, space: &mut Space) -> Outcome {
        let Some((&first, later)) = self.undecided(space).split_first() else {
            return if self.is_strict { Err(Conflict) } else { Ok(State::Entailed) };
        };
        if at_most(first, 1).decide(space) == Some(true) {
            return Ok(State::Entailed);
        }
        // The first pair may be equal only if the later ones can be in order.
        let fails = |pair, gap| at_most(pair, gap).decide(space) == Some(false);
        let deciding = later.iter().find(|&&pair| !fails(pair, 1) || fails(pair, 0));
        let must_differ = deciding.map_or(self.is_strict, |&pair| fails(pair, 0));
        at_most(first, must_differ.into()).enforce(space).map(|_| State::Open)
    }
}
