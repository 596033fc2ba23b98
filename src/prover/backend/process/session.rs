//! A child process as a session.

use std::cell::RefCell;
use std::rc::Rc;

use super::reply::Reply;
use super::request::{Names, function_of};
use super::{Child, Programs};
use crate::prover::Budget;
use crate::prover::backend::{Method, Result, Session, Tactic, out_of_time};
use crate::prover::logic::text::{Reader, Sexp};
use crate::prover::logic::{Expr, Linear, Sort, Traits, Value};
use crate::{Fault, Rational};

const OPTIONS: &str =
    "(set-option :print-success false)(set-option :produce-models true)(set-option :produce-unsat-assumptions true)";
/// A child that has grown by more than this is not kept, since its memory would count against later checks.
const MAX_KEPT_BYTES: usize = 32 << 20;
const MAX_KEPT_CHILDREN: usize = 2;
/// Writing a longer number can't be interrupted, and Z3 would take minutes to read it.
const MAX_LITERAL_BITS: usize = 1 << 22;

/// Children that wait for their next session.
#[derive(Default)]
pub(in crate::prover::backend) struct Pool(RefCell<Vec<(Programs, Child)>>);

struct ChildSession {
    pool: Rc<Pool>,
    programs: Programs,
    method: Method,
    /// `None` once the child has ended or reported an error.
    child: Option<Child>,
    names: Names,
    /// Commands that need no reply. They are sent with the next one that does, to save round trips.
    unsent: String,
    /// What was declared at each open level. A pop makes the child forget that, so it is sent again.
    levels: Vec<String>,
    has_cores: bool,
}

impl Pool {
    pub fn session(self: &Rc<Pool>, programs: &Programs, method: &Method, budget: &Budget) -> Result<Box<dyn Session>> {
        match method {
            Method::Incremental => {}
            Method::Tactic(_) => programs.require_z3("tactics")?,
            Method::Horn(_) => programs.require_z3("Horn clauses")?,
        }
        if budget.is_spent() {
            return Err(out_of_time());
        }
        let mut waiting = self.0.borrow_mut();
        waiting.retain_mut(|(_, child)| child.is_worth_keeping(MAX_KEPT_BYTES));
        let (mut child, reset) = match waiting.iter().position(|entry| entry.0 == *programs) {
            Some(position) => (waiting.remove(position).1, "(reset)"),
            None => (Child::start(programs, budget)?, ""),
        };
        // Z3 4.8's library refuses the option for cores.
        let has_cores = child.exchange(format!("{reset}{OPTIONS}"), budget)?.trim().is_empty();
        // Naming a logic would narrow what Z3 takes.
        let (unsent, levels) = (if programs.is_z3() { "" } else { "(set-logic ALL)" }.into(), Vec::new());
        let (pool, programs, method, names) = (self.clone(), programs.clone(), method.clone(), Names::default());
        Ok(Box::new(ChildSession { pool, programs, method, child: Some(child), names, unsent, levels, has_cores }))
    }
}

impl Drop for ChildSession {
    fn drop(&mut self) {
        let mut waiting = self.pool.0.borrow_mut();
        let child = self.child.take().filter(|_| waiting.len() < MAX_KEPT_CHILDREN);
        waiting.extend(child.map(|child| (self.programs.clone(), child)));
        waiting.retain_mut(|(_, child)| child.is_worth_keeping(MAX_KEPT_BYTES));
    }
}

impl ChildSession {
    /// Queues a command, after the declarations that it needs.
    fn queue(&mut self, command: &str) {
        let declarations = std::mem::take(&mut self.names.declarations);
        self.unsent.extend([&declarations, command, "\n"]);
        self.levels.last_mut().into_iter().for_each(|level| level.push_str(&declarations));
    }

    /// Sends a command, and returns the last reply.
    fn ask(&mut self, command: &str, budget: &Budget) -> Result<Sexp> {
        let mut child = self.child.take().ok_or_else(out_of_time)?;
        self.queue(command);
        let (text, name) = (child.exchange(std::mem::take(&mut self.unsent), budget)?, self.programs.name());
        if let Some(error) = text.lines().find_map(|line| line.trim_start().strip_prefix("(error")) {
            let reason = error.trim().trim_matches(['"', ')']);
            return Err(match self.programs.solver() {
                Some(_) => {
                    Fault::message("solver_error", format!("the solver {name} can't take this constraint: {reason}"))
                }
                None => Fault::unknown(format!("Z3 gave up: {reason}")),
            });
        }
        let mut reader = Reader::new(text.as_bytes());
        let last = std::iter::from_fn(|| reader.next().transpose()).last().and_then(|reply| reply.ok());
        self.child = Some(child);
        last.ok_or_else(|| self.unreadable())
    }

