//! Runs a group's clauses until they derive nothing new. Each combination of rows is joined once.

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Database;
use super::demand::Entry;
use super::plan::{Clause, Item, Lookup, Plan, Scan, Source, Step};
use super::relation::{BATCH, Row};
use super::rules::{Condition, Expression, Operand};
use super::trial::too_costly;
use crate::machine::{Machine, Positions};
use crate::term::{Cell, Fault, Register, Result, Term, deeper};

/// How many rows are read between looks at the limits.
const STRIDE: u64 = 1 << 12;

/// The state of one join.
struct Join<'j> {
    plan: &'j Plan,
    machine: &'j mut Machine,
    /// For each growing item, the rows that it may use.
    ranges: &'j [Range<usize>],
    values: [Cell; Positions::MAX],
    /// How many rows it has derived, and inserted. The rest wait in `Database::derived`.
    derived: usize,
    inserted: usize,
}

impl Join<'_> {
    #[inline]
    fn value(&self, operand: Operand) -> Cell {
        match operand {
            Operand::Variable(variable) => self.values[variable % Positions::MAX],
            Operand::Value(value) => value,
        }
    }

    fn integer(&self, operand: Operand) -> Result<i64> {
        let value = self.value(operand);
        if value.is_small() { Ok(value.int()) } else { Err(Fault::unknown("between/3 has met no small integer")) }
    }

    #[inline]
    fn row(&self, operands: &[Operand]) -> Row {
        let mut row = Row::new();
        operands.iter().for_each(|&operand| row.push(self.value(operand)));
        row
    }
}

fn growing_relation(item: &Item) -> Option<usize> {
    if let Item::Lookup(Lookup { relation, source: Source::Growing, .. }) = item { Some(*relation) } else { None }
}

impl Database {
    /// Checks the limits and reports progress.
    pub(super) fn pause(&mut self, machine: &mut Machine) -> Result<()> {
        let work = std::mem::take(&mut self.work);
        machine.exec.inferences += work;
        machine.interrupt.report(machine.exec.inferences);
        let relations = self.relations.iter().map(|relation| relation.bytes()).sum::<usize>();
        let bytes = (relations + self.values.bytes + 128 * self.verdicts.len()).max(self.bytes);
        machine.charge_tables(bytes - std::mem::replace(&mut self.bytes, bytes))?;
        machine.interrupt.check()?;
        self.spend(work, machine)
    }

    /// Derives all the rows of an entry that have a key.
    pub(super) fn solve(&mut self, entry: &Entry, key: &[Cell], machine: &mut Machine) -> Result<()> {
        let Some(group) = entry.group else { return Ok(()) };
        if let Some(demand) = entry.demand.map(|demand| &mut self.relations[demand]) {
            let known = demand.len();
            demand.insert(key);
            self.groups[group].is_settled &= demand.len() == known;
        }
        self.settle(group, machine)
    }

    fn settle(&mut self, group: usize, machine: &mut Machine) -> Result<()> {
        if self.groups[group].is_settled {
            return Ok(());
        }
        self.groups[group].below.clone().into_iter().try_for_each(|lower| deeper(|| self.settle(lower, machine)))?;
        let mut clauses = std::mem::take(&mut self.groups[group].clauses);
        let mut outcome = Ok(true);
        while let Ok(true) = outcome {
            outcome = clauses.iter_mut().try_fold(false, |ran, clause| Ok(self.catch_up(clause, machine)? | ran));
        }
        (self.groups[group].clauses, self.groups[group].is_settled) = (clauses, outcome.is_ok());
        outcome.map(drop)
    }

