//! Sort inference by unification.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Kind, Sort};
use crate::term::deeper;

/// How deep a message looks into a sort that is partly open. Written out, one can be exponentially large.
const DESCRIBED_LEVELS: usize = 5;

/// A sort that is being inferred.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Unknown(usize);

/// The sorts that an open unknown may still become.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Class(u8);

impl Class {
    const INT: u8 = 1;
    const REAL: u8 = 2;
    const BV: u8 = 4;
    const FP: u8 = 8;
    const BOOL: u8 = 16;
    const OTHER: u8 = 32;
    pub const ANY: Class = Class(!0);
    pub const NUMBER: Class = Class(Class::INT | Class::REAL | Class::BV | Class::FP);
    pub const ARITHMETIC: Class = Class(Class::INT | Class::REAL);
    pub const WHOLE: Class = Class(Class::INT | Class::BV);
    pub const FRACTION: Class = Class(Class::REAL | Class::FP);
    pub const FLOAT: Class = Class(Class::FP);
    pub const BITS: Class = Class(Class::BV);
    pub const BITS_OR_TRUTH: Class = Class(Class::BV | Class::BOOL);

    fn admits(self, kind: Kind) -> bool {
        let bit = match kind {
            Kind::Int => Class::INT,
            Kind::Real => Class::REAL,
            Kind::Bv => Class::BV,
            Kind::Fp => Class::FP,
            Kind::Bool => Class::BOOL,
            _ => Class::OTHER,
        };
        self.0 & bit != 0
    }
}

#[derive(Clone)]
enum Slot {
    Open(Class),
    Link(Unknown),
    Known(Sort),
    Shape(Kind, SmallVec<[Unknown; 2]>),
}

#[derive(Clone, Default)]
pub(crate) struct Inference(Vec<Slot>);

impl Inference {
    fn add(&mut self, slot: Slot) -> Unknown {
        self.0.push(slot);
        Unknown(self.0.len() - 1)
    }

    pub fn open(&mut self, class: Class) -> Unknown {
        self.add(Slot::Open(class))
    }

    pub fn known(&mut self, sort: Sort) -> Unknown {
        self.add(Slot::Known(sort))
    }

    pub fn shape(&mut self, kind: Kind, args: &[Unknown]) -> Unknown {
        self.add(Slot::Shape(kind, args.into()))
    }

    /// A sort of a polymorphic declaration, with unknowns for its type variables.
    pub fn instance(&mut self, sort: Sort, arguments: &[Unknown]) -> Unknown {
        match sort.kind() {
            Kind::Parameter(number) => arguments[number],
            _ if arguments.is_empty() || sort.args().is_empty() => self.known(sort),
            kind => {
                let args = sort.args().iter().map(|&arg| deeper(|| self.instance(arg, arguments))).collect();
                self.add(Slot::Shape(kind, args))
            }
        }
    }

    /// The sorts for `count` type variables that make each generic sort the one beside it. Earlier pairs win a clash.
    pub fn type_arguments(count: usize, pairs: impl IntoIterator<Item = (Sort, Sort)>) -> Option<Vec<Sort>> {
        let mut sorts = Inference::default();
        let variables: Vec<Unknown> = (0..count).map(|_| sorts.open(Class::ANY)).collect();
        for (generic, actual) in pairs {
            let (expected, found) = (sorts.instance(generic, &variables), sorts.known(actual));
            sorts.unify(expected, found);
        }
        variables.into_iter().map(|variable| sorts.decided(variable)).collect()
    }

    fn find(&mut self, mut unknown: Unknown) -> Unknown {
        while let Slot::Link(next) = self.0[unknown.0] {
            if let Slot::Link(after) = self.0[next.0] {
                self.0[unknown.0] = Slot::Link(after);
            }
            unknown = next;
        }
        unknown
    }

    fn view(&mut self, unknown: Unknown) -> Result<(Kind, SmallVec<[Unknown; 2]>), Class> {
        let root = self.find(unknown);
        match self.0[root.0].clone() {
            Slot::Open(class) => Err(class),
            Slot::Link(_) => unreachable!("a root is not a link"),
            Slot::Known(sort) => Ok((sort.kind(), sort.args().iter().map(|&arg| self.known(arg)).collect())),
            Slot::Shape(kind, args) => Ok((kind, args)),
        }
    }

