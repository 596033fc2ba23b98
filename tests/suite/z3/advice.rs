//! What the command tells a user about sorts, functions and directives.

use crate::support::consort;

const PROGRAM: &str = "wraps(X) :- {X + 1 < X}.\nbyte(X) :- {X:bv(8)}.\nbelow(X, Y) :- {X < Y}.\n";

fn warns(text: &str) -> bool {
    consort(&["-"], format!("{PROGRAM}{text}")).errors.contains("but a later goal makes it bv(8)")
}

#[test]
fn a_default_sort_that_is_overturned_gets_a_warning() {
    assert!(warns("?- wraps(X), byte(X)."));
    assert!(warns("late(X) :- wraps(X), {X:bv(8)}."));
    assert!(warns("late(X) :- {X > 0}, byte(Y), X = Y."));
    assert!(!warns("?- byte(X), wraps(X)."));
    assert!(!warns("fine(X) :- byte(Y), below(X, Y), byte(X)."));
    assert!(!warns("fine(X) :- between(1, 3, X), {X > 1}, {_:bv(8) = X}."));
}

#[test]
fn help_and_list_know_functions_and_directives() {
    let session = ":add :- func twice(int) = int.\n:add twice(N) := 2 * N.\n:list twice\n\
                   :help lemma\n:help bvult\n:help str.len\n:help <<\n:help initialization\n";
    let run = consort(&[], session);
    assert!(run.output.starts_with(":- func twice(int) = int.\ntwice(N) := 2 * N.\n"), "{}", run.output);
    assert!(run.output.contains("bvult(Bits, Bits)") && run.errors.is_empty(), "{}{}", run.output, run.errors);
}
