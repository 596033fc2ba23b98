//! Why a query has an answer, or has none.

use std::fmt::{self, Write};
use std::time::Duration;

use super::answer::Writer;
use crate::calculus::solver_atom;
use crate::machine::{self, CLAIM, Location, Machine, Symbols};
use crate::term::{Cell, Result, Term, Var};

/// How long the search for a smaller conflict may take.
const CONFLICT_TIME: Duration = Duration::from_secs(5);
/// Deeper steps are indented no further, and a longer path to a failure is shown by its ends.
const MAX_SHOWN_DEPTH: usize = 40;

/// A proof tree, or the way to the deepest goal that failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// Whether the steps are a proof.
    pub is_proof: bool,
    /// Each goal, followed by the goals that served to prove it. For a failure, the last is the one that failed.
    pub steps: Vec<Step>,
    /// If a solver refused that goal, constraints that can't hold together. The last is the goal.
    pub conflict: Vec<Step>,
    /// If a `forall` failed, the names of its variables with values that refute it.
    pub counterexample: Vec<(String, String)>,
}

/// A goal in an [`Explanation`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The goal, with the values it had.
    pub goal: String,
    /// How many goals it is nested in.
    pub depth: usize,
    /// The domain whose solver took it.
    pub solver: Option<&'static str>,
    /// For a step inside a solver's proof, how it was made, such as `by induction on Xs`.
    pub method: Option<String>,
    /// Where it was written.
    pub location: Option<Location>,
}

fn describe(machine: &Machine, writer: &Writer, symbols: &Symbols, steps: &[machine::Step]) -> Vec<Step> {
    let solver = |goal: &Term| match (solver_atom(goal), goal.callable()) {
        (Some(Term::Foreign(domain, _)), _) => Some(domain.as_str()),
        (_, Some((name, [_, _]))) if matches!(name.as_str(), "=" | "dif") => Some(crate::unify::TERM),
        (_, Some((name, args))) => machine.solver_of((name, args.len())).map(|domain| domain.as_str()),
        _ => None,
    };
    let mut writer = writer.clone();
    writer.omits_huge_numbers = true;
    writer.name_symbols(symbols.names.iter().map(|(&symbol, name)| (symbol, name.as_str())));
    let step = |step: &machine::Step| {
        let (goal, method) = match step.goal.parts() {
            Some((CLAIM, [claim, words, subjects])) => {
                let subjects = subjects.as_list().unwrap_or_default().into_iter();
                let subject: String =
                    subjects.map(|subject| format!(" {}", writer.write(subject, true, 999))).collect();
                (writer.write(claim, true, 1200), words.as_atom().map(|words| format!("{words}{subject}")))
            }
            _ => (writer.write(&step.goal, true, 999), None),
        };
        let location = step.place.and_then(|place| machine.sources.locate(place));
        Step { goal, depth: step.depth, solver: solver(&step.goal), method, location }
    };
    steps.iter().map(step).collect()
}

pub(super) fn proof(machine: &mut Machine, query: &[(&str, Cell)]) -> Result<Option<Explanation>> {
    let Some(symbols) = machine.observation.observer.as_ref().map(|observer| observer.symbols.clone()) else {
        return Ok(None);
    };
    let proof = machine.proof();
    let (proof, writer) = Writer::export(machine, query, proof);
    Ok(Some(Explanation {
        is_proof: true,
        steps: describe(machine, &writer, &symbols, &machine.with_derivations(Machine::steps(&proof))),
        conflict: Vec::new(),
        counterexample: Vec::new(),
    }))
}

