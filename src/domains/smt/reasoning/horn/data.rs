//! Gives sorts to the clauses' plain terms. Atoms make one datatype, and each name of a compound another.

use indexmap::{IndexMap, IndexSet};

use super::clauses::{Clause, untranslatable};
use crate::domains::smt::language::Signature;
use crate::domains::smt::reasoning::Result;
use crate::prover::logic::{Constructor, Declaration, Sort};
use crate::term::deeper;
use crate::{Atom, Term};

#[derive(Default)]
pub(super) struct Data {
    labels: IndexSet<Atom>,
    /// Strings are labels too, unless a constraint may look inside one. Spacer knows little of them.
    strings: Option<IndexMap<Atom, Term>>,
    /// The name and arity that each made-up constructor stands for. The original name could be taken for an operator.
    structures: IndexMap<Atom, (Atom, usize)>,
}

fn terms_of(clause: &Clause) -> impl Iterator<Item = &Term> {
    clause.head.iter().chain(&clause.calls).chain(&clause.comparisons).flat_map(Term::children).flat_map(Term::subterms)
}

/// Refuses a float that Prolog would round, or tell from an equal exact number, as reals do not.
fn check_floats(clauses: &[Clause]) -> Result<()> {
    let computes = clauses.iter().any(|clause| clause.computes);
    let is_exact = |part: &&Term| matches!(part, Term::Integer(_) | Term::Rational(_));
    let exact: IndexSet<&Term> = clauses.iter().flat_map(terms_of).filter(is_exact).collect();
    let is_unsafe = |part: &&Term| {
        let has_twin = || part.as_rational().is_some_and(|number| exact.contains(&Term::from(number)));
        matches!(part, Term::Float(_)) && (computes || has_twin())
    };
    clauses.iter().try_for_each(|clause| match terms_of(clause).find(is_unsafe) {
        Some(float) => Err(untranslatable(&clause.name, format!("Prolog does not take {float} for an exact number"))),
        None => Ok(()),
    })
}

/// Whether `smt` builds a term just as Prolog does.
fn is_constructed(term: &Term, signature: &Signature) -> bool {
    match term.callable() {
        Some((name, args)) => {
            matches!(term.as_atom(), Some("true" | "false")) || signature.constructs(name, args.len())
        }
        None => false,
    }
}

impl Data {
    /// Turns the clauses' terms into expressions and their comparisons into constraints, over a larger signature.
    /// `has_context` says that the goal's variables have constraints of their own.
    pub fn declare(clauses: &mut [Clause], signature: &Signature, has_context: bool) -> Result<(Data, Signature)> {
        check_floats(clauses)?;
        let is_about_text = |part: &Term| {
            part.as_str().is_some()
                || part.parts().is_some_and(|parts| parts.0.contains('.') || parts.0 == "string")
                || matches!(part, Term::Foreign(..))
        };
        let reads_text =
            clauses.iter().flat_map(|clause| &clause.constraints).flat_map(Term::subterms).any(is_about_text);
        let strings = (!has_context && !reads_text).then(IndexMap::new);
        let (mut data, mut spare_labels) = (Data { strings, ..Data::default() }, 0);
        for clause in clauses {
            let differences =
                || clause.comparisons.iter().filter(|comparison| matches!(comparison.parts(), Some(("dif", _))));
            let is_finite = |part: &&Term| {
                is_constructed(part, signature) && part.as_list().is_none() && part.children().is_empty()
            };
            if let Some(value) = differences().flat_map(Term::subterms).find(is_finite) {
                let why =
                    format!(r"dif/2 lets any term differ from {value}; use \= in braces for the others of its sort");
                return Err(untranslatable(&clause.name, why));
            }
            // What differs from the atoms in the clauses may be any other.
            if differences().next().is_some() {
                spare_labels += Term::list(terms_of(clause).cloned()).variables().len();
            }
            for goal in clause.head.iter_mut().chain(&mut clause.calls).chain(&mut clause.comparisons) {
                let args: Vec<Term> = goal.children().iter().map(|arg| data.expression(arg, signature)).collect();
                *goal = goal.with_children(&args);
            }
            for comparison in std::mem::take(&mut clause.comparisons) {
                let name = if matches!(comparison.parts(), Some(("dif", _))) { r"\=" } else { "=" };
                clause.constraints.push(Term::compound(name, comparison.children().iter().cloned()));
            }
        }
        let mut signature = signature.clone();
        let mut add = |name: Atom, arity: usize, constructors: Vec<Constructor>| {
            let declaration = Declaration::new(name, arity);
            declaration.constructors.get_or_init(|| constructors);
            signature.add_datatype(declaration);
        };
        if !data.labels.is_empty() {
            let spare = (1..=spare_labels).map(|number| Atom::new(&format!("other atom {number}")));
            let labels = data.labels.iter().copied().chain(spare).map(|name| Constructor { name, fields: Vec::new() });
            add("label".into(), 0, labels.collect());
        }
        for (&name, &(_, arity)) in &data.structures {
            add(name, arity, vec![Constructor { name, fields: (0..arity).map(Sort::parameter).collect() }]);
        }
        Ok((data, signature))
    }

    fn expression(&mut self, term: &Term, signature: &Signature) -> Term {
        if let (Term::String(_), Some(strings)) = (term, &mut self.strings) {
            let label = Atom::new(&format!("string {term}"));
            strings.insert(label, term.clone());
            self.labels.insert(label);
            return label.into();
        }
        let is_whole = |part: &Term| match part.parts() {
            // A number that a solver gave a sort.
            Some((":", [number, _])) => number.as_rational().is_some(),
            _ => matches!(part, Term::Foreign(..)),
        };
        let Some((name, args)) = term.callable().filter(|_| !is_whole(term)) else { return term.clone() };
        let args: Vec<Term> = args.iter().map(|arg| deeper(|| self.expression(arg, signature))).collect();
        if is_constructed(term, signature) {
            return term.with_children(&args);
        }
        if args.is_empty() {
            self.labels.insert(name);
            return term.clone();
        }
        let made_up = Atom::new(&format!("{name}/{}", args.len()));
        self.structures.insert(made_up, (name, args.len()));
        Term::compound(made_up, args)
    }

    /// A formula with the clauses' own names in it.
    pub fn restored(&self, formula: &Term) -> Term {
        formula.fold(|part, args: &[Term]| match (part.callable(), args) {
            (Some((name, _)), _) if let Some(&(original, _)) = self.structures.get(&name) => {
                Term::compound(original, args.iter().cloned())
            }
            (Some((name, [])), _) if let Some(text) = self.strings.as_ref().and_then(|all| all.get(&name)) => {
                text.clone()
            }
            (Some((name, _)), [value, test])
                if name.as_str() == "is"
                    && let Some(("/", [label, arity])) = test.parts()
                    && arity.as_i64() == Some(0) =>
            {
                Term::compound("=", [value.clone(), label.clone()])
            }
            _ => part.with_children(args),
        })
    }
}
