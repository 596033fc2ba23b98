//! The definitions, and their instances at particular sorts. The table only grows, and threads share it.

use std::sync::{Mutex, OnceLock, PoisonError};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::guards::{guarded_calls, guarded_parts, is_built_by};
use crate::Atom;
use crate::prover::logic::{Expr, FunctionId, Op, Sort, Traits};
use crate::term::deeper;

const MAX_INLINED_CALLS: usize = 4_096;
/// The name under which a proof shows `size_of`.
const SIZE: &str = "size_of";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct DefinitionId(usize);

struct Definition {
    name: Atom,
    type_variables: usize,
    parameters: Vec<Expr>,
    result: Sort,
    body: OnceLock<Expr>,
    may_loop: OnceLock<()>,
}

pub(crate) struct Function {
    pub name: Atom,
    pub definition: DefinitionId,
    pub sorts: Vec<Sort>,
    pub parameters: Vec<Expr>,
    pub result: Sort,
    body: OnceLock<Expr>,
    reach: OnceLock<IndexSet<FunctionId>>,
    is_pure: OnceLock<bool>,
    meets_codata: OnceLock<bool>,
    terminates_if: OnceLock<Expr>,
    /// For a [copy](super::Copies), the call that it stands for.
    original: OnceLock<Expr>,
}

#[derive(Default)]
pub(crate) struct Functions {
    definitions: boxcar::Vec<Definition>,
    instances: boxcar::Vec<Function>,
    ids: Mutex<FxHashMap<(DefinitionId, Vec<Sort>), FunctionId>>,
    sizes: Mutex<FxHashMap<Sort, FunctionId>>,
}

impl std::ops::Index<FunctionId> for Functions {
    type Output = Function;

    fn index(&self, id: FunctionId) -> &Function {
        &self.instances[id.0]
    }
}

impl Expr {
    /// The functions that this expression calls directly.
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.parts_with(Traits::CALL).filter_map(|part| if let Op::Call(id) = part.op() { Some(*id) } else { None })
    }
}

impl Functions {
    pub fn declare(&self, name: Atom, type_variables: usize, parameters: &[Sort], result: Sort) -> DefinitionId {
        let parameters = parameters.iter().map(|&sort| Expr::fresh(sort)).collect();
        DefinitionId(self.definitions.push(Definition {
            name,
            type_variables,
            parameters,
            result,
            body: OnceLock::new(),
            may_loop: OnceLock::new(),
        }))
    }

    /// Declares a function that has no type variables.
    pub(super) fn declare_plain(&self, name: Atom, parameters: &[Sort], result: Sort) -> FunctionId {
        self.generic(self.declare(name, 0, parameters, result))
    }

    /// Gives a declared function its body, in terms of the parameters of its generic instance.
    pub fn define(&self, definition: DefinitionId, body: Expr) {
        self.definitions[definition.0].body.get_or_init(|| body);
    }

    /// The instance whose sorts are the definition's own type variables.
    pub fn generic(&self, definition: DefinitionId) -> FunctionId {
        self.instance(definition, (0..self.definitions[definition.0].type_variables).map(Sort::parameter).collect())
    }

    pub fn instance(&self, definition: DefinitionId, sorts: Vec<Sort>) -> FunctionId {
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        *ids.entry((definition, sorts.clone())).or_insert_with(|| {
            let Definition { name, parameters, result, .. } = &self.definitions[definition.0];
            let parameter =
                |generic: &Expr| Expr::raw(generic.op().clone(), Vec::new(), generic.sort().instance(&sorts));
            let (parameters, result) = (parameters.iter().map(parameter).collect(), result.instance(&sorts));
            let (body, reach, is_pure, meets_codata, terminates_if, original) = Default::default();
            FunctionId(self.instances.push(Function {
                name: *name,
                definition,
                sorts,
                parameters,
                result,
                body,
                reach,
                is_pure,
                meets_codata,
                terminates_if,
                original,
            }))
        })
    }

    /// The instance that a polymorphic body's call of `id` means, once its type variables are these sorts.
    pub fn specialised(&self, id: FunctionId, sorts: &[Sort]) -> FunctionId {
        self.instance(self[id].definition, self[id].sorts.iter().map(|sort| sort.instance(sorts)).collect())
    }

    pub fn call(&self, id: FunctionId, args: Vec<Expr>) -> Expr {
        Expr::raw(Op::Call(id), args, self[id].result)
    }

