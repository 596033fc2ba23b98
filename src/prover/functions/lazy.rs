//! Encodes infinite values as finite ones, so that every strategy can work on them.
//!
//! A codatatype becomes a datatype whose values say how to go on: `ready` holds a constructor with its fields, each
//! function that gives such values has a constructor for its suspended calls, and `opaque` stands for any value
//! at all. Looking at a value runs one step. Two values are equal if they are the same, or if they agree after a step.

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Functions;
use super::admission::only_calls_last;
use super::guards::{guarded_parts, is_built_by};
use super::termination::terminates;
use crate::Fault;
use crate::prover::Budget;
use crate::prover::backend::Backend;
use crate::prover::logic::{Constructor, Declaration, Expr, FunctionId, Op, Sort, Traits};
use crate::term::deeper;

/// The first two constructors of an encoded codatatype. Those for suspended calls follow.
const READY: usize = 0;
const OPAQUE: usize = 1;

#[derive(Default)]
pub(crate) struct Encoding {
    /// The functions that give codata.
    suspended: Vec<FunctionId>,
    sorts: FxHashMap<Sort, Sort>,
    /// For a suspended function, the one that runs it up to its first constructor.
    encoded: FxHashMap<FunctionId, FunctionId>,
    /// By encoded sort, the function that runs one step, and the one that tells whether two values are equal.
    steps: FxHashMap<Sort, FunctionId>,
    equalities: FxHashMap<Sort, FunctionId>,
}

/// Whether a model of the encoded formulas is one of these formulas. Fails if they can't be encoded.
pub(crate) fn is_encoded_exactly(formulas: &[Expr], functions: &Functions) -> Result<bool, Fault> {
    let bodies = functions.reached_from(formulas).into_iter().map(|id| functions.body(id));
    let mut is_exact = true;
    for (part, guards) in formulas.iter().chain(bodies).flat_map(|expr| guarded_parts(expr, Traits::INFINITE)) {
        let takes = |args: &[Expr]| args.iter().any(|arg| arg.sort().holds_codata());
        // What a model chooses could tell apart two ways to write one value.
        is_exact &= match (part.op(), part.args()) {
            (Op::Builtin(builtin), [_, key @ ..]) if builtin.name == "select" => !takes(key),
            (Op::Equal, [left, _]) if left.sort().is_datatype() && !hides_codata(left.sort()) => true,
            (Op::Builtin(_) | Op::Lambda | Op::Equal, args) if takes(args) => {
                return Err(Fault::unknown("infinite values inside an array or a sequence are not supported"));
            }
            // The encoded sort has more functions than the real one, so a claim about all of them would be too strong.
            _ if part.as_binder().is_some_and(|(bound, _)| bound.iter().any(|own| hides_codata(own.sort()))) => {
                return Err(Fault::unknown("a quantifier over functions of infinite values is not supported"));
            }
            (&Op::Field(own, _), [data]) if !is_built_by(data, own, &guards) => {
                let others = data.sort().constructors().iter().enumerate().filter(|entry| entry.0 != own);
                !others.flat_map(|entry| &entry.1.fields).any(|field| field.holds_codata())
            }
            (Op::Uninterpreted(_), args) => !takes(args),
            _ => part.as_binder().is_none_or(|(bound, _)| !takes(bound)),
        };
    }
    Ok(is_exact)
}

/// Whether the encoded definitions are sure to have a solution. Arguments are not suspended, so one that looks into its
/// own result, as `fibs` does in `next(0, next(1, add(fibs, later(fibs))))`, may ask for data that holds itself.
pub(crate) fn is_lazy_enough(formulas: &[Expr], functions: &Functions, backend: &mut Backend, budget: &Budget) -> bool {
    let reached = functions.reached_from(formulas).into_iter();
    reached.filter(|&id| functions.is_recursive(id) && functions[id].result.holds_codata()).all(|id| {
        functions.is_corecursive(id) && only_calls_last(functions, id, false)
            || terminates(functions, id, backend, budget)
    })
}

fn hides_codata(sort: Sort) -> bool {
    sort.contents().iter().any(|inner| !inner.is_datatype() && inner.holds_codata())
}

