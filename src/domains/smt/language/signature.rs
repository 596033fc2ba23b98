//! The sorts, constructors and functions that a program has declared.

use rustc_hash::FxHashMap;

use super::{Numbers, sort_error};
use crate::prover::functions::DefinitionId;
use crate::prover::logic::{Declaration, Kind, Sort};
use crate::term::deeper;
use crate::{Atom, Fault, Term, Var};

#[derive(Clone)]
pub(super) enum Role {
    Constructor(usize),
    Defined(DefinitionId),
    Uninterpreted,
}

/// What a name stands for, with sorts that may hold type variables.
#[derive(Clone)]
pub(super) struct Meaning {
    pub role: Role,
    pub type_variables: usize,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

#[derive(Clone, Default)]
pub(crate) struct Signature {
    pub(super) sorts: FxHashMap<(Atom, usize), &'static Declaration>,
    pub(super) names: FxHashMap<(Atom, usize), Meaning>,
    pub numbers: Numbers,
}

impl Signature {
    pub fn with_lists() -> Signature {
        let mut signature = Signature::default();
        signature.add_datatype(Sort::lists());
        signature
    }

    pub fn add_datatype(&mut self, declaration: &'static Declaration) {
        self.sorts.insert((declaration.name, declaration.arity), declaration);
        for (position, constructor) in declaration.constructors.get().into_iter().flatten().enumerate() {
            let (type_variables, parameters, result) =
                (declaration.arity, constructor.fields.clone(), declaration.generic());
            let meaning = Meaning { role: Role::Constructor(position), type_variables, parameters, result };
            self.names.insert((constructor.name, constructor.fields.len()), meaning);
        }
    }

    pub fn knows(&self, name: Atom, arity: usize) -> bool {
        self.names.contains_key(&(name, arity))
    }

    pub fn constructs(&self, name: Atom, arity: usize) -> bool {
        self.names.get(&(name, arity)).is_some_and(|meaning| matches!(meaning.role, Role::Constructor(_)))
    }

    pub(super) fn built_in_kind(name: &str, arity: usize) -> Option<Kind> {
        let kinds: &[Kind] = match arity {
            0 => &[Kind::Bool, Kind::Int, Kind::Real, Kind::String, Kind::Regex, Kind::Rounding],
            1 => &[Kind::Bv, Kind::Seq],
            2 if name == "->" => return Some(Kind::Array),
            2 => &[Kind::Fp, Kind::Array],
            _ => &[],
        };
        kinds.iter().copied().find(|kind| kind.name() == name)
    }

    pub(super) fn kind(&self, term: &Term) -> Option<Kind> {
        let (name, args) = term.callable()?;
        let declared = self.sorts.get(&(name, args.len())).map(|&declaration| Kind::Declared(declaration));
        declared.or_else(|| Signature::built_in_kind(name.as_str(), args.len()))
    }

    pub fn names_sort(&self, term: &Term) -> bool {
        self.kind(term).is_some()
    }

    /// The sort that a term names. `variables` are the type variables that it may use.
    pub fn sort(&self, term: &Term, variables: &[Var]) -> Result<Sort, Fault> {
        if let Some(variable) = term.as_var() {
            let position = variables.iter().position(|&candidate| candidate == variable);
            return position
                .map(Sort::parameter)
                .ok_or_else(|| sort_error("this sort has a variable that nothing fixes"));
        }
        let width = |position: usize| match &term.children()[position] {
            Term::Integer(width) => Ok(u64::try_from(width).unwrap_or(if *width < 0.into() { 0 } else { u64::MAX })),
            other => Err(Fault::type_error("integer", other)),
        };
        match self.kind(term).ok_or_else(|| sort_error(format!("unknown sort {}", term.brief())))? {
            Kind::Bv => Sort::bv(width(0)?).map_err(sort_error),
            Kind::Fp => Sort::fp(width(0)?, width(1)?).map_err(sort_error),
            kind => {
                let args = term.children().iter().map(|arg| deeper(|| self.sort(arg, variables)));
                Ok(Sort::new(kind, &args.collect::<Result<Vec<_>, _>>()?))
            }
        }
    }
}
