//! A naive interpreter that follows the equations of the calculus, as an oracle for random programs.

use std::collections::HashMap;

use consort::solver::Quantified;
use consort::{Term, Var};

use crate::support::{Rng, engine, pick, seeds};

const MAX_DEPTH: usize = 12;
const MAX_STEPS: usize = 3_000;
const MAX_ANSWERS: usize = 30;

/// Why a search does not go on to its next alternative.
enum Stop {
    Cut(usize),
    Thrown(Term),
    /// A ball that passes a catch whose goal has already exited.
    Passing(usize, Term),
    OutOfBounds,
}

type Flow = Result<(), Stop>;

#[derive(Clone, Default)]
struct State {
    values: HashMap<Var, Term>,
    /// The newest symbol that each variable may hold.
    scopes: HashMap<Var, usize>,
    symbols: usize,
}

#[derive(Clone, Copy)]
struct Place<'p> {
    rules: &'p [Term],
    barrier: usize,
    depth: usize,
}

#[derive(Default)]
struct Interpreter {
    names: usize,
    steps: usize,
}

type Next<'n> = &'n mut dyn FnMut(&mut Interpreter, State) -> Flow;

fn symbol_number(term: &Term) -> Option<usize> {
    if let Some(("$symbol", [number])) = term.parts() { number.as_i64().map(|number| number as usize) } else { None }
}

impl State {
    fn resolve(&self, term: &Term) -> Term {
        term.substitute(|variable| self.values.get(&variable).map(|value| self.resolve(value)))
    }

    fn unify(mut self, left: &Term, right: &Term) -> Option<State> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        match (&left, &right) {
            _ if left == right => Some(self),
            (Term::Var(variable), value) | (value, Term::Var(variable)) => {
                let scope = self.scopes.get(variable).copied().unwrap_or(0);
                if value.variables().contains(variable)
                    || value.subterms().filter_map(symbol_number).any(|own| own > scope)
                {
                    return None;
                }
                for inner in value.variables() {
                    self.scopes.entry(inner).and_modify(|own| *own = scope.min(*own));
                }
                self.values.insert(*variable, value.clone());
                Some(self)
            }
            (Term::Compound(name, args), Term::Compound(other, others))
                if name == other && args.len() == others.len() =>
            {
                args.iter().zip(others.iter()).try_fold(self, |state, (left, right)| state.unify(left, right))
            }
            _ => None,
        }
    }
}

impl Interpreter {
    fn name(&mut self) -> usize {
        self.names += 1;
        1_000 + self.names
    }

    /// The body of a quantifier, with a fresh symbol or variable for each that it binds.
    fn open(&mut self, quantified: &Quantified, with_symbols: bool, state: &mut State) -> Term {
        quantified.binders.iter().fold(quantified.body.clone(), |body, &(bound, _)| {
            let name = self.name();
            let value = if with_symbols { Term::compound("$symbol", [name.into()]) } else { Var::new(name).into() };
            if with_symbols {
                state.symbols = name
            } else {
                _ = state.scopes.insert(Var::new(name), state.symbols)
            }
            body.substitute(|variable| (variable == bound).then(|| value.clone()))
        })
    }

    fn opaque(&mut self, goal: &Term, state: State, place: Place, next: Next) -> Flow {
        let barrier = self.name();
        match self.search(goal, state, Place { barrier, ..place }, next) {
            Err(Stop::Cut(target)) if target == barrier => Ok(()),
            flow => flow,
        }
    }

    fn first(&mut self, goal: &Term, state: State, place: Place) -> Result<Option<State>, Stop> {
        let mut found = None;
        let once = Term::conjunction([Term::compound("call", [goal.clone()]), Term::atom("!")]);
        self.opaque(&once, state, place, &mut |_, state| {
            found = Some(state);
            Ok(())
        })
        .map(|()| found)
    }

