//! What is recorded about a search: statistics, traces and the material for explanations.

pub(super) mod observe;
