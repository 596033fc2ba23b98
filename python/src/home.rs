//! An engine lives on the thread that made it, while its Python object may go anywhere. So each thread keeps its own
//! engines, and the object is only a handle.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use consort::{Answer, Cursor, Engine, Error};
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use crate::callbacks::{Callbacks, Raised};
use crate::{errors, lock, signals};

thread_local! {
    static ENGINES: RefCell<Engines> = RefCell::default();
    static IS_MAIN_THREAD: Cell<bool> = const { Cell::new(false) };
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
    is_released: Arc<AtomicBool>,
    /// Queries that were dropped on another thread, or while the engine was running.
    abandoned: Mutex<Vec<Cursor>>,
    has_abandoned: AtomicBool,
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
        IS_MAIN_THREAD.set(threading.call_method0("get_ident")?.eq(main_thread)?);
        let (id, is_released) = (IDS.fetch_add(1, Relaxed), Arc::<AtomicBool>::default());
        drop_released_engines();
        ENGINES.with_borrow_mut(|engines| engines.by_id.insert(id, (Rc::new(engine.into()), is_released.clone())));
        Ok(Handle { id, callbacks, is_released, abandoned: Mutex::default(), has_abandoned: false.into() })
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
        self.run_with(py, false, work, |error, raised| raised.exception(py, &error))
    }

    pub fn advance(&self, py: Python, cursor: &mut Cursor) -> PyResult<Option<Answer>> {
        let is_resuming = cursor.is_open();
        let work = |engine: &mut Engine| engine.advance(cursor).transpose().map_err(Box::new);
        self.run_with(py, is_resuming, work, |error, raised| raised.exception(py, &error))
    }

    pub fn run_with<T: Send, E: Send>(
        &self,
        py: Python,
        is_resuming: bool,
        work: impl FnOnce(&mut Engine) -> Result<T, E> + Send,
        exception: impl FnOnce(E, Raised) -> PyErr,
    ) -> PyResult<T> {
        let (mut outcome, mut problems) = (None, Vec::new());
        let detached = || {
            drop_released_engines();
            let engine = self.engine()?;
            let engine = &mut *engine.borrow_mut();
            if self.has_abandoned.load(Relaxed) && self.has_abandoned.swap(false, SeqCst) {
                let abandoned = std::mem::take(&mut *lock(&self.abandoned));
                abandoned.into_iter().for_each(|cursor| engine.close(cursor));
            }
            outcome = Some(work(engine));
            problems = engine.take_diagnostics();
            Ok(())
        };
        // A signal that came before the watch began has cancelled nothing.
        let attempt = || py.check_signals().and_then(|()| py.detach(detached).map_err(|why| errors::misuse(py, why)));
        if IS_MAIN_THREAD.get() {
            signals::watching(&self.callbacks.interrupt, is_resuming, attempt)?;
        } else {
            attempt()?;
        }
        let signalled = py.check_signals();
        let mut raised = self.callbacks.finish(py);
        raised.as_mut().and_then(|raised| raised.stop.take()).map_or(signalled, Err)?;
        if !problems.is_empty() {
            errors::warn(py, &problems)?;
        }
        outcome
            .expect("the work was done")
            .map_err(|error| exception(error, raised.map_or_else(Raised::default, |it| *it)))
    }

    /// Ends a query's search: at once if the engine is free on this thread, and otherwise when it is next used.
    pub fn abandon(&self, py: Python, cursor: Cursor) -> PyResult<()> {
        if !cursor.is_open() {
            return Ok(());
        }
        lock(&self.abandoned).push(cursor);
        self.has_abandoned.store(true, SeqCst);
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
