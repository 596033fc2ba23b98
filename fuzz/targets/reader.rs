//! Reads a term. What can be read must be written, and read back as the same term.
#![no_main]

use std::cell::RefCell;

use consort::{Engine, Error};

const ROUND_TRIP: &str = "
    catch(term_to_atom(_Term, Text), error(_, _), fail),
    with_output_to(atom(_Written), write_term(_Term, [quoted(true)])),
    term_to_atom(_Again, _Written), _Term \\=@= _Again";

thread_local!(static ENGINE: RefCell<Engine> = RefCell::default());

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Writing and comparing evaluate a solver's terms, which is not the reader's doing.
    let text = &*text.replace("smt", "one").replace("fd", "two").replace("term", "three");
    ENGINE.with_borrow_mut(|engine| {
        if let Err(error) = engine.parse(text) {
            return assert!(!error.to_string().is_empty());
        }
        let goal = engine.parse(ROUND_TRIP).expect("the goal is well formed").bind("Text", text);
        let difference: Option<Result<_, Error>> = engine.solve(&goal).next();
        assert!(difference.is_none(), "{difference:?}");
    });
});
