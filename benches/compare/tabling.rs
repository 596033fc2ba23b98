//! Fixed points, beside SWI-Prolog's tabling and clingo.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::measure::*;

/// A graph, roads, a family tree, and the statements of a program for a pointer analysis.
fn facts(scale: usize) -> String {
    let (mut rng, size, mut facts) = (Rng::with_seed(1), 1000 * scale, BTreeSet::from(["road(0,1,1)".to_owned()]));
    let mut add = |count: usize, fact: &dyn Fn(&mut Rng, usize) -> String| {
        facts.extend((0..count * size).map(|number| fact(&mut rng, number)));
    };
    let local = |rng: &mut Rng, method: usize| format!("v{}_{}", method % size, rng.usize(..20));
    add(3, &|rng, _| format!("edge({},{})", rng.usize(..size), rng.usize(..size)));
    add(200, &|rng, _| format!("road({},{},{})", rng.usize(..40 * size), rng.usize(..40 * size), rng.usize(1..100)));
    add(3, &|rng, number| format!("parent({},{})", number + 1, rng.usize(..=number)));
    add(4, &|rng, at| format!("alloc({},h{}_{})", local(rng, at), at % size, rng.usize(..99)));
    add(16, &|rng, at| format!("assign({},{})", local(rng, at), local(rng, at)));
    add(4, &|rng, at| {
        let elsewhere = rng.usize(..size);
        format!("assign({},{})", local(rng, at), local(rng, elsewhere))
    });
    add(2, &|rng, at| format!("load({},{},f{})", local(rng, at), local(rng, at), rng.usize(..4)));
    add(2, &|rng, at| format!("store({},f{},{})", local(rng, at), rng.usize(..4), local(rng, at)));
    facts.into_iter().map(|fact| fact + ".\n").collect()
}

pub fn compare(names: &[&str]) {
    let columns = ["workload", "Consort, s", "swipl -O, s", "clingo, s", "speed", "Consort, MB", "faster peer, MB"];
    heading("tabling", &columns);
    let (facts, [rules, for_clingo]) =
        (scratch("relations.pl", &facts(1)), ["pl", "lp"].map(|it| source(&format!("tabling/programs.{it}"))));
    let mut ratios = Vec::new();
    for name in names {
        let (goal, choice) = (format!("run({name}, N), format('size(~w)~n', [N])"), format!("run={name}"));
        let load = format!("consult(['{facts}', '{rules}'])");
        let commands: [&[&str]; 3] = [
            &[CONSORT, "--timeout", "300", &facts, &rules, "-g", &goal],
            &["timeout", "60", "swipl", "-O", "--table-space=8g", "-g", &load, "-g", &goal, "-t", "halt"],
            // It has no counterpart of the mode `min`.
            &[
                if *name == "distance" { "false" } else { "python3" },
                "-m",
                "clingo",
                "-V0",
                "-c",
                &choice,
                &facts,
                &for_clingo,
            ],
        ];
        let [own, peers @ ..] = side_by_side(commands);
        let own = own.unwrap_or_else(|| panic!("{name} failed"));
        assert!(
            peers.iter().flatten().all(|peer| peer.output == own.output),
            "{name} gave {}, unlike a peer",
            own.output
        );
        let seconds = peers.map(|peer| peer.map(|peer| peer.seconds));
        let faster = seconds
            .into_iter()
            .zip(&commands[1..])
            .filter_map(|it| Some((it.0?, it.1)))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let ratio = faster.map(|faster| faster.0 / own.seconds);
        let memory = [megabytes(commands[0]), faster.and_then(|faster| megabytes(faster.1))].map(|it| shown(it, 0));
        let times = [Some(own.seconds), seconds[0], seconds[1], ratio].map(|it| shown(it, 2));
        row(&[&[name.to_string()][..], &times, &memory].concat());
        ratios.push(ratio);
    }
    let mean = ["geometric mean (target 5)", "", "", "", &shown(geometric_mean(&ratios), 2), "", ""];
    row(&mean.map(String::from));
}

/// The seconds that `path` takes on a graph of three times the size and on the usual one.
/// That is about nine times the tuples.
pub fn path_times() -> [Option<f64>; 2] {
    let rules = source("tabling/programs.pl");
    [3, 1].map(|scale| {
        let edges: String = facts(scale).split_inclusive('\n').filter(|fact| fact.starts_with("edge")).collect();
        Some(run(&[CONSORT, "--timeout", "300", &scratch("edges.pl", &edges), &rules, "-q", "run(path, _)"])?.seconds)
    })
}
