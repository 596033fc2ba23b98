//! Keeps tasks out of the times at which the parts that others must occupy leave too little of a resource.

use smallvec::SmallVec;

use crate::domains::fd::space::{Conflict, Id, Space, Step};

/// Each has a finite set. The length is positive, and the need is between 0 and the limit.
pub(in crate::domains::fd) struct Task {
    pub start: Id,
    pub length: Id,
    pub need: Id,
}

pub(in crate::domains::fd) struct Cumulative {
    pub tasks: Vec<Task>,
    pub limit: i64,
}

/// What a task takes at the least, and when it runs wherever it starts. That time is often empty.
struct Core {
    length: i64,
    need: i64,
    from: i64,
    until: i64,
}

/// A time in which the cores take a steady amount.
struct Load {
    from: i64,
    until: i64,
    height: i64,
}

impl Task {
    fn core(&self, space: &Space) -> Core {
        let (start, length) = (space.values(self.start), space.values(self.length).min);
        Core { length, need: space.values(self.need).min, from: start.max, until: start.min + length }
    }
}

impl Cumulative {
    /// The loads in order of time, or a conflict if one is over the limit.
    fn profile(&self, cores: &[Core]) -> Result<SmallVec<[Load; 32]>, Conflict> {
        let cores = cores.iter().filter(|core| core.from < core.until && core.need > 0);
        let mut events: SmallVec<[_; 64]> = cores.flat_map(|it| [(it.from, it.need), (it.until, -it.need)]).collect();
        events.sort_unstable();
        let (mut profile, mut height) = (SmallVec::new(), 0);
        for pair in events.windows(2) {
            height += pair[0].1;
            if height > self.limit {
                return Err(Conflict);
            } else if height > 0 && pair[0].0 < pair[1].0 {
                profile.push(Load { from: pair[0].0, until: pair[1].0, height });
            }
        }
        Ok(profile)
    }

    pub fn propagate(&self, space: &mut Space) -> Step {
        let cores: SmallVec<[Core; 32]> = self.tasks.iter().map(|task| task.core(space)).collect();
        let profile = self.profile(&cores)?;
        for (task, core) in self.tasks.iter().zip(&cores) {
            if space.is_fixed(task.start) && space.is_fixed(task.need) {
                continue;
            }
            let earliest = core.until - core.length;
            let later = profile[profile.partition_point(|load| load.until <= earliest)..].iter();
            for load in later.take_while(|load| load.from < core.from + core.length) {
                if core.from < core.until && core.from < load.until && load.from < core.until {
                    space.limit(task.need, 0, self.limit - load.height + core.need)?;
                } else if load.height + core.need > self.limit {
                    space.remove_all(task.start, load.from - core.length + 1, load.until - 1)?;
                }
            }
        }
        Ok(())
    }
}
