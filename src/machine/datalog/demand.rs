//! Rewrites rules so that they derive only what a call asks for, by magic sets (Beeri and Ramakrishnan, "On the Power of
//! Magic", 1991).
//!
//! Predicates that depend on each other make a group, which is evaluated as one. A predicate of a lower group is solved
//! to the end when a join asks for it, so it may be negated or have a mode.

use indexmap::{IndexMap, IndexSet};

use super::Database;
use super::plan::{Clause, Item, Lookup, Source};
use super::relation::Relation;
use super::rules::{Condition, Expression, Goal, Operand, Rule, variables};
use crate::machine::{Machine, Positions, PredicateId};
use crate::term::{Result, deeper};

/// A join is kept as a relation only if it has at most about this many times the rows of its growing part.
const MAX_FAN_OUT: usize = 4;

/// Where the answers for a predicate with some bound arguments come from.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub relation: usize,
    /// `None` for facts.
    pub group: Option<usize>,
    /// The relation of the values that have been asked for. `None` if the group derives all rows.
    pub demand: Option<usize>,
}

#[derive(Default)]
pub(super) struct Group {
    pub clauses: Vec<Clause>,
    /// The lower groups whose rows it needs in full.
    pub below: Vec<usize>,
    /// The relations that hold its predicates' rows.
    pub derived: Vec<(PredicateId, usize)>,
    /// Whether no clause has any row left to see.
    pub is_settled: bool,
}

struct Builder<'b> {
    database: &'b mut Database,
    machine: &'b mut Machine,
    members: IndexSet<PredicateId>,
    /// With arithmetic, a goal may have no end unless those before it have limited its arguments.
    keeps_order: bool,
    derives_all: bool,
    /// The relation of rows and that of demands, for each way in which a member is called.
    versions: IndexMap<(PredicateId, Positions), (usize, Option<usize>)>,
    group: Group,
}

fn chosen(args: &[Operand], columns: Positions) -> Vec<Operand> {
    columns.iter().map(|column| args[column]).collect()
}

fn growing(relation: usize, args: Vec<Operand>) -> Item {
    Item::Lookup(Lookup { relation, args, source: Source::Growing, is_negated: false })
}

/// The variables that a goal gives values.
fn bind(goal: &Goal, is_bound: &mut [bool]) {
    let outputs = match goal {
        Goal::Call(_, args) => variables(args).collect(),
        Goal::Condition(condition) => condition.outputs(is_bound).unwrap_or_default(),
        Goal::Not(..) => Vec::new(),
    };
    outputs.into_iter().for_each(|variable| is_bound[variable] = true);
}

/// Whether each negation and test has its variables' values where it is written, and so means the same anywhere.
fn is_orderless(rule: &Rule, mut is_bound: Vec<bool>) -> bool {
    rule.body.iter().all(|(goal, inputs)| {
        let is_ready = inputs.iter().all(|&variable| is_bound[variable]);
        bind(goal, &mut is_bound);
        is_ready
    })
}

