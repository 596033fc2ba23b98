//! The embedded libraries. A comment line `%! name(Arg, ...)` makes a predicate public and starts its documentation.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Loader;
use super::names::Author;
use crate::calculus::Key;
use crate::machine::{Machine, Place, Positions, Severity, Space};
use crate::syntax::Syntax;
use crate::term::{Atom, Fault, Internal, Result, Term};

type Library = (&'static str, &'static str);

macro_rules! libraries {
    // The parts of a library are files in a directory of its name.
    ($($name:literal $([$($part:literal),*])?),*) => {
        &[$(($name, concat!(
            include_str!(concat!("../../stdlib/", $name, ".clp")),
            $($("\n", include_str!(concat!("../../stdlib/", $name, "/", $part, ".clp")),)*)?
        ))),*]
    };
}

/// These load when one of their predicates is first called.
const ON_DEMAND: &[Library] = libraries![
    "core",
    "system",
    "cleanup",
    "attributes",
    "modules",
    "expansion",
    "loading",
    "plunit",
    "tabling",
    "flags",
    "streams",
    "files",
    "readutil",
    "csv",
    "json",
    "error",
    "debug",
    "numbers",
    "variables",
    "text",
    "characters",
    "strings",
    "date",
    "statistics",
    "gensym",
    "recorded",
    "option",
    "lists",
    "apply",
    "aggregate",
    "solution_sequences",
    "pairs",
    "ordsets",
    "assoc",
    "heaps",
    "yall",
    "random",
    "occurs",
    "terms",
    "varnumbers",
    "rbtrees",
    "nb_set",
    "ugraphs",
    "backcomp",
    "dcg/basics",
    "dcg/high_order"
];

/// These add operators or theories to the program, or change what it means, so it must ask for them.
const ON_REQUEST: &[Library] = libraries![
    "clpfd", "clpq", "clpr", "clpqr",
    "cas" [
        "polynomials", "reading", "writing", "functions", "identities", "assumptions", "intervals", "conditions",
        "equations", "integrals", "fractions"
    ],
    "boolean"
];

/// These come with `clpfd`, and load when one of their predicates is first called.
const WITH_CLPFD: &[Library] = libraries!["clpfd_globals", "clpfd_sets"];

/// Libraries of other Prologs whose everyday predicates are built in here.
const BUILT_IN: &[&str] = &[
    "dif",
    "when",
    "time",
    "between",
    "ansi_term",
    "charsio",
    "edinburgh",
    "lambda",
    "listing",
    "sort",
    "utf8",
    "writef",
    "format",
    "dcgs",
    "apply_macros",
    "http/json",
    "filesex",
    "pure_input",
    "pio",
    "main",
];

/// Libraries of SWI-Prolog that have no counterpart here. Programs often load one that they don't use.
const ABSENT: &str = "check chr clpb ctypes dicts hashtable lazy_lists optparse pcre persistency pprint process \
                      prolog_stack record settings simplex system thread";

/// The predicate that a signature such as `append(A, B, C)` describes.
pub(crate) fn signature_key(signature: &str) -> Key {
    match signature.trim_end().strip_suffix(')').and_then(|open| open.split_once('(')) {
        Some((name, args)) => (Atom::new(name.trim_matches('\'')), args.split(',').count()),
        None => (Atom::new(signature.trim_end().trim_matches('\'')), 0),
    }
}

/// The arguments that a signature marks with a colon, as in `maplist(:Goal, List)`.
pub(crate) fn meta_arguments(signature: &str) -> Positions {
    let args = signature.split_once('(').map_or("", |parts| parts.1);
    Positions::new(args.split(',').map(|argument| argument.trim_start().starts_with(':')))
}

/// Whether assuming a library's predicate adds to it. That holds for a fixed list of names. With any other, a program
/// that assumes the name keeps it for itself, so a new library predicate never changes its answers.
pub(crate) fn is_extensible((name, arity): Key) -> bool {
    static NAMES: LazyLock<FxHashSet<(&str, usize)>> = LazyLock::new(|| {
        let indicators = include_str!("../../stdlib/extensible.txt").split_whitespace();
        indicators
            .filter_map(|text| text.rsplit_once('/').and_then(|(name, arity)| Some((name, arity.parse().ok()?))))
            .collect()
    });
    NAMES.contains(&(name.as_str(), arity))
}

fn on_demand(machine: &Machine) -> impl Iterator<Item = Library> {
    let of_domains = machine.solvers.domains().filter_map(|domain| Some((domain.name.as_str(), domain.library?)));
    let of_clpfd = WITH_CLPFD.iter().filter(|_| machine.sources.libraries.contains("clpfd"));
    ON_DEMAND.iter().chain(of_clpfd).copied().chain(of_domains)
}

