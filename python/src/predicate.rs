//! Python functions and generators as predicates.

use consort::{Fault, Term};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyTuple};

use crate::callbacks::Kept;
use crate::from_python::{from_python, row};
use crate::to_python::to_python;
use crate::variables::Variables;

pub struct Predicate {
    pub name: String,
    pub callable: Kept,
    /// Whether it takes all arguments but the last, and gives that one. Otherwise it takes and gives them all.
    pub is_function: bool,
}

pub enum Solutions {
    AtMostOne(Option<Vec<Term>>),
    Lazy(Kept, Call),
}

/// What it takes to read the solutions of one call.
pub struct Call {
    variables: Variables,
    /// A function's arguments, which come before each of its results.
    inputs: Option<Vec<Term>>,
}

impl Call {
    fn solution(&mut self, object: &Bound<PyAny>) -> PyResult<Vec<Term>> {
        match &self.inputs {
            Some(inputs) => Ok([&inputs[..], &[from_python(object, &mut self.variables)?]].concat()),
            None => row(object, &mut self.variables),
        }
    }
}

impl Predicate {
    pub fn call(&self, args: &[Term]) -> Result<Solutions, Fault> {
        let passed = &args[..args.len() - usize::from(self.is_function)];
        // Python would take a symbol for one value, when it stands for them all.
        if passed.iter().flat_map(Term::subterms).any(|part| matches!(part, Term::Symbol(_))) {
            let name = format!("{}/{}", self.name, args.len());
            return Err(Fault::unknown(format!("{name} is written in Python, and can't be run for all values")));
        }
        self.callable.callbacks.call(|py| {
            let mut variables = Variables::default();
            let values = passed.iter().map(|arg| to_python(py, arg, |var| variables.object(py, var)));
            let values = PyTuple::new(py, values.collect::<PyResult<Vec<_>>>()?)?;
            let is_ground = variables.is_empty();
            if self.is_function && !is_ground {
                return Ok(Err(Fault::instantiation()));
            }
            // A new variable in a result must not take the number of one in the last argument.
            for var in args[passed.len()..].iter().flat_map(Term::variables) {
                variables.object(py, var)?;
            }
            let call = Call { variables, inputs: self.is_function.then(|| passed.to_vec()) };
            let result = self.callable.get(py)?.call1(values)?;
            // A test such as `n != 0` gives a verdict on a `Var` too, which its later value may contradict.
            if !self.is_function && !is_ground && result.extract::<bool>().is_ok() {
                return Ok(Err(Fault::instantiation()));
            }
            self.solutions(result, args, call).map(Ok)
        })?
    }

    fn solutions(&self, result: Bound<PyAny>, args: &[Term], mut call: Call) -> PyResult<Solutions> {
        let lazy = |iterator, call| Ok(Solutions::Lazy(self.callable.callbacks.keep(iterator), call));
        if result.is_none() {
            Ok(Solutions::AtMostOne(None))
        } else if result.is_instance_of::<PyIterator>() {
            lazy(result, call)
        } else if self.is_function || result.is_instance_of::<PyTuple>() {
            Ok(Solutions::AtMostOne(Some(call.solution(&result)?)))
        } else if let Ok(holds) = result.extract::<bool>() {
            Ok(Solutions::AtMostOne(holds.then(|| args.to_vec())))
        } else if let Ok(iterator) = result.try_iter() {
            lazy(iterator.into_any(), call)
        } else {
            let (name, kind) = (&self.name, result.get_type().name()?);
            Err(PyTypeError::new_err(format!("the predicate {name} must return a bool, a tuple or tuples, not {kind}")))
        }
    }
}

impl Iterator for Solutions {
    type Item = Result<Vec<Term>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Solutions::AtMostOne(solution) => solution.take().map(Ok),
            Solutions::Lazy(iterator, call) => {
                let next = |py: Python| {
                    let item = iterator.get(py)?.cast_into::<PyIterator>()?.next();
                    item.map(|item| call.solution(&item?)).transpose()
                };
                iterator.callbacks.call(next).transpose()
            }
        }
    }

    /// The engine leaves no choice point once it knows that nothing is left.
    fn size_hint(&self) -> (usize, Option<usize>) {
        match self {
            Solutions::AtMostOne(solution) => solution.iter().size_hint(),
            Solutions::Lazy(..) => (0, None),
        }
    }
}