fn view_of(encoded: Sort) -> Sort {
    encoded.constructors()[READY].fields[0]
}

impl Encoding {
    /// Encodes formulas. What was made for earlier ones is used again if it has all the constructors needed.
    pub fn encode_all(&mut self, formulas: &[Expr], functions: &Functions) -> Vec<Expr> {
        let reached = functions.reached_from(formulas).into_iter();
        let needed: IndexSet<FunctionId> = reached.filter(|&id| functions[id].result.is_codata()).collect();
        if !needed.iter().all(|id| self.suspended.contains(id)) {
            *self = Encoding { suspended: needed.into_iter().collect(), ..Encoding::default() };
        }
        formulas.iter().map(|formula| self.encode(formula, functions, &mut FxHashMap::default())).collect()
    }

    fn suspended_as(&self, sort: Sort, functions: &Functions) -> Vec<FunctionId> {
        self.suspended.iter().copied().filter(|&id| functions[id].result == sort).collect()
    }

    fn sort(&mut self, sort: Sort, functions: &Functions) -> Sort {
        if let Some(&known) = self.sorts.get(&sort).or((!sort.holds_codata()).then_some(&sort)) {
            return known;
        }
        let Some(original) = sort.declaration().filter(|_| sort.is_datatype()) else {
            return Sort::new(
                sort.kind(),
                &sort.args().iter().map(|&arg| self.sort(arg, functions)).collect::<Vec<_>>(),
            );
        };
        let [whole, view] = [(); 2].map(|()| Declaration::new(original.name, 0));
        self.sorts.insert(sort, whole.generic());
        let suspended = self.suspended_as(sort, functions);
        let mut constructor = |name, fields: &mut dyn Iterator<Item = Sort>| Constructor {
            name,
            fields: fields.map(|field| deeper(|| self.sort(field, functions))).collect(),
        };
        let own = sort.constructors().iter().map(|own| constructor(own.name, &mut own.fields.iter().copied()));
        let mut constructors: Vec<Constructor> = own.collect();
        if sort.is_codata() {
            let fixed = [("ready", view.generic()), ("opaque", Sort::INT)];
            let fixed = fixed.map(|(name, field)| Constructor { name: name.into(), fields: vec![field] });
            let calls = suspended
                .iter()
                .map(|&id| constructor(functions[id].name, &mut functions[id].parameters.iter().map(Expr::sort)));
            view.constructors.get_or_init(|| constructors.clone());
            constructors = fixed.into_iter().chain(calls).collect();
        }
        whole.constructors.get_or_init(|| constructors);
        whole.generic()
    }

    fn encode(&mut self, expr: &Expr, functions: &Functions, done: &mut FxHashMap<Expr, Expr>) -> Expr {
        if let Some(known) = done.get(expr).or((!expr.has(Traits::INFINITE | Traits::CALL)).then_some(expr)) {
            return known.clone();
        }
        let data = expr.as_data().filter(|_| expr.sort().holds_codata());
        let (op, written) =
            data.map_or((expr.op().clone(), expr.args().to_vec()), |data| (Op::Construct(data.0), data.1));
        let mut args: Vec<Expr> = written.iter().map(|arg| deeper(|| self.encode(arg, functions, done))).collect();
        let sort = self.sort(expr.sort(), functions);
        let result = match op {
            Op::Construct(_) if expr.sort().is_codata() => {
                Expr::make(Op::Construct(READY), vec![Expr::make(op, args, view_of(sort))], sort)
            }
            Op::Match | Op::Test(_) | Op::Field(..) if written[0].sort().is_codata() => {
                args[0] = self.stepped(&args[0], written[0].sort(), functions);
                Expr::make(op, args, sort)
            }
            Op::Equal => self.equal(&args[0], &args[1], written[0].sort(), functions),
            Op::Call(id)
                if let Some(position) =
                    self.suspended_as(expr.sort(), functions).iter().position(|&other| other == id) =>
            {
                Expr::make(Op::Construct(OPAQUE + 1 + position), args, sort)
            }
            Op::Call(id) if functions.meets_codata(id) => functions.call(self.function(id, functions), args),
            op => Expr::make(op, args, sort),
        };
        done.insert(expr.clone(), result.clone());
        result
    }

