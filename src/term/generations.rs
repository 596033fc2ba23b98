//! Moments since which every change to an older cell is on the trail, as if each had a choice point.
//!
//! The occurs check starts most of them. `nb_setarg/3` starts one that also keeps the older cells through backtracking.

use super::{Cell, Heap};

/// After backtracking has ended this many generations that no check used, it stops starting new ones.
const LIVES: u8 = 8;

/// The heights of the heap and the trail at such a moment.
#[derive(Clone, Copy)]
pub(crate) struct Generation {
    pub height: usize,
    pub trail: usize,
}

/// The addresses of the oldest and the newest of some variables.
#[derive(Clone, Copy)]
pub(crate) struct Ages(usize, usize);

impl Ages {
    pub const NONE: Ages = Ages(usize::MAX, 0);

    pub fn of(variable: Cell) -> Ages {
        Ages(variable.address(), variable.address())
    }

    pub fn with(self, other: Ages) -> Ages {
        Ages(self.0.min(other.0), self.1.max(other.1))
    }

    pub fn cover(self, address: usize) -> bool {
        (self.0..=self.1).contains(&address)
    }
}

/// A compound, and the ages of its variables when a generation began.
#[derive(Clone, Copy)]
pub(crate) struct Walked {
    pub address: usize,
    pub ages: Ages,
    pub generation: Generation,
}

/// The cells below `height` outlast backtracking for as long as the cell at `owner` does.
#[derive(Clone, Copy)]
struct Kept {
    owner: usize,
    height: usize,
}

#[derive(Default)]
pub(crate) struct Generations {
    kept: Option<Kept>,
    all: Vec<Generation>,
    walked: Option<Walked>,
    /// The height of the newest, kept or not, or zero.
    pub floor: usize,
    lives: u8,
}

impl Heap {
    /// The newest generation that is older than a cell.
    pub fn generation_of(&self, address: usize) -> Option<Generation> {
        let all = &self.generations.all;
        all[..all.partition_point(|generation| generation.height <= address)].last().copied()
    }

    /// Notes that generations are of use, and perhaps starts one.
    pub fn use_generations(&mut self, wants_another: bool) {
        self.generations.lives = LIVES;
        if wants_another {
            self.start_generation();
        }
    }

    pub fn latest_walk(&self) -> Option<Walked> {
        self.generations.walked
    }

    /// Starts a generation, and remembers a compound until that ends.
    pub fn note_walk(&mut self, address: usize, ages: Ages) {
        self.use_generations(true);
        self.generations.walked = self.generations.all.last().map(|&generation| Walked { address, ages, generation });
    }

    fn start_generation(&mut self) {
        // One spare cell makes the generation strictly newer than every choice point, so that backtracking to any of
        // them ends it.
        let spacer = self.allocate(1);
        self.cells.put(spacer, Cell::ZERO);
        self.generations.all.push(Generation { height: self.height(), trail: self.trail.len() });
        (self.generations.floor, self.boundary) = (self.height(), self.height());
    }

    /// Drops the cells from a height on, once the trail has been undone to that moment.
    #[inline(always)]
    pub fn return_to(&mut self, height: usize) {
        self.cells.set_height(height);
        if height < self.generations.floor {
            self.end_generations();
        }
    }

    #[cold]
    fn end_generations(&mut self) {
        let height = self.height();
        while self.generations.all.pop_if(|generation| generation.height > height).is_some() {}
        self.generations.walked.take_if(|walked| walked.generation.height > height);
        self.generations.kept.take_if(|kept| kept.owner >= height);
        self.cells.set_height(height.max(self.kept_height()));
        self.generations.floor = self.generations.all.last().map_or(0, |it| it.height).max(self.kept_height());
        self.set_boundary(height);
        if self.generations.lives > 0 {
            self.generations.lives -= 1;
            self.start_generation();
        }
    }

    #[cfg(target_arch = "x86_64")]
    pub fn generation_floor(&self) -> usize {
        self.generations.floor
    }

    pub fn forget_generations(&mut self) {
        self.generations =
            Generations { kept: self.generations.kept, floor: self.kept_height(), ..Generations::default() };
    }

    /// Keeps all the cells made so far, because an older one is about to refer to them for good.
    pub fn keep_for(&mut self, owner: usize) {
        let owner = self.generations.kept.map_or(owner, |kept| kept.owner.min(owner));
        self.generations.kept = Some(Kept { owner, height: self.height() });
        (self.generations.floor, self.boundary) = (self.height(), self.height());
    }

    pub fn kept_height(&self) -> usize {
        self.generations.kept.map_or(0, |kept| kept.height)
    }

    /// Follows the collector, which has forgotten the other generations.
    pub fn move_kept(&mut self, moved: impl Fn(usize) -> usize) {
        self.generations.kept =
            self.generations.kept.map(|it| Kept { owner: moved(it.owner), height: moved(it.height) });
        self.generations.floor = self.kept_height();
    }

    /// Ends all generations, for a query that is over.
    pub fn release(&mut self) {
        self.generations = Generations::default();
    }

    /// Trails changes below a height, and those that a generation needs.
    #[inline(always)]
    pub fn set_boundary(&mut self, height: usize) {
        self.boundary = height.max(self.generations.floor);
    }
}
