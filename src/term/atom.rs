//! Interned names. One table serves the process, so terms can move between engines and threads.

use std::fmt;
use std::hash::BuildHasher;
use std::sync::{LazyLock, Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// An interned name. Copying and comparing one for equality take constant time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Atom(u32);

macro_rules! well_known {
    ($($constant:ident = $name:literal $(| $flag:ident)?,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($constant,)* }
        const WELL_KNOWN: &[&str] = &[$($name,)*];
        impl Atom {
            $(pub(crate) const $constant: Atom = Atom(Position::$constant as u32 $(| $flag)?);)*
        }
    };
}

well_known! {
    NIL = "[]", CONS = "[|]", TRUE = "true", FALSE = "false", COMMA = ",", MINUS = "-", PLUS = "+", STAR = "*",
    NECK = ":-", COLON = ":", LESS = "<", EQUAL = "=", GREATER = ">", USER = "user", SYSTEM = "system",
    TUPLE = "$tuple" | HIDDEN, FOREIGN = "$foreign" | HIDDEN,
    DERIVE = "$derive" | HIDDEN, LIBRARY = "$library" | HIDDEN,
    FREEZE = "freeze", WHEN = "when", PUT_ATTR = "put_attr", PUT_ATTRS = "put_attrs", ZCOMPARE = "zcompare",
    SETARG = "setarg", NB_SETARG = "nb_setarg",
    STREAM = "$stream", END_OF_FILE = "end_of_file",
}

/// Set in the number of a hidden atom. Memory runs out long before the table has this many names.
const HIDDEN: u32 = 1 << 30;
/// Also set if a hidden atom belongs to a domain, and so can't name one of the machine's steps.
const PRIVATE: u32 = 1 << 29;

const CHUNK: usize = 16 << 10;

struct Table {
    names: boxcar::Vec<&'static str>,
    interner: Mutex<Interner>,
}

#[derive(Default)]
struct Interner {
    /// Each with its name's hash, so that growing the table and passing over other names need not fetch their text.
    positions: HashTable<(u32, u32)>,
    /// By domain and name, the position of each private atom. Looking up its text never finds it.
    private: FxHashMap<(Atom, Atom), u32>,
    spare: &'static mut [u8],
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let table = Table { names: boxcar::Vec::new(), interner: Mutex::default() };
    for name in WELL_KNOWN {
        table.intern(name);
    }
    table
});

impl Table {
    fn intern(&self, name: &str) -> (Atom, bool) {
        let mut interner = self.interner.lock().unwrap_or_else(PoisonError::into_inner);
        let hash = FxBuildHasher.hash_one(name) as u32;
        let widened = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_it = |&(at, own): &(u32, u32)| own == hash && self.names[at as usize] == name;
        if let Some(&(position, _)) = interner.positions.find(widened(hash), is_it) {
            return (Atom(position), false);
        }
        let position = self.names.push(interner.keep(name)) as u32;
        interner.positions.insert_unique(widened(hash), (position, hash), |entry| widened(entry.1));
        (Atom(position), true)
    }
}

impl Interner {
    /// Packs names into chunks, since an allocation each would double the cost of a short one.
    fn keep(&mut self, name: &str) -> &'static str {
        if name.len() > self.spare.len() {
            self.spare = vec![0; name.len().max(CHUNK)].leak();
        }
        let (kept, spare) = std::mem::take(&mut self.spare).split_at_mut(name.len());
        self.spare = spare;
        kept.copy_from_slice(name.as_bytes());
        std::str::from_utf8(kept).expect("the bytes were copied from a string")
    }
}

impl Atom {
    /// The atom with this name.
    pub fn new(name: &str) -> Atom {
        TABLE.intern(name).0
    }

    /// Also tells whether the atom is new.
    pub(crate) fn intern(name: &str) -> (Atom, bool) {
        TABLE.intern(name)
    }

    /// An atom that is written like the one with this name, but that no text and no public function can make.
    pub(crate) fn hidden(name: &str) -> Atom {
        Atom(Atom::new(name).0 | HIDDEN)
    }

    /// The hidden atom that is written like this one, and that differs from those of the machine and other domains.
    pub(crate) fn private_to(self, domain: Atom) -> Atom {
        let mut interner = TABLE.interner.lock().unwrap_or_else(PoisonError::into_inner);
        let position = interner.private.entry((domain, self)).or_insert_with(|| TABLE.names.push(self.as_str()) as u32);
        Atom(*position | HIDDEN | PRIVATE)
    }

    pub(crate) fn is_private(self) -> bool {
        self.0 & PRIVATE != 0
    }

    pub(crate) fn is_hidden(self) -> bool {
        self.0 & HIDDEN != 0
    }

    /// For a name in the engine's own sources: the hidden atom if it starts with `$`, except for `'$VAR'`.
    pub(crate) fn hidden_if_internal(self) -> Atom {
        let name = self.as_str();
        if name.starts_with('$') && name != "$VAR" { Atom(self.0 | HIDDEN) } else { self }
    }

    /// The atom's name.
    pub fn as_str(self) -> &'static str {
        TABLE.names[(self.0 & !(HIDDEN | PRIVATE)) as usize]
    }

    pub(super) const fn index(self) -> u32 {
        self.0
    }

    pub(super) const fn from_index(index: u32) -> Atom {
        Atom(index)
    }
}

impl From<&str> for Atom {
    fn from(name: &str) -> Atom {
        Atom::new(name)
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
