//! SMT-LIB scripts. In each file, the lines that start with `;=` are the replies, or say `never sat`.

use consort::Options;
use consort::smtlib::Script;

use crate::support::{engine, files, outcome};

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
    let mut paths = files("tests/scripts", "smt2");
    if !consort::smtlib::z3_version().starts_with("4.") {
        paths.extend(files("tests/scripts/new", "smt2"));
    }
    for path in paths {
        let script = std::fs::read_to_string(&path).unwrap();
        let expected: Vec<&str> = script.lines().filter_map(|line| line.strip_prefix(";=")).collect();
        let found = replies(script.as_bytes());
        if expected == [" never sat"] {
            assert!(found.ends_with("\nunknown\n") || found.ends_with("\nunsat\n"), "{}: {found}", path.display());
        } else {
            assert_eq!(words(&found), words(&expected.join("\n")), "{}", path.display());
        }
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
    assert!(replies(b"(get-value ((_ bv1 4000000000)))(assert (= 1 true true2))(check-sat)").ends_with(")\nunknown\n"));
}

const IDENTITY: &str = "(define-fun-rec same ((v Bool) (n Int)) Bool (ite (<= n 0) v (same v (- n 1))))";

#[test]
fn whatever_is_rejected_rules_out_sat_while_it_is_in_force() {
    let calling = format!("{IDENTITY}(assert (same true 1))");
    for rejected in [
        "(assert missing)",
        "(assert 1)",
        "(asert false)",
        "(assert (= “a” 1))",
        "(declare-const x Missing)",
        "(declare-const x Int)(declare-const x Int)",
        "(define-fun-rec f ((n Int)) Int missing)",
        "(declare-codatatypes ((Stream 0)) (((next (later Missing)))))",
        "(minimize missing)",
    ] {
        for (before, after) in [("", ""), (IDENTITY, ""), ("", IDENTITY), (&calling, ""), ("", &calling)] {
            for end in ["(pop)", "(reset-assertions)", "(reset)"] {
                let script =
                    format!("{before}(push){rejected}{after}(check-sat)(check-sat-assuming ()){end}(check-sat)");
                let output = replies(script.as_bytes());
                assert!(output.ends_with("\nunknown\nunknown\nsat\n"), "{script}\n{output}");
            }
        }
    }
    assert!(replies(b"(get-value (x))(set-option :missing 1)(pop))(check-sat)").ends_with(")\nsat\n"));
}

#[test]
fn options_stay_with_their_script() {
    let (mut limited, mut output) = (Script::new(Options::default()), Vec::new());
    let options = "(set-option :pp.decimal true)(set-option :smtlib2_compliant true)(set-option :rlimit 1)";
    limited.run("limited", options.as_bytes(), &mut output).unwrap();
    let other = b"(declare-const r Real)(assert (= (* 3 r) 1))(check-sat)(get-value (r))";
    assert_eq!(replies(other), "sat\n((r (/ 1.0 3.0)))\n");
    assert_eq!(outcome(&mut engine(""), "{X * X = 49, X > 0}, once(model(X))"), ["X = 7"]);
    output.clear();
    limited.run("limited", &b"(get-option :pp.decimal)(get-option :rlimit)"[..], &mut output).unwrap();
    assert_eq!(output, b"true\n1\n");
}

#[test]
fn a_datatype_may_recur_through_a_sequence() {
    let script = "(declare-datatype Tree ((leaf) (node (kids (Seq Tree)))))
        (define-fun-rec depth ((t Tree) (fuel Int)) Int
          (ite (or (< fuel 1) (is-leaf t)) 0 (+ 1 (depth (seq.nth (kids t) 0) (- fuel 1)))))
        (assert (= (depth leaf 5) 0))
        (check-sat)
        (assert (distinct (depth (node (seq.unit (node (seq.unit leaf)))) 5) 2))
        (check-sat)";
    let is_old = consort::smtlib::z3_version().starts_with("4.8.");
    assert_eq!(replies(script.as_bytes()), if is_old { "sat\nunknown\n" } else { "sat\nunsat\n" });
}

#[test]
fn z3s_dialect_means_the_same_in_a_recursive_call() {
    let declarations = "(declare-const p Bool)(declare-const b (_ BitVec 4))(declare-const a (Array Real Real))
        (declare-fun g (Int) Int)(declare-datatypes (T) ((Maybe no (just (value T)))))(declare-const m (Maybe Real))";
    for theorem in [
        "(= (+ (ite p true 2) (to_real p)) 2.0)",
        "(= (select (store a 1 2) 1) ((store a 0 2) 0) ((lambda ((k Int)) (+ k 1)) 1))",
        "(= (select (_ as-array g) 1) (g 1.5))",
        "(= (select ((_ map (+ (Real Real) Real)) a a) 1) (* 2 (a 1)))",
        "(= (= m no) (not (is-just m)) (not ((_ is (just (Real) (Maybe Real))) m)))",
        "(=> (= m (just 1)) (= (match m (case no 0) (case (just v) v)) 1))",
        "(= (head (tail (insert 1 (insert 2 (as nil (List Int)))))) 2)",
        "(and (not (bvsmul_noovfl #x4 #x2)) (bvsmul_noovfl #xc #x4) (not (bvsmul_noudfl #xc #x4)))",
        "(and (bvsmul_noudfl #xc #x2) (bvumul_noovfl #x3 #x5) ((_ bit2bool 1) #x2) (= (bvxnor b b b) b))",
        "(and (str.in_re \"aaa\" ((_ re.loop 2) (str.to_re \"a\"))) (not (str.in_re \"aaa\" (re.loop re.allchar 1 2))))",
        "(= ((_ pbge 1 -1 2) p true) true)",
        "(let ((k 1)) (and (! (> k 0) :named positive) positive))",
    ] {
        let script = format!("{declarations}{IDENTITY}(assert (same (not {theorem}) 1))(check-sat)");
        assert_eq!(replies(script.as_bytes()), "unsat\n", "{theorem}");
    }
}

#[test]
fn a_script_may_declare_its_own_lists() {
    let script = "(declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))
        (declare-const l (List Int))
        (define-fun-rec length ((l (List Int))) Int (match l ((nil 0) ((cons x rest) (+ 1 (length rest))))))
        (assert (and (= (length l) 1) (= (head l) 7)))
        (check-sat)
        (get-value ((head l)))";
    assert_eq!(replies(script.as_bytes()), "sat\n(((head l) 7))\n");
}
