//! Loads a program and runs its queries, within tight limits.
#![no_main]

use std::time::Duration;

use consort::Engine;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut engine = Engine::new();
    let options = engine.options();
    (options.timeout, options.memory, options.nursery) = (Some(Duration::from_millis(30)), 16 << 20, 0);
    let queries = engine.load_bytes("input", bytes.into()).map_err(|error| error.to_string());
    engine.undefined_predicates();
    for goal in queries.iter().flat_map(|loaded| &loaded.queries).take(4) {
        for answer in engine.solve(goal).take(3) {
            let shown = answer.map_or_else(|error| error.to_string(), |answer| format!("{answer:#}"));
            assert!(!shown.is_empty());
        }
    }
});