    fn search(&mut self, goal: &Term, mut state: State, place: Place, next: Next) -> Flow {
        self.steps += 1;
        if self.steps > MAX_STEPS || place.depth > MAX_DEPTH {
            return Err(Stop::OutOfBounds);
        }
        if let Some(quantified) = Quantified::of(goal) {
            let body = self.open(&quantified, quantified.universal, &mut state);
            return self.search(&body, state, place, next);
        }
        let mut test = |this: &mut Interpreter, holds: bool, state| if holds { next(this, state) } else { Ok(()) };
        match goal.parts().unwrap() {
            ("true", []) => test(self, true, state),
            ("fail", []) => Ok(()),
            ("!", []) => test(self, true, state).and(Err(Stop::Cut(place.barrier))),
            ("=", [left, right]) => state.unify(left, right).map_or(Ok(()), |state| next(self, state)),
            (r"\=", [left, right]) => test(self, state.clone().unify(left, right).is_none(), state),
            ("==", [left, right]) => test(self, state.resolve(left) == state.resolve(right), state),
            ("var", [term]) => test(self, state.resolve(term).as_var().is_some(), state),
            (name @ ("<" | ">="), sides) => match [0, 1].map(|side| state.resolve(&sides[side]).as_i64()) {
                [Some(left), Some(right)] => test(self, (left < right) == (name == "<"), state),
                _ => Err(Stop::OutOfBounds),
            },
            (",", [first, second]) => {
                self.search(first, state, place, &mut |this, state| this.search(second, state, place, next))
            }
            (";", [first, no]) if let Some(("->", [condition, yes])) = first.parts() => {
                match self.first(condition, state.clone(), place)? {
                    Some(state) => self.search(yes, state, place, next),
                    None => self.search(no, state, place, next),
                }
            }
            (";", [first, second]) => {
                self.search(first, state.clone(), place, next).and_then(|()| self.search(second, state, place, next))
            }
            (r"\+", [inner]) => {
                self.first(inner, state.clone(), place).and_then(|found| test(self, found.is_none(), state))
            }
            ("call", [inner]) => self.opaque(inner, state, place, next),
            ("=>", [rule, inner]) => {
                let rules = [std::slice::from_ref(rule), place.rules].concat();
                self.search(inner, state, Place { rules: &rules, ..place }, next)
            }
            ("throw", [ball]) => Err(Stop::Thrown(ball.clone())),
            ("catch", [inner, catcher, recovery]) => {
                let own = self.name();
                let mut exit = |this: &mut Interpreter, state| {
                    next(this, state)
                        .map_err(|stop| if let Stop::Thrown(ball) = stop { Stop::Passing(own, ball) } else { stop })
                };
                match self.opaque(inner, state.clone(), place, &mut exit) {
                    Err(Stop::Thrown(ball)) if ball == *catcher => self.opaque(recovery, state, place, next),
                    Err(Stop::Passing(owner, ball)) if owner == own => Err(Stop::Thrown(ball)),
                    flow => flow,
                }
            }
            _ => {
                let inner = Place { barrier: self.name(), depth: place.depth + 1, ..place };
                match place.rules.iter().try_for_each(|rule| self.apply(rule, goal, state.clone(), inner, next)) {
                    Err(Stop::Cut(target)) if target == inner.barrier => Ok(()),
                    flow => flow,
                }
            }
        }
    }

    fn apply(&mut self, rule: &Term, atom: &Term, mut state: State, place: Place, next: Next) -> Flow {
        if let Some(quantified) = Quantified::of(rule) {
            let body = self.open(&quantified, false, &mut state);
            return self.apply(&body, atom, state, place, next);
        }
        match rule.parts().unwrap() {
            (",", [first, second]) => self
                .apply(first, atom, state.clone(), place, next)
                .and_then(|()| self.apply(second, atom, state, place, next)),
            (":-", [head, body]) => {
                self.apply(head, atom, state, place, &mut |this, state| this.search(body, state, place, next))
            }
            _ => state.unify(rule, atom).map_or(Ok(()), |state| next(self, state)),
        }
    }
}

struct Generator {
    rng: Rng,
    scope: Vec<Var>,
    names: usize,
}

impl Generator {
    fn term(&mut self, depth: u32) -> Term {
        match self.rng.u8(..if depth == 0 { 7 } else { 10 }) {
            0..4 if !self.scope.is_empty() => pick(&mut self.rng, &self.scope).into(),
            0..6 => self.rng.i64(0..3).into(),
            6 => Term::atom(pick(&mut self.rng, &["a", "[]"])),
            7 => Term::compound("f", [self.term(depth - 1)]),
            _ => Term::compound(pick(&mut self.rng, &["[|]", "g"]), [self.term(depth - 1), self.term(depth - 1)]),
        }
    }

    fn atom(&mut self) -> Term {
        let (name, arity) = pick(&mut self.rng, &[("p", 1), ("q", 2), ("r", 2), ("s", 3)]);
        Term::compound(
            name,
            (0..arity).map(|_| self.rng.u32(..3)).collect::<Vec<_>>().into_iter().map(|depth| self.term(depth)),
        )
    }

    fn quantified(&mut self, is_universal: bool, count: usize, body: impl FnOnce(&mut Generator) -> Term) -> Term {
        let (outer, bound): (_, Vec<Var>) =
            (self.scope.len(), (self.names..self.names + count).map(Var::new).collect());
        self.names += count;
        self.scope.extend(&bound);
        let body = body(self);
        self.scope.truncate(outer);
        Quantified::term(is_universal, bound.into_iter().map(|variable| (variable, None)), body)
    }