impl Builder<'_> {
    fn relation(&mut self, relation: Relation) -> usize {
        self.database.relations.push(relation);
        self.database.relations.len() - 1
    }

    /// The arguments with known values. One with a mode is compared only once it is the best.
    fn bound_columns(&mut self, id: PredicateId, args: &[Operand], is_bound: &[bool]) -> Option<Positions> {
        let mode = self.database.definition(id, self.machine)?.mode;
        let is_known = |(column, arg): (usize, &Operand)| {
            mode.is_none_or(|mode| mode.0 != column) && variables(&[*arg]).all(|variable| is_bound[variable])
        };
        Some(Positions::new(args.iter().enumerate().map(is_known)))
    }

    fn version(&mut self, id: PredicateId, bound: Positions) -> Option<(usize, Option<usize>)> {
        if !self.versions.contains_key(&(id, bound)) {
            let mode = self.database.definition(id, self.machine)?.mode;
            let rows = self.relation(Relation::new(self.machine.program[id].key.1, mode));
            let demand = (!self.derives_all).then(|| self.relation(Relation::new(bound.iter().count(), None)));
            self.versions.insert((id, bound), (rows, demand));
            self.group.derived.push((id, rows));
        }
        Some(self.versions[&(id, bound)])
    }

    /// The goal to pass values to next: a test if one is ready, and otherwise a call that has a value to go by.
    fn next_goal(&mut self, pending: &[&(Goal, Vec<usize>)], is_bound: &[bool]) -> Option<usize> {
        let is_ready = |(goal, inputs): &(Goal, Vec<usize>)| match goal {
            Goal::Condition(condition) => condition.outputs(is_bound).is_some(),
            Goal::Not(..) => inputs.iter().all(|&variable| is_bound[variable]),
            Goal::Call(..) => false,
        };
        let first_call = pending.iter().position(|goal| matches!(goal.0, Goal::Call(..)));
        let reach = first_call.filter(|_| self.keeps_order).map_or(pending.len(), |call| call + 1);
        let ranks = pending[..reach].iter().enumerate().filter_map(|(position, goal)| match &goal.0 {
            Goal::Call(id, args) => {
                let is_derived = !self.database.definition(*id, self.machine)?.rules.is_empty();
                Some(((true, self.bound_columns(*id, args, is_bound)?.is_empty(), is_derived), position))
            }
            _ => is_ready(goal).then_some(((false, false, false), position)),
        });
        ranks.min().map(|best| best.1)
    }

    /// Puts the rows that satisfy some items in a relation of their own, which then stands for them.
    fn set_aside(&mut self, items: &mut Vec<Item>, kept: Vec<Operand>) {
        if !matches!(
            items[..],
            [] | [Item::Lookup(Lookup { source: Source::Growing | Source::Fixed, is_negated: false, .. })]
        ) {
            let relation = self.relation(Relation::new(kept.len(), None));
            let items = std::mem::replace(items, vec![growing(relation, kept.clone())]);
            self.group.clauses.push(Clause::new(relation, kept, items));
        }
    }

    fn lower(&mut self, id: PredicateId, args: &[Operand], is_bound: &[bool], is_negated: bool) -> Option<Item> {
        let bound = self.bound_columns(id, args, is_bound)?;
        let entry = deeper(|| self.database.find_entry(id, bound, self.machine))?;
        self.group.below.extend(entry.group.filter(|_| entry.demand.is_none()));
        let source = if entry.demand.is_some() { Source::Asked(entry, bound) } else { Source::Fixed };
        Some(Item::Lookup(Lookup { relation: entry.relation, args: args.to_vec(), source, is_negated }))
    }

    fn add_rule(&mut self, rule: &Rule, bound: Positions, (rows, demand): (usize, Option<usize>)) -> Option<()> {
        let mut is_bound = vec![false; rule.variables];
        variables(&chosen(&rule.head, bound)).for_each(|variable| is_bound[variable] = true);
        is_orderless(rule, is_bound.clone()).then_some(())?;
        let mut items: Vec<Item> =
            demand.map(|demand| growing(demand, chosen(&rule.head, bound))).into_iter().collect();
        let mut pending: Vec<_> = rule.body.iter().collect();
        while !pending.is_empty() {
            let position = self.next_goal(&pending, &is_bound)?;
            let goal = &pending[position].0;
            let item = match goal {
                Goal::Condition(condition) => Item::Condition(condition.clone()),
                Goal::Not(id, _) if self.members.contains(id) => return None,
                Goal::Not(id, args) => self.lower(*id, args, &is_bound, true)?,
                Goal::Call(id, args) if !self.members.contains(id) => self.lower(*id, args, &is_bound, false)?,
                Goal::Call(id, args) => {
                    let asked =
                        if self.derives_all { Positions::default() } else { self.bound_columns(*id, args, &is_bound)? };
                    let (callee, demand) = self.version(*id, asked)?;
                    // A new row of the callee must find its partners by an index, not by computing them again.
                    if demand.is_some() || items.iter().any(Item::goes_one_way) {
                        let later = pending.iter().flat_map(|goal| goal.0.variables()).chain(variables(&rule.head));
                        let kept: IndexSet<usize> = later.filter(|&variable| is_bound[variable]).collect();
                        self.set_aside(&mut items, kept.into_iter().map(Operand::Variable).collect());
                    }
                    self.group
                        .clauses
                        .extend(demand.map(|demand| Clause::new(demand, chosen(args, asked), items.clone())));
                    growing(callee, args.clone())
                }
            };
            items.push(item);
            bind(&pending.remove(position).0, &mut is_bound);
        }
        variables(&rule.head).all(|variable| is_bound[variable]).then_some(())?;
        while self.join_ahead(&mut items, &rule.head).is_some() {}
        self.group.clauses.push(Clause::new(rows, rule.head.clone(), items));
        Some(())
    }

    /// Where facts link two growing relations, this joins them with one of those beforehand, if that gives few rows for
    /// each. A new row of the other then finds its partners by one look-up, without trying the facts' many keys.
    fn join_ahead(&mut self, items: &mut Vec<Item>, head: &[Operand]) -> Option<()> {
        let lookups = |is_growing: bool| {
            items.iter().enumerate().filter_map(move |(position, item)| match item {
                Item::Lookup(lookup @ Lookup { source: Source::Growing, .. }) if is_growing => Some((position, lookup)),
                Item::Lookup(lookup @ Lookup { source: Source::Fixed, is_negated: false, .. }) if !is_growing => {
                    Some((position, lookup))
                }
                _ => None,
            })
        };
        let has = |lookup: &Lookup, arg: &Operand| matches!(arg, Operand::Variable(_)) && lookup.args.contains(arg);
        let mut pairs = Vec::new();
        for ((first, facts), (second, rows)) in
            lookups(false).flat_map(|facts| lookups(true).map(move |rows| (facts, rows)))
        {
            let shared = Positions::new(facts.args.iter().map(|arg| has(rows, arg)));
            let is_link = lookups(true).any(|other| facts.args.iter().any(|arg| has(other.1, arg) && !has(rows, arg)));
            if is_link && !shared.is_empty() {
                pairs.push((
                    self.database.relations[facts.relation].rows_per_key(shared),
                    first.min(second),
                    first.max(second),
                ));
            }
        }
        let (_, first, second) = pairs.into_iter().min().filter(|best| best.0 <= MAX_FAN_OUT)?;
        let later = items.remove(second);
        let mut pair = vec![items.remove(first), later];
        let needed: Vec<usize> = items.iter().flat_map(Item::variables).chain(variables(head)).collect();
        let kept: IndexSet<usize> = pair.iter().flat_map(Item::variables).filter(|it| needed.contains(it)).collect();
        self.set_aside(&mut pair, kept.into_iter().map(Operand::Variable).collect());
        items.insert(first, pair.pop()?);
        Some(())
    }

    fn add_version(
        &mut self,
        (id, bound): (PredicateId, Positions),
        (rows, demand): (usize, Option<usize>),
    ) -> Option<()> {
        let definition = self.database.definition(id, self.machine)?;
        if definition.has_facts {
            let args: Vec<Operand> = (0..self.machine.program[id].key.1).map(Operand::Variable).collect();
            let relation = self.database.facts(id, self.machine)?;
            let facts = Item::Lookup(Lookup { relation, args: args.clone(), source: Source::Fixed, is_negated: false });
            let items = demand.map(|demand| growing(demand, chosen(&args, bound))).into_iter().chain([facts]).collect();
            self.group.clauses.push(Clause::new(rows, args, items));
        }
        definition.rules.iter().try_for_each(|rule| self.add_rule(rule, bound, (rows, demand)))
    }
}

