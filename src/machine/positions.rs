//! A set of argument positions, in one word.

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Positions(u64);

impl Positions {
    /// Positions from this one on are never members.
    pub const MAX: usize = u64::BITS as usize;

    pub fn new(is_member: impl Iterator<Item = bool>) -> Positions {
        let members = (0..u64::BITS).zip(is_member);
        Positions(members.fold(0, |set, (position, is_member)| set | u64::from(is_member) << position))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, position: usize) -> bool {
        self.0 >> position & 1 != 0
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let rest = std::iter::successors(Some(self.0), |set| Some(set & set.wrapping_sub(1)));
        rest.take_while(|&set| set != 0).map(|set| set.trailing_zeros() as usize)
    }
}
