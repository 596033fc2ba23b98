//! Orders the items of a clause into the steps of a join.

use std::rc::Rc;

use super::Database;
use super::demand::Entry;
use super::relation::Access;
use super::rules::{Condition, Operand, variables};
use crate::machine::Positions;

/// A guess at how many rows an item gives, where that can't be known beforehand.
const UNKNOWN_FAN_OUT: usize = 16;

#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The relation has all its rows.
    Fixed,
    /// It belongs to the clause's own group.
    Growing,
    /// A lower group derives the rows for these columns' values when it is asked.
    Asked(Entry, Positions),
}

#[derive(Clone)]
pub(super) struct Lookup {
    pub relation: usize,
    pub args: Vec<Operand>,
    pub source: Source,
    pub is_negated: bool,
}

#[derive(Clone)]
pub(super) enum Item {
    Lookup(Lookup),
    Condition(Condition),
}

pub(super) struct Clause {
    pub relation: usize,
    pub head: Vec<Operand>,
    /// In an order that works.
    pub items: Vec<Item>,
    /// For each growing item, how many of its relation's rows the clause has seen.
    pub seen: Vec<usize>,
    pub has_run: bool,
    /// For each growing item, the join that starts from its new rows.
    pub plans: Vec<Option<Rc<Plan>>>,
}

pub(super) struct Plan {
    pub steps: Vec<Step>,
    pub relation: usize,
    pub head: Vec<Operand>,
}

pub(super) enum Step {
    Scan(Scan),
    /// A condition, and the variable that it gives a value.
    Condition(Condition, Option<usize>),
    /// Gives a variable each integer from one end to the other. It may stop at the first row if all would be the same.
    Count {
        ends: [Operand; 2],
        variable: usize,
        needs_one: bool,
    },
}

pub(super) struct Scan {
    pub lookup: Lookup,
    /// The position of its item.
    pub item: usize,
    pub access: Access,
    pub key: Vec<Operand>,
    /// The columns that give variables their values, and then those that must equal an operand.
    pub outputs: Vec<(usize, usize)>,
    pub checks: Vec<(usize, Operand)>,
    /// Whether nothing later reads its outputs, so that one row is as good as all.
    pub needs_one: bool,
}

impl Clause {
    pub fn new(relation: usize, head: Vec<Operand>, items: Vec<Item>) -> Clause {
        let (seen, plans) = (vec![0; items.len()], vec![None; items.len().max(1)]);
        Clause { relation, head, items, seen, has_run: false, plans }
    }
}

impl Item {
    /// Whether it gives values from others, and can't do the reverse.
    pub fn goes_one_way(&self) -> bool {
        matches!(
            self,
            Item::Condition(Condition::Is(..) | Condition::Between(..))
                | Item::Lookup(Lookup { source: Source::Asked(..), is_negated: false, .. })
        )
    }

    /// Whether it would count through a range, rather than check a value.
    fn counts(&self, is_bound: &[bool]) -> bool {
        matches!(*self, Item::Condition(Condition::Between(_, Operand::Variable(variable))) if !is_bound[variable])
    }

    /// Whether it may be costly, endless or wrong until the items before it have done their part.
    fn waits_its_turn(&self, is_bound: &[bool]) -> bool {
        match self {
            Item::Lookup(lookup) => lookup.is_negated || matches!(lookup.source, Source::Asked(..)),
            Item::Condition(condition) => matches!(condition, Condition::Holds(..)) || self.counts(is_bound),
        }
    }

    pub fn variables(&self) -> Vec<usize> {
        match self {
            Item::Lookup(lookup) => variables(&lookup.args).collect(),
            Item::Condition(condition) => condition.variables(),
        }
    }
}

fn known_columns(args: &[Operand], is_bound: &[bool]) -> Positions {
    Positions::new(args.iter().map(|&arg| variables(&[arg]).all(|variable| is_bound[variable])))
}