impl Goal {
    fn variables(&self) -> Vec<usize> {
        match self {
            Goal::Call(_, args) | Goal::Not(_, args) => variables(args).collect(),
            Goal::Condition(condition) => condition.variables(),
        }
    }
}

impl Condition {
    pub fn variables(&self) -> Vec<usize> {
        match self {
            Condition::Same(left, right) | Condition::Differ(left, right) => variables(&[*left, *right]).collect(),
            Condition::Is(result, value) => variables(&[*result]).chain(value.variables()).collect(),
            Condition::Compare { sides, .. } => sides.iter().flat_map(Expression::variables).collect(),
            Condition::Between(ends, value) => variables(ends).chain(variables(&[*value])).collect(),
            Condition::Holds(_, inputs) => inputs.clone(),
        }
    }
}

impl Database {
    /// The predicates that one may come to call, itself first. `None` unless they are all Datalog.
    pub(super) fn reached(&mut self, id: PredicateId, machine: &mut Machine) -> Option<IndexSet<PredicateId>> {
        let (mut reached, mut next) = (IndexSet::from([id]), 0);
        while let Some(&caller) = reached.get_index(next) {
            reached.extend(self.definition(caller, machine)?.callees());
            next += 1;
        }
        Some(reached)
    }

    pub(super) fn entry(&mut self, id: PredicateId, bound: Positions, machine: &mut Machine) -> Result<Option<Entry>> {
        let entry = self.find_entry(id, bound, machine);
        machine.interrupt.check().map(|()| entry)
    }

