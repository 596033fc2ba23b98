//! Finds and reads the files that a program names.

use std::path::{Path, PathBuf};

use super::modules::{import_file, use_module};
use super::{Loader, load_text};
use crate::machine::{Machine, Place, Severity};
use crate::syntax::decode;
use crate::term::{Fault, Result, Term};

/// Places in a file have 32 bits.
const MAX_FILE_BYTES: u64 = u32::MAX as u64 / 4;

/// The path that a term names, relative to the file being loaded.
fn resolve(machine: &Machine, file: &Term) -> Result<PathBuf> {
    let segment = |part: &Term| part.as_atom().or(part.as_str()).map(PathBuf::from);
    let relative: Option<PathBuf> = file.split("/").into_iter().map(segment).collect();
    let relative = relative.ok_or_else(|| Fault::type_error("file_name", file))?;
    let directory = machine.sources.loading.last().and_then(|loading| loading.parent());
    let path = directory.unwrap_or(&machine.system.directory).join(relative);
    let with_suffix =
        |suffix: &str| PathBuf::from([path.as_os_str(), suffix.as_ref()].into_iter().collect::<std::ffi::OsString>());
    Ok(["", ".clp", ".pl"].map(with_suffix).into_iter().find(|candidate| candidate.is_file()).unwrap_or(path))
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn is_loading(machine: &Machine, path: &Path) -> bool {
    machine.sources.loading.iter().any(|loading| identity(loading) == identity(path))
}

fn read(machine: &Machine, path: &Path) -> Result<Vec<u8>> {
    use std::io::Read;
    if is_loading(machine, path) {
        return Err(Fault::message("load_error", format!("{} includes itself", path.display())));
    }
    let mut bytes = Vec::new();
    match std::fs::File::open(path).and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)) {
        Ok(length) if length as u64 == MAX_FILE_BYTES => {
            Err(Fault::message("load_error", format!("{} is over 1 GiB", path.display())))
        }
        Ok(_) => Ok(bytes),
        Err(error) => Err(Fault::message("load_error", format!("can't read {}: {error}", path.display()))),
    }
}

/// Keeps a file's text, unless it can't be decoded.
fn add_source(machine: &mut Machine, name: &str, bytes: Vec<u8>) -> Option<Place> {
    let (text, error) = decode(bytes);
    let start = machine.sources.add(name, text);
    let Some(error) = error else { return Some(start) };
    machine.sources.is_incomplete = true;
    machine.sources.report(Severity::Error, Some(start.with(error.span)), error.message);
    None
}

pub(crate) fn load_bytes(machine: &mut Machine, name: &str, bytes: Vec<u8>) -> Result<()> {
    let Some(start) = add_source(machine, name, bytes) else { return Ok(()) };
    load_text(machine, start, None)?;
    import_file(machine, start.file, None).map(drop)
}

/// Loads a file, and imports from it if it is a module.
pub(crate) fn load_file(machine: &mut Machine, path: &Path) -> Result<()> {
    replace_file(machine, path)?.map_or(Ok(()), |file| import_file(machine, file, None).map(drop))
}

/// Loads a file, and returns the number of its text. If it was loaded before, the clauses from that time are dropped.
fn replace_file(machine: &mut Machine, path: &Path) -> Result<Option<u32>> {
    let bytes = read(machine, path)?;
    let Some(start) = add_source(machine, &path.display().to_string(), bytes) else { return Ok(None) };
    if let Some(earlier) = machine.sources.loaded.iter().position(|loaded| loaded.0 == identity(path)) {
        let file = machine.sources.loaded.swap_remove(earlier).1;
        let mut outdated = Vec::new();
        for (id, table) in machine.program.iter().filter_map(|(id, predicate)| Some((id, predicate.table()?.borrow())))
        {
            outdated.extend(
                table
                    .clauses()
                    .filter(|clause| clause.place().is_some_and(|p| p.file == file))
                    .map(|c| (id, c.clone())),
            );
        }
        outdated.iter().for_each(|(id, clause)| machine.erase(*id, clause));
    }
    machine.sources.loaded.push((identity(path), start.file));
    load_text(machine, start, Some(path.into())).map(|()| Some(start.file))
}

/// Loads a file unless it has been loaded, and returns the number of its text.
pub(super) fn ensure_loaded(machine: &mut Machine, file: &Term) -> Result<Option<u32>> {
    let path = resolve(machine, file)?;
    match machine.sources.loaded.iter().find(|loaded| loaded.0 == identity(&path)) {
        Some(loaded) => Ok(Some(loaded.1)),
        None => replace_file(machine, &path),
    }
}

impl Machine {
    pub(crate) fn consult_file(&mut self, file: &Term) -> Result<()> {
        if matches!(file.parts(), Some(("library", [_]))) {
            use_module(self, file)
        } else {
            load_file(self, &resolve(self, file)?)
        }
    }
}

impl Loader<'_> {
    pub(super) fn include(&mut self, file: &Term) -> Result<()> {
        let path = resolve(self.machine, file)?;
        let bytes = read(self.machine, &path)?;
        add_source(self.machine, &path.display().to_string(), bytes)
            .map_or(Ok(()), |start| self.read_file(start, Some(path)))
    }
}
