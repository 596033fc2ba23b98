//! Sends what programs write to `sys.stdout` and `sys.stderr`, whatever those are at the time.

use std::io::{self, Write};
use std::sync::Arc;

use pyo3::intern;
use pyo3::prelude::*;

use crate::callbacks::Callbacks;

pub struct Output {
    pub callbacks: Arc<Callbacks>,
    /// The stream's name in `sys`.
    pub name: &'static str,
}

impl Output {
    fn with_stream(&self, work: impl FnOnce(&Bound<PyAny>) -> PyResult<()>) -> io::Result<()> {
        let outcome = self.callbacks.call(|py| {
            let stream = py.import(intern!(py, "sys")).and_then(|sys| sys.getattr(self.name));
            // As with `print`, text for a stream that is `None` is dropped.
            let written = stream.and_then(|stream| if stream.is_none() { Ok(()) } else { work(&stream) });
            Ok(written.map_err(|error| self.callbacks.stop(error)))
        });
        outcome.flatten().map_err(|fault| io::Error::other(fault.to_string()))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(bytes);
        self.with_stream(|stream| stream.call_method1(intern!(stream.py(), "write"), (&text,)).map(drop))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with_stream(|stream| stream.call_method0(intern!(stream.py(), "flush")).map(drop))
    }
}
