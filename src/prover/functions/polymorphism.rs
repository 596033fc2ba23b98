//! Keeps the instances of polymorphic functions finite, and picks the instances of a polymorphic formula that matter.

use indexmap::{IndexMap, IndexSet};

use super::{DefinitionId, Functions};
use crate::prover::logic::{Expr, FunctionId, Inference, MAX_INSTANCES, Op, Sort, Traits};

/// The most instances that are made of one formula.
const MAX_FORMULAS: usize = 16;

type Bodies = IndexMap<DefinitionId, Expr>;

impl Functions {
    /// Gives declared functions their bodies. Returns those that are refused, each with the reason.
    pub fn define_all(&self, mut bodies: Bodies) -> Vec<(DefinitionId, &'static str)> {
        let mut flaws = Vec::new();
        for definition in bodies.keys().copied().collect::<Vec<_>>() {
            if self.recurs_at_larger_sorts(definition, &bodies) {
                flaws.push((definition, "this function recurs at ever larger sorts, which is not supported"));
                bodies.shift_remove(&definition);
            }
        }
        for (&definition, body) in &bodies {
            match self.has_too_many_instances(self.generic(definition), &bodies) {
                true => flaws.push((definition, "this function calls others at too many different sorts")),
                false => self.define(definition, body.clone()),
            }
        }
        flaws
    }

    /// Whether a call that wraps a type variable leads back to the caller, which would need endless instances.
    fn recurs_at_larger_sorts(&self, caller: DefinitionId, bodies: &Bodies) -> bool {
        let calls = |definition| bodies.get(&definition).into_iter().flat_map(Expr::callees).map(|id| &self[id]);
        let growing = calls(caller).filter(|callee| callee.sorts.iter().any(|sort| sort.grows()));
        let (mut reached, mut next): (IndexSet<_>, _) = (growing.map(|callee| callee.definition).collect(), 0);
        while let Some(&definition) = reached.get_index(next) {
            reached.extend(calls(definition).map(|callee| callee.definition));
            next += 1;
        }
        reached.contains(&caller)
    }

    fn has_too_many_instances(&self, id: FunctionId, bodies: &Bodies) -> bool {
        let (mut reached, mut next, limit) = (IndexSet::from([id]), 0, MAX_INSTANCES + bodies.len());
        while let Some(&caller) = reached.get_index(next).filter(|_| reached.len() <= limit) {
            let definition = self[caller].definition;
            let callees = bodies.get(&definition).or(self.generic_body(definition)).into_iter().flat_map(Expr::callees);
            reached.extend(callees.map(|callee| self.specialised(callee, &self[caller].sorts)));
            next += 1;
        }
        reached.len() > limit
    }

    /// A formula with type variables, at the sorts at which it speaks of functions that another formula uses.
    pub fn instances_for(&self, generic: &Expr, formula: &Expr) -> Vec<Expr> {
        let count = Sort::count_parameters(generic.parts_with(Traits::THEORY).map(Expr::sort));
        if count == 0 {
            return vec![generic.clone()];
        }
        let bodies = self.reached_from(std::slice::from_ref(formula)).into_iter().map(|id| self.body(id));
        let used: IndexSet<_> = bodies.chain([formula]).flat_map(|expr| self.uses(expr)).collect();
        // Each choice gives a sort to some of the type variables, and grows by one use of a function at a time.
        let mut choices: Vec<Vec<(Sort, Sort)>> = vec![Vec::new()];
        for (name, sorts) in self.uses(generic) {
            let alike = used.iter().filter(|other| other.0 == name && other.1.len() == sorts.len());
            let pairs = alike.map(|other| sorts.iter().copied().zip(other.1.iter().copied()).collect::<Vec<_>>());
            let longer = pairs.flat_map(|pairs| choices.iter().map(move |choice| [&choice[..], &pairs].concat()));
            let longer: Vec<_> = longer.take(4 * MAX_FORMULAS).collect();
            choices.extend(longer);
        }
        let instances = choices.into_iter().filter_map(|choice| Inference::type_arguments(count, choice));
        let instances: IndexSet<Vec<Sort>> = instances.collect();
        instances.iter().take(MAX_FORMULAS).map(|sorts| self.at_sorts(generic, sorts)).collect()
    }

    /// The functions that an expression applies, each with the sorts of its arguments and its result.
    fn uses(&self, expr: &Expr) -> IndexSet<(crate::Atom, Vec<Sort>)> {
        let used = |part: &Expr| {
            let name = match *part.op() {
                Op::Call(id) => self[id].name,
                Op::Uninterpreted(name) => name,
                _ => return None,
            };
            Some((name, part.args().iter().chain([part]).map(Expr::sort).collect()))
        };
        expr.parts_with(Traits::CALL | Traits::SHARED).filter_map(used).collect()
    }
}
