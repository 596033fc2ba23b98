//! A theory's rewrites and settings.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::graph::{Heads, Node};
use super::numbers::is_operation;
use crate::{Atom, Fault, Term, Var};

#[derive(Clone, Default)]
pub(super) struct Costs(FxHashMap<(Atom, usize), u64>);

#[derive(Clone)]
pub(super) struct Settings {
    pub nodes: usize,
    pub iterations: usize,
    pub time: Duration,
    pub costs: Costs,
    /// A predicate that gives the normal form of a term under some equations.
    pub normal: Option<Term>,
    /// A predicate that breaks an equation into simpler ones.
    pub split: Option<Term>,
}

/// Whether a term is `name` or `module:name`.
fn is_predicate_name(term: &Term) -> bool {
    term.split(":").iter().all(|part| part.as_atom().is_some())
}

pub(super) struct Rewrite {
    /// The rule for egg. One with a condition is used only to find matches, which are then applied here.
    pub rule: egg::Rewrite<Node, Heads>,
    /// The variables of the left side. The pattern names each by its position here.
    pub variables: Vec<Var>,
    pub sides: [Term; 2],
    pub condition: Option<Condition>,
    /// Whether the sides have one normal form, once that has been worked out.
    pub follows_from_normal: Cell<Option<bool>>,
}

pub(super) struct Condition {
    pub goal: Term,
    /// The positions of the left side's variables that the goal uses.
    pub inputs: Vec<usize>,
    /// The goal's other variables, which it may bind.
    pub locals: Vec<Var>,
}

#[derive(Clone, Default)]
pub(super) struct Theory {
    pub settings: Settings,
    pub heads: Heads,
    pub rewrites: Vec<Rc<Rewrite>>,
}

impl Rewrite {
    /// The name and arity that it defines by other names, as `area ==> x * x` does.
    pub fn defined(&self) -> Option<(Atom, usize)> {
        let [left, right] = &self.sides;
        let (name, args) = left.callable().filter(|parts| parts.1.iter().all(|arg| arg.as_var().is_some()))?;
        let adds_name = right.subterms().any(|part| part.as_atom().is_some() && part != left);
        (adds_name && !is_operation(left) && self.follows_from_normal.get() == Some(false))
            .then_some((name, args.len()))
    }
}

impl Costs {
    pub fn of(&self, head: &Term, arity: usize) -> u64 {
        if let Term::Atom(name) = head { self.0.get(&(*name, arity)).copied().unwrap_or(1) } else { 1 }
    }

    /// These costs, with the roots of some terms made dear.
    pub fn avoiding<'t>(&self, terms: impl Iterator<Item = &'t Term>) -> Costs {
        let mut costs = self.clone();
        for (name, args) in terms.filter_map(Term::callable) {
            let cost = costs.0.entry((name, args.len())).or_insert(1);
            *cost = cost.saturating_add(if args.is_empty() { 1 << 15 } else { 1 << 10 });
        }
        costs
    }

    pub fn of_term(&self, term: &Term) -> u64 {
        term.fold(|part, children: &[u64]| {
            let head = part.callable().map_or(part.clone(), |(name, _)| name.into());
            children.iter().fold(self.of(&head, children.len()), |total, &child| total.saturating_add(child))
        })
    }
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            nodes: 50_000,
            iterations: 1_000,
            time: Duration::from_secs(5),
            costs: Costs::default(),
            normal: None,
            split: None,
        }
    }
}

