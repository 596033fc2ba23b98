//! The `narrow` strategy: evaluates the formulas on unknown data, and chooses a constructor or the outcome of a guard
//! only when evaluation needs it. Rounds of depth-first search allow ever larger data.

mod graph;
mod integers;
mod reduce;

use self::graph::{Graph, Need, Node, Ref, TRUE};
use super::code::Program;
use super::portfolio::too_deep;
use super::{Evaluator, Problem};
use crate::Fault;
use crate::prover::backend::{Backend, Session, out_of_time};
use crate::prover::logic::{Expr, Sort, Traits, Value};
use crate::prover::{Budget, Model, Outcome};
use crate::term::deeper;

/// The calls that one pass may make past blocked operands.
const SPECULATIVE_CALLS: u32 = 5_000;
const MAX_NODES: usize = 1 << 25;

struct Search<'s> {
    problem: &'s Problem<'s>,
    budget: &'s Budget,
    backend: &'s mut Backend,
    evaluator: Evaluator,
    graph: Graph<'s>,
    root: Ref,
    variables: Vec<(Expr, Ref)>,
    /// The calls that one pass may make in this round.
    calls: u32,
    /// The most decisions on one branch in this round.
    decisions: u32,
    was_cut_off: bool,
    passes: u64,
}

pub(super) fn solve(problem: &Problem, backend: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
    let unsupported = || Fault::unknown("narrowing can't handle quantifiers, or data inside another theory");
    let formula = Expr::all(problem.formulas.iter().cloned());
    if formula.has(Traits::BINDER) {
        return Err(unsupported());
    }
    let variables: Vec<Expr> = formula.variables().into_iter().collect();
    let mut program = Program::new(problem.functions.clone(), true);
    let (entry, _) = program.expression(&formula, &variables);
    let (shapes, positions) = graph::shapes(variables.iter().map(Expr::sort));
    let mut graph = Graph::new(&program, &shapes);
    let frame = graph.reserve(entry.slots as usize);
    let unknown = |(slot, variable): (u32, Expr)| {
        graph.slots[slot as usize] = graph.unknown((variable.sort(), positions.get(&variable.sort()).copied()), 0);
        (variable, graph.slots[slot as usize])
    };
    let variables = (frame..).zip(variables).map(unknown).collect();
    let root = graph.add(Node::Thunk { label: entry.label, frame, pass: 0 });
    let evaluator = Evaluator::new(problem.functions.clone());
    let mut search = Search {
        problem,
        budget,
        backend,
        evaluator,
        graph,
        root,
        variables,
        calls: 0,
        decisions: 0,
        was_cut_off: false,
        passes: 0,
    };

    let limit = problem.settings.depth.map_or(u32::MAX, |depth| depth.min(1 << 30) as u32);
    let (mut size, mut step, mut work) = (0u32, 1, 0);
    loop {
        search.calls = size.saturating_add(2).saturating_pow(2).saturating_mul(500).min(1 << 22);
        (search.decisions, search.was_cut_off, search.passes) = (size.saturating_add(4).saturating_mul(64), false, 0);
        match search.explore(size, 0) {
            _ if search.graph.is_unsupported => return Err(unsupported()),
            Ok(None) if search.was_cut_off && size < limit => {}
            Ok(None) if search.was_cut_off => return Err(too_deep()),
            Ok(None) if search.graph.has_guessed => return Err(Fault::unknown("narrowing found no model")),
            outcome => return outcome,
        }
        // Where the search hardly branches, larger steps keep the rounds few.
        step = if size > 8 && search.passes * 2 < work * 3 { (step + 1).min(size / 4) } else { 1 };
        (size, work) = (size.saturating_add(step).min(limit), search.passes);
    }
}