    /// Joins the rows that a clause has not seen, and says whether there were any.
    fn catch_up(&mut self, clause: &mut Clause, machine: &mut Machine) -> Result<bool> {
        let mut has_run = false;
        for first in 0..clause.items.len() {
            let Some(length) = growing_relation(&clause.items[first]).map(|it| self.relations[it].len()) else {
                continue;
            };
            clause.has_run = true;
            if length == clause.seen[first] {
                continue;
            }
            let mut ranges: SmallVec<[Range<usize>; 8]> = clause.seen.iter().map(|&seen| 0..seen).collect();
            ranges[first] = clause.seen[first]..length;
            if clause
                .items
                .iter()
                .zip(&ranges)
                .all(|(item, range)| growing_relation(item).is_none() || !range.is_empty())
            {
                self.run(clause, Some(first), &ranges, machine)?;
            }
            (clause.seen[first], has_run) = (length, true);
        }
        if !clause.has_run {
            self.run(clause, None, &[], machine)?;
            (clause.has_run, has_run) = (true, true);
        }
        Ok(has_run)
    }

    fn run(
        &mut self,
        clause: &mut Clause,
        first: Option<usize>,
        ranges: &[Range<usize>],
        machine: &mut Machine,
    ) -> Result<()> {
        let plan = clause.plans[first.unwrap_or(0)].clone().unwrap_or_else(|| Rc::new(self.plan(clause, first)));
        let plan = clause.plans[first.unwrap_or(0)].insert(plan);
        let mut join = Join { plan, machine, ranges, values: [Cell::ZERO; Positions::MAX], derived: 0, inserted: 0 };
        let outcome = self.join(&plan.steps, &mut join);
        self.store_derived(&mut join);
        outcome
    }

    #[inline]
    fn join(&mut self, mut steps: &[Step], join: &mut Join) -> Result<()> {
        while let [step, rest @ ..] = steps {
            match step {
                Step::Scan(scan) => return self.scan_rows(scan, rest, join),
                &Step::Count { ends, variable, needs_one } => return self.count(ends, variable, needs_one, rest, join),
                Step::Condition(condition, output) if self.holds(condition, *output, join)? => steps = rest,
                Step::Condition(..) => return Ok(()),
            }
        }
        for &operand in &join.plan.head {
            self.derived.push(join.value(operand));
        }
        join.derived += 1;
        if join.derived - join.inserted == BATCH {
            self.store_derived(join);
        }
        Ok(())
    }

    fn store_derived(&mut self, join: &mut Join) {
        let (relation, values, count) =
            (&mut self.relations[join.plan.relation], &self.values, join.derived - join.inserted);
        let (mode, first) = (relation.mode, self.derived.len() - count * join.plan.head.len());
        relation.insert_all(&self.derived[first..], count, |new, old| {
            mode.is_some_and(|(column, better)| match (new[column], old[column]) {
                (new, old) if new.both_small(old) => new.order(old) == better,
                (new, old) => join.machine.heap.tentatively(|heap| {
                    let [new, old] = [new, old].map(|value| values.on_heap(value, heap));
                    heap.compare(new, old) == better
                }),
            })
        });
        self.derived.truncate(first);
        join.inserted = join.derived;
    }

    #[inline]
    fn tick(&mut self, machine: &mut Machine) -> Result<()> {
        self.work += 1;
        if self.work >= STRIDE { self.pause(machine) } else { Ok(()) }
    }

    fn count(
        &mut self,
        ends: [Operand; 2],
        variable: usize,
        needs_one: bool,
        rest: &[Step],
        join: &mut Join,
    ) -> Result<()> {
        let before = join.derived;
        for value in join.integer(ends[0])?..=join.integer(ends[1])? {
            self.tick(join.machine)?;
            join.values[variable] = Cell::small(value);
            self.join(rest, join)?;
            if needs_one && join.derived > before {
                break;
            }
        }
        Ok(())
    }