pub(super) fn failure(machine: &mut Machine, query: &[(String, Var)]) -> Option<Explanation> {
    let observer = machine.observation.observer.as_mut()?;
    observer.query.clear();
    // A `forall` can also fail as it ends, when all its goals have succeeded.
    let latest = observer.symbols.clone();
    let at_end = || machine::Failure { path: Vec::new(), constraints: Vec::new(), symbols: latest.clone() };
    let failure = observer.failure.clone().or_else(|| (!latest.refutation.is_empty()).then(at_end));
    let machine::Failure { path, mut constraints, symbols } = failure?;
    // Drops each constraint without which the rest still fail.
    machine.set_deadline(Some(CONFLICT_TIME));
    let mut fails = |steps: &[machine::Step]| {
        matches!(machine.run_once(&Term::conjunction(steps.iter().map(|step| step.goal.clone())), None), Ok(false))
    };
    if fails(&constraints) {
        for position in (0..constraints.len() - 1).rev() {
            let dropped = constraints.remove(position);
            if !fails(&constraints) {
                constraints.insert(position, dropped);
            }
        }
    } else {
        // A hypothesis or a binding had a part in it, so only the refused goal is certain.
        constraints.drain(..constraints.len().saturating_sub(1));
    }
    machine.set_deadline(None);
    let writer = |steps: &[machine::Step]| {
        let named = steps
            .iter()
            .flat_map(|step| &step.named)
            .map(|&(variable, position)| (variable, query[position].0.clone()));
        Writer::new(named.collect(), &machine.syntax.operators)
    };
    let (steps, mut writer) = (describe(machine, &writer(&path), &symbols, &path), writer(&constraints));
    let taken: Vec<_> = query.iter().map(|named| (named.0.as_str(), Cell::ZERO)).collect();
    writer.name_others(&Term::list(constraints.iter().map(|step| step.goal.clone())), &taken);
    let refutation = if symbols.refutation.is_empty() { &latest.refutation } else { &symbols.refutation };
    let counterexample = refutation.iter().map(|(name, value)| {
        writer.name_others(value, &taken);
        (name.to_string(), writer.write(value, true, 699))
    });
    let counterexample = counterexample.collect();
    Some(Explanation {
        is_proof: false,
        steps,
        conflict: describe(machine, &writer, &symbols, &constraints),
        counterexample,
    })
}

impl Explanation {
    /// The tree in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        let mut dot = String::from(
            "digraph proof {\n    rankdir=LR;\n    node [shape=box, fontname=monospace];\n    query [shape=oval];\n",
        );
        let mut parents = Vec::new();
        for (number, step) in self.steps.iter().enumerate() {
            let label = crate::syntax::escape_dot(&step.goal)
                + &step.solver.map(|solver| format!("\\n[{}]", crate::syntax::escape_dot(solver))).unwrap_or_default();
            let fill = match step.solver {
                _ if !self.is_proof && number + 1 == self.steps.len() => ", style=filled, fillcolor=mistyrose",
                Some(_) => ", style=filled, fillcolor=aliceblue",
                None => "",
            };
            parents.truncate(step.depth);
            let parent = parents.last().map_or("query".into(), |parent| format!("n{parent}"));
            let _ = writeln!(dot, "    n{number} [label=\"{label}\"{fill}];\n    {parent} -> n{number};");
            parents.push(number);
        }
        dot + "}\n"
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let line = |location: &Location| format!("{}:{}", location.file(), location.line());
        if self.is_proof || !self.steps.is_empty() {
            writeln!(
                f,
                "{}",
                if self.is_proof { "proof:" } else { "the deepest goal that failed, and the way to it:" }
            )?;
        }
        let skipped = if self.is_proof {
            0..0
        } else {
            MAX_SHOWN_DEPTH / 2..self.steps.len().saturating_sub(MAX_SHOWN_DEPTH / 2)
        };
        for (position, step) in self.steps.iter().enumerate() {
            if !skipped.contains(&position) {
                let notes: Vec<String> = step
                    .solver
                    .map(|solver| format!("by {solver}"))
                    .into_iter()
                    .chain(step.method.clone())
                    .chain(step.location.as_ref().map(line))
                    .collect();
                writeln!(
                    f,
                    "{:indent$}{}  % {}",
                    "",
                    step.goal,
                    notes.join(", "),
                    indent = 2 + 2 * step.depth.min(MAX_SHOWN_DEPTH)
                )?;
            } else if position == skipped.start {
                writeln!(f, "  ... {} more", skipped.len())?;
            }
        }
        if !self.conflict.is_empty() {
            writeln!(f, "these can't hold together:")?;
        }
        for step in &self.conflict {
            match &step.location {
                Some(location) => writeln!(
                    f,
                    "  {}  % {}: {}",
                    step.goal,
                    line(location),
                    location.source().lines().nth(location.line() - 1).unwrap_or_default().trim()
                )?,
                None => writeln!(f, "  {}", step.goal)?,
            }
        }
        let values: Vec<String> = self.counterexample.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if values.is_empty() { Ok(()) } else { writeln!(f, "it fails for {}", values.join(", ")) }
    }
}