    fn unreadable(&self) -> Fault {
        Fault::unknown(format!("{} gave a reply that can't be read", self.programs.name()))
    }

    /// The value that a reply to `get-value` gives for each term.
    fn get_value(&mut self, terms: &[&str], budget: &Budget) -> Result<Vec<Sexp>> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let mut reply = self.ask(&format!("(get-value ({}))", terms.join(" ")), budget)?;
        let values: Vec<Sexp> = reply.take_items().iter_mut().filter_map(|pair| pair.take_items().pop()).collect();
        if values.len() == terms.len() { Ok(values) } else { Err(self.unreadable()) }
    }

    /// A reader for some replies, which knows a fraction near each irrational number in them.
    fn reader_for(&mut self, replies: &[Sexp], budget: &Budget) -> Result<Reply<'_>> {
        let parts = replies.iter().flat_map(Sexp::parts).filter(|part| matches!(part.form(), Some(("root-obj", _))));
        let roots: Vec<String> = parts.map(Sexp::to_string).collect();
        let mut decimals = Vec::new();
        if !roots.is_empty() {
            self.queue("(set-option :pp.decimal true)(set-option :pp.decimal_precision 20)");
            decimals = self.get_value(&roots.iter().map(String::as_str).collect::<Vec<_>>(), budget)?;
            self.ask("(set-option :pp.decimal false)(echo \"exact\")", budget)?;
        }
        let mut reader = Reply::new(&mut self.names);
        for (root, decimal) in roots.into_iter().zip(&decimals) {
            // Z3 marks a decimal that is cut short.
            let decimal = Reader::new(decimal.to_string().replace('?', "").as_bytes()).next().ok().flatten();
            let near = decimal.and_then(|decimal| reader.term_of(&decimal, Sort::REAL)?.as_rational());
            reader.approximations.extend(near.map(|near| (root, near)));
        }
        Ok(reader)
    }

    fn verdict(&mut self, command: &str, budget: &Budget) -> Result<bool> {
        self.names.elements.clear();
        match self.ask(command, budget)?.word() {
            Some("sat") => Ok(true),
            Some("unsat") => Ok(false),
            Some("unknown") => {
                let reply = self.ask("(get-info :reason-unknown)", budget).ok();
                let reason = reply.and_then(|mut reply| reply.take_items().pop()).map(|reason| reason.to_string());
                let reason = reason.as_deref().unwrap_or("no reason").trim_matches(['"', '(', ')']);
                Err(Fault::unknown(format!("{} gave up: {reason}", self.programs.name())))
            }
            _ => Err(self.unreadable()),
        }
    }
}

impl Session for ChildSession {
    fn assert(&mut self, formulas: &[Expr], _: &Budget) -> Result<()> {
        for formula in formulas {
            if formula.parts_with(Traits::HUGE).any(|part| part.op().literal_bits() > MAX_LITERAL_BITS) {
                return Err(Fault::unknown("a number or text is too large for the solver"));
            }
            let text = self.names.term(formula);
            if self.names.lacks_name {
                return Err(Fault::unknown("a model holds a value of an uninterpreted sort"));
            }
            self.queue(&format!("(assert {text})"));
        }
        Ok(())
    }

    fn push(&mut self, _: &Budget) -> Result<()> {
        self.queue("(push 1)");
        self.levels.push(String::new());
        Ok(())
    }

    fn pop(&mut self, levels: usize, _: &Budget) -> Result<()> {
        self.queue(&format!("(pop {levels})"));
        self.names.declarations = self.levels.split_off(self.levels.len() - levels).concat();
        Ok(())
    }

    fn check(&mut self, assumptions: &[Expr], budget: &Budget) -> Result<bool> {
        let literals: Vec<String> = assumptions.iter().map(|literal| self.names.term(literal)).collect();
        let command = match &self.method {
            _ if !literals.is_empty() => format!("(check-sat-assuming ({}))", literals.join(" ")),
            Method::Incremental => "(check-sat)".into(),
            Method::Tactic(tactic) => format!("(check-sat-using {tactic})"),
            Method::Horn(engine) => {
                let settings: String =
                    engine.settings().iter().map(|(name, value)| format!(" :{name} {value}")).collect();
                format!("(check-sat-using (using-params horn{settings}))")
            }
        };
        self.verdict(&command, budget)
    }

