//! Random SMT-LIB scripts. Z3's replies to a script without recursion are the oracle for the same script with it.

use crate::support::{Rng, consort, pick, seeds};

/// Scripts for each run of the command, with a `reset` between them.
const BATCH: usize = 50;
const DECLARATIONS: [&str; 6] = [
    "(declare-const x Int) (declare-const y Int) (declare-const r Real) (declare-const p Bool)",
    "(declare-datatypes () ((Row end (cell (amount Int) (rest Row))))) (declare-const w Row)",
    "(declare-fun f (Int) Int) (declare-fun f (Bool) Int)",
    "(declare-const s (Set Int)) (declare-const b (_ BitVec 3))",
    "(define-fun twice ((n Int)) Int (+ n n))",
    "(assert (and (<= (- 3) x 3) (<= (- 3) y 3)))",
];
const CONSTANTS: [&str; 6] = ["x", "y", "r", "p", "w", "b"];
const UNUSED: [&str; 3] = [
    "(define-fun-rec spare ((n Int)) Int n)",
    "(define-fun-rec spare ((v Bool)) Bool (not v)) (define-fun other () Bool (spare true))",
    "(define-funs-rec ((spare ((n Int)) Int) (other ((n Int)) Int)) ((other n) 0))",
];
const IDENTITY: &str = "(define-fun-rec same ((v Bool) (n Int)) Bool (ite (<= n 0) v (same v (- n 1))))";

/// Each sort's leaves and forms. A capital stands for a term: Bool, Int, Real, roW, Set or bit-Vector.
const GRAMMAR: [(char, &str, &str); 6] = [
    (
        'B',
        "p;true;(< x y);(= x 1);(is-end w)",
        "(not B);(and B B);(or B B);(=> B B);(implies B B);(iff B B);(xor B B);(if B B B);(= I I);(< I I);(<= I R);\
         (> R R);(= R I);(distinct I I I);(= W W);((_ is cell) W);(select S I);(subset S S);(bvult V V);(= V V);\
         ((_ at-most 1) B B B);((_ at-least 2) B B B);((_ pbeq 3 2 1 1) B B B);((_ pble 2 2 1) B B);\
         (let ((x I) (y x)) B)",
    ),
    (
        'I',
        "x;y;0;1;2;-1;(- 2)",
        "(+ I I);(- I I);(- I);(* 2 I);(abs I);(div I 2);(mod I -3);(rem I -2);(div I 0);(ite B I I);(f I);(f B);\
         (twice I);(twice 1.5);(amount W);(match W ((end I) ((cell y z) I)));(seq.len (seq.++ \"a\" (_ char #x41)))",
    ),
    (
        'R',
        "r;0.5;-1.5;(/ 1 3)",
        "(+ R I);(- I R);(/ R 2);(to_real I);(if B I R);(match W ((end 0) ((cell y z) R)));(match W ((end R) (z 1)))",
    ),
    ('W', "w;end;(as end Row)", "(cell I W);(rest W);(ite B W W);((_ update-field amount) (cell I W) I)"),
    ('S', "s;((as const (Set Int)) false)", "(store S I B);(union S S);(intersection S S);(setminus S S)"),
    ('V', "b;#b101;(_ bv2 3)", "(bvadd V V);(bvudiv V V);(bvnot V);(ite B V V)"),
];

#[derive(Clone, PartialEq)]
enum Step {
    Assert(String),
    Check,
    Objectives,
    Other(String),
}

