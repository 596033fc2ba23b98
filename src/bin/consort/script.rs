//! Runs goals for their effects alone, and ends a program.

use consort::{Engine, Error, Goal, Severity};

use crate::arguments::Settings;
use crate::{Exit, Status, interrupts, progress, render, run};

/// Proves a goal once. Nothing is printed unless it goes wrong.
pub fn prove(engine: &mut Engine, goal: &Goal, settings: &Settings) -> Result<Status, Exit> {
    let interrupt = engine.interrupt();
    let mut query = engine.solve(goal);
    let outcome = progress::watching(&interrupt, || query.next());
    if settings.stats {
        render::statistics(&query.statistics());
    }
    drop(query);
    interrupts::check()?;
    render::diagnostics(&engine.take_diagnostics());
    let (status, message) = match outcome {
        Some(Ok(_)) => return Ok(Status::Success),
        Some(Err(Error::Halted(code))) => return Err(Exit(code as u8)),
        Some(Err(Error::Unknown(reason))) => (Status::Unknown, format!("this goal was left undecided: {reason}")),
        Some(Err(error)) => {
            render::error(&error);
            return Ok(Status::Error);
        }
        None => (Status::Failure, "this goal failed".into()),
    };
    render::report(Severity::Error, &message, goal.location());
    Ok(status)
}

/// Proves the goals of `-g` in turn, up to the first that goes wrong.
pub fn prove_each(engine: &mut Engine, goals: &[String], settings: &Settings) -> Result<Status, Exit> {
    for text in goals {
        let status = match engine.parse(text).inspect_err(render::error) {
            Ok(goal) => prove(engine, &goal, settings)?,
            Err(_) => Status::Error,
        };
        if status != Status::Success {
            return Ok(status);
        }
    }
    Ok(Status::Success)
}

/// Ends a program, however its run went. A write that fails only now still makes the run an error.
pub fn shut_down(engine: &mut Engine, outcome: Result<Status, Exit>) -> Result<Status, Exit> {
    // After Ctrl-C, the goals of `at_halt/1` get their turn.
    if interrupts::check().is_err() {
        interrupts::watch(None);
    }
    let ending = run::report(&engine.shut_down());
    interrupts::check()?;
    outcome.map(|status| status.max(ending)).map_err(|exit| exit.after(ending))
}