    /// A function whose definition was rejected is taken as uninterpreted.
    pub fn body(&self, id: FunctionId) -> &Expr {
        let function = &self[id];
        function.body.get_or_init(|| match self.generic_body(function.definition) {
            Some(body) if function.sorts.is_empty() => body.clone(),
            Some(body) => self.at_sorts(body, &function.sorts),
            None => Expr::raw(Op::Uninterpreted(function.name), function.parameters.clone(), function.result),
        })
    }

    pub(super) fn generic_body(&self, definition: DefinitionId) -> Option<&Expr> {
        self.definitions[definition.0].body.get()
    }

    /// An expression with these sorts for its type variables.
    pub fn at_sorts(&self, expr: &Expr, sorts: &[Sort]) -> Expr {
        self.specialise(expr, sorts, &mut FxHashMap::default())
    }

    fn specialise(&self, expr: &Expr, sorts: &[Sort], done: &mut FxHashMap<Expr, Expr>) -> Expr {
        if let Some(known) = done.get(expr) {
            return known.clone();
        }
        let args = deeper(|| expr.args().iter().map(|arg| self.specialise(arg, sorts, done)).collect());
        let op = match *expr.op() {
            Op::Call(id) => Op::Call(self.specialised(id, sorts)),
            ref op => op.clone(),
        };
        let result = Expr::make(op, args, expr.sort().instance(sorts));
        done.insert(expr.clone(), result.clone());
        result
    }

    /// The body of a call, with its arguments in place.
    pub fn unfolded(&self, id: FunctionId, args: &[Expr]) -> Expr {
        self.body(id).instantiate(&self[id].parameters, args)
    }

    /// The functions that a function calls, directly or not.
    pub fn reach(&self, id: FunctionId) -> &IndexSet<FunctionId> {
        self[id].reach.get_or_init(|| self.reached_from(std::slice::from_ref(self.body(id))))
    }

    pub fn reached_from(&self, exprs: &[Expr]) -> IndexSet<FunctionId> {
        let (mut found, mut next): (IndexSet<_>, _) = (exprs.iter().flat_map(Expr::callees).collect(), 0);
        while let Some(&id) = found.get_index(next) {
            found.extend(self.body(id).callees());
            next += 1;
        }
        found
    }

    pub fn is_recursive(&self, id: FunctionId) -> bool {
        self.reach(id).contains(&id)
    }

    /// A formula about a function's parameters under which it is known to terminate, if there is one. The functions
    /// that it calls and that never call it back are taken as given.
    pub fn terminates_if(&self, id: FunctionId) -> Option<Expr> {
        if self.is_recursive(id) { self[id].terminates_if.get().cloned() } else { Some(Expr::truth(true)) }
    }

    pub fn note_termination(&self, id: FunctionId, condition: Expr) {
        self[id].terminates_if.get_or_init(|| condition);
    }

    /// Notes that a definition may not terminate, but that a call which never returns can have any value.
    pub(super) fn note_looping(&self, definition: DefinitionId) {
        self.definitions[definition.0].may_loop.get_or_init(|| ());
    }

    pub(super) fn is_looping(&self, id: FunctionId) -> bool {
        self.definitions[self[id].definition.0].may_loop.get().is_some()
    }

    /// Whether an expression's value may depend on what a model chooses for a call that never returns.
    pub fn may_loop(&self, expr: &Expr) -> bool {
        expr.callees().any(|id| self.reach(id).iter().any(|&reached| self.is_looping(reached)))
    }

    /// Whether evaluating a call at once, and not only as far as it is needed, may go on for ever.
    pub(super) fn is_corecursive(&self, id: FunctionId) -> bool {
        self[id].result.is_codata() && self.is_recursive(id)
    }

    pub fn meets_codata(&self, id: FunctionId) -> bool {
        let has_some =
            |&id: &FunctionId| self[id].parameters.iter().chain([self.body(id)]).any(|part| part.has(Traits::INFINITE));
        *self[id].meets_codata.get_or_init(|| has_some(&id) || self.reach(id).iter().any(has_some))
    }

    pub(super) fn original(&self, id: FunctionId) -> Option<&Expr> {
        self[id].original.get()
    }

    pub(super) fn note_original(&self, copy: FunctionId, call: Expr) {
        self[copy].original.get_or_init(|| call);
    }

