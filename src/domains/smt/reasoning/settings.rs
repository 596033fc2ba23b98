//! The options of `funrec/2`, which hold for one goal.

use std::rc::Rc;
use std::time::Duration;

use super::{Result, items};
use crate::domains::smt::solver::Smt;
use crate::prover::Budget;
use crate::prover::backend::{Programs, Tactic};
use crate::solver::{Context, Verdict};
use crate::term::deeper;
use crate::{Fault, Strategy, Term};

/// How long a solver may take to start.
const STARTING_TIME: Duration = Duration::from_secs(10);

fn tactic(term: &Term) -> Result<Tactic> {
    let inner = |part: &Term| deeper(|| tactic(part));
    Ok(match term.parts() {
        Some((name, [])) => Tactic::find(name)?,
        Some(("then" | "and_then", parts)) => Tactic::Then(parts.iter().map(inner).collect::<Result<_>>()?),
        Some(("or_else", parts)) => Tactic::OrElse(parts.iter().map(inner).collect::<Result<_>>()?),
        Some(("repeat", [repeated])) => Tactic::Repeat(inner(repeated)?.into()),
        Some(("try_for", [limited, millis])) if let Some(Ok(millis)) = millis.as_i64().map(u32::try_from) => {
            Tactic::TryFor(inner(limited)?.into(), millis)
        }
        _ => return Err(Fault::domain_error("tactic", term)),
    })
}

impl Smt {
    pub(super) fn enter_settings(&mut self, options: &Term, cx: &Context) -> Result<()> {
        let mut settings = self.prover.settings.clone();
        for option in items(options)? {
            match option.parts() {
                Some(("strategy", [name])) => {
                    settings.strategy = match name.as_atom() {
                        Some("unfold") => Strategy::Unfold,
                        Some("finite_model") => Strategy::FiniteModel,
                        Some("narrow") => Strategy::Narrow,
                        Some("induction") => Strategy::Induction,
                        Some("portfolio" | "default") => Strategy::Portfolio,
                        _ => return Err(Fault::domain_error("strategy", name)),
                    }
                }
                Some(("depth", [depth])) if let Some(Ok(depth)) = depth.as_i64().map(usize::try_from) => {
                    settings.depth = Some(depth)
                }
                Some(("timeout", [seconds]))
                    if let Some(Ok(time)) =
                        seconds.as_rational().map(|seconds| Duration::try_from_secs_f64(seconds.to_f64().value())) =>
                {
                    settings.timeout = Some(time);
                }
                Some(("tactic", [written])) => settings.tactic = Some(tactic(written)?),
                Some(("solver", [name])) => settings.solver = Some(self.allowed_solver(name)?),
                _ => return Err(Fault::domain_error("funrec_option", option)),
            }
        }
        let (is_other, has_tactic) = (settings.solver != self.prover.settings.solver, settings.tactic.is_some());
        self.state.settings.push_back(Rc::new(settings));
        self.refresh();
        if has_tactic {
            self.prover.backend.require_z3("tactics")?;
        }
        // Start the solver now, so that a missing one is reported even if the goal never uses it.
        if is_other { self.prover.backend.probe(&Budget::new(STARTING_TIME, cx.interrupt())) } else { Ok(()) }
    }

    fn allowed_solver(&self, written: &Term) -> Result<String> {
        let name = written.as_atom().or(written.as_str()).ok_or_else(|| Fault::type_error("atom", written))?;
        let is_chosen = self.state.settings.front().is_some_and(|first| first.solver.as_deref() == Some(name));
        match self.allows_any_solver || is_chosen || Programs::is_known(name) {
            true => Ok(name.into()),
            false => {
                Err(Fault::message("solver_error", format!("{name} is no well-known solver, and may not be started")))
            }
        }
    }

    /// What the goal's own settings could not decide stays undecided.
    pub(super) fn exit_settings(&mut self, cx: &mut Context) -> Result<bool> {
        let verdict = self.decide(cx)?;
        self.state.settings.pop_back();
        self.refresh();
        if let Verdict::Unknown(reason) = &verdict {
            self.state.undecided = Some(reason.as_str().into());
            cx.check_later();
        }
        Ok(verdict != Verdict::Unsat)
    }
}
