//! Runs an SMT-LIB script after a recursive definition, so that Consort reads every term and Z3 reads none.
#![no_main]

use std::io::Read;
use std::time::Duration;

use consort::Options;
use consort::smtlib::Script;

const START: &[u8] = b"(define-fun-rec start () Bool true)\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(30));
    Script::new(options).run("input", START.chain(bytes), std::io::sink()).expect("memory can't fail to be read");
});
