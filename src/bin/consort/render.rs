//! Standard output, and diagnostics on standard error.

use std::cell::Cell;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{LazyLock, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use codespan_reporting::diagnostic::{Diagnostic as Report, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term::{self, termcolor};
use consort::{Answer, Diagnostic, Error, Interrupt, Location, Severity, Statistics, Term};
use dashu_base::BitTest;

use crate::progress;

/// A line longer than this is not worth showing.
const MAX_SHOWN_LINE: usize = 1_000;
/// A number with more bits than this takes long enough to write that the limits must be watched.
const HUGE_BITS: usize = 1 << 18;

/// How long output may stay in the buffer.
const FLUSH_TIME: Duration = Duration::from_millis(100);

static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
static BUFFER: LazyLock<Mutex<BufWriter<Stdout>>> = LazyLock::new(|| Mutex::new(BufWriter::new(io::stdout())));

thread_local! {
    static IS_MID_LINE: Cell<bool> = const { Cell::new(false) };
}

fn buffer() -> MutexGuard<'static, BufWriter<Stdout>> {
    BUFFER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has what a long run writes reach its pipe or file, even if the run is then killed. Bytes that can't be written stay in
/// the buffer, so the error comes again where it can be reported.
fn flush_regularly() {
    static STARTED: Once = Once::new();
    let flush = || loop {
        std::thread::sleep(FLUSH_TIME);
        _ = buffer().flush();
    };
    STARTED.call_once(|| _ = std::thread::Builder::new().spawn(flush));
}

/// Standard output, shared by programs and their answers. It is buffered for a moment unless it is a terminal.
pub struct Out;

impl Write for Out {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(&last) = bytes.last() {
            IS_MID_LINE.set(last != b'\n');
        }
        if *IS_TERMINAL {
            progress::writing(IS_MID_LINE.get(), || io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()))?;
        } else {
            flush_regularly();
            buffer().write_all(bytes)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        buffer().flush()
    }
}

/// Standard error, kept in order with standard output.
pub struct Errors;

impl Write for Errors {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A broken standard output is reported where it is written to.
        let _ = Out.flush();
        progress::writing(!bytes.ends_with(b"\n"), || io::stderr().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Ends the line that a program left open.
pub fn fresh_line() -> io::Result<()> {
    if IS_MID_LINE.get() { writeln!(Out) } else { Ok(()) }
}

/// Notes that the line was erased.
pub fn at_line_start() {
    IS_MID_LINE.set(false);
    progress::writing(false, || ());
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !is_refused && std::env::var_os("TERM").is_some_and(|term| term != "dumb")
}

pub fn note(text: &str) {
    // If standard error is gone, there is nowhere left to say so.
    let _ = Errors.write_all(format!("{text}\n").as_bytes());
}

pub fn complain(message: &str) {
    report(Severity::Error, message, None);
}

pub fn diagnostics(diagnostics: &[Diagnostic]) {
    diagnostics.iter().for_each(|found| report(found.severity, &found.message, found.location.as_ref()));
}

pub fn error(error: &Error) {
    if error.diagnostics().is_empty() { complain(&error.to_string()) } else { diagnostics(error.diagnostics()) }
}

pub fn report(severity: Severity, message: &str, location: Option<&Location>) {
    let mut report =
        if severity == Severity::Error { Report::error() } else { Report::warning() }.with_message(message);
    let mut file = SimpleFile::new("", "");
    if let Some(location) = location {
        let (source, span) = (location.source(), location.span());
        let span = source.floor_char_boundary(span.start)..source.floor_char_boundary(span.end);
        let end = source[span.end..].find('\n').map_or(source.len(), |length| span.end + length);
        let start = source[..span.start].rfind('\n').unwrap_or(0);
        if source[start..end].lines().any(|line| line.len() > MAX_SHOWN_LINE) {
            report = report.with_note(format!("at {location}"));
        } else {
            (report, file) =
                (report.with_label(Label::primary((), span)), SimpleFile::new(location.file(), &source[..end]));
        }
    }
    let mut buffer =
        if wants_colour(&io::stderr()) { termcolor::Buffer::ansi() } else { termcolor::Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &term::Config::default(), &file, &report) {
        Ok(()) => note(String::from_utf8_lossy(buffer.as_slice()).trim_end()),
        Err(_) => note(message),
    }
}

pub fn statistics(statistics: &Statistics) {
    let events: String = statistics.events.iter().map(|(event, count)| format!(", {count} {event}")).collect();
    note(&format!("% {:.3} s, {} inferences{events}", statistics.time.as_secs_f64(), statistics.inferences));
}

/// Writes an answer. One with a huge number is written on a thread that is left behind at Ctrl-C or when time is up.
pub fn answer<T: Send + 'static>(
    answer: Answer,
    write: fn(&Answer) -> T,
    interrupt: &Interrupt,
    time_left: Option<Duration>,
) -> Result<T, Error> {
    let is_huge = |part: &Term| match part {
        Term::Integer(value) => value.bit_len() > HUGE_BITS,
        Term::Rational(value) => value.numerator().bit_len() + value.denominator().bit_len() > HUGE_BITS,
        _ => false,
    };
    let values = answer.bindings().chain(answer.example()).map(|(_, value)| value);
    if !values.chain(answer.constraints()).flat_map(Term::subterms).any(is_huge) {
        return Ok(write(&answer));
    }
    let (started, (sender, receiver)) = (Instant::now(), channel());
    std::thread::spawn(move || _ = sender.send(write(&answer)));
    loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Ok(text) => return Ok(text),
            Err(RecvTimeoutError::Disconnected) => panic!("writing an answer panicked"),
            _ if time_left.is_some_and(|time_left| started.elapsed() > time_left) => {
                return Err(Error::Unknown("the time limit was reached".into()));
            }
            _ if interrupt.is_raised() => return Err(Error::Cancelled),
            _ => {}
        }
    }
}
