//! An engine lives on the thread that made it, while its Python object may go anywhere. So each thread keeps its own
//! engines, and the object is only a handle.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use consort::{Cursor, Engine, Error};
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use crate::callbacks::{Callbacks, Raised};
use crate::{errors, lock, signals};

thread_local! {
    static ENGINES: RefCell<Engines> = RefCell::default();
}

/// How many engines have been released, by any thread. When it changes, each thread looks through its own.
static RELEASES: AtomicU64 = AtomicU64::new(0);

#[derive(Default)]
struct Engines {
    by_id: FxHashMap<u64, (Rc<RefCell<Engine>>, Arc<AtomicBool>)>,
    releases_seen: u64,
}

pub struct Handle {
    id: u64,
    pub callbacks: Arc<Callbacks>,
    is_on_main_thread: bool,
    is_released: Arc<AtomicBool>,
    /// Queries that were dropped on another thread, or while the engine was running.
    abandoned: Mutex<Vec<Cursor>>,
}

/// For the child of a `fork`, which has none of an engine's threads and must leave the parent's solvers and files alone.
#[pyfunction]
pub fn forget_engines() {
    std::mem::forget(ENGINES.take());
}

fn find(id: u64) -> Option<Rc<RefCell<Engine>>> {
    ENGINES.try_with(|engines| Some(engines.borrow().by_id.get(&id)?.0.clone())).ok().flatten()
}

fn drop_released_engines() {
    let releases = RELEASES.load(Relaxed);
    let _ = ENGINES.try_with(|engines| {
        let mut engines = engines.borrow_mut();
        if std::mem::replace(&mut engines.releases_seen, releases) != releases {
            engines.by_id.retain(|_, (_, is_released)| !is_released.load(Relaxed));
        }
    });
}

impl Handle {
    pub fn new(py: Python, engine: Engine, callbacks: Arc<Callbacks>) -> PyResult<Handle> {
        static IDS: AtomicU64 = AtomicU64::new(0);
        let threading = py.import("threading")?;
        let main_thread = threading.call_method0("main_thread")?.getattr("ident")?;
        let is_on_main_thread = threading.call_method0("get_ident")?.eq(main_thread)?;
        let (id, is_released) = (IDS.fetch_add(1, Relaxed), Arc::<AtomicBool>::default());
        drop_released_engines();
        ENGINES.with_borrow_mut(|engines| engines.by_id.insert(id, (Rc::new(engine.into()), is_released.clone())));
        Ok(Handle { id, callbacks, is_on_main_thread, is_released, abandoned: Mutex::default() })
    }

    pub fn is_released(&self) -> bool {
        self.is_released.load(Relaxed)
    }

    /// The engine, or why this thread can't use it now.
    fn engine(&self) -> Result<Rc<RefCell<Engine>>, &'static str> {
        if self.is_released() {
            return Err("the engine is closed");
        }
        let engine =
            find(self.id).ok_or("an engine works only in the thread and process that made it; make another")?;
        if engine.try_borrow_mut().is_err() {
            return Err(
                "the engine is running, and can't be used by a function that it has called; use a second Engine",
            );
        }
        Ok(engine)
    }

    pub fn ensure_usable(&self, py: Python) -> PyResult<()> {
        self.engine().map(drop).map_err(|why| errors::misuse(py, why))
    }

    /// Does something brief, which runs no goal.
    pub fn with<T>(&self, py: Python, work: impl FnOnce(&mut Engine) -> T) -> PyResult<T> {
        let engine = self.engine().map_err(|why| errors::misuse(py, why))?;
        Ok(work(&mut engine.borrow_mut()))
    }

    /// Has the engine work while other Python threads run and Ctrl-C can stop it.
    pub fn run<T: Send>(&self, py: Python, work: impl FnOnce(&mut Engine) -> Result<T, Error> + Send) -> PyResult<T> {
        let (outcome, raised) = self.run_raw(py, work)?;
        outcome.map_err(|error| raised.exception(py, &error))
    }

    pub fn run_raw<T: Send>(&self, py: Python, work: impl FnOnce(&mut Engine) -> T + Send) -> PyResult<(T, Raised)> {
        self.ensure_usable(py)?;
        let detached = || {
            drop_released_engines();
            let engine = self.engine()?;
            let engine = &mut *engine.borrow_mut();
            let abandoned = std::mem::take(&mut *lock(&self.abandoned));
            abandoned.into_iter().for_each(|cursor| engine.close(cursor));
            Ok((work(engine), engine.take_diagnostics()))
        };
        // A signal that came before ours was the handler has cancelled nothing.
        let attempt = || py.check_signals().map(|()| py.detach(detached));
        let outcome =
            if self.is_on_main_thread { signals::watching(&self.callbacks.interrupt, attempt) } else { attempt() };
        let mut raised = self.callbacks.take_raised();
        let signalled = py.check_signals();
        self.callbacks.sweep(py);
        raised.stop.take().map_or(signalled, Err)?;
        let (value, problems) = outcome?.map_err(|why| errors::misuse(py, why))?;
        errors::warn(py, &problems)?;
        Ok((value, raised))
    }

    /// Ends a query's search: at once if the engine is free on this thread, and otherwise when it is next used.
    pub fn abandon(&self, py: Python, cursor: Cursor) -> PyResult<()> {
        if !cursor.is_open() {
            return Ok(());
        }
        lock(&self.abandoned).push(cursor);
        if self.engine().is_ok() { self.run(py, |_| Ok(())) } else { Ok(()) }
    }

    /// Has the engine dropped: at once on its own thread, and otherwise when that next uses any engine, or ends.
    pub fn release(&self, py: Python) {
        if !self.is_released.swap(true, Relaxed) {
            RELEASES.fetch_add(1, Relaxed);
            drop_released_engines();
            self.callbacks.clear(py);
        }
    }
}
