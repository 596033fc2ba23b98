//! A theory's rewrites and settings.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::condition::{Condition, cases};
use super::graph::Heads;
use super::numbers::is_operation;
use super::search::{Matcher, Pattern, number_of};
use crate::{Atom, Fault, Term, Var};

#[derive(Clone, Default)]
pub(super) struct Costs(FxHashMap<(Atom, usize), u64>);

#[derive(Clone)]
pub(super) struct Settings {
    pub nodes: usize,
    pub iterations: usize,
    pub time: Duration,
    pub costs: Costs,
    /// A predicate that gives a node's cost from those of its children, for `simplify`.
    pub pricing: Option<Term>,
    pub analyses: Vec<Analysis>,
    /// A predicate that gives the normal form of a term under some equations.
    pub normal: Option<Term>,
    /// A predicate that breaks an equation into simpler ones.
    pub split: Option<Term>,
    /// A predicate that proves claims about two terms. With one, terms that are not proved equal need not differ.
    pub decide: Option<Term>,
}

/// Whether a term is `name` or `module:name`.
fn is_predicate_name(term: &Term) -> bool {
    term.split(":").iter().all(|part| part.as_atom().is_some())
}

pub(super) struct Rewrite {
    /// Its position in the theory, and the name that `rule(Name, Left ==> Right)` gives it.
    pub number: usize,
    pub name: Option<Term>,
    /// The variables of the left side. The patterns know each by its position here, or among the condition's.
    pub variables: Vec<Var>,
    pub sides: [Term; 2],
    pub left: Pattern,
    pub matcher: Matcher,
    pub right: Pattern,
    /// Whether the right side has a variable that only the condition gives a value.
    pub computes_right: bool,
    pub condition: Option<Condition>,
    /// Whether the sides have one normal form, once that has been worked out.
    pub follows_from_normal: Cell<Option<bool>>,
}

#[derive(Clone, Default)]
pub(super) struct Theory {
    pub settings: Settings,
    pub heads: Heads,
    pub rewrites: Vec<Rc<Rewrite>>,
}

impl Rewrite {
    /// Its name, or else its sides with letters for the variables.
    pub fn label(&self) -> Term {
        let whole = Term::compound("==>", self.sides.clone());
        let variables = whole.variables();
        let letter =
            |own: Var| Some(Term::compound("$VAR", [variables.iter().position(|&other| other == own)?.into()]));
        self.name.clone().unwrap_or_else(|| whole.substitute(letter))
    }

    pub fn uses_on_right(&self, variable: usize) -> bool {
        self.right.iter().any(|part| matches!(part, egg::ENodeOrVar::Var(own) if number_of(own) == variable))
    }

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
    /// The cost of a term with this head, given those of its children.
    pub fn of_node(&self, head: &Term, children: &[u64]) -> u64 {
        let own = if let Term::Atom(name) = head { self.0.get(&(*name, children.len())).copied() } else { None };
        children.iter().fold(own.unwrap_or(1), |total, &child| total.saturating_add(child))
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
            self.of_node(&head, children)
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
            pricing: None,
            analyses: Vec::new(),
            normal: None,
            split: None,
            decide: None,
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
                Some(("cost", [name])) if is_predicate_name(name) => self.pricing = Some(name.clone()),
                Some(("analysis", [name, join])) if is_predicate_name(name) && is_predicate_name(join) => {
                    self.analyses.push(Analysis::new(name.clone(), join.clone()));
                }
                Some(("normal", [name])) if is_predicate_name(name) => self.normal = Some(name.clone()),
                Some(("split", [name])) if is_predicate_name(name) => self.split = Some(name.clone()),
                Some(("$decide", [name])) if is_predicate_name(name) => self.decide = Some(name.clone()),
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
    pub fn add(&mut self, head: &Term, goal: &Term, universal: &[Var], theory: Atom) -> Result<(), Fault> {
        let (name, head) = match head.parts() {
            Some(("rule", [name, rewrite])) if name.variables().is_empty() => (Some(name), rewrite),
            _ => (None, head),
        };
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
            _ => {
                return refuse(
                    "a theory's clause is `Left ==> Right` or `Left = Right`, perhaps inside `rule(Name, ...)`",
                );
            }
        };
        if directions.is_empty() {
            return refuse("neither side can be rewritten to the other");
        }
        let with_cases =
            |sides @ (left, _)| cases(goal, &universal_in(left)).into_iter().map(move |case| (sides, case));
        for ((left, right), ref goal) in directions.into_iter().flat_map(with_cases) {
            if adds_variable(left, right, &universal_in(goal)) {
                return refuse("a case of the condition gives a variable of the right side no value");
            }
            let variables = universal_in(left);
            let condition = (goal.as_atom() != Some("true"))
                .then(|| Condition::new(goal, &variables, right, universal, theory, &mut self.heads));
            let all = condition.as_ref().map_or(&variables, |condition| &condition.variables);
            let (sides, computes_right) = ([left.clone(), right.clone()], adds_variable(left, right, &[]));
            let [left, right] = [left, right].map(|side| self.heads.pattern(side, all));
            // A rule such as commutativity is its own reverse.
            let is_known =
                |known: &Rc<Rewrite>| known.condition.is_none() && known.left == left && known.right == right;
            if condition.is_some() || !self.rewrites.last().is_some_and(is_known) {
                self.rewrites.push(Rc::new(Rewrite {
                    number: self.rewrites.len(),
                    name: name.cloned(),
                    variables,
                    sides,
                    matcher: Matcher::new(&left),
                    left,
                    right,
                    computes_right,
                    condition,
                    follows_from_normal: Cell::new(None),
                }));
            }
        }
        self.heads.share();
        Ok(())
    }
}
