//! The goals that compile to instructions or to other goals, rather than to calls.

use super::Compiler;
use super::block::{Operand, Step};
use super::body::Body;
use super::needs::Need;
use super::path::{Alternative, Path};
use super::terms::{Terms, constant};
use crate::calculus::{Conditional, Process, is_control};
use crate::machine::Space;
use crate::machine::op::{Kind, Op, Relation};

use crate::solver::Shortcut;
use crate::term::{Atom, Internal, Result, Term, Var};

const LESS: u8 = Relation::LESS;
const EQUAL: u8 = Relation::EQUAL;
const GREATER: u8 = Relation::GREATER;

/// A goal that binds nothing and succeeds at most once.
pub(super) enum Test {
    Arithmetic(Relation, Term, Term),
    Order(Relation, Term, Term),
    Kind(Kind, bool, Term),
    Unifiable(bool, Term, Term),
}

pub(in crate::machine) fn comparison(goal: &Term) -> Option<(Relation, &Term, &Term)> {
    let (name, [left, right]) = goal.parts()? else { return None };
    let outcomes = match name {
        "<" => LESS,
        ">" => GREATER,
        "=<" => LESS | EQUAL,
        ">=" => GREATER | EQUAL,
        "=:=" => EQUAL,
        r"=\=" => LESS | GREATER,
        _ => return None,
    };
    Some((Relation(outcomes), left, right))
}

fn test_goal(goal: &Term) -> Option<Test> {
    if let Some((relation, left, right)) = comparison(goal) {
        return Some(Test::Arithmetic(relation, left.clone(), right.clone()));
    }
    match goal.parts()? {
        (r"\=", [left, right]) => Some(Test::Unifiable(false, left.clone(), right.clone())),
        (name, [left, right]) => {
            let outcomes = match name {
                "==" => EQUAL,
                r"\==" => LESS | GREATER,
                "@<" => LESS,
                "@>" => GREATER,
                "@=<" => LESS | EQUAL,
                "@>=" => GREATER | EQUAL,
                _ => return None,
            };
            Some(Test::Order(Relation(outcomes), left.clone(), right.clone()))
        }
        (name, [term]) => {
            let kind = match name {
                "var" | "nonvar" => Kind::Var,
                "atom" => Kind::Atom,
                "number" => Kind::Number,
                "integer" => Kind::Integer,
                "float" => Kind::Float,
                "atomic" => Kind::Atomic,
                "compound" => Kind::Compound,
                "callable" => Kind::Callable,
                _ => match goal.as_internal()?.0 {
                    Internal::Input => Kind::Input,
                    Internal::Output => Kind::Output,
                    _ => return None,
                },
            };
            Some(Test::Kind(kind, name != "nonvar", term.clone()))
        }
        _ => None,
    }
}

fn times<const N: usize>(parts: [Process; N]) -> Process {
    Process::Times(parts.into())
}

fn fail() -> Process {
    Process::Plus([].into())
}

fn conditional(condition: Process, then: Process, otherwise: Process) -> Process {
    Process::If(Conditional { condition, then, otherwise, soft: false }.into())
}

fn negation(process: Process) -> Process {
    conditional(process, fail(), times([]))
}

fn internal<const N: usize>(step: Internal, args: [&Term; N]) -> Process {
    Process::Search(step.goal(args.map(Term::clone)))
}

