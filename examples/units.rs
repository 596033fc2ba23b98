//! A complete small domain: physical units.
//!
//! `units{like(A, B)}` says that two quantities have one dimension, and `X:length` gives a variable its dimension.
//! As a term, `units{90 * km / hour}` converts to a plain number in SI units, so any other domain can use it.

use std::collections::BTreeMap;

use consort::solver::{Context, Domain, Purpose, Solver, Verdict};
use consort::{Conformance, Engine, Fault, Term, Var};

/// The powers of metres, kilograms and seconds.
type Dimension = [i64; 3];

/// Each unit's name, its size in SI units, and its dimension. The first three are the base units.
const UNITS: [(&str, i64, Dimension); 6] = [
    ("m", 1, [1, 0, 0]),
    ("kg", 1, [0, 1, 0]),
    ("s", 1, [0, 0, 1]),
    ("km", 1000, [1, 0, 0]),
    ("minute", 60, [0, 0, 1]),
    ("hour", 3600, [0, 0, 1]),
];

const TYPES: [(&str, Dimension); 4] =
    [("length", [1, 0, 0]), ("mass", [0, 1, 0]), ("time", [0, 0, 1]), ("speed", [1, 0, -1])];

fn unit(term: &Term) -> Option<(i64, Dimension)> {
    UNITS.iter().find(|unit| Some(unit.0) == term.as_atom()).map(|unit| (unit.1, unit.2))
}

fn of_type(term: &Term) -> Option<Dimension> {
    TYPES.iter().find(|entry| Some(entry.0) == term.as_atom()).map(|entry| entry.1)
}

/// A dimension as a product of base units.
fn product(dimension: Dimension) -> Term {
    let power = |(unit, power): (&(&str, i64, Dimension), i64)| Term::compound("^", [Term::atom(unit.0), power.into()]);
    Term::join("*", UNITS.iter().zip(dimension).filter(|entry| entry.1 != 0).map(power)).unwrap_or(1.into())
}

#[derive(Default)]
struct Units {
    dimensions: BTreeMap<Var, Dimension>,
    saved: Vec<BTreeMap<Var, Dimension>>,
}

impl Units {
    /// `None` if the term adds quantities of different dimensions.
    fn dimension(&self, term: &Term) -> Result<Option<Dimension>, Fault> {
        term.try_fold(|part, inner: &[Option<Dimension>]| {
            let combined = |sign: i64| inner[0].zip(inner[1]).map(|(a, b)| std::array::from_fn(|i| a[i] + sign * b[i]));
            Ok(match (part, part.parts()) {
                (Term::Var(variable), _) => Some(*self.dimensions.get(variable).ok_or_else(Fault::instantiation)?),
                _ if part.as_rational().is_some() => Some([0; 3]),
                _ if let Some((_, dimension)) = unit(part) => Some(dimension),
                (_, Some(("+" | "-", [_, _]))) => inner[0].filter(|_| inner[0] == inner[1]),
                (_, Some(("*", [_, _]))) => combined(1),
                (_, Some(("/", [_, _]))) => combined(-1),
                (_, Some(("^", [_, power]))) if let Some(power) = power.as_i64() => {
                    inner[0].map(|own| own.map(|n| n * power))
                }
                // A number that this solver has given a dimension, in `bound`.
                (_, Some((":", [_, _]))) => inner[1],
                _ => return Err(Fault::domain_error("quantity", part)),
            })
        })
    }

    /// Gives a term a dimension, or checks the one that it has.
    fn require(&mut self, term: &Term, wanted: Dimension, cx: &mut Context) -> Result<bool, Fault> {
        let Some(variable) = term.as_var() else { return Ok(self.dimension(term)? == Some(wanted)) };
        cx.watch(variable);
        Ok(*self.dimensions.entry(variable).or_insert(wanted) == wanted)
    }
}

impl Solver for Units {
    fn add(&mut self, atom: &Term, cx: &mut Context) -> Result<bool, Fault> {
        let Some(("like", [left, right])) = atom.parts() else { return Err(Fault::domain_error("like/2", atom)) };
        self.dimension(right)?.map_or(Ok(false), |wanted| self.require(left, wanted, cx))
    }

    fn push(&mut self) {
        self.saved.push(self.dimensions.clone());
    }

    fn pop(&mut self) {
        self.dimensions = self.saved.pop().unwrap_or_default();
    }

    /// `add` decides everything at once.
    fn check(&mut self, _: &mut Context) -> Result<Verdict, Fault> {
        Ok(Verdict::Sat)
    }

    /// A dimension forces no value.
    fn zonk(&mut self, _: &Term, _: &mut Context) -> Result<Option<Term>, Fault> {
        Ok(None)
    }

    fn claims(&self, name: &Term) -> bool {
        of_type(name).is_some()
    }

    fn variable(&mut self, term: &Term, name: &Term, cx: &mut Context) -> Result<bool, Fault> {
        of_type(name).map_or(Ok(false), |wanted| self.require(term, wanted, cx))
    }

    /// A bare number is in SI units, and keeps the variable's dimension.
    fn bound(&mut self, variable: Var, value: &Term, cx: &mut Context) -> Result<bool, Fault> {
        let wanted = self.dimensions[&variable];
        if value.as_rational().is_some() {
            cx.bind_typed(variable, value.clone(), product(wanted));
            return Ok(true);
        }
        Ok(self.require(value, wanted, cx).unwrap_or(false))
    }

    fn residue(&mut self, variables: &[Var], _: Purpose, cx: &mut Context) -> Result<Vec<Term>, Fault> {
        let like = |own: &Var| Some(Term::compound("like", [(*own).into(), product(*self.dimensions.get(own)?)]));
        Ok(variables.iter().filter_map(like).map(|atom| Term::foreign(cx.domain(), atom)).collect())
    }

    /// Dimensions say nothing about values, so there is nothing to tell another solver.
    fn share(&mut self, _: &mut Context) -> Result<(), Fault> {
        Ok(())
    }

    /// Refuses to let a meaningless sum cross to another domain.
    fn evaluate(&mut self, body: &Term, cx: &mut Context) -> Result<Term, Fault> {
        let body = cx.translate(self, body)?;
        self.dimension(&body)?.map(|_| body.clone()).ok_or_else(|| Fault::domain_error("sum_of_like_quantities", &body))
    }
}

fn domain() -> Domain {
    let to_sexp = |body: &Term| Ok(body.replace(|part| unit(part).map(|(size, _)| size.into())));
    // Every other domain's arithmetic is a quantity without a dimension.
    let from_sexp = |body: &Term| Ok(body.clone());
    Domain::new("units", Units::default).typed().sexp(to_sexp, from_sexp)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut engine = Engine::new();
    engine.add_domain(domain())?;
    Conformance::new("units")
        .goals(["units{like(X, km)}", "units{like(X, s)}", "units{like(Y, m / s)}", "X = Y"])
        .terms(["90 * km / hour", "X * minute"])
        .check(&mut engine)?;

    for query in [
        "exists D:length, T:time :: units{like(V, D / T)}",
        "units{like(3 * km, 2 * hour)}",
        "units{like(T, s)}, {units{90 * km / hour * T} = units{15 * km}}",
    ] {
        let answers: Vec<String> =
            engine.query(query)?.map(|answer| answer.map(|own| own.to_string())).collect::<Result<_, _>>()?;
        println!("?- {query}.\n{}", answers.first().map_or("false", String::as_str));
    }
    Ok(())
}