impl Settings {
    pub fn with(mut self, options: &Term) -> Result<Settings, Fault> {
        let count = |term: &Term| {
            term.as_i64().and_then(|count| usize::try_from(count).ok()).ok_or_else(|| Fault::type_error("nonneg", term))
        };
        for option in options.as_list().ok_or_else(|| Fault::type_error("list", options))? {
            match option.parts() {
                Some(("nodes", [limit])) => self.nodes = count(limit)?,
                Some(("iterations", [limit])) => self.iterations = count(limit)?,
                Some(("seconds", [limit])) => {
                    let time = limit
                        .as_rational()
                        .and_then(|seconds| Duration::try_from_secs_f64(seconds.to_f64().value()).ok());
                    self.time = time.ok_or_else(|| Fault::type_error("nonneg_number", limit))?;
                }
                Some(("cost", [operator, cost])) if let Some(("/", [Term::Atom(name), arity])) = operator.parts() => {
                    self.costs.0.insert((*name, count(arity)?), count(cost)? as u64);
                }
                Some(("normal", [name])) if is_predicate_name(name) => self.normal = Some(name.clone()),
                Some(("split", [name])) if is_predicate_name(name) => self.split = Some(name.clone()),
                _ => return Err(Fault::domain_error("theory_option", option)),
            }
        }
        Ok(self)
    }
}

impl Theory {
    pub fn new(options: &Term) -> Result<Theory, Fault> {
        Ok(Theory { settings: Settings::default().with(options)?, ..Theory::default() })
    }

    /// Adds `L ==> R` or `L = R`, which holds for all values of the `universal` variables where a goal does.
    pub fn add(&mut self, head: &Term, goal: &Term, universal: &[Var]) -> Result<(), Fault> {
        let refuse = |why: &str| Err(Fault::message("rewrite_error", format!("{}: {why}", head.brief())));
        let universal_in = |term: &Term| {
            term.variables().into_iter().filter(|variable| universal.contains(variable)).collect::<Vec<_>>()
        };
        let adds_variable = |left: &Term, right: &Term, given: &[Var]| {
            universal_in(right)
                .iter()
                .any(|variable| !universal_in(left).contains(variable) && !given.contains(variable))
        };
        let directions: Vec<(&Term, &Term)> = match head.parts() {
            _ if head.subterms().any(|part| matches!(part, Term::Foreign(..))) => {
                return refuse("a rewrite can't hold another domain's term");
            }
            Some(("==>", [left, right])) if adds_variable(left, right, &universal_in(goal)) => {
                return refuse("the right side has a variable that neither the left side nor the condition has");
            }
            Some(("==>", [left, right])) => vec![(left, right)],
            Some(("=", [left, right])) => {
                let is_bare = |side: &Term| side.as_var().is_some_and(|variable| universal.contains(&variable));
                [(left, right), (right, left)]
                    .into_iter()
                    .filter(|(from, to)| !is_bare(from) && !adds_variable(from, to, &[]))
                    .collect()
            }
            _ => return refuse("a theory's clause is `Left ==> Right` or `Left = Right`"),
        };
        if directions.is_empty() {
            return refuse("neither side can be rewritten to the other");
        }
        for (left, right) in directions {
            let variables = universal_in(left);
            let searcher = self.heads.pattern(left, &variables);
            let condition = (goal.as_atom() != Some("true")).then(|| {
                let inputs = (0..variables.len()).filter(|&at| universal_in(goal).contains(&variables[at])).collect();
                let locals = universal_in(goal).into_iter().filter(|variable| !variables.contains(variable)).collect();
                Condition { goal: goal.clone(), inputs, locals }
            });
            let applier = if condition.is_some() { searcher.clone() } else { self.heads.pattern(right, &variables) };
            // A rule such as commutativity is its own reverse.
            let is_known = |known: &Rc<Rewrite>| {
                known.condition.is_none()
                    && known.rule.searcher.get_pattern_ast() == Some(&searcher.ast)
                    && known.rule.applier.get_pattern_ast() == Some(&applier.ast)
            };
            if condition.is_some() || !self.rewrites.last().is_some_and(is_known) {
                let rule = egg::Rewrite::new(self.rewrites.len().to_string(), searcher, applier);
                let rule = rule.map_err(|why| Fault::message("rewrite_error", why))?;
                let (sides, follows_from_normal) = ([left.clone(), right.clone()], Cell::new(None));
                self.rewrites.push(Rc::new(Rewrite { rule, variables, sides, condition, follows_from_normal }));
            }
        }
        self.heads.share();
        Ok(())
    }
}