    fn clause(&mut self, depth: u32) -> Term {
        if self.rng.u8(..5) < 2 { self.atom() } else { Term::compound(":-", [self.atom(), self.goal(depth)]) }
    }

    fn goal(&mut self, depth: u32) -> Term {
        let (less, ball) = (depth.saturating_sub(1), Term::atom(pick(&mut self.rng, &["x", "y"])));
        match self.rng.u8(..if depth == 0 { 20 } else { 48 }) {
            0..7 => self.atom(),
            7..11 => Term::compound("=", [self.term(1), self.term(2)]),
            11..14 => Term::compound(pick(&mut self.rng, &["==", r"\=", "<", ">="]), [self.term(0), self.term(0)]),
            14 => Term::compound("var", [self.term(0)]),
            15..19 => Term::atom(pick(&mut self.rng, &["!", "!", "true", "true", "fail"])),
            19 => Term::compound("throw", [ball]),
            20..30 => Term::compound(",", [self.goal(less), self.goal(less)]),
            30..35 => Term::compound(";", [self.goal(less), self.goal(less)]),
            35..38 => Term::compound(";", [Term::compound("->", [self.goal(less), self.goal(less)]), self.goal(less)]),
            38..40 => Term::compound(pick(&mut self.rng, &[r"\+", "call"]), [self.goal(less)]),
            40 => Term::compound("catch", [self.goal(less), ball, self.goal(less)]),
            41..44 => {
                let count = self.rng.usize(..2);
                Term::compound("=>", [self.quantified(true, count, |this| this.clause(0)), self.goal(less)])
            }
            choice => self.quantified(choice < 46, 1, |this| this.goal(less)),
        }
    }
}

/// With variables named in order of appearance, or else by their numbers.
fn text(term: &Term, in_order: bool) -> String {
    let order = term.variables();
    let number = |variable: Var| {
        if in_order { order.iter().position(|&own| own == variable).unwrap() } else { variable.index() }
    };
    term.substitute(|variable| Some(Term::compound("$VAR", [number(variable).into()]))).to_string()
}

#[test]
fn the_machine_agrees_with_the_equations() {
    let (mut compared, mut answered) = (0, 0);
    for rng in seeds(400) {
        let mut generator = Generator { rng, scope: Vec::new(), names: 3 };
        let rules: Vec<Term> = (0..14).map(|_| generator.quantified(true, 3, |this| this.clause(2))).collect();
        // Dynamic predicates are run clause by clause, and others are compiled whole.
        let declaration = if generator.rng.bool() { "dynamic" } else { "discontiguous" };
        let clauses = rules.iter().map(|rule| text(Quantified::of(rule).unwrap().body, false) + " .\n");
        let program = format!(":- {declaration} p/1, q/2, r/2, s/3.\n{}", clauses.collect::<String>());
        let mut engine = engine(&program);
        engine.options().nursery = 0;
        engine.options().jit = program.len() % 4 != 0;
        generator.scope = (0..3).map(Var::new).collect();
        let shown = Term::list(generator.scope.iter().map(|&variable| variable.into()));
        for _ in 0..12 {
            let (goal, mut expected) = (generator.goal(3), Vec::new());
            let place = Place { rules: &rules, barrier: 0, depth: 0 };
            let flow = Interpreter::default().opaque(&goal, State::default(), place, &mut |_, state| {
                expected.push(text(&state.resolve(&shown), true));
                if expected.len() < MAX_ANSWERS { Ok(()) } else { Err(Stop::OutOfBounds) }
            });
            let limit = if matches!(flow, Err(Stop::OutOfBounds)) { expected.len() } else { usize::MAX };
            expected.extend(if let Err(Stop::Thrown(ball)) = flow { Some(format!("throws {ball}")) } else { None });
            let query = format!("Shown = {}, ({} )", text(&shown, false), text(&goal, false));
            let line = |answer: Result<consort::Answer, _>| match answer {
                Ok(answer) => text(answer.get("Shown").unwrap(), true),
                Err(consort::Error::Exception { ball, .. }) => format!("throws {ball}"),
                Err(other) => other.to_string(),
            };
            let found: Vec<String> = engine.query(&query).unwrap().take(limit).map(line).collect();
            assert_eq!(found, expected, "\n{program}?- {query}.");
            (compared, answered) = (compared + 1, answered + usize::from(!expected.is_empty()));
        }
    }
    assert!(answered * 4 > compared, "only {answered} of {compared} queries had answers");
}
