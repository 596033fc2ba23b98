//! Files, directories and environment variables. Each predicate here needs the embedder's leave.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::arguments::Form;
use super::{Builtin, internal_native, native};
use crate::machine::Permission::{Environment, ReadFiles, WriteFiles};
use crate::machine::streams::with_cause;
use crate::machine::{Machine, Permission};
use crate::term::{Cell, Fault, Internal, Result, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    native("exists_file(File)", "There is such a file, or such a directory.", |m, args| {
        Ok(m.path_argument(args[0], ReadFiles)?.is_file())
    }),
    native("exists_directory(Directory)", "", |m, args| Ok(m.path_argument(args[0], ReadFiles)?.is_dir())),
    native("size_file(File, Bytes)", "File has this size.", |m, args| {
        let about = inspect(m, args[0], fs::metadata)?;
        m.unify_term(args[1], &(about.len() as i64).into())
    }),
    native("time_file(File, Seconds)", "File was last changed at this time since 1970.", |m, args| {
        let time = inspect(m, args[0], |path| path.metadata()?.modified())?;
        m.unify_term(args[1], &time.duration_since(std::time::UNIX_EPOCH).unwrap_or_default().as_secs_f64().into())
    }),
    native("same_file(A, B)", "The two names lead to one file.", |m, args| {
        let (a, b) = (m.path_argument(args[0], ReadFiles)?, m.path_argument(args[1], ReadFiles)?);
        Ok(a == b || is_same_file(&a, &b))
    }),
    native("access_file(File, Mode)", "File allows `read`, `write`, `append`, `execute`, `exist` or `none`.", access),
    native(
        "directory_files(Directory, Names)",
        "Names are Directory's entries, with `.` and `..`, in order.",
        |m, args| {
            let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into_owned());
            let mut names: Vec<String> = inspect(m, args[0], |path| path.read_dir()?.map(name).collect())?;
            names.sort_unstable();
            m.unify_term(
                args[1],
                &Term::list([".", ".."].into_iter().chain(names.iter().map(String::as_str)).map(Term::atom)),
            )
        },
    ),
    native("delete_file(File)", "Deletes a file, or an empty directory.", |m, args| {
        change(m, "delete", "file", args[0], fs::remove_file)
    }),
    native("delete_directory(Directory)", "", |m, args| change(m, "delete", "directory", args[0], fs::remove_dir)),
    native(
        "delete_directory_and_contents(Directory)",
        "Deletes a directory and all in it. Follows no link.",
        |m, a| change(m, "delete", "directory", a[0], fs::remove_dir_all),
    ),
    native("make_directory(Directory)", "Makes a directory that does not exist yet.", |m, args| {
        change(m, "create", "directory", args[0], fs::create_dir)
    }),
    native(
        "make_directory_path(Directory)",
        "Makes whichever is missing of a directory and those above it.",
        |m, a| change(m, "create", "directory", a[0], fs::create_dir_all),
    ),
    native("rename_file(Old, New)", "Moves a file.", |m, args| {
        let new = m.path_argument(args[1], WriteFiles)?;
        change(m, "rename", "file", args[0], |old| fs::rename(old, new))
    }),
    native("copy_file(From, To)", "Copies a file to a new name, or into a directory.", copy),
    native(
        "working_directory(Old, New)",
        "Relative file names started from Old, and now start from New.",
        change_directory,
    ),
    native(
        "tmp_file(Base, File)",
        "File is a new name for a temporary file, which is deleted at the end.",
        |m, args| {
            let base = m.any_text(args[0])?.replace(std::path::is_separator, "_");
            m.system.require(WriteFiles, &base)?;
            let path =
                std::env::temp_dir().join(format!("consort_{base}_{}_{:x}", std::process::id(), fastrand::u64(..)));
            m.system.temporary_files.push(path.clone());
            m.unify_path(args[1], &path)
        },
    ),
    internal_native(Internal::TemporaryFile, |m, args| {
        let path = m.path_argument(args[0], WriteFiles)?;
        create_private(&path).map_err(|error| file_error(m, "create", "file", args[0], &error))?;
        m.system.temporary_files.push(path);
        Ok(true)
    }),
    internal_native(Internal::AbsolutePath, |m, args| {
        let path = absolute(&m.path_argument(args[0], ReadFiles)?);
        m.unify_path(args[1], &path)
    }),
    native("getenv(Name, Value)", "The environment variable Name has this value.", |m, args| {
        let name = variable_name(m, args[0])?;
        let inherited = || Some(std::env::var_os(&name)?.to_string_lossy().into_owned());
        let value = m.system.environment.get(&name).cloned().unwrap_or_else(inherited);
        value.map_or(Ok(false), |value| m.unify_text(args[1], &value, Form::Atom))
    }),
    native(
        "setenv(Name, Value)",
        "Changes what getenv/2 gives. The process's environment stays as it is.",
        set_variable,
    ),
    native("unsetenv(Name)", "", set_variable),
];

