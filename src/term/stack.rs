//! A vector whose indexing is checked only in debug builds.

use std::ops::{Deref, DerefMut};

/// The machine's growable areas.
///
/// Invariant: every index given to `at`, `put` or `top` was handed out by this stack and has not been truncated
/// away. Indices come from cells and compiled code, never from the user. `docs/benchmarks.md` has the gain.
#[derive(Clone)]
pub(crate) struct Stack<T>(Vec<T>);

impl<T: Copy> Stack<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Stack(Vec::with_capacity(capacity))
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> T {
        debug_assert!(index < self.0.len());
        // SAFETY: the type's invariant.
        unsafe { *self.0.as_ptr().add(index) }
    }

    #[inline(always)]
    pub fn put(&mut self, index: usize, value: T) {
        debug_assert!(index < self.0.len());
        // SAFETY: the type's invariant.
        unsafe { *self.0.as_mut_ptr().add(index) = value }
    }

    #[inline(always)]
    pub fn top(&mut self) -> &mut T {
        debug_assert!(!self.0.is_empty());
        // SAFETY: the type's invariant.
        unsafe { self.0.last_mut().unwrap_unchecked() }
    }

    /// Sets the length. When it grows, the caller has reserved room and writes each new item before reading it.
    #[inline(always)]
    pub fn set_height(&mut self, height: usize) {
        debug_assert!(height <= self.0.capacity());
        // SAFETY: as documented; items are `Copy`, so none needs dropping.
        unsafe { self.0.set_len(height) }
    }
}

impl<T> Deref for Stack<T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Stack<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}
