//! A vector whose indexing is checked only in debug builds, and whose new items may be written after it has grown.

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

/// The machine's growable areas.
///
/// Invariant: every index given to `at` or `put` was handed out by this stack and has not been truncated away, and the
/// items that `set_height` adds are written before they are read or the stack is used as a slice. Indices come from
/// cells and compiled code, never from the user.
pub(crate) struct Stack<T>(Vec<MaybeUninit<T>>);

impl<T: Copy> Stack<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Stack(Vec::with_capacity(capacity))
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> T {
        debug_assert!(index < self.0.len());
        // SAFETY: the type's invariant.
        unsafe { (*self.0.as_ptr().add(index)).assume_init() }
    }

    #[inline(always)]
    pub fn put(&mut self, index: usize, value: T) {
        debug_assert!(index < self.0.len());
        // SAFETY: the type's invariant.
        unsafe { *self.0.as_mut_ptr().add(index) = MaybeUninit::new(value) }
    }

    #[inline(always)]
    pub fn put_all(&mut self, start: usize, values: &[T]) {
        self.0[start..start + values.len()].write_copy_of_slice(values);
    }

    #[inline(always)]
    pub fn top(&mut self) -> &mut T {
        debug_assert!(!self.0.is_empty());
        // SAFETY: the type's invariant.
        unsafe { self.0.last_mut().unwrap_unchecked().assume_init_mut() }
    }

    /// Sets the length. When it grows, the caller has reserved room.
    #[inline(always)]
    pub fn set_height(&mut self, height: usize) {
        debug_assert!(height <= self.0.capacity());
        // SAFETY: there is room, and a `MaybeUninit` needs no value.
        unsafe { self.0.set_len(height) }
    }

    pub fn push(&mut self, value: T) {
        self.0.push(MaybeUninit::new(value));
    }

    pub fn resize(&mut self, height: usize, value: T) {
        self.0.resize(height, MaybeUninit::new(value));
    }

    pub fn truncate(&mut self, height: usize) {
        self.0.truncate(height);
    }

    #[inline(always)]
    pub fn reserve(&mut self, more: usize) {
        self.0.reserve(more);
    }

    pub fn reserve_exact(&mut self, more: usize) {
        self.0.reserve_exact(more);
    }

    pub fn shrink_to(&mut self, capacity: usize) {
        self.0.shrink_to(capacity);
    }

    /// A pointer that is good for the whole capacity, unlike that of the slice.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn as_mut_ptr(&mut self) -> *mut T {
        self.0.as_mut_ptr().cast()
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the type's invariant.
        unsafe { self.0.assume_init_ref() }
    }
}

impl<T> DerefMut for Stack<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the type's invariant.
        unsafe { self.0.assume_init_mut() }
    }
}
