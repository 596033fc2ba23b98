//! The engine knows a variable by a number that holds only for a while, and Python knows it as an object.

use consort::Var;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use crate::terms::Variable;

/// Pairs numbers with objects, for one goal, one call of a predicate, or one solver.
#[derive(Default)]
pub struct Variables {
    objects: FxHashMap<Var, Py<Variable>>,
    /// By the object's address.
    numbers: FxHashMap<usize, Var>,
    next_number: usize,
    /// Set where only the engine can give out numbers.
    is_closed: bool,
}

impl Variables {
    /// Variables to which Python can't add its own.
    pub fn closed() -> Variables {
        Variables { is_closed: true, ..Variables::default() }
    }

    pub fn known(&self, var: Var) -> Option<&Py<Variable>> {
        self.objects.get(&var)
    }

    pub fn is_empty(&self) -> bool {
        self.objects.is_empty()
    }

    pub fn object(&mut self, py: Python, var: Var) -> PyResult<Py<Variable>> {
        if let Some(object) = self.known(var) {
            return Ok(object.clone_ref(py));
        }
        let object = Py::new(py, Variable { name: format!("_{}", var.index()) })?;
        self.pair(var, object.clone_ref(py));
        Ok(object)
    }

    pub fn number(&mut self, object: &Bound<Variable>) -> PyResult<Var> {
        if let Some(&var) = self.numbers.get(&(object.as_ptr() as usize)) {
            return Ok(var);
        }
        if self.is_closed {
            let message = format!("this solver was never given {object:?}; Context.fresh() makes a new variable");
            return Err(PyValueError::new_err(message));
        }
        let var = Var::new(self.next_number);
        self.pair(var, object.clone().unbind());
        Ok(var)
    }

    fn pair(&mut self, var: Var, object: Py<Variable>) {
        self.next_number = self.next_number.max(var.index() + 1);
        self.numbers.insert(object.as_ptr() as usize, var);
        self.objects.insert(var, object);
    }
}