    fn function(&mut self, id: FunctionId, functions: &Functions) -> FunctionId {
        if let Some(&known) = self.encoded.get(&id) {
            return known;
        }
        let (original, is_suspended, done) = (&functions[id], self.suspended.contains(&id), &mut FxHashMap::default());
        let parameters: Vec<Expr> =
            original.parameters.iter().map(|parameter| self.encode(parameter, functions, done)).collect();
        let result = self.sort(original.result, functions);
        let result = if is_suspended { view_of(result) } else { result };
        let encoded =
            functions.declare_plain(original.name, &parameters.iter().map(Expr::sort).collect::<Vec<_>>(), result);
        self.encoded.insert(id, encoded);
        let body = deeper(|| self.encode(functions.body(id), functions, done));
        let body = if is_suspended { self.stepped(&body, original.result, functions) } else { body };
        functions.define(functions[encoded].definition, body.instantiate(&parameters, &functions[encoded].parameters));
        encoded
    }

    /// The first constructor of an encoded value of the codatatype `original`, with its fields.
    fn stepped(&mut self, value: &Expr, original: Sort, functions: &Functions) -> Expr {
        let (sort, view) = (value.sort(), view_of(value.sort()));
        match (value.as_data(), value.op()) {
            (Some((constructor, fields)), _) => self.step_from(constructor, fields, original, functions),
            (None, Op::If | Op::Match) => {
                let branches =
                    value.args()[1..].iter().map(|branch| deeper(|| self.stepped(branch, original, functions)));
                Expr::make(value.op().clone(), [value.args()[0].clone()].into_iter().chain(branches).collect(), view)
            }
            _ => {
                if let Entry::Vacant(entry) = self.steps.entry(sort) {
                    let step = functions.declare_plain("step".into(), &[sort], view);
                    entry.insert(step);
                    let data = &functions[step].parameters[0];
                    let branches = (0..sort.constructors().len())
                        .map(|own| self.step_from(own, data.fields(own), original, functions));
                    let body = Expr::make(Op::Match, [data.clone()].into_iter().chain(branches).collect(), view);
                    functions.define(functions[step].definition, body);
                }
                functions.call(self.steps[&sort], vec![value.clone()])
            }
        }
    }

    fn step_from(&mut self, constructor: usize, mut fields: Vec<Expr>, original: Sort, functions: &Functions) -> Expr {
        match constructor {
            READY => fields.remove(0),
            OPAQUE => Expr::raw(Op::Uninterpreted("$opaque".into()), fields, view_of(self.sort(original, functions))),
            _ => functions.call(
                self.function(self.suspended_as(original, functions)[constructor - OPAQUE - 1], functions),
                fields,
            ),
        }
    }

    /// Whether two encoded values stand for the same value of the sort `original`.
    fn equal(&mut self, left: &Expr, right: &Expr, original: Sort, functions: &Functions) -> Expr {
        let sort = left.sort();
        if !original.holds_codata() {
            return left.equals(right);
        }
        if let Entry::Vacant(entry) = self.equalities.entry(sort) {
            let equality = functions.declare_plain("the equality of infinite values".into(), &[sort, sort], Sort::BOOL);
            entry.insert(equality);
            let sides = &functions[equality].parameters;
            let [one, other] = [0, 1].map(|side| match original.is_codata() {
                true => self.stepped(&sides[side], original, functions),
                false => sides[side].clone(),
            });
            let agree = |(own, constructor): (usize, &Constructor)| {
                let fields = one.fields(own).into_iter().zip(other.fields(own)).zip(&constructor.fields);
                let equal = fields.map(|((one, other), &field)| deeper(|| self.equal(&one, &other, field, functions)));
                Expr::all([one.test(own), other.test(own)].into_iter().chain(equal))
            };
            let body = Expr::any(
                [sides[0].equals(&sides[1])].into_iter().chain(original.constructors().iter().enumerate().map(agree)),
            );
            functions.define(functions[equality].definition, body);
        }
        functions.call(self.equalities[&sort], vec![left.clone(), right.clone()])
    }
}
