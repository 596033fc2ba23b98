//! Measures Consort beside its peers in one run. An argument keeps the groups or workloads with it in their names.

mod calculus;
mod egraphs;
mod measure;
mod python;
mod shop;
mod symbolic;
mod tabling;

use std::fmt::Write;

use measure::*;

const PROLOG: &str = "reverse tak queens zebra quicksort derive rewrite interpreter grammar database parser prover analyser polynomial terms";

const FD: &str = "queens diagonals sudoku golomb magic";
const GLOBALS: &str = "intervals latin series knight salesman project machine packing nonogram roster design squares";

/// Runs programs that define `run/1` in Consort, SWI-Prolog and GNU Prolog, which must agree on the result.
fn prologs(group: &str, names: &[&str], prelude: &str, gnu_prelude: Option<&str>, target: &str) {
    heading(group, &["workload", "Consort, s", "swipl -O, s", "gplc, s", "Consort's speed", "gplc's speed"]);
    let (mut own_ratios, mut gnu_ratios) = (Vec::new(), Vec::new());
    for name in names {
        let mut text = read(&format!("{}/{name}.pl", group.trim_end_matches(" globals"))) + &read("driver.pl");
        text += if text.contains("\nrounds(") { "" } else { "rounds(1).\n" };
        let file = scratch(&format!("{name}.pl"), &format!("{prelude}{text}"));
        let native = gnu_prelude.and_then(|prelude| gnu_prolog(name, &format!("{prelude}{text}"))).unwrap_or_default();
        let [own, swi, gnu] = side_by_side([
            &[CONSORT, "--timeout", "300", &file, "-q", "main"],
            &["swipl", "-O", "-g", "main", "-t", "halt", &file],
            &[&native],
        ]);
        let own = own.unwrap_or_else(|| panic!("{name} failed"));
        assert!(swi.iter().all(|swi| swi.output == own.output), "{name} gave {}, unlike SWI-Prolog", own.output);
        let [swi, gnu] = [swi, gnu].map(|measure| measure.map(|measure| measure.seconds));
        let ratios = [swi.map(|swi| swi / own.seconds), swi.zip(gnu).map(|(swi, gnu)| swi / gnu)];
        row(&[
            name.to_string(),
            shown(Some(own.seconds), 3),
            shown(swi, 3),
            shown(gnu, 3),
            shown(ratios[0], 2),
            shown(ratios[1], 2),
        ]);
        own_ratios.push(ratios[0]);
        gnu_ratios.push(ratios[1]);
    }
    let [own, gnu] = [own_ratios, gnu_ratios].map(|ratios| shown(geometric_mean(&ratios), 2));
    row(&[format!("geometric mean (target {target})"), String::new(), String::new(), String::new(), own, gnu]);
}

fn ratio(what: &str, first: Option<f64>, second: Option<f64>, target: &str) {
    row(&[
        what.into(),
        shown(first, 3),
        shown(second, 3),
        shown(first.zip(second).map(|(first, second)| first / second), 2),
        target.into(),
    ]);
}

fn mixed() {
    let (file, literal) =
        (source("mixed.clp"), scratch("literal.clp", &(read("mixed.clp") + ":- smt_shortcuts(false).\n")));
    let time = |file: &str, goal: &str| Some(consort(file, goal).seconds);
    ratio(
        "known(30000000) / plain(30000000), s",
        time(&file, "known(30000000)"),
        time(&file, "plain(30000000)"),
        "at most 3",
    );
    ratio(
        "chain(1000), always Z3 / Consort, s",
        time(&literal, "chain(1000)"),
        time(&file, "chain(1000)"),
        "at least 100",
    );
    ratio("chain(100000) / chain(10000), s", time(&file, "chain(100000)"), time(&file, "chain(10000)"), "at most 15");
    ratio(
        "paths(12, 4044), always Z3 / Consort, s",
        time(&literal, "paths(12, 4044)"),
        time(&file, "paths(12, 4044)"),
        "at least 3",
    );
    let scopes = |size: usize| time(&file, &format!("\\+ (scopes({size}), fail)"));
    ratio("scopes(200000) / scopes(20000), s", scopes(200_000), scopes(20_000), "at most 15");
    ratio("one conflict among 500 constraints, s", time(&file, "conflict(500, 11)"), None, "under 1");
}

fn scaling() {
    let file = source("scaling.clp");
    for (name, size) in [
        ("lists", 100_000),
        ("grammar", 100_000),
        ("queue", 100_000),
        ("state", 100_000),
        ("deep", 100_000),
        ("goals", 10_000),
    ] {
        let [large, small] = [10 * size, size].map(|size| Some(consort(&file, &format!("{name}({size})")).seconds));
        ratio(&format!("{name}({}) / {name}({size}), s", 10 * size), large, small, "about 10");
    }
    let [large, small] = tabling::path_times();
    ratio("tabled path, 9 times the tuples, s", large, small, "about 9");
    ratio("churn(100000000), MB", megabytes(&[CONSORT, &file, "-q", "churn(100000000)"]), None, "under 100");
    ratio(
        "a pure program from start to end, s",
        Some(consort(&scratch("empty.clp", "p(1)."), "p(X)").seconds),
        None,
        "under 0.015",
    );
}

