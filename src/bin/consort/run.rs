//! Runs files and goals without a prompt.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use consort::{Answer, Diagnostic, Engine, Error, Explanation, Goal, Interrupt, Loaded, Options, Query, Severity};

use crate::arguments::{Arguments, Settings, is_smtlib};
use crate::render::{self, Errors, Out};
use crate::{Exit, Status, interrupts, json, progress, script};

/// How a query's answers came to an end.
pub enum Ending {
    Exhausted,
    Limit,
    Stopped(Error),
}

/// What a program's files ask to have run.
#[derive(Default)]
pub struct Work {
    pub queries: Vec<Goal>,
    /// The goal of `initialization(Goal, main)`.
    pub main: Option<Goal>,
}

/// A new engine, which Ctrl-C then stops.
pub fn engine(options: Options) -> Engine {
    let mut engine = Engine::with_options(options);
    engine.set_output(Some(Box::new(Out)));
    engine.set_error_output(Some(Box::new(Errors)));
    interrupts::watch(Some(engine.interrupt()));
    engine
}

fn load_file(engine: &mut Engine, file: &Path) -> Result<Result<Loaded, Error>, Exit> {
    if file != Path::new("-") {
        return Ok(engine.load_file(file));
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    Ok(engine.load_bytes("stdin", bytes))
}

pub fn report(diagnostics: &[Diagnostic]) -> Status {
    render::diagnostics(diagnostics);
    if diagnostics.iter().any(|found| found.severity == Severity::Error) { Status::Error } else { Status::Success }
}

/// Loads files and reports their problems. There is no work if part of the program is missing.
pub fn load(engine: &mut Engine, files: &[PathBuf]) -> Result<(Option<Work>, Status), Exit> {
    let (mut work, mut status) = (Some(Work::default()), Status::Success);
    for file in files {
        let outcome = progress::watching(&engine.interrupt(), || load_file(engine, file))?;
        interrupts::check()?;
        match outcome {
            Ok(loaded) => {
                status = status.max(report(&loaded.diagnostics));
                if let Some(work) = &mut work {
                    work.queries.extend(loaded.queries);
                    work.main = loaded.main.or(work.main.take());
                }
            }
            Err(Error::Halted(code)) => {
                return Err(Exit(code as u8).after(status.max(report(&engine.take_diagnostics()))));
            }
            Err(error) => {
                render::error(&error);
                (work, status) = (None, Status::Error);
            }
        }
    }
    if work.is_some() {
        render::diagnostics(&engine.undefined_predicates());
    }
    Ok((work, status))
}

pub fn check(files: &[PathBuf], settings: &Settings) -> Result<Status, Exit> {
    let mut options = settings.options();
    (options.initialization, options.allows_writing_files, options.allows_standard_input) = (false, false, false);
    let (scripts, programs): (Vec<PathBuf>, Vec<PathBuf>) = files.iter().cloned().partition(|file| is_smtlib(file));
    let (work, mut status) = load(&mut engine(options), &programs)?;
    for error in work.iter().flat_map(|work| &work.queries).filter_map(Goal::syntax_error) {
        render::diagnostics(std::slice::from_ref(error));
        status = Status::Error;
    }
    for script in scripts {
        render::complain(&format!("{} is an SMT-LIB script, which can only be run", script.display()));
        status = Status::Error;
    }
    Ok(status)
}

/// Finds a query's next answer and writes it, both within the time limit. `spent` sums the time of the search.
pub fn next_written<T: Send + 'static>(
    query: &mut Query,
    spent: &mut Duration,
    write: fn(&Answer) -> T,
    interrupt: &Interrupt,
    settings: &Settings,
) -> Option<Result<T, Error>> {
    let started = Instant::now();
    let answer = query.next()?;
    *spent += started.elapsed();
    let time_left = settings.timeout.map(|timeout| timeout.saturating_sub(*spent));
    Some(answer.and_then(|answer| render::answer(answer, write, interrupt, time_left)))
}

/// Looks for a goal's answers, and passes each on as `write` gives it, with its explanation. A failure's explanation is
/// returned.
pub fn answers<T: Send + 'static>(
    engine: &mut Engine,
    goal: &Goal,
    settings: &Settings,
    write: fn(&Answer) -> T,
    mut each: impl FnMut(T, Option<Explanation>) -> std::io::Result<()>,
) -> Result<(Ending, Option<Explanation>), Exit> {
    let interrupt = engine.interrupt();
    let (mut query, mut count, mut spent) = (engine.solve(goal), 0, Duration::ZERO);
    let ending = progress::watching(&interrupt, || {
        loop {
            match next_written(&mut query, &mut spent, write, &interrupt, settings) {
                Some(Ok(answer)) => each(answer, query.explanation())?,
                Some(Err(error)) => return Ok(Ending::Stopped(error)),
                None => return Ok::<_, Exit>(Ending::Exhausted),
            }
            count += 1;
            if count == settings.answers && !query.is_exhausted() {
                return Ok(Ending::Limit);
            }
        }
    })?;
    interrupts::check()?;
    if settings.stats {
        render::statistics(&query.statistics());
    }
    let failure = if count == 0 && matches!(ending, Ending::Exhausted) { query.explanation() } else { None };
    drop(query);
    render::diagnostics(&engine.take_diagnostics());
    Ok((ending, failure))
}

/// Prints how a query ended, where that needs saying.
pub fn print_ending(ending: &Ending, count: usize) -> Result<(), Exit> {
    render::fresh_line()?;
    match ending {
        Ending::Exhausted if count == 0 => writeln!(Out, "false")?,
        Ending::Exhausted => {}
        Ending::Limit => writeln!(Out, "% stopped at the limit of {count}; --answers all shows the rest")?,
        Ending::Stopped(Error::Halted(code)) => return Err(Exit(*code as u8)),
        Ending::Stopped(unknown @ Error::Unknown(_)) => writeln!(Out, "{unknown}")?,
        Ending::Stopped(error) => render::error(error),
    }
    Ok(())
}

