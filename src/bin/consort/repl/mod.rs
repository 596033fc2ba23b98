//! The interactive prompt.

mod commands;
mod editor;
mod input;

use std::io::Write;
use std::path::PathBuf;

use consort::{Answer, Engine, Error, Goal};

use self::input::Input;
use crate::arguments::{Arguments, Settings, version};
use crate::render::{self, Out};
use crate::run::{self, Ending};
use crate::{Exit, Status, interrupts, progress, script};

/// A query, and how it went.
#[derive(Clone)]
struct Asked {
    goal: Goal,
    /// How many of its answers were shown, and the last of them or `false`.
    shown: Option<(usize, String)>,
    has_changed_data: bool,
}

struct Repl<'s> {
    engine: Engine,
    settings: &'s Settings,
    input: Input,
    files: Vec<PathBuf>,
    /// The text given to `:add`, which a reload keeps.
    added: Vec<String>,
    latest: Option<Asked>,
    status: Status,
}

pub fn run(arguments: &Arguments) -> Result<Status, Exit> {
    let (engine, input) = (run::engine(arguments.options()), Input::open());
    if input.is_terminal() {
        if let Err(error) = interrupts::cancel_queries() {
            render::note(&format!("% Ctrl-C will end the program: {error}"));
        }
        writeln!(Out, "Consort {}. End a query with a full stop. :help lists the commands.", version())?;
    } else {
        interrupts::end_the_run();
    }
    // Files that fail to load stay on the list, so that they can be fixed and reloaded.
    let (settings, files) = (&arguments.settings, arguments.files.clone());
    let mut repl = Repl { engine, settings, input, files, added: Vec::new(), latest: None, status: Status::Success };
    let outcome = repl.start(&arguments.goals).and_then(|()| repl.converse());
    let status = if repl.input.is_terminal() { Status::Success } else { repl.status };
    script::shut_down(&mut repl.engine, outcome.map(|()| status).map_err(|exit| exit.after(status)))
}

impl Repl<'_> {
    fn start(&mut self, goals: &[String]) -> Result<(), Exit> {
        self.status = run::load(&mut self.engine, &self.files)?.1;
        self.status = self.status.max(script::prove_each(&mut self.engine, goals, self.settings)?);
        Ok(render::fresh_line()?)
    }

    fn converse(&mut self) -> Result<(), Exit> {
        while let Some(text) = Out.flush().and_then(|()| self.input.read(&self.engine))? {
            for entry in input::entries(&text) {
                match entry.trim().strip_prefix(':') {
                    Some(command) if !command.starts_with('-') && !self.command(command)? => return Ok(()),
                    Some(directive) if directive.starts_with('-') => self.add(entry)?,
                    Some(_) => {}
                    None => self.query(entry)?,
                }
                render::fresh_line()?;
            }
        }
        Ok(())
    }
    fn fail(&mut self, error: &Error) -> Result<(), Exit> {
        if let Error::Halted(code) = error {
            return Err(Exit(*code as u8));
        }
        render::error(error);
        self.status = Status::Error;
        Ok(())
    }

    fn query(&mut self, text: &str) -> Result<(), Exit> {
        match self.engine.parse(text) {
            Ok(goal) => self.ask(goal, false),
            Err(error) => self.fail(&error),
        }
    }

    fn ask(&mut self, goal: Goal, is_timed: bool) -> Result<(), Exit> {
        if self.settings.json {
            self.engine.set_output(None);
            let status = run::ask(&mut self.engine, &goal, self.settings, &mut String::new())?;
            self.status = if status == Status::Error { status } else { self.status };
            return Ok(());
        }
        let interrupt = self.engine.interrupt();
        let (mut query, mut count, mut last) = (self.engine.solve(&goal), 0, "false".to_owned());
        let mut spent = std::time::Duration::ZERO;
        let ending = loop {
            let write = |answer: &Answer| (answer.to_string(), format!("{answer:#}"));
            match progress::watching(&interrupt, || {
                run::next_written(&mut query, &mut spent, write, &interrupt, self.settings)
            }) {
                Some(Ok((plain, with_example))) => {
                    last = plain;
                    render::fresh_line().and_then(|()| writeln!(Out, "{with_example}"))?
                }
                Some(Err(error)) => break Ending::Stopped(error),
                None if count > 0 && self.input.is_terminal() => {
                    break writeln!(Out, "% no more answers").map(|()| Ending::Exhausted)?;
                }
                None => break Ending::Exhausted,
            }
            count += 1;
            query.explanation().iter().try_for_each(|proof| write!(Out, "{proof}"))?;
            if query.is_exhausted() || self.input.is_terminal() && !self.input.wants_more()? {
                break Ending::Exhausted;
            }
            if !self.input.is_terminal() && count == self.settings.answers {
                break Ending::Limit;
            }
        };
        interrupts::check()?;
        run::print_ending(&ending, count)?;
        if count == 0 && matches!(ending, Ending::Exhausted) {
            query.explanation().iter().try_for_each(|failure| write!(Out, "{failure}"))?;
        }
        if is_timed || self.settings.stats {
            render::statistics(&query.statistics());
        }
        let has_changed_data = query.statistics().changes > 0;
        drop(query);
        render::diagnostics(&self.engine.take_diagnostics());
        if matches!(&ending, Ending::Stopped(error) if !error.diagnostics().is_empty()) {
            self.status = Status::Error;
        }
        self.latest = Some(Asked { goal, shown: Some((count, last)), has_changed_data });
        Ok(())
    }
}
