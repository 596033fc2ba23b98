//! Runs a program's `begin_tests` units for `consort test`. Each test is a query, with its own time limit.

use std::io::Write;

use consort::{Answer, Engine, Error, Term};

use crate::render::Out;
use crate::{Exit, interrupts};

/// The value of `Result` in the first answer to a goal about `Given`.
fn result(engine: &mut Engine, goal: &str, given: Term) -> Result<Term, Error> {
    let goal = engine.parse(goal)?.bind("Given", given);
    let answer: Option<Answer> = engine.solve(&goal).next().transpose()?;
    Ok(answer.and_then(|answer| answer.get("Result").cloned()).unwrap_or_else(Term::nil))
}

fn text(term: &Term) -> &str {
    term.as_str().or(term.as_atom()).unwrap_or_default()
}

/// Reports each test that fails, and returns how many passed, failed and were skipped.
pub fn run(engine: &mut Engine) -> Result<[usize; 3], Exit> {
    let plan = result(engine, "plunit:test_plan(_, Result)", Term::nil()).unwrap_or_else(|_| Term::nil());
    let (mut passed, mut failed, mut skipped) = (0, 0, 0);
    for step in plan.as_list().unwrap_or_default() {
        let outcome = result(engine, "plunit:test_outcome(Given, Result)", step.clone());
        interrupts::check()?;
        engine.take_output();
        let problem = match outcome.as_ref().map(Term::parts) {
            Ok(Some(("failed", [problem]))) => text(problem).to_owned(),
            Ok(word) => {
                passed += usize::from(matches!(word, Some(("passed", []))));
                skipped += usize::from(matches!(word, Some(("skipped", []))));
                continue;
            }
            Err(error) => error.to_string(),
        };
        failed += 1;
        writeln!(Out, "{}: {}\n  {problem}", text(&step.children()[0]), text(&step.children()[1]))?;
    }
    Ok([passed, failed, skipped])
}
