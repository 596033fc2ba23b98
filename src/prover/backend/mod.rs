pub(crate) mod z3;
