//! Time stamps, calendar dates and waiting.

use std::time::{Duration, Instant};

use jiff::civil::{Date, DateTime};
use jiff::fmt::strtime;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Span, Timestamp, Zoned};

use super::{Builtin, internal_native, native};
use crate::machine::Machine;
use crate::term::{Cell, Fault, Internal, Number, Result, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    native(
        "stamp_date_time(Stamp, Date, Zone)",
        "Date is `date(Y, M, D, H, Mn, S, Offset, ZoneName, IsSummer)` at Stamp seconds after 1970 began. Zone is \
         `local`, `'UTC'` or an offset in seconds west of Greenwich.",
        stamp_date_time,
    ),
    native(
        "date_time_stamp(Date, Stamp)",
        "The stamp of a `date/9` or `date/3`, whose fields may overflow. With no offset, the time is local.",
        date_time_stamp,
    ),
    internal_native(Internal::TimeText, |m, args| {
        let text = time_text(&m.any_text(args[0])?, &moment(&m.heap.to_tree(args[1]))?)?;
        m.unify_term(args[2], &text.into())
    }),
    native("sleep(Seconds)", "Waits.", sleep),
];

/// How long `sleep/1` goes without looking at the query's interrupt.
const NAP: Duration = Duration::from_millis(10);

fn out_of_range(_: jiff::Error) -> Fault {
    Fault::error(Term::compound("representation_error", [Term::atom("time")]))
}

fn seconds(term: &Term) -> Result<SignedDuration> {
    let number = Number::of(term).ok_or_else(|| Fault::type_error("number", term))?;
    SignedDuration::try_from_secs_f64(number.to_f64()).map_err(out_of_range)
}

fn integer(term: &Term) -> Result<i64> {
    term.as_i64().ok_or_else(|| Fault::type_error("integer", term))
}

fn zone(term: &Term) -> Result<TimeZone> {
    match (term.as_atom(), term.as_i64().and_then(|west| i32::try_from(west).ok()?.checked_neg())) {
        (Some("local"), _) => Ok(TimeZone::system()),
        (Some("UTC"), _) => Ok(TimeZone::UTC),
        (_, Some(east)) => Offset::from_seconds(east).map(TimeZone::fixed).map_err(out_of_range),
        _ => Err(Fault::domain_error("timezone", term)),
    }
}

fn timestamp(stamp: &Term) -> Result<Timestamp> {
    Timestamp::UNIX_EPOCH.checked_add(seconds(stamp)?).map_err(out_of_range)
}

/// The time on the clock that the first three or six fields of a date give, carrying what overflows.
fn civil(fields: &[Term]) -> Result<DateTime> {
    let field = |position: usize| fields.get(position).map_or(Ok(0), integer);
    let [year, month, day, hour, minute] = [field(0)?, field(1)?, field(2)?, field(3)?, field(4)?];
    let second = fields.get(5).map_or(Ok(SignedDuration::ZERO), seconds)?;
    let minutes =
        day.saturating_sub(1).saturating_mul(24).saturating_add(hour).saturating_mul(60).saturating_add(minute);
    let carried = || {
        let start = DateTime::from(Date::new(i16::try_from(year).unwrap_or(i16::MAX), 1, 1)?);
        let month = start.checked_add(Span::new().try_months(month.saturating_sub(1))?)?;
        month.checked_add(SignedDuration::from_secs(minutes.saturating_mul(60)))?.checked_add(second)
    };
    carried().map_err(out_of_range)
}

/// The moment that a stamp or a date stands for.
fn moment(time: &Term) -> Result<Zoned> {
    let (fields, zone) = match time.parts() {
        None => return Ok(timestamp(time)?.to_zoned(TimeZone::system())),
        Some(("date", fields @ [_, _, _, _, _, _, offset, _, _])) if offset.as_var().is_none() => {
            (fields, zone(offset)?)
        }
        Some(("date", fields @ [_, _, _, _, _, _, _, name, _])) if name.as_atom() == Some("UTC") => {
            (fields, TimeZone::UTC)
        }
        Some(("date", fields)) if matches!(fields.len(), 3 | 9) => (fields, TimeZone::system()),
        _ => return Err(Fault::type_error("time", time)),
    };
    civil(fields)?.to_zoned(zone).map_err(out_of_range)
}

/// The last three fields of a `date/9`.
fn zone_fields(moment: &Zoned) -> [Term; 3] {
    let info = moment.time_zone().to_offset_info(moment.timestamp());
    [(-info.offset().seconds()).into(), Term::atom(info.abbreviation()), info.dst().is_dst().into()]
}

fn stamp_date_time(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let wanted = m.heap.to_tree(args[2]);
    let moment = timestamp(&m.heap.to_tree(args[0]))?.to_zoned(zone(&wanted)?);
    let [offset, name, is_summer] = zone_fields(&moment);
    let zone = match wanted.as_atom() {
        Some("local") => [offset, name, is_summer],
        Some(_) => [offset, name, Term::atom("-")],
        None => [offset, Term::atom("-"), Term::atom("-")],
    };
    let small = [moment.month(), moment.day(), moment.hour(), moment.minute()].map(i32::from);
    let second = f64::from(moment.second()) + f64::from(moment.subsec_nanosecond()) / 1e9;
    let fields = [i32::from(moment.year())].into_iter().chain(small).map(Term::from).chain([second.into()]).chain(zone);
    m.unify_term(args[1], &Term::compound("date", fields))
}

fn date_time_stamp(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let date = m.heap.to_tree(args[0]);
    let moment = moment(&date)?;
    if date.children().get(6).is_some_and(|offset| offset.as_var().is_some()) {
        for (address, value) in m.heap.children(args[0]).skip(6).zip(zone_fields(&moment)) {
            let field = m.heap.load(address);
            if field.is_ref() && !m.unify_term(field, &value)? {
                return Ok(false);
            }
        }
    }
    m.unify_term(args[1], &moment.timestamp().as_duration().as_secs_f64().into())
}

/// The directives are those of `strftime`, in the POSIX locale.
fn time_text(format: &str, moment: &Zoned) -> Result<String> {
    let (mut text, mut rest) = (String::new(), format);
    while let Some((before, after)) = rest.split_once('%') {
        let letter = after.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
        let (directive, later) =
            after.split_at(after.len() - letter.len() + letter.chars().next().map_or(0, char::len_utf8));
        let unknown = || Fault::existence("format", Term::atom(format!("%{directive}").as_str()));
        let meaning = match directive {
            "c" | "+" => "%a %b %e %T %Y".into(),
            "x" => "%m/%d/%y".into(),
            "X" => "%T".into(),
            "r" => "%I:%M:%S %p".into(),
            "f" => "%6f".into(),
            "Y" => moment.year().to_string(),
            "" | "Q" | "q" | "N" => return Err(unknown()),
            _ => format!("%{directive}"),
        };
        text = text + before + &strtime::format(meaning, moment).map_err(|_| unknown())?;
        rest = later;
    }
    Ok(text + rest)
}

fn sleep(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let seconds = m.heap.as_number(args[0]).ok_or_else(|| m.type_error("float", args[0]))?.to_f64();
    let (started, time) = (Instant::now(), Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX));
    while let Some(left) = time.checked_sub(started.elapsed()) {
        m.interrupt.check()?;
        std::thread::sleep(left.min(NAP));
    }
    Ok(true)
}
