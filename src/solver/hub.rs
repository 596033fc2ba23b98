//! The conversions between domains, and the routes that they imply.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;

use crate::term::{Atom, Fault, Result, Term};

/// The domain that every other converts to and from.
pub(crate) const SEXP: &str = "sexp";

/// Converts the body of a foreign term, or returns the subterm that the target can't express.
pub(crate) type Conversion = Rc<dyn Fn(&Term) -> Result<Term, Term>>;

#[derive(Default)]
pub(crate) struct Hub {
    conversions: IndexMap<(Atom, Atom), Conversion>,
}

impl Hub {
    pub fn register(&mut self, from: Atom, to: Atom, conversion: Conversion) {
        self.conversions.insert((from, to), conversion);
    }

    /// The domains on the shortest way from one to another, both included.
    pub fn route(&self, from: Atom, to: Atom) -> Result<Vec<Atom>> {
        let (mut routes, mut reached) = (VecDeque::from([vec![from]]), vec![from]);
        while let Some(route) = routes.pop_front() {
            let last = route[route.len() - 1];
            if last == to {
                return Ok(route);
            }
            for &(_, next) in self.conversions.keys().filter(|edge| edge.0 == last) {
                if !reached.contains(&next) {
                    reached.push(next);
                    routes.push_back([&route[..], &[next]].concat());
                }
            }
        }
        Err(Fault::message("conversion_error", format!("no conversion leads from {from} to {to}")))
    }

    pub fn convert(&self, body: Term, from: Atom, to: Atom) -> Result<Term> {
        let converted =
            self.route(from, to)?.windows(2).try_fold(body, |body, step| self.conversions[&(step[0], step[1])](&body));
        converted.map_err(|culprit| {
            Fault::message("conversion_error", format!("{} can't be converted from {from} to {to}", culprit.brief()))
        })
    }
}