impl Compiler<'_> {
    pub(super) fn as_test(&self, process: &Process) -> Option<Test> {
        // Whether two terms unify may be up to the goals that this wakes.
        Self::test_of(process).filter(|test| !(matches!(test, Test::Unifiable(..)) && self.machine.needs(Need::Waking)))
    }

    fn test_of(process: &Process) -> Option<Test> {
        match process {
            Process::Search(goal) => test_goal(goal),
            Process::If(parts) if matches!((&parts.then, &parts.otherwise), (Process::Plus(no), Process::Times(yes)) if no.is_empty() && yes.is_empty()) =>
            {
                match &parts.condition {
                    Process::Unify(left, right) => Some(Test::Unifiable(false, left.clone(), right.clone())),
                    Process::Search(goal) => match test_goal(goal)? {
                        Test::Kind(kind, expected, term) => Some(Test::Kind(kind, !expected, term)),
                        Test::Order(relation, left, right) => {
                            Some(Test::Order(Relation(Relation::ANY ^ relation.0), left, right))
                        }
                        Test::Unifiable(expected, left, right) => Some(Test::Unifiable(!expected, left, right)),
                        // With NaN, a comparison and its opposite are both false.
                        Test::Arithmetic(..) => None,
                    },
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub(super) fn test(
        &mut self,
        test: &Test,
        path: &mut Path,
        alternative: &mut Alternative,
        steps: &mut Vec<Step>,
    ) -> Result<()> {
        let mut terms = Terms { heap: &mut self.machine.heap, path, alternative, steps };
        let otherwise = 0;
        let op = match *test {
            Test::Arithmetic(relation, ref left, ref right) => {
                match (terms.expression(left)?, terms.expression(right)?) {
                    (Operand::Reg(left), Operand::Reg(right)) => Op::Test { relation, left, right, otherwise },
                    (Operand::Const(right), Operand::Reg(left)) => {
                        Op::TestConst { relation: relation.flipped(), left, right, otherwise }
                    }
                    (left, Operand::Const(right)) => {
                        Op::TestConst { relation, left: terms.loaded(left)?, right, otherwise }
                    }
                }
            }
            Test::Order(relation, ref left, ref right) => {
                Op::TestOrder { relation, left: terms.put(left)?, right: terms.put(right)?, otherwise }
            }
            Test::Kind(kind, expected, ref term) => Op::TestKind { kind, expected, src: terms.put(term)?, otherwise },
            Test::Unifiable(expected, ref left, ref right) => {
                Op::TestUnifiable { expected, left: terms.put(left)?, right: terms.put(right)?, otherwise }
            }
        };
        terms.push(op);
        Ok(())
    }

    pub(super) fn inline(&mut self, body: &mut Body, goal: &Term) -> Result<bool> {
        let mut terms = self.terms(body);
        match goal.parts() {
            Some(("is", [result, expression])) => terms.assign(result, expression)?,
            _ if let Some((Internal::Argument, [position, term, argument])) = goal.as_internal() => {
                let (position, src) = (terms.put(position)?, terms.put(term)?);
                let value = terms.define(|dst| Op::Argument { dst, position, src })?;
                terms.get(value, argument)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether a goal means what the library says it does.
    fn is_library(&mut self, goal: &Term) -> bool {
        goal.callable().is_none_or(|(name, args)| {
            let predicate = self.machine.program.predicate(self.space, (name, args.len()));
            self.machine.program.rely_on_library(predicate)
        })
    }

    /// The parts of `Module:Goal`, if both are known and the goal is a predicate's.
    pub(super) fn qualified_call<'g>(&mut self, goal: &'g Term) -> Option<(Space, &'g Term)> {
        let Some((":", [Term::Atom(module), inner])) = goal.parts() else { return None };
        let is_plain = |(name, args): (Atom, &[Term])| !is_control((name, args.len())) && name.as_str() != "::";
        (inner.callable().is_some_and(is_plain) && self.is_library(goal)).then(|| (Space::named(*module), inner))
    }

    /// A goal that keeps its cuts to itself. One that is malformed raises its error only if it is reached.
    fn opaque(&mut self, goal: &Term) -> Process {
        match self.process(goal) {
            Ok(process) if process.cuts() => Process::Call(process.into()),
            Ok(process) => process,
            Err(_) => internal(Internal::Call, [goal]),
        }
    }

    /// The process that a control predicate stands for.
    pub(super) fn expansion(&mut self, goal: &Term) -> Option<Process> {
        Some(match goal.parts().unwrap_or_default() {
            ("call", [inner]) if inner.as_var().is_some() || inner.parts().is_some_and(|parts| parts.0 == "=>") => {
                internal(Internal::Call, [inner])
            }
            ("call", [inner]) => self.opaque(inner),
            (r"\=", [left, right]) => negation(Process::Unify(left.clone(), right.clone())),
            ("once", [inner]) => conditional(self.opaque(inner), times([]), fail()),
            ("ignore", [inner]) if self.is_library(goal) => conditional(self.opaque(inner), times([]), times([])),
            ("not", [inner]) if self.is_library(goal) => negation(self.opaque(inner)),
            ("forall", [condition, action]) if self.is_library(goal) => {
                negation(times([self.opaque(condition), negation(self.opaque(action))]))
            }
            ("findall", [template, inner, results]) => self.collection(template, inner, results, &Term::nil()),
            ("findall", [template, inner, results, tail]) if self.is_library(goal) => {
                self.collection(template, inner, results, tail)
            }
            ("catch", [inner, catcher, recovery]) => {
                let outer = self.fresh();
                let protected = times([
                    internal(Internal::EnterCatch, [&outer]),
                    self.opaque(inner),
                    internal(Internal::ExitCatch, [&outer]),
                ]);
                Process::Plus([protected, times([internal(Internal::Caught, [catcher]), self.opaque(recovery)])].into())
            }

            _ => return None,
        })
    }

    fn collection(&mut self, template: &Term, goal: &Term, results: &Term, tail: &Term) -> Process {
        let bag = self.fresh();
        // The cut is never reached. It tells a fair search that these answers must not be cut off.
        let collect = times([self.opaque(goal), internal(Internal::Collect, [&bag, template]), Process::Cut, fail()]);
        let finish = internal(Internal::Collected, [&bag, results, tail]);
        Process::Call(times([internal(Internal::NewBag, [&bag]), Process::Plus([collect, finish].into())]).into())
    }

    pub(super) fn shortcut(&mut self, goal: &Term, body: &Body) -> Option<Shortcut> {
        let is_unseen = |var: Var| !body.alternative.variables.contains_key(&var);
        if !body.path.shortcuts {
            return None;
        }
        if let Some(("arg", [position, ..])) = goal.parts().filter(|parts| parts.1.len() == 3) {
            let is_possible =
                position.as_var().map_or(constant(position).is_some_and(|c| c.is_small()), |var| !is_unseen(var));
            let direct = Internal::Argument.goal(goal.children().iter().cloned());
            return is_possible.then(|| Shortcut::new(position.variables(), Vec::new(), direct));
        }
        let shortcut = self.machine.shortcuts_for(goal)?(goal, &is_unseen)?;
        (self.is_library(goal) && !shortcut.inputs.iter().any(|&input| is_unseen(input))).then_some(shortcut)
    }
}