    fn scan_rows(&mut self, scan: &Scan, rest: &[Step], join: &mut Join) -> Result<()> {
        let Lookup { relation, ref args, source, is_negated } = scan.lookup;
        if let Source::Asked(entry, bound) = source {
            let key: Row = bound.iter().map(|column| join.value(args[column])).collect();
            deeper(|| self.solve(&entry, &key, join.machine))?;
        }
        let range = match source {
            Source::Growing => join.ranges[scan.item].clone(),
            _ => 0..self.relations[relation].len(),
        };
        let mut walk = self.relations[relation].walk(scan.access, &join.row(&scan.key), range);
        while let Some(position) = self.relations[relation].next(&mut walk) {
            self.tick(join.machine)?;
            let row = self.relations[relation].row(position);
            scan.outputs.iter().for_each(|&(column, variable)| join.values[variable % Positions::MAX] = row[column]);
            if !scan.checks.iter().all(|&(column, operand)| row[column] == join.value(operand)) {
                continue;
            }
            if !is_negated {
                self.join(rest, join)?;
            }
            if is_negated || scan.needs_one {
                return Ok(());
            }
        }
        if is_negated { self.join(rest, join) } else { Ok(()) }
    }

    /// The value of an expression, on the heap.
    fn calculate(&self, expression: &Expression, join: &mut Join) -> Result<Cell> {
        match expression {
            Expression::Operand(operand) => Ok(self.values.on_heap(join.value(*operand), &mut join.machine.heap)),
            Expression::Apply(function, args) => {
                let left = self.calculate(&args[0], join)?;
                let right = args.get(1).map_or(Ok(left), |right| self.calculate(right, join))?;
                join.machine.apply(*function, left, right)
            }
        }
    }

    fn holds(&mut self, condition: &Condition, output: Option<usize>, join: &mut Join) -> Result<bool> {
        let height = join.machine.heap.height();
        let gives = |join: &mut Join, target: Operand, value: Cell| {
            output.into_iter().for_each(|variable| join.values[variable] = value);
            join.value(target) == value
        };
        let holds = match *condition {
            Condition::Same(left, right) if output.map(Operand::Variable) == Some(left) => {
                gives(join, left, join.value(right))
            }
            Condition::Same(left, right) => gives(join, right, join.value(left)),
            Condition::Differ(left, right) => join.value(left) != join.value(right),
            Condition::Is(result, ref value) => {
                let value = self.calculate(value, join).and_then(|value| join.machine.evaluate(value))?;
                // Work is counted in rows, and numbers that keep growing would make each cost more than the last.
                if self.budget.is_some() && !value.is_small() {
                    return Err(too_costly());
                }
                let value = self.values.intern(value, &mut join.machine.heap);
                gives(join, result, value.ok_or_else(|| Fault::unknown("a number may have a solver's type"))?)
            }
            Condition::Between([low, high], value) => {
                (join.integer(low)?..=join.integer(high)?).contains(&join.integer(value)?)
            }
            Condition::Compare { relation, sides: [ref left, ref right], is_negated } => {
                let (left, right) = (self.calculate(left, join)?, self.calculate(right, join)?);
                join.machine.test(relation, left, right)? != is_negated
            }
            Condition::Holds(ref goal, ref inputs) => self.prove(goal, inputs, join)?,
        };
        join.machine.heap.return_to(height);
        Ok(holds)
    }

    /// Whether a goal has a proof, with its inputs' values. Each distinct one is run once.
    fn prove(&mut self, goal: &Term, inputs: &[usize], join: &mut Join) -> Result<bool> {
        let (machine, mut cells) = (&mut *join.machine, [None; Positions::MAX]);
        inputs
            .iter()
            .for_each(|&input| cells[input] = Some(self.values.on_heap(join.values[input], &mut machine.heap)));
        let goal =
            machine.heap.import(goal, |heap, variable| *cells[variable.index()].get_or_insert_with(|| heap.fresh()));
        let key = machine.heap.store_canonically(goal).0;
        if let Some(&known) = self.verdicts.get(&key) {
            return Ok(known);
        }
        let mut run = machine.begin(goal)?;
        machine.heap.set_register(Register::Postponed, Cell::ZERO);
        let holds = machine.advance_reliably(&mut run);
        let assumes = machine.holder_of_assumptions(None);
        machine.end(run);
        if assumes?.is_some() {
            return Err(Fault::unknown("a test depends on more than its values"));
        }
        machine.count("distinct tests in tables");
        Ok(*self.verdicts.entry(key).or_insert(holds?))
    }
}