impl Database {
    /// About how many rows an item gives for each that comes before it. `None` if it can't run yet.
    fn fan_out(&mut self, item: &Item, is_bound: &[bool]) -> Option<usize> {
        let lookup = match item {
            Item::Lookup(lookup) => lookup,
            Item::Condition(condition @ Condition::Between(ends, _)) if item.counts(is_bound) => {
                let length = match *ends {
                    [Operand::Value(low), Operand::Value(high)] if low.both_small(high) => high.int() - low.int() + 1,
                    _ => UNKNOWN_FAN_OUT as i64,
                };
                return condition.outputs(is_bound).map(|_| length.max(0) as usize);
            }
            Item::Condition(condition) => return condition.outputs(is_bound).map(|_| 0),
        };
        let (known, relation) = (known_columns(&lookup.args, is_bound), &mut self.relations[lookup.relation]);
        Some(match lookup.source {
            _ if lookup.is_negated || known.iter().count() == lookup.args.len() => 1,
            Source::Fixed => 1 + relation.rows_per_key(known),
            // Its size is still to be seen.
            _ if known.is_empty() => usize::MAX,
            _ => UNKNOWN_FAN_OUT,
        })
    }

    /// A join that starts with the item `first`, if there is one, and goes on with whichever gives the fewest rows.
    pub(super) fn plan(&mut self, clause: &Clause, first: Option<usize>) -> Plan {
        let (mut pending, mut steps) = ((0..clause.items.len()).collect::<Vec<_>>(), Vec::new());
        let mut is_bound = vec![false; Positions::MAX];
        while let Some(&oldest) = pending.first() {
            let ready =
                pending.iter().copied().filter(|&item| item == oldest || !clause.items[item].waits_its_turn(&is_bound));
            let best = || ready.filter_map(|item| Some((self.fan_out(&clause.items[item], &is_bound)?, item))).min();
            let item = first.filter(|_| steps.is_empty()).or_else(|| Some(best()?.1)).unwrap_or(oldest);
            pending.retain(|&other| other != item);
            steps.push(match &clause.items[item] {
                &Item::Condition(Condition::Between(ends, Operand::Variable(variable))) if !is_bound[variable] => {
                    let needs_one = variables(&clause.head).all(|variable| is_bound[variable]);
                    is_bound[variable] = true;
                    Step::Count { ends, variable, needs_one }
                }
                Item::Condition(condition) => {
                    let output = condition.outputs(&is_bound).and_then(|outputs| outputs.first().copied());
                    output.into_iter().for_each(|variable| is_bound[variable] = true);
                    Step::Condition(condition.clone(), output)
                }
                Item::Lookup(lookup) => {
                    let later = pending.iter().flat_map(|&item| clause.items[item].variables());
                    let later: Vec<usize> = later.chain(variables(&clause.head)).collect();
                    Step::Scan(self.scan(lookup, item, first == Some(item), &mut is_bound, &later))
                }
            });
        }
        Plan { steps, relation: clause.relation, head: clause.head.clone() }
    }

    fn scan(&mut self, lookup: &Lookup, item: usize, is_new: bool, is_bound: &mut [bool], later: &[usize]) -> Scan {
        // New rows lie together, so they need no index.
        let known = if is_new { Positions::default() } else { known_columns(&lookup.args, is_bound) };
        let (mut outputs, mut checks) = (Vec::new(), Vec::new());
        for (column, &arg) in lookup.args.iter().enumerate().filter(|arg| !known.contains(arg.0)) {
            match arg {
                Operand::Variable(variable) if !std::mem::replace(&mut is_bound[variable], true) => {
                    outputs.push((column, variable))
                }
                _ => checks.push((column, arg)),
            }
        }
        Scan {
            lookup: lookup.clone(),
            item,
            access: self.relations[lookup.relation].access(known),
            key: known.iter().map(|column| lookup.args[column]).collect(),
            needs_one: outputs.iter().all(|output| !later.contains(&output.1)),
            outputs,
            checks,
        }
    }
}
