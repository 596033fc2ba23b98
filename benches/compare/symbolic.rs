//! Programs that mix rules with constraints, beside scripts that drive Z3 and beside an interleaving search.

use crate::measure::*;

pub const PROGRAMS: &str = "sort(6) bits(12) crc(12) hash(9) tree(10) escape(10)";
pub const SKETCHES: &str = "abs avg sign";
pub const SEARCHES: &str = "quine base_case step_case polynomial";

fn file(name: &str) -> String {
    source(&format!("symbolic/{name}"))
}

/// Prints a row for each workload, and returns Consort's speed in each. The two commands must print the same line.
fn table(names: &[&str], peer: &str, measure: impl Fn(&str) -> [Option<Measure>; 2]) -> Vec<Option<f64>> {
    heading("symbolic", &["workload", "Consort, s", &format!("{peer}, s"), "Consort's speed"]);
    let compare = |name: &&str| {
        let [own, other] = measure(name);
        let own = own.unwrap_or_else(|| panic!("{name} failed"));
        assert!(other.iter().all(|other| other.output == own.output), "{name} gave {}, unlike {peer}", own.output);
        let seconds = other.map(|other| other.seconds);
        let speed = seconds.map(|seconds| seconds / own.seconds);
        row(&[name.to_string(), shown(Some(own.seconds), 2), shown(seconds, 2), shown(speed, 1)]);
        speed
    };
    names.iter().map(compare).collect()
}

pub fn execution(names: &[&str]) {
    let [executor, programs, script] = ["execute.clp", "programs.clp", "execute.py"].map(file);
    let speeds = table(names, "Z3 with push and pop", |program| {
        let (name, size) = program.trim_end_matches(')').split_once('(').expect("it has a size");
        side_by_side([
            &[CONSORT, "--timeout", "300", &executor, &programs, "-g", &format!("count({program}, C), print(C), nl")],
            &["python3", &script, &programs, name, size],
        ])
    });
    row(&["geometric mean (target 3)", "", "", &shown(geometric_mean(&speeds), 1)].map(String::from));
}

pub fn sketches(names: &[&str]) {
    table(names, "Z3 on the formula", |name| {
        side_by_side([
            &[CONSORT, "--timeout", "300", &file("sketch.clp"), "-g", &format!("step({name}, _), writeln(sat)")],
            &["python3", &file("sketch.py"), name],
        ])
    });
}

pub fn searches(names: &[&str]) {
    let interpreter = file("interpreter.clp");
    let load = format!("consult(['{}', '{interpreter}'])", file("interleave.pl"));
    table(names, "interleaving in swipl", |name| {
        let goal = format!("{name}(_), writeln(found)");
        side_by_side([
            &[CONSORT, "--timeout", "300", &interpreter, "-g", &goal],
            &["timeout", "60", "swipl", "-O", "-g", &load, "-g", &goal, "-t", "halt"],
        ])
    });
}