fn assumptions() {
    let elpi = run(&["elpi", "-no-tc", "-test", &source("checker.elpi")]);
    ratio(
        "type checker, Elpi / Consort, s",
        elpi.map(|elpi| elpi.seconds),
        Some(consort(&source("checker.clp"), "main").seconds),
        "at least 2",
    );
}

fn facts() {
    let mut text = String::new();
    for number in 0..1_000_000u64 {
        let _ = writeln!(text, "edge({number}, node{}, {}).", number * 7 % 250_007, number * 13 % 1_000_003);
    }
    text += "probe :- forall(between(1, 100000, N), (edge(N, A, B), once(edge(_, A, _)), once(edge(_, _, B)))).\n";
    let file = scratch("facts.pl", &text);
    for (what, goal) in [("a million facts", "true"), ("the same and 300000 look-ups", "probe")] {
        let (own, swi) = ([CONSORT, &file, "-q", goal], ["swipl", "-O", "-g", goal, "-t", "halt", &file]);
        let seconds = |words: &[&str]| run(words).map(|measure| measure.seconds);
        ratio(&format!("{what}, SWI-Prolog / Consort, s"), seconds(&swi), seconds(&own), "above 1");
        ratio(&format!("{what}, SWI-Prolog / Consort, MB"), megabytes(&swi), megabytes(&own), "above 1");
    }
    let rows: String =
        (0..1_000_000u64).map(|row| format!("{row},node{},{}\n", row * 7 % 250_007, row * 13 % 1_000_003)).collect();
    let goal = format!("load_facts('{}', edge)", scratch("facts.csv", &rows));
    ratio("a million rows of CSV, s", run(&[CONSORT, "-g", &goal]).map(|it| it.seconds), None, "under 1");
    let grid = source("grid.pl");
    let [swi, own, small] = side_by_side([
        &["swipl", "-O", "-g", "fill(1000)", "-t", "halt", &grid],
        &[CONSORT, &grid, "-g", "fill(1000)"],
        &[CONSORT, &grid, "-g", "fill(316)"],
    ])
    .map(|measure| measure.map(|measure| measure.seconds));
    ratio("a grid of a million facts, SWI-Prolog / Consort, s", swi, own, "above 1");
    ratio("the same / a tenth of it, s", own, small, "about 10");
}

fn egraph() {
    let [own, direct] =
        [egraphs::in_consort(), egraphs::in_egg()].map(|measure| measure.map(|measure| measure.seconds * 1e3));
    ratio("reversing a sum of 8, Consort / egg, ms", own, direct, "at most 1.3");
    for ([own, peer], unit) in egraphs::saturation().into_iter().zip(["s", "MB"]) {
        ratio(&format!("saturating a sum of 11, egglog / Consort, {unit}"), peer, own, "above 1");
    }
}

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let wanted = |group: &str, names: &'static str| -> Vec<&str> {
        names.split(' ').filter(|name| group.contains(&filter) || name.contains(&filter)).collect()
    };
    if let names @ [_, ..] = &wanted("prolog", PROLOG)[..] {
        prologs("prolog", names, "", Some(""), "3.5");
    }
    for (group, names, gnu_prelude) in [("fd", FD, Some(read("gnu-fd.pl"))), ("fd globals", GLOBALS, None)] {
        if let names @ [_, ..] = &wanted(group, names)[..] {
            prologs(group, names, ":- use_module(library(clpfd)).\n", gnu_prelude.as_deref(), "40, and each 20");
        }
    }
    if "calculus".contains(&filter) {
        calculus::compare();
    }
    if "python".contains(&filter) {
        python::compare();
    }
    if "shop".contains(&filter) {
        shop::compare();
    }
    if let names @ [_, ..] = &wanted("tabling", "path cousin points distance")[..] {
        tabling::compare(names);
    }
    if let names @ [_, ..] = &wanted("symbolic", symbolic::PROGRAMS)[..] {
        symbolic::execution(names);
    }
    if let names @ [_, ..] = &wanted("symbolic", symbolic::SKETCHES)[..] {
        symbolic::sketches(names);
    }
    if let names @ [_, ..] = &wanted("symbolic", symbolic::SEARCHES)[..] {
        symbolic::searches(names);
    }
    let groups: [(&str, fn()); 5] =
        [("mixed", mixed), ("assumptions", assumptions), ("egraph", egraph), ("facts", facts), ("scaling", scaling)];
    for (name, group) in groups.into_iter().filter(|group| group.0.contains(&filter)) {
        heading(name, &["measure", "first", "second", "ratio", "target"]);
        group();
    }
}