fn term(rng: &mut Rng, sort: char, depth: usize) -> String {
    let (_, leaves, forms) = GRAMMAR.iter().find(|rule| rule.0 == sort).unwrap();
    if depth == 0 || rng.u8(..6) == 0 {
        return pick(rng, &leaves.split(';').collect::<Vec<_>>()).into();
    }
    let form = pick(rng, &forms.split(';').collect::<Vec<_>>());
    let word = |word: &str| match word.trim_end_matches(')').parse() {
        Ok(sort @ 'A'..='Z') => term(rng, sort, depth - 1) + &word[1..],
        _ => word.into(),
    };
    form.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn script(rng: &mut Rng, has_mistakes: bool) -> Vec<Step> {
    let other = |text: &str| Step::Other(text.into());
    let (mut steps, mut depth, mut names) = (Vec::new(), 0, Vec::new());
    let is_global = rng.u8(..6) == 0;
    steps.extend(is_global.then(|| other("(set-option :global-declarations true)")));
    steps.extend((rng.u8(..4) == 0).then(|| other("(set-option :opt.priority box)")));
    steps.extend(DECLARATIONS.map(other));
    for number in 0..rng.usize(1..7) {
        match rng.u8(..16) {
            0 | 1 => {
                steps.push(other("(push 1)"));
                depth += 1;
            }
            2 | 3 if depth > 0 => {
                steps.push(other("(pop 1)"));
                depth -= 1;
                names.retain(|&(_, level)| is_global || level <= depth);
            }
            4 => {
                steps.push(Step::Assert(format!("(or p (! {} :named n{number}))", term(rng, 'B', 2))));
                names.push((number, depth));
            }
            5 | 6 if !names.is_empty() => steps.push(Step::Assert(format!("(not n{})", pick(rng, &names).0))),
            7 => steps.push(Step::Check),
            8 if has_mistakes => {
                let mistakes = ["(assert missing)", "(declare-const x Int)", "(assert (+ 1 2))", "(pop 9)", "(eval q)"];
                steps.push(other(pick(rng, &mistakes)));
            }
            9 if has_mistakes && rng.bool() => steps.push(other("(reset-assertions)")),
            _ => steps.push(Step::Assert(term(rng, 'B', 3))),
        }
    }
    if rng.u8(..8) == 0 {
        let objectives = ["(minimize x)", "(maximize (- x y))", "(maximize y)", "(assert-soft (< x y) :weight 2)"];
        steps.extend((0..rng.usize(1..3)).map(|_| other(pick(rng, &objectives))));
        steps.extend([Step::Check, Step::Objectives]);
    } else {
        steps.push(Step::Check);
    }
    steps
}

fn text(step: &Step) -> String {
    match step {
        Step::Assert(formula) => format!("(assert {formula})"),
        Step::Check => "(check-sat)".into(),
        Step::Objectives => "(get-objectives)".into(),
        Step::Other(text) => text.clone(),
    }
}

/// The replies to each line of each script.
fn replies(scripts: &[Vec<String>]) -> Vec<Vec<String>> {
    let lines = |script: &Vec<String>| script.iter().map(|line| format!("{line} (echo \"\")\n")).collect::<String>();
    let input: String = scripts.iter().map(|script| lines(script) + "(reset)\n").collect();
    let run = consort(&["--smt2", "--timeout", "20"], input);
    let mut each = run.output.split("\"\"\n").map(|reply| reply.split_whitespace().collect::<Vec<_>>().join(" "));
    scripts.iter().map(|script| script.iter().map(|_| each.next().expect(&run.errors)).collect()).collect()
}

#[test]
fn an_unused_recursive_definition_changes_no_reply() {
    for batch in seeds(100).collect::<Vec<_>>().chunks_mut(BATCH) {
        let (mut plain, mut extended) = (Vec::new(), Vec::new());
        for rng in batch {
            let mut lines: Vec<String> = script(rng, true).iter().map(text).collect();
            let questions =
                ["(get-model)".into(), format!("(get-value ({} {}))", term(rng, 'I', 2), term(rng, 'B', 2))];
            lines.push(pick(rng, &questions));
            plain.push(lines.clone());
            // On the same line, so that errors keep their places.
            let position = rng.usize(..lines.len());
            lines[position] += pick(rng, &UNUSED);
            extended.push(lines);
        }
        for ((expected, found), script) in replies(&plain).iter().zip(replies(&extended)).zip(&extended) {
            assert_eq!(found, *expected, "\n{}", script.join("\n"));
        }
    }
}

/// The conjunction of the assertions in force after some steps, with names in place of the terms that bear them.
fn in_force(steps: &[Step]) -> String {
    let mut levels = vec![String::new()];
    for step in steps {
        match step {
            Step::Assert(formula) => match formula.split_once(" :named ") {
                Some((_, name)) => *levels.last_mut().unwrap() += &format!(" (or p {}", &name[..name.len() - 1]),
                None => *levels.last_mut().unwrap() += &format!(" {formula}"),
            },
            Step::Other(text) if text == "(push 1)" => levels.push(String::new()),
            Step::Other(text) if text == "(pop 1)" => _ = levels.pop(),
            _ => {}
        }
    }
    format!("(and true{})", levels.concat())
}

#[test]
fn a_recursive_identity_changes_no_verdict_or_optimum() {
    let (mut checks, mut undecided) = (0, 0);
    for batch in seeds(40).collect::<Vec<_>>().chunks_mut(BATCH) {
        let scripts: Vec<Vec<Step>> = batch.iter_mut().map(|rng| script(rng, false)).collect();
        let with_identity = |(steps, rng): (&Vec<Step>, &mut Rng)| {
            let call = |step: &Step| match step {
                Step::Assert(formula) => format!("(assert (same {formula} {}))", pick(rng, &["0", "2", "x"])),
                _ => text(step),
            };
            let mut lines: Vec<String> = steps.iter().map(call).collect();
            lines[rng.usize(..DECLARATIONS.len())] += IDENTITY;
            lines.extend([in_force(steps).as_str()].iter().chain(&CONSTANTS).map(|term| format!("(eval {term})")));
            lines
        };
        let calling: Vec<Vec<String>> = scripts.iter().zip(batch).map(with_identity).collect();
        let found = replies(&calling);
        // Z3 gets the plain script, and then checks the values that Consort gave the constants.
        let with_values = |(steps, found): (&Vec<Step>, &Vec<String>)| {
            let values = CONSTANTS.iter().zip(&found[steps.len() + 1..]);
            let pins: String = values.map(|(name, value)| format!("(assert (= {name} {value}))")).collect();
            let last = if !pins.contains("(error") { pins + "(check-sat)" } else { String::new() };
            steps.iter().map(text).chain([last]).collect()
        };
        let expected = replies(&scripts.iter().zip(&found).map(with_values).collect::<Vec<_>>());
        for (((steps, script), found), expected) in scripts.iter().zip(&calling).zip(&found).zip(&expected) {
            let (script, mut verdict) = (format!("\n{}\n{found:?}\n{expected:?}", script.join("\n")), "");
            for ((step, found), expected) in steps.iter().zip(found).zip(expected) {
                if *step == Step::Check {
                    verdict = if expected == "unknown" { expected } else { found };
                    (checks, undecided) = (checks + 1, undecided + usize::from(verdict == "unknown"));
                }
                let is_comparable = match step {
                    Step::Check => verdict != "unknown",
                    Step::Objectives => verdict == "sat",
                    _ => true,
                };
                if is_comparable {
                    assert_eq!(found, expected, "{script}");
                }
            }
            if verdict == "sat" {
                let is_open = found[steps.len()].contains("can't be computed");
                undecided += usize::from(is_open);
                assert!(is_open || found[steps.len()] == "true", "{script}");
                assert_ne!(expected[steps.len()], "unsat", "{script}");
            }
        }
    }
    println!("{undecided} of {checks} checks are unknown, or have a model in which the assertions can't be evaluated");
    assert!(undecided * 20 <= checks);
}