impl Machine {
    /// The path that a file name means, if the program has leave to use it in this way.
    pub(super) fn path_argument(&mut self, name: Cell, permission: Permission) -> Result<PathBuf> {
        let name = self.any_text(name).map_err(|_| self.type_error("file_name", name))?;
        self.system.require(permission, &name)?;
        self.program.changes += u64::from(permission == WriteFiles);
        // Joining an empty name would give the directory itself.
        Ok(if name.is_empty() { PathBuf::new() } else { self.system.directory.join(&*name) })
    }

    fn unify_path(&mut self, cell: Cell, path: &Path) -> Result<bool> {
        self.unify_text(cell, &path.to_string_lossy(), Form::Atom)
    }
}

pub(super) fn file_error(m: &Machine, action: &str, kind: &str, name: Cell, error: &io::Error) -> Fault {
    let name = m.heap.to_tree(name);
    if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) {
        return Fault::existence(kind, name);
    }
    with_cause(Term::compound("permission_error", [Term::atom(action), Term::atom(kind), name]), &error.to_string())
}

/// The path from the root, without `.` and `..`. Links are not followed.
pub(super) fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::env::current_dir().unwrap_or_default().join(path).components() {
        if part == Component::ParentDir { _ = plain.pop() } else { plain.push(part) }
    }
    plain
}

fn inspect<T>(m: &mut Machine, name: Cell, look: impl FnOnce(PathBuf) -> io::Result<T>) -> Result<T> {
    look(m.path_argument(name, ReadFiles)?).map_err(|error| file_error(m, "access", "file", name, &error))
}

fn change(
    m: &mut Machine,
    action: &str,
    kind: &str,
    name: Cell,
    act: impl FnOnce(PathBuf) -> io::Result<()>,
) -> Result<bool> {
    act(m.path_argument(name, WriteFiles)?).map(|()| true).map_err(|error| file_error(m, action, kind, name, &error))
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().map(|about| (about.dev(), about.ino())).ok()
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

fn copy(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (from, mut to) = (m.path_argument(args[0], ReadFiles)?, m.path_argument(args[1], WriteFiles)?);
    if to.is_dir() {
        to.extend(from.file_name());
    }
    let culprit = if from.is_file() { args[1] } else { args[0] };
    // Copying a file onto itself would empty it.
    let copied = if is_same_file(&from, &to) { Ok(0) } else { m.patience.wait_for(|| fs::copy(from, to))? };
    copied.map(|_| true).map_err(|error| file_error(m, "open", "source_sink", culprit, &error))
}

/// Makes a new file that other users can't read.
fn create_private(path: &Path) -> io::Result<fs::File> {
    let mut how = fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut how, 0o600);
    how.write(true).create_new(true).open(path)
}

#[derive(Clone, Copy)]
enum Use {
    Read,
    Write,
    Execute,
    Exist,
}

fn access(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    const USES: &[(&str, Option<Use>)] = &[
        ("read", Some(Use::Read)),
        ("write", Some(Use::Write)),
        ("append", Some(Use::Write)),
        ("execute", Some(Use::Execute)),
        ("search", Some(Use::Execute)),
        ("exist", Some(Use::Exist)),
        ("none", None),
    ];
    let path = m.path_argument(args[0], ReadFiles)?;
    Ok(match super::option_list::choice(m, "io_mode", args[1], USES)? {
        Some(Use::Write) if !m.system.permissions.contains(&WriteFiles) => false,
        Some(Use::Write) if !path.exists() => {
            absolute(&path).parent().is_some_and(|above| above.is_dir() && allows(above, Use::Write))
        }
        wanted => wanted.is_none_or(|wanted| allows(&path, wanted)),
    })
}

#[cfg(unix)]
fn allows(path: &Path, wanted: Use) -> bool {
    use nix::unistd::AccessFlags;
    let flags = match wanted {
        Use::Read => AccessFlags::R_OK,
        Use::Write => AccessFlags::W_OK,
        Use::Execute => AccessFlags::X_OK,
        Use::Exist => AccessFlags::F_OK,
    };
    nix::unistd::access(path, flags).is_ok()
}

#[cfg(not(unix))]
fn allows(path: &Path, wanted: Use) -> bool {
    path.metadata().is_ok_and(|about| !(matches!(wanted, Use::Write) && about.permissions().readonly()))
}

fn change_directory(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    m.system.require(ReadFiles, ".")?;
    if !m.unify_path(args[0], &absolute(&m.system.directory).join(""))? {
        return Ok(false);
    }
    let name = m.heap.deref(args[1]);
    let new = m.path_argument(name, ReadFiles)?;
    if !new.as_os_str().is_empty() {
        let found = new.canonicalize().ok().filter(|path| path.is_dir());
        m.system.directory = found.ok_or_else(|| Fault::existence("directory", m.heap.to_tree(name)))?;
    }
    Ok(true)
}

fn variable_name(m: &Machine, name: Cell) -> Result<String> {
    let name = m.any_text(name)?;
    m.system.require(Environment, &name).map(|()| name.into())
}

fn set_variable(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (name, value) = (variable_name(m, args[0])?, args.get(1).map(|&value| m.any_text(value)).transpose()?);
    m.system.environment.insert(name, value.map(String::from));
    Ok(true)
}