    fn occurs(&mut self, open: Unknown, inside: Unknown) -> bool {
        let (mut pending, mut seen) = (SmallVec::<[Unknown; 8]>::from_slice(&[inside]), FxHashSet::default());
        while let Some(next) = pending.pop() {
            let root = self.find(next);
            match &self.0[root.0] {
                Slot::Shape(_, args) if seen.insert(root.0) => pending.extend_from_slice(args),
                _ if root == open => return true,
                _ => {}
            }
        }
        false
    }

    pub fn unify(&mut self, left: Unknown, right: Unknown) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        if left == right {
            return true;
        }
        if let (Slot::Known(first), Slot::Known(other)) = (&self.0[left.0], &self.0[right.0]) {
            return first == other;
        }
        let (from, to) = match (self.view(left), self.view(right)) {
            (Err(first), Err(other)) if first.0 & other.0 != 0 => {
                self.0[right.0] = Slot::Open(Class(first.0 & other.0));
                (left, right)
            }
            (Err(class), Ok((kind, _))) if class.admits(kind) && !self.occurs(left, right) => (left, right),
            (Ok((kind, _)), Err(class)) if class.admits(kind) && !self.occurs(right, left) => (right, left),
            (Ok((first, args)), Ok((other, others)))
                if first == other && args.iter().zip(others.iter()).all(|(&l, &r)| deeper(|| self.unify(l, r))) =>
            {
                (left, right)
            }
            _ => return false,
        };
        self.0[from.0] = Slot::Link(to);
        true
    }

    /// Makes a type variable of each open sort that could be any, in and under some others.
    pub fn generalise(&mut self, mut pending: Vec<Unknown>) {
        let (mut count, mut seen) = (0, FxHashSet::default());
        while let Some(root) = pending.pop().map(|unknown| self.find(unknown)) {
            match &self.0[root.0] {
                Slot::Open(Class::ANY) => (self.0[root.0], count) = (Slot::Known(Sort::parameter(count)), count + 1),
                Slot::Shape(kind, args) if !matches!(kind, Kind::Bv | Kind::Fp) && seen.insert(root.0) => {
                    pending.extend(args)
                }
                _ => {}
            }
        }
    }

    /// Whether a sort is known to be that of an array or a function.
    pub fn is_function(&mut self, unknown: Unknown) -> bool {
        matches!(self.view(unknown), Ok((Kind::Array, _)))
    }

    /// The sort, if nothing in it is open.
    pub fn decided(&mut self, unknown: Unknown) -> Option<Sort> {
        self.read(unknown, None)
    }

    /// The sort, taking `default`, or else `int` or `real`, wherever nothing decides. A width can't be guessed.
    pub fn settled(&mut self, unknown: Unknown, default: Sort) -> Option<Sort> {
        self.read(unknown, Some(default))
    }

    fn read(&mut self, unknown: Unknown, default: Option<Sort>) -> Option<Sort> {
        let root = self.find(unknown);
        let sort = match self.0[root.0].clone() {
            Slot::Known(sort) => return Some(sort),
            Slot::Open(class) => {
                [default?, Sort::INT, Sort::REAL, Sort::BOOL].into_iter().find(|s| class.admits(s.kind()))?
            }
            Slot::Shape(kind, args) => {
                let default = default.filter(|_| !matches!(kind, Kind::Bv | Kind::Fp));
                let args = args.into_iter().map(|arg| deeper(|| self.read(arg, default)));
                Sort::new(kind, &args.collect::<Option<Vec<_>>>()?)
            }
            _ => return None,
        };
        self.0[root.0] = Slot::Known(sort);
        Some(sort)
    }

    pub fn describe(&mut self, unknown: Unknown) -> String {
        self.outline(unknown, DESCRIBED_LEVELS)
    }

    fn outline(&mut self, unknown: Unknown, levels: usize) -> String {
        if let Some(sort) = self.decided(unknown) {
            return sort.to_string();
        }
        match self.view(unknown) {
            Err(Class::ANY) => "_".into(),
            Err(Class::FLOAT) => "fp".into(),
            Err(Class::BITS) => "a bit-vector".into(),
            Err(Class::BITS_OR_TRUTH) => "bool or a bit-vector".into(),
            Err(class) if class.admits(Kind::Int) => "int".into(),
            Err(_) => "real".into(),
            Ok(_) if levels == 0 => "...".into(),
            Ok((kind, args)) => {
                let args: Vec<String> = args.into_iter().map(|arg| self.outline(arg, levels - 1)).collect();
                format!("{}({})", kind.name(), args.join(","))
            }
        }
    }
}
