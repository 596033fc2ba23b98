//! The steps that compiled code and the libraries are made of.

use std::time::Duration;

use super::{Builtin, internal_control, internal_native};
use crate::loader::each_indicator;
use crate::machine::{Bag, Collected, Machine, Next, Port};
use crate::solver::Purpose;
use crate::syntax::translate_grammar_body;
use crate::term::{Atom, Cell, Fault, Internal, Names, Result, Stored, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    internal_control(Internal::Call, super::control::call::<0>),
    internal_control(Internal::Constrain, |m| m.prove_atom(m.argument(0), true)),
    internal_control(Internal::Add, |m| m.prove_atom(m.argument(0), false)),
    internal_native(Internal::Declare, |m, args| m.declare(args[0], args[1])),
    internal_native(Internal::CloseSymbol, |m, args| m.close_symbol(args[0], args[1])),
    internal_control(Internal::Hypothesis, Machine::assume_or_refute),
    internal_native(Internal::NoteProof, |m, _| m.note_proof()),
    internal_native(Internal::Discharge, |m, _| m.close_scope()),
    internal_native(Internal::IsGuarded, |m, args| {
        let is_guarded = m.is_guarded(m.atom_argument(args[0])?, args[1])?;
        m.unify_term(args[2], &is_guarded.into())
    }),
    internal_native(Internal::DropAssumptions, |m, args| m.drop_assumptions(args[0])),
    internal_native(Internal::DependsOnEach, depends_on_each),
    internal_native(Internal::Agree, |m, _| m.gather_constraints()),
    internal_native(Internal::EnterCatch, |m, args| {
        let outer = m.enter_catch();
        m.unify(args[0], outer)
    }),
    internal_native(Internal::ExitCatch, |m, args| m.exit_catch(args[0])),
    internal_control(Internal::Caught, |m| {
        m.catch_ball(m.argument(0))?.map_or(Ok(Next::Fail), |goal| proceed_with(m, goal))
    }),
    internal_native(Internal::ChoiceHeight, |m, args| m.unify(args[0], Cell::count(m.choice_height()))),
    internal_control(Internal::AwaitCut, |m| {
        let is_last = !m.await_cut(m.argument(0).index(), m.argument(1));
        m.unify_term(m.argument(2), &is_last.into()).map(Next::from)
    }),
    internal_native(Internal::SetAlarm, |m, args| {
        let seconds = m.number(args[0])?.to_f64().max(0.0);
        m.set_alarm(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        Ok(true)
    }),
    internal_native(Internal::ClearAlarm, |m, _| {
        m.clear_alarm();
        Ok(true)
    }),
    internal_native(Internal::NewBag, new_bag),
    internal_native(Internal::Collect, collect),
    internal_control(Internal::Collected, collected),
    internal_control(Internal::BeginFair, Machine::begin_fair),
    internal_control(Internal::EndFair, |m| m.end_fair(m.argument(0)).map(Next::from)),
    internal_native(Internal::AsBefore, |m, args| m.choose_as_before(args[0], args[1], args[2])),
    internal_control(Internal::BeginPruning, Machine::begin_pruning),
    internal_native(Internal::EndPruning, |m, args| m.end_pruning(args[0])),
    internal_native(Internal::BeginCall, |m, args| {
        let call = m.begin_call();
        m.unify(args[0], Cell::count(call))
    }),
    internal_native(Internal::Port, |m, args| {
        let port = [Port::Call, Port::Exit, Port::Redo, Port::Fail].get(args[0].index()).copied();
        m.observe(port.ok_or_else(|| m.domain_error("port", args[0]))?, args[1], args[2], args[3].index())
            .map(|()| true)
    }),
    internal_native(Internal::HasOnlyDifferences, |m, args| Ok(m.has_only_differences(args[0]))),
    internal_native(Internal::Force, |m, args| {
        let value = m.force(args[0])?;
        m.unify(args[1], value)
    }),
    internal_native(Internal::Describe, |m, args| {
        m.unify_term(args[1], &Fault::throw(m.heap.to_tree(args[0])).to_string().into())
    }),
    internal_native(Internal::GrammarGoal, grammar_goal),
];

/// Goes on with a goal that is nearly always `true`.
pub(super) fn proceed_with(m: &mut Machine, goal: Cell) -> Result<Next> {
    if goal == Cell::atom(Atom::TRUE) { Ok(Next::Proceed) } else { m.call_goal(goal, &[]) }
}

impl Machine {
    /// A term with its forced values, and the goals that put its constraints on a copy.
    pub(super) fn with_constraints(&mut self, term: Cell) -> Result<(Cell, Vec<Cell>)> {
        let term = self.force(term)?;
        Ok((term, if self.involves_solver(term) { self.residue(term, Purpose::Copy)? } else { Vec::new() }))
    }
}

fn depends_on_each(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let Some((name, arity, _)) = m.heap.callable(args[0]) else { return Ok(false) };
    let cases = m.list_argument(args[1])?.into_iter().map(|heads| each_indicator(&m.heap.to_tree(heads)));
    Ok(cases.collect::<Result<Vec<_>>>()?.iter().all(|heads| m.depends_on((name, arity), heads)))
}

fn new_bag(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let choice = m.choice_height();
    // An exception leaves its bags behind.
    while m.exec.bags.pop_if(|bag| bag.choice >= choice).is_some() {}
    m.exec.bags.push(Bag { choice, answers: Vec::new(), goals: Vec::new(), bytes: 0 });
    m.unify(args[0], Cell::count(m.exec.bags.len() - 1))
}

/// Always fails, for the next answer.
fn collect(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let position = m.bag_position(args[0])?;
    if !m.check_before_cut(m.exec.bags[position].choice)? {
        return Ok(false);
    }
    let answer = match args[1] {
        constant if constant.is_atom() || constant.is_small() => Collected::Constant(constant),
        term => Collected::Copy(copy_for_bag(m, term, position)?),
    };
    let bag = &mut m.exec.bags[position];
    bag.bytes += if let Collected::Copy(stored) = &answer { 32 + stored.bytes() } else { 24 };
    bag.answers.push(answer);
    let bytes = bag.bytes;
    // The answers will need as much again on the heap.
    m.ensure_room(bytes).map(|()| false)
}

fn copy_for_bag(m: &mut Machine, term: Cell, position: usize) -> Result<Stored> {
    let (stored, survey) = m.heap.store(term);
    if !(survey.attributed || survey.foreign) {
        return Ok(stored);
    }
    let (answer, goals) = m.with_constraints(term)?;
    let goal = m.conjunction(&goals);
    let (pair, bag) = (m.heap.cons(answer, goal), &mut m.exec.bags[position]);
    bag.goals.push(bag.answers.len());
    Ok(m.heap.store(pair).0)
}

fn collected(m: &mut Machine) -> Result<Next> {
    m.exec.bags.truncate(m.bag_position(m.argument(0))? + 1);
    let Bag { answers, goals: constrained, .. } = m.exec.bags.pop().expect("the position is valid");
    let on_heap = |answer| match answer {
        Collected::Constant(constant) => constant,
        Collected::Copy(stored) => m.heap.restore(&stored),
    };
    let mut answers: Vec<Cell> = answers.into_iter().map(on_heap).collect();
    let mut goals = Vec::new();
    for position in constrained {
        let pair = answers[position].address();
        answers[position] = m.heap.at(pair);
        goals.extend(Some(m.heap.at(pair + 1)).filter(|&goal| goal != Cell::atom(Atom::TRUE)));
    }
    let list = m.heap.list_with_tail(&answers, m.argument(2));
    if goals.is_empty() {
        return m.unify(m.argument(1), list).map(Next::from);
    }
    goals.push(m.heap.compound(Atom::EQUAL, &[m.argument(1), list]));
    let goals = m.heap.list(&goals);
    m.call_goal(Cell::atom(Internal::CallEach.into()), &[goals])
}

impl Machine {
    fn bag_position(&self, bag: Cell) -> Result<usize> {
        Some(bag.index())
            .filter(|&position| bag.is_small() && position < self.exec.bags.len())
            .ok_or_else(|| self.domain_error("bag", bag))
    }
}

fn grammar_goal(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    // The lists stay on the heap: two stand-ins take their places.
    let mut names = Names::default();
    let body = m.heap.export(args[0], None, |variable| names.name(variable));
    let known = names.cells.len();
    let [start, end] = [known, known + 1].map(|number| Term::Var(crate::term::Var::new(number)));
    let goal = translate_grammar_body(&body, &start, &end, known + 2)?;
    let mut cells: rustc_hash::FxHashMap<usize, Cell> =
        names.cells.into_iter().chain([args[1], args[2]]).enumerate().collect();
    let goal = m.heap.import(&goal, |heap, variable| *cells.entry(variable.index()).or_insert_with(|| heap.fresh()));
    m.unify(args[3], goal)
}
