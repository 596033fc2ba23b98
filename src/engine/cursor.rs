//! Queries that do not borrow their engine, of which several may be open.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::query::Progress;
use super::{Answer, Engine, Error, Goal};

/// A caller that keeps starting queries and never closes them must not fill the stacks.
const MAX_OPEN: usize = 10_000;

/// A query that does not borrow its engine. [`Engine::advance`] gives its answers.
///
/// Cursors nest as loops do: while one waits at an answer, newer ones can run, and they see none of its bindings or
/// constraints. An open cursor is ended, and gives [`Error::Superseded`] if it is advanced again, by any of these:
///
/// - advancing an older cursor;
/// - a load, a [listing](Engine::listing) or a [`Query`](crate::Query);
/// - starting a newer cursor that it might affect. That is so if it has used an added domain, if its constraints speak
///   of more than its own variables, as those on a declared function do, or if it is traced or explained.
///
/// ```
/// use consort::{Cursor, Engine};
///
/// let mut engine = Engine::new();
/// let mut outer = Cursor::new(engine.parse("member(N, [2, 3])")?);
/// let mut count = 0;
/// while let Some(answer) = engine.advance(&mut outer) {
///     let limit = answer?.get("N").expect("N is bound").clone();
///     let mut inner = Cursor::new(engine.parse("between(1, N, _)")?.bind("N", limit));
///     while engine.advance(&mut inner).transpose()?.is_some() {
///         count += 1;
///     }
/// }
/// assert_eq!(count, 5);
/// # Ok::<(), consort::Error>(())
/// ```
#[derive(Debug)]
pub struct Cursor(Stage);

#[derive(Debug)]
enum Stage {
    Ready(Box<Goal>),
    Open(u64),
    Ended,
}

/// The engine's side of a cursor that waits at an answer.
pub(super) struct Open {
    /// Unique in the process, so that no engine takes another's cursor for its own.
    id: u64,
    progress: Box<Progress>,
    /// It was closed while a newer one was open, and ends when that does.
    is_closed: bool,
}

impl Cursor {
    /// A cursor before the goal's first answer.
    pub fn new(goal: Goal) -> Cursor {
        Cursor(Stage::Ready(Box::new(goal)))
    }

    /// Whether it has given an answer and may have more, so that the engine keeps its search until it is
    /// [closed](Engine::close).
    pub fn is_open(&self) -> bool {
        matches!(self.0, Stage::Open(_))
    }
}

impl Engine {
    /// A cursor's next answer, as [`Query`](crate::Query) would give it. After an error there are no more.
    pub fn advance(&mut self, cursor: &mut Cursor) -> Option<Result<Answer, Error>> {
        static IDS: AtomicU64 = AtomicU64::new(0);
        let (id, mut progress) = match std::mem::replace(&mut cursor.0, Stage::Ended) {
            Stage::Ended => return None,
            Stage::Ready(goal) => (IDS.fetch_add(1, Relaxed), Box::new(self.start_cursor(*goal))),
            Stage::Open(id) => {
                let Some(position) = self.position_of(id) else { return Some(Err(Error::Superseded)) };
                self.end_cursors_from(position + 1);
                (id, self.cursors.pop()?.progress)
            }
        };
        // The others are held here while the machine works, so that a panic supersedes them all.
        let mut cursors = std::mem::take(&mut self.cursors);
        let outcome = progress.advance(&mut self.machine);
        let is_closed = progress.is_exhausted(&self.machine);
        cursors.push(Open { id, progress, is_closed });
        self.cursors = cursors;
        if is_closed {
            self.end_closed_cursors();
        } else {
            cursor.0 = Stage::Open(id);
        }
        outcome
    }

    /// Ends a cursor's search, once those that are newer have ended.
    pub fn close(&mut self, cursor: Cursor) {
        if let Stage::Open(id) = cursor.0
            && let Some(position) = self.position_of(id)
        {
            self.cursors[position].is_closed = true;
            self.end_closed_cursors();
        }
    }

    fn position_of(&self, id: u64) -> Option<usize> {
        self.cursors.iter().rposition(|open| open.id == id)
    }

    fn start_cursor(&mut self, goal: Goal) -> Progress {
        let cursors = std::mem::take(&mut self.cursors);
        let is_aside = (1..MAX_OPEN).contains(&cursors.len())
            && !(self.options.explain || self.options.trace)
            && self.machine.can_set_aside();
        self.cursors = cursors;
        if is_aside {
            self.apply_options();
        } else {
            self.prepare();
        }
        self.advise_on(&goal);
        Progress::new(&mut self.machine, goal, &self.options, is_aside)
    }

    fn end_closed_cursors(&mut self) {
        self.end_cursors_from(self.cursors.iter().rposition(|open| !open.is_closed).map_or(0, |last| last + 1));
    }

    pub(super) fn end_cursors_from(&mut self, position: usize) {
        if position >= self.cursors.len() {
            return;
        }
        let mut cursors = std::mem::take(&mut self.cursors);
        for mut open in cursors.drain(position..).rev() {
            open.progress.finish(&mut self.machine);
            // What stopped this one must not stop the one that waits.
            self.machine.interrupt.reset();
        }
        self.cursors = cursors;
    }
}