impl Search<'_> {
    /// Looks for a model in which the data grows by at most `size`.
    fn explore(&mut self, size: u32, decisions: u32) -> Result<Outcome, Fault> {
        let graph = &mut self.graph;
        (graph.pass, graph.calls_left, graph.speculative_calls_left) =
            (graph.pass.wrapping_add(1).max(1), self.calls, SPECULATIVE_CALLS);
        graph.needs.clear();
        let truth = graph.force(self.root);
        self.passes += 1;
        if (self.passes % 64 == 1 || self.calls - graph.calls_left > 1_000) && self.budget.is_spent() {
            return Err(out_of_time());
        }
        if graph.is_unsupported || graph.nodes.len() > MAX_NODES {
            return Err(too_deep());
        }
        if let Some(truth) = truth {
            return if graph.constructor(truth) == TRUE { self.finish() } else { Ok(None) };
        }
        let Some(need) = self.select().filter(|_| decisions < self.decisions) else {
            self.was_cut_off = true;
            return Ok(None);
        };
        if decisions % 32 == 31 {
            deeper(|| self.split(need, size, decisions + 1))
        } else {
            self.split(need, size, decisions + 1)
        }
    }

    fn select(&self) -> Option<Need> {
        self.graph.needs.first().copied()
    }

    fn split(&mut self, need: Need, size: u32, decisions: u32) -> Result<Outcome, Fault> {
        let shapes = self.graph.shapes;
        let unknown = if let Need::Constructor(at) = need { Some(self.graph.nodes[at as usize]) } else { None };
        let (choices, depth) = match unknown {
            Some(Node::Unknown { shape, depth }) => (&shapes[shape as usize].choices[..], depth),
            _ => (&[][..], 0),
        };
        #[allow(clippy::needless_range_loop, reason = "a condition has two branches and no constructors")]
        for position in 0..if choices.is_empty() { 2 } else { choices.len() } {
            let truth = position == 0;
            let cost = match need {
                Need::Constructor(_) => choices[position].cost,
                Need::Comparison(comparison) => self.graph.integers.cost(comparison, truth),
                Need::Condition(_) => 1,
            };
            if cost > size {
                self.was_cut_off = true;
                continue;
            }
            let mark = self.graph.mark();
            let is_possible = match need {
                Need::Constructor(at) => {
                    self.graph.choose(at, &choices[position], depth);
                    true
                }
                Need::Comparison(comparison) => self.graph.integers.assume(comparison, truth),
                Need::Condition(at) => self.assume(self.graph.exprs[at as usize].clone(), truth),
            };
            if is_possible && let Some(model) = self.explore(size - cost, decisions)? {
                return Ok(Some(model));
            }
            self.graph.restore(mark);
        }
        Ok(None)
    }

    fn path(&mut self) -> Vec<Expr> {
        [self.graph.conditions.clone(), self.graph.integers.formulas()].concat()
    }

    /// Decides a guard, unless Z3 shows that it can't go that way.
    fn assume(&mut self, condition: Expr, truth: bool) -> bool {
        self.graph.conditions.push(if truth { condition } else { !condition });
        let path = self.path();
        !matches!(self.backend.check_incrementally(&path, &[], false, &self.budget.millis(200)), Ok(None))
    }

    /// The formulas hold on this branch, so whatever satisfies its guards is a model.
    fn finish(&mut self) -> Result<Outcome, Fault> {
        let (problem, budget, calls) = (self.problem, self.budget, u64::from(self.calls) * 16);
        if self.graph.conditions.is_empty() {
            let guess = self.graph.integers.guess();
            let model = model(&mut self.graph, &self.variables, &mut |_, node, sort| match node {
                Node::Number(unknown, offset) => Some(Value::Small(guess[unknown as usize] + offset)),
                _ => Some(Value::simplest(sort)),
            });
            if problem.confirms(&mut self.evaluator, &model, None, calls, budget) {
                return Ok(Some(model));
            }
        }
        let path = self.path();
        let Search { graph, variables, evaluator, backend, was_cut_off, .. } = self;
        let (mut session, share) = (backend.session(backend.method_for(&path)), &budget.millis(2_000));
        let mut solve = || {
            session.assert(&path, share)?;
            if !session.check(&[], share)? {
                return Ok(None);
            }
            let mut model = model(graph, variables, &mut |graph, node, _| {
                let expr = match node {
                    Node::Number(unknown, offset) => graph.integers.expr((unknown, offset)),
                    Node::Symbolic(position) => graph.exprs[position as usize].clone(),
                    _ => return None,
                };
                session.value(&expr, budget).ok().flatten()
            });
            let is_whole = model.values.values().all(Option::is_some);
            if is_whole && problem.confirms(evaluator, &model, Some(&mut session), calls, budget) {
                return problem.interpret_functions(&mut model, &mut session, budget).map(|()| Some(model));
            }
            Err(too_deep())
        };
        let found = solve();
        *was_cut_off |= found.is_err();
        Ok(found.ok().flatten())
    }
}

type Leaf<'l> = &'l mut dyn FnMut(&mut Graph, Node, Sort) -> Option<Value>;

fn model(graph: &mut Graph, variables: &[(Expr, Ref)], leaf: Leaf) -> Model {
    let value = |(variable, at): &(Expr, Ref)| (variable.clone(), read(graph, *at, variable.sort(), leaf));
    Model { values: variables.iter().map(value).collect(), ..Model::default() }
}

fn read(graph: &mut Graph, at: Ref, sort: Sort, leaf: Leaf) -> Option<Value> {
    match graph.nodes[at as usize] {
        Node::Unknown { .. } => Some(Value::simplest(sort)),
        Node::Data { constructor, .. } if sort == Sort::BOOL => Some(Value::Bool(constructor == TRUE)),
        Node::Data { constructor, fields, .. } => {
            let sorts = (fields as usize..).zip(&sort.constructors()[constructor as usize].fields);
            let fields = sorts.map(|(slot, &field_sort)| deeper(|| read(graph, graph.slots[slot], field_sort, leaf)));
            Some(Value::data(constructor as usize, fields.collect::<Option<Vec<_>>>()?))
        }
        Node::Number(unknown, offset) => {
            let (unknown, offset) = graph.integers.resolve((unknown, offset));
            leaf(graph, Node::Number(unknown, offset), sort)
        }
        node => leaf(graph, node, sort),
    }
}