pub fn ask(engine: &mut Engine, goal: &Goal, settings: &Settings, dot: &mut String) -> Result<Status, Exit> {
    let (mut found, mut count) = (Vec::new(), 0);
    let mut explain = |explanation: Option<Explanation>| {
        dot.extend(explanation.as_ref().filter(|_| settings.dot.is_some()).map(Explanation::to_dot));
        match explanation.filter(|_| settings.explain) {
            Some(explanation) if settings.json => write!(Errors, "{explanation}"),
            Some(explanation) => write!(Out, "{explanation}"),
            None => Ok(()),
        }
    };
    let (ending, failure) = if settings.json {
        answers(engine, goal, settings, json::answer, |answer, proof| {
            count += 1;
            found.push(answer);
            explain(proof)
        })?
    } else {
        answers(
            engine,
            goal,
            settings,
            |answer| format!("{answer:#}"),
            |answer, proof| {
                count += 1;
                render::fresh_line()?;
                writeln!(Out, "{answer}")?;
                explain(proof)
            },
        )?
    };
    if settings.json {
        writeln!(Out, "{}", json::query(goal.text(), found, &ending, &engine.take_output()))?;
    }
    if !settings.json || matches!(&ending, Ending::Stopped(error) if !matches!(error, Error::Unknown(_))) {
        print_ending(&ending, count)?;
    }
    explain(failure)?;
    Out.flush()?;
    Ok(match ending {
        Ending::Stopped(Error::Unknown(_)) if count == 0 => Status::Unknown,
        Ending::Stopped(Error::Unknown(_)) => Status::Success,
        Ending::Stopped(_) => Status::Error,
        _ if count == 0 => Status::Failure,
        _ => Status::Success,
    })
}

pub fn files(arguments: &Arguments) -> Result<Status, Exit> {
    interrupts::end_the_run();
    let mut engine = engine(arguments.options());
    let outcome = load_and_run(&mut engine, arguments);
    if arguments.settings.json {
        engine.set_output(Some(Box::new(Errors)));
    }
    let outcome = script::shut_down(&mut engine, outcome);
    // Freeing a large program takes long, and the process is about to end.
    std::mem::forget(engine);
    outcome
}

fn load_and_run(engine: &mut Engine, arguments: &Arguments) -> Result<Status, Exit> {
    let (settings, goals, mut dot) = (&arguments.settings, &arguments.query, String::new());
    // Standard output is kept for the objects.
    if settings.json {
        engine.set_output(Some(Box::new(Errors)));
    }
    let (Some(Work { queries, main }), mut status) = load(engine, &arguments.files)? else { return Ok(Status::Error) };
    match script::prove_each(engine, &arguments.goals, settings).map_err(|exit| exit.after(status))? {
        Status::Success => {}
        other => return Ok(status.max(other)),
    }
    if settings.json {
        engine.set_output(None);
    }
    for text in goals {
        status = status.max(match engine.parse(text) {
            Ok(goal) => ask(engine, &goal, settings, &mut dot).map_err(|exit| exit.after(status))?,
            Err(error) => {
                render::error(&error);
                if settings.json {
                    writeln!(Out, "{}", json::query(text, Vec::new(), &Ending::Stopped(error), ""))?;
                }
                Status::Error
            }
        });
    }
    for (position, goal) in queries.iter().enumerate().filter(|_| goals.is_empty() && arguments.goals.is_empty()) {
        if !settings.json {
            render::fresh_line()?;
            writeln!(Out, "{}?- {}.", if position == 0 { "" } else { "\n" }, goal.text())?;
            Out.flush()?;
        }
        if ask(engine, goal, settings, &mut dot).map_err(|exit| exit.after(status))? == Status::Error {
            status = Status::Error;
        }
    }
    if let Some(file) = &settings.dot
        && let Err(error) = std::fs::write(file, dot)
    {
        render::complain(&format!("can't write {}: {error}", file.display()));
        status = Status::Error;
    }
    if let Some(main) = main.filter(|_| goals.is_empty()) {
        if settings.json {
            engine.set_output(Some(Box::new(Errors)));
        }
        status = status.max(script::prove(engine, &main, settings).map_err(|exit| exit.after(status))?);
    }
    Ok(status)
}

#[cfg(feature = "smt")]
pub fn smtlib(files: &[PathBuf], settings: &Settings) -> Result<Status, Exit> {
    let (standard_input, mut status) = ([PathBuf::from("-")], Status::Success);
    for file in if files.is_empty() { &standard_input } else { files } {
        let (mut script, name) = (consort::smtlib::Script::new(settings.options()), file.display().to_string());
        script.set_warning_output(Box::new(Errors));
        let errors = match name.as_str() {
            "-" => script.run("stdin", std::io::stdin().lock(), Out)?,
            _ => match std::fs::File::open(file) {
                Ok(opened) => script.run(&name, opened, Out)?,
                Err(error) => return Err(std::io::Error::other(format!("can't read {name}: {error}")).into()),
            },
        };
        std::mem::forget(script);
        if errors > 0 {
            status = Status::Error;
        }
    }
    Ok(status)
}

#[cfg(not(feature = "smt"))]
pub fn smtlib(_: &[PathBuf], _: &Settings) -> Result<Status, Exit> {
    render::complain("this build has no Z3, so it can't run SMT-LIB scripts");
    Ok(Status::Error)
}
