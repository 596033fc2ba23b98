//! SMT-LIB scripts. In each file, the lines that start with `;=` are the replies.

use consort::Options;
use consort::smtlib::Script;

use crate::support::files;

fn replies(script: &[u8]) -> String {
    let (mut options, mut output) = (Options::default(), Vec::new());
    options.timeout = Some(std::time::Duration::from_secs(30));
    Script::new(options).run("script", script, &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

#[test]
fn scripts_get_their_replies() {
    for path in files("tests/scripts", "smt2") {
        let script = std::fs::read_to_string(&path).unwrap();
        let expected: Vec<&str> = script.lines().filter_map(|line| line.strip_prefix(";=")).collect();
        assert_eq!(words(&replies(script.as_bytes())), words(&expected.join("\n")), "{}", path.display());
    }
}

#[test]
fn encodings_make_no_difference() {
    let script =
        "#!/usr/bin/env consort\n(declare-const |größe| Int)\n(assert (= |größe| 2)) ; two\n(check-sat)\n(echo \"né\")";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{script}");
    for bytes in
        [script.into(), script.replace('\n', "\r\n").into(), marked.clone().into(), utf16(&marked), utf16(script)]
    {
        assert_eq!(replies(&bytes), "sat\n\"né\"\n");
    }
}

#[test]
fn bad_input_is_named_with_its_place() {
    for (script, reply) in [
        (&b"(echo \"caf\xe9\")"[..], "script:1:11: this is not valid UTF-8"),
        ("\n(echo “hi”)".as_bytes(), "script:2:7: this is a curly quote"),
        (b"(check-sat)\n  (echo \"open)", "script:2:9: this \"\" is never closed"),
        (b"(assert (> 1", "script:1:1: this ( is never closed"),
        (b"(push)\n(push)\n(assert\n  (> x 1))", "script:4:"),
    ] {
        assert!(replies(script).contains(reply), "{}", replies(script));
    }
}

#[test]
fn an_assertion_beyond_a_limit_rules_out_sat_while_it_is_in_force() {
    let deep = format!("{}true{}", "(not ".repeat(200_001), ")".repeat(200_001));
    let wide = ["(_ bv1 4000000000)", "((_ repeat 4000000000) #b1)", "((_ zero_extend 4000000000) #b1)"];
    let recursion = "(define-fun-rec down ((n Int)) Int (ite (< n 1) 0 (down (- n 1))))";
    for (formula, cause) in
        wide.map(|term| (format!("(distinct {term} {term})"), "65536 bits")).into_iter().chain([(deep, "200000 deep")])
    {
        for (before, after) in [("", ""), (recursion, ""), ("", recursion)] {
            let output =
                replies(format!("{before}(push)(assert {formula}){after}(check-sat)(pop)(check-sat)").as_bytes());
            assert!(output.contains(cause) && output.ends_with(")\nunknown\nsat\n"), "{output}");
        }
    }
    let joined = "(declare-const x (_ BitVec 65536))(assert (distinct (concat x x) (concat x x)))(check-sat)";
    assert!(replies(format!("{recursion}{joined}").as_bytes()).ends_with(")\nunknown\n"));
    assert!(replies(b"(get-value ((_ bv1 4000000000)))(assert (= 1 true true2))(check-sat)").ends_with(")\nsat\n"));
}