    /// The function that counts the constructors in a value that hold another value of its sort.
    pub fn size_of(&self, sort: Sort) -> FunctionId {
        *self.sizes.lock().unwrap_or_else(PoisonError::into_inner).entry(sort).or_insert_with(|| {
            let id = self.declare_plain(SIZE.into(), &[sort], Sort::INT);
            let data = &self[id].parameters[0];
            let size = |constructor| {
                let parts: Vec<Expr> =
                    data.fields(constructor).into_iter().filter(|field| field.sort() == sort).collect();
                let own = Expr::number(u8::from(!parts.is_empty()), Sort::INT);
                parts.into_iter().fold(own, |sum, part| sum.plus(1, &self.call(id, vec![part])))
            };
            let branches = (0..sort.constructors().len()).map(size);
            self.define(
                self[id].definition,
                Expr::make(Op::Match, [data.clone()].into_iter().chain(branches).collect(), Sort::INT),
            );
            self.note_termination(id, Expr::truth(true));
            id
        })
    }

    pub fn is_size(&self, id: FunctionId) -> bool {
        self[id].name.as_str() == SIZE
            && self.sizes.lock().unwrap_or_else(PoisonError::into_inner).values().any(|&size| size == id)
    }

    /// The functions that are mutually recursive with one, itself included.
    pub fn cycle(&self, id: FunctionId) -> Vec<FunctionId> {
        self.reach(id).iter().copied().filter(|&other| self.reach(other).contains(&id)).collect()
    }

    /// The calls that a function makes of itself, each with the formulas that hold when it does. Its termination is
    /// proved with the other functions inlined, which may add guards, so they are inlined here too.
    pub fn own_calls(&self, id: FunctionId) -> Option<Vec<(Expr, Vec<Expr>)>> {
        let body = self.is_cheap_to_inline(id).then(|| self.inlined(self.body(id)))?;
        Some(guarded_calls(&body).filter(|(call, _)| *call.op() == Op::Call(id)).collect())
    }

    /// Replaces each call of a function that is not recursive by its body.
    pub fn inlined(&self, expr: &Expr) -> Expr {
        expr.rewrite(Traits::CALL, &mut |part| match *part.op() {
            Op::Call(id) if !self.is_recursive(id) => {
                deeper(|| self.inlined(self.body(id))).instantiate(&self[id].parameters, part.args())
            }
            _ => part,
        })
    }

    /// Like `inlined`, but keeps the calls of functions that take data apart, which make good words for lemmas.
    pub fn without_wrappers(&self, expr: &Expr) -> Expr {
        expr.rewrite(Traits::CALL, &mut |part| match *part.op() {
            Op::Call(id)
                if !self.is_recursive(id) && *self.body(id).op() != Op::Match && self.is_cheap_to_inline(id) =>
            {
                deeper(|| self.without_wrappers(self.body(id))).instantiate(&self[id].parameters, part.args())
            }
            _ => part,
        })
    }

    /// Whether inlining a function's body, and that of each function that it reaches, takes a modest number of steps.
    /// In a chain of functions that each call the next twice, the steps double at every link.
    pub fn is_cheap_to_inline(&self, id: FunctionId) -> bool {
        let mut steps_left = MAX_INLINED_CALLS;
        let mut pending: Vec<FunctionId> =
            self.reach(id).iter().copied().filter(|&reached| self.is_recursive(reached)).collect();
        pending.push(id);
        while let Some(caller) = pending.pop() {
            pending.extend(self.body(caller).callees().filter(|&callee| !self.is_recursive(callee)));
            let Some(left) = steps_left.checked_sub(1) else { return false };
            steps_left = left;
        }
        true
    }

    /// Whether an expression's value depends on its variables alone.
    pub fn is_pure(&self, expr: &Expr) -> bool {
        let is_pure = |&id: &FunctionId| *self[id].is_pure.get_or_init(|| is_determined(self.body(id)));
        (!expr.has(Traits::SHARED) || expr.has(Traits::INFINITE) && is_determined(expr))
            && expr.callees().all(|id| is_pure(&id) && self.reach(id).iter().all(is_pure))
    }
}

/// Whether a body uses nothing that a model is free to interpret.
fn is_determined(body: &Expr) -> bool {
    guarded_parts(body, Traits::SHARED).iter().all(|(part, guards)| match part.op() {
        Op::Field(constructor, _) => is_built_by(&part.args()[0], *constructor, guards),
        Op::Uninterpreted(_) => false,
        Op::Var(_) => !part.sort().contents().iter().any(|inner| inner.is_uninterpreted()),
        Op::Builtin(builtin) => !builtin.is_partial(part.args()),
        _ => true,
    })
}
