//! Sums under associativity and commutativity, in a theory, in egg called directly, and in egglog.

use consort::Engine;
use egg::{RecExpr, Rewrite, Runner, SymbolLang, rewrite};

use crate::measure::*;

const TERMS: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];

fn sums(join: fn(String, &str) -> String) -> [String; 2] {
    let mut reversed = TERMS;
    reversed.reverse();
    [TERMS, reversed].map(|terms| terms[1..].iter().copied().fold(terms[0].into(), join))
}

pub fn in_consort() -> Option<Measure> {
    let (mut engine, [left, right]) = (Engine::new(), sums(|sum, term| format!("{sum} + {term}")));
    engine.load_str("sums", ":- theory ac. ac{X + Y = Y + X}. ac{X + (Y + Z) = (X + Y) + Z}.").ok()?;
    fastest(|| engine.query(&format!("ac{{{left} = {right}}}")).ok()?.next()?.ok().map(|_| String::new()))
}

pub fn in_egg() -> Option<Measure> {
    let [left, right] = sums(|sum, term| format!("(+ {sum} {term})")).map(|text| text.parse::<RecExpr<SymbolLang>>());
    let (left, right) = (left.ok()?, right.ok()?);
    let mut rules: Vec<Rewrite<SymbolLang, ()>> = vec![rewrite!("commute"; "(+ ?x ?y)" => "(+ ?y ?x)")];
    rules.extend(rewrite!("associate"; "(+ ?x (+ ?y ?z))" <=> "(+ (+ ?x ?y) ?z)"));
    let has_met =
        |runner: &Runner<SymbolLang, ()>| runner.egraph.find(runner.roots[0]) == runner.egraph.find(runner.roots[1]);
    fastest(|| {
        let runner =
            Runner::default().with_node_limit(1_000_000).with_iter_limit(1_000).with_expr(&left).with_expr(&right);
        let runner =
            runner.with_hook(move |runner| if has_met(runner) { Err("proved".into()) } else { Ok(()) }).run(&rules);
        has_met(&runner).then(String::new)
    })
}

/// The seconds and then the megabytes that whole processes take to saturate a sum of 11: Consort's, and egglog's.
pub fn saturation() -> [[Option<f64>; 2]; 2] {
    let (own, peer) = (source("sum.clp"), source("sum.py"));
    let commands: [&[&str]; 2] = [&[CONSORT, "--timeout", "300", &own, "-q", "saturates"], &["python3", &peer]];
    [side_by_side(commands).map(|measure| Some(measure?.seconds)), commands.map(megabytes)]
}
