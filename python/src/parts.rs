//! Frees nested terms in a loop. Python would recurse, and in some versions further than a thread's stack allows.

use std::cell::RefCell;
use std::ops::Deref;

use pyo3::prelude::*;
use pyo3::types::PyTuple;

thread_local! {
    /// While a term is being freed, the parts that have come loose from it.
    static LOOSE: RefCell<Option<Vec<Py<PyTuple>>>> = const { RefCell::new(None) };
}

/// The values directly inside a term. Dereferences to their tuple.
pub struct Parts(Option<Py<PyTuple>>);

impl From<Bound<'_, PyTuple>> for Parts {
    fn from(tuple: Bound<PyTuple>) -> Parts {
        Parts(Some(tuple.unbind()))
    }
}

impl Deref for Parts {
    type Target = Py<PyTuple>;

    fn deref(&self) -> &Py<PyTuple> {
        self.0.as_ref().expect("only dropping takes the tuple")
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        let _ = LOOSE.try_with(|loose| {
            if let Some(waiting) = &mut *loose.borrow_mut() {
                waiting.extend(self.0.take());
                return;
            }
            loose.replace(Some(Vec::new()));
            while let Some(tuple) = self.0.take().or_else(|| loose.borrow_mut().as_mut()?.pop()) {
                drop(tuple);
            }
            loose.take();
        });
    }
}