fn signatures(source: &'static str) -> impl Iterator<Item = &'static str> {
    source.lines().filter_map(|line| line.strip_prefix("%! "))
}

/// The library that offers each predicate on demand.
pub(crate) fn exports(machine: &mut Machine) -> &FxHashMap<Key, Library> {
    if machine.program.exports.is_empty() {
        let offered =
            on_demand(machine).flat_map(|library| signatures(library.1).map(move |s| (signature_key(s), library)));
        machine.program.exports = offered.collect();
    }
    &machine.program.exports
}

/// Documentation in the libraries' format, of what are no predicates.
const FORMS: [Library; 2] =
    [("directives", include_str!("../../stdlib/directives.txt")), ("braces", include_str!("../../stdlib/braces.txt"))];

/// Each library's name, with the signatures and text of each documented group of predicates.
pub(crate) fn documentation(machine: &Machine) -> Vec<(&'static str, Vec<&'static str>, String)> {
    let mut entries = Vec::new();
    let asked_for = ON_REQUEST[..1].iter().chain(WITH_CLPFD).chain(&ON_REQUEST[1..]).copied().chain(FORMS);
    for (name, source) in on_demand(machine).filter(|library| !WITH_CLPFD.contains(library)).chain(asked_for) {
        let name = if WITH_CLPFD.contains(&(name, source)) { "clpfd" } else { name };
        for paragraph in source.split("\n\n").map(str::trim_start).filter(|paragraph| paragraph.starts_with("%! ")) {
            let comment =
                paragraph.lines().skip_while(|line| line.starts_with("%!")).map_while(|line| line.strip_prefix('%'));
            entries.push((name, signatures(paragraph).collect(), comment.map(str::trim).collect::<Vec<_>>().join(" ")));
        }
    }
    entries
}

pub(crate) fn autoload(machine: &mut Machine, key: Key) -> Result<bool> {
    let home = match Internal::of(key.0) {
        Some(Internal::ExpandGoals | Internal::ExpandTerm) => "expansion",
        Some(Internal::DescribeAttributes | Internal::RunHooks) => "attributes",
        Some(Internal::Tabulate) => "tabling",
        _ => "core",
    };
    let internal = ON_DEMAND.iter().copied().find(|library| key.0.is_hidden() && library.0 == home);
    let library = exports(machine).get(&key).copied().or(internal);
    // Every library may use the core's private predicates.
    if library.is_some() {
        load(machine, ON_DEMAND[0])?;
    }
    library.map_or(Ok(false), |library| load(machine, library).map(|()| true))
}

fn written(name: &Term) -> String {
    name.split("/").into_iter().map(|part| part.as_atom().unwrap_or_default()).collect::<Vec<_>>().join("/")
}

pub(crate) fn has_library(machine: &Machine, name: &Term) -> bool {
    let wanted = written(name);
    let mut own = on_demand(machine).chain(ON_REQUEST.iter().copied());
    BUILT_IN.contains(&wanted.as_str()) || own.any(|library| library.0 == wanted.trim_start_matches("clp/"))
}

pub(super) fn load_named(machine: &mut Machine, name: &Term) -> Result<Atom> {
    let wanted = written(name);
    if ABSENT.split_whitespace().any(|absent| absent == wanted) {
        let message = format!("there is no library({wanted}), so calling its predicates is an error");
        machine.sources.report(Severity::Warning, machine.sources.directive, message);
        return Ok(Atom::new(&wanted));
    }
    if let Some(&library) = ON_REQUEST.iter().find(|library| library.0 == wanted.trim_start_matches("clp/")) {
        return load(machine, ON_DEMAND[0]).and_then(|()| load(machine, library)).map(|()| library.0.into());
    }
    if has_library(machine, name) { Ok(Atom::new(&wanted)) } else { Err(Fault::existence("library", name.clone())) }
}

fn load(machine: &mut Machine, (name, source): Library) -> Result<()> {
    if !machine.sources.libraries.insert(name) {
        return Ok(());
    }
    let (is_standard, is_part) = (ON_DEMAND.contains(&(name, source)), WITH_CLPFD.contains(&(name, source)));
    if name == "clpfd" {
        machine.program.exports.clear();
    }
    for signature in signatures(source) {
        let key = signature_key(signature);
        let id = machine.program.predicate(Space::Library, key);
        machine.program[id].is_public = true;
        machine.program[id].library = Some(Atom::new(if is_part { "clpfd" } else { name }));
        machine.program[id].meta_arguments = meta_arguments(signature);
        machine.program[id].yields_name = is_part || is_standard && !is_extensible(key);
    }
    let domain =
        machine.solvers.domains().find(|domain| domain.name.as_str() == name && domain.library == Some(source));
    let author = if is_standard { Author::Engine } else { Author::Library(domain.map(|domain| domain.name)) };
    let mut loader = Loader {
        private_syntax: Some(Syntax::default()),
        has_places: false,
        author,
        ..Loader::new(machine, Space::Library)
    };
    loader.read(source, Place { file: u32::MAX, start: 0, end: 0 })
}