    fn core(&mut self, assumptions: &[Expr], budget: &Budget) -> Result<Vec<usize>> {
        if assumptions.is_empty() || !self.has_cores {
            return Ok((0..assumptions.len()).collect());
        }
        let reply = self.ask("(get-unsat-assumptions)", budget)?;
        let needed: rustc_hash::FxHashSet<String> =
            reply.list().map_err(|_| self.unreadable())?.iter().map(Sexp::to_string).collect();
        let core: Vec<usize> =
            (0..assumptions.len()).filter(|&at| needed.contains(&self.names.term(&assumptions[at]))).collect();
        // If part of the reply matched no assumption, the core is incomplete and unsound, so use them all.
        Ok(if core.len() < needed.len() { (0..assumptions.len()).collect() } else { core })
    }

    fn values(&mut self, exprs: &[Expr], budget: &Budget) -> Result<Vec<Option<Value>>> {
        let terms: Vec<Option<String>> = exprs.iter().map(|expr| self.names.term_in_model(expr)).collect();
        let replies = self.get_value(&terms.iter().flatten().map(String::as_str).collect::<Vec<_>>(), budget)?;
        let (mut reader, mut replies) = (self.reader_for(&replies, budget)?, replies.iter());
        let value = |(expr, term): (&Expr, Option<String>)| {
            let Some(term) = term else { return expr.name().map(|_| Value::simplest(expr.sort())) };
            let value = reader.term_of(replies.next()?, expr.sort())?.to_value();
            if let Value::Small(number) = value
                && expr.sort().is_uninterpreted()
            {
                reader.names.elements.get_mut(number as usize)?.1.get_or_insert(term);
            }
            Some(value)
        };
        Ok(exprs.iter().zip(terms).map(value).collect())
    }

    fn interpretation(&mut self, call: &Expr, budget: &Budget) -> Result<Option<Expr>> {
        let Some(name) = self.names.declared(&function_of(call)).map(String::from) else {
            return Ok(Some(call.clone()));
        };
        let definitions = self.ask("(get-model)", budget)?.take_items();
        let mut reader = self.reader_for(&definitions, budget)?;
        reader.definitions = &definitions;
        Ok(reader.call(&name, call.args()).unwrap_or_else(|| Some(call.clone())))
    }

    fn transform(&mut self, tactic: &Tactic, budget: &Budget) -> Result<Option<Expr>> {
        self.programs.require_z3("tactics")?;
        let reply = self.ask(&format!("(apply {tactic})"), budget)?;
        let mut reader = Reply::new(&mut self.names);
        let mut case = |goal: &Sexp| {
            let formulas =
                goal.form()?.1.iter().take_while(|item| !item.word().is_some_and(|word| word.starts_with(':')));
            formulas.map(|formula| reader.term_of(formula, Sort::BOOL)).collect::<Option<Vec<_>>>().map(Expr::all)
        };
        let Some(("goals", goals)) = reply.form() else { return Ok(None) };
        Ok(goals.iter().map(&mut case).collect::<Option<Vec<_>>>().map(Expr::any))
    }

    fn minimum(&mut self, term: &Expr, budget: &Budget) -> Result<Option<[Rational; 3]>> {
        self.programs.require_z3("optimisation")?;
        let objective = self.names.term(term);
        // Older versions of Z3's library read scripts without the commands for optimisation.
        if self.ask(&format!("(minimize {objective})(echo \"taken\")"), budget).is_err()
            || !self.verdict("(check-sat)", budget)?
        {
            return Ok(None);
        }
        let value =
            self.ask("(get-objectives)", budget)?.take_items().pop().and_then(|mut pair| pair.take_items().pop());
        let (mut reader, units) = (Reply::new(&mut self.names), [(); 2].map(|()| Expr::fresh(Sort::REAL)));
        reader.locals.extend(["oo", "epsilon"].map(String::from).into_iter().zip(units.clone()));
        let Some(sum) = value.and_then(|value| reader.term_of(&value, Sort::REAL)) else { return Ok(None) };
        let Linear { terms, constant } = Linear::of(&sum);
        let [infinite, infinitesimal] =
            units.map(|unit| terms.iter().find(|term| term.0 == unit).map(|term| term.1.clone()).unwrap_or_default());
        Ok(Some([infinite, constant, infinitesimal]))
    }

    fn is_lost(&self) -> bool {
        self.child.is_none()
    }
}