    fn find_entry(&mut self, id: PredicateId, bound: Positions, machine: &mut Machine) -> Option<Entry> {
        // A group that derives all rows serves any call.
        let whole = self.entries.get(&(id, Positions::default())).copied().flatten();
        if let Some(&known) = self.entries.get(&(id, bound)).filter(|known| known.is_none() || whole.is_none()) {
            return known;
        }
        let entry = whole.or_else(|| self.build(id, bound, machine));
        self.entries.insert((id, bound), entry);
        entry
    }

    fn build(&mut self, id: PredicateId, bound: Positions, machine: &mut Machine) -> Option<Entry> {
        let (reached, definition) = (self.reached(id, machine)?, self.definition(id, machine)?);
        if definition.rules.is_empty() && definition.mode.is_none() {
            return Some(Entry { relation: self.facts(id, machine)?, group: None, demand: None });
        }
        let definitions: Vec<_> = reached.iter().map(|&id| self.definition(id, machine)).collect::<Option<_>>()?;
        let mut members = IndexSet::from([id]);
        while let Some(caller) = (reached.iter().zip(&definitions))
            .find(|(caller, its)| !members.contains(*caller) && its.callees().any(|callee| members.contains(&callee)))
        {
            // A predicate without a mode would keep what it had derived from rows that were replaced.
            (caller.1.mode.is_some() == definition.mode.is_some()).then_some(())?;
            members.insert(*caller.0);
        }
        let (keeps_order, derives_all) = (definitions.iter().any(|it| it.makes_numbers()), bound.is_empty());
        let (versions, group) = Default::default();
        let mut builder = Builder { database: self, machine, members, keeps_order, derives_all, versions, group };
        let ((relation, demand), mut next) = (builder.version(id, bound)?, 0);
        while let Some((&call, &relations)) = builder.versions.get_index(next) {
            builder.add_version(call, relations)?;
            next += 1;
        }
        let (group, number) = (builder.group, self.groups.len());
        for &(member, relation) in group.derived.iter().filter(|_| derives_all) {
            self.entries.insert((member, bound), Some(Entry { relation, group: Some(number), demand: None }));
        }
        self.groups.push(group);
        Some(Entry { relation, group: Some(number), demand })
    }
}
