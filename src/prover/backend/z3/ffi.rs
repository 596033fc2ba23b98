//! A safe interface to the part of Z3's C API that is used.
//!
//! The `z3` crate's own wrappers panic on a Z3 error and share one context per thread with the embedding program.
//! These return the error, and own their context.
//!
//! Invariant: every pointer given to Z3 comes from an `Object`, which holds a reference to it and keeps its context
//! alive. A `Z3` and its objects are only ever used with each other, and can't leave their thread.

use std::ffi::{CStr, CString, c_uint};
use std::ptr::{NonNull, null, null_mut};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use z3_sys::*;

use crate::Fault;

type Result<T> = std::result::Result<T, Fault>;
type Count<T> = unsafe extern "C" fn(Z3_context, NonNull<T>);

#[derive(Clone)]
pub(crate) struct Z3(Rc<Owner>);

struct Owner {
    raw: Z3_context,
    remote: Remote,
}

/// Interrupts a context from another thread, for as long as it lives.
#[derive(Clone)]
pub(super) struct Remote(Arc<Mutex<Option<Shared>>>);

struct Shared(Z3_context);

// SAFETY: it is used only for `Z3_interrupt`, which may be called from any thread.
unsafe impl Send for Shared {}

pub(super) struct Object<T> {
    raw: NonNull<T>,
    z3: Z3,
    counts: (Count<T>, Count<T>),
}

/// A term, a sort or a function.
pub(super) type Ast = Object<_Z3_ast>;
pub(super) type Solver = Object<_Z3_solver>;
pub(super) type Model = Object<_Z3_model>;
pub(super) type Tactic = Object<_Z3_tactic>;

/// A term, taken apart.
pub(super) enum View {
    Number(String),
    /// An irrational number, given as a fraction near it.
    Irrational(String),
    Text(String),
    Application {
        function: Ast,
        name: String,
        args: Vec<Ast>,
    },
    Binder {
        is_universal: Option<bool>,
        sorts: Vec<Ast>,
        body: Ast,
    },
    Other,
}

/// A constructor's name, and for each field its sort or the position of a datatype declared along with it.
pub(super) type ConstructorShape = (String, Vec<std::result::Result<Ast, usize>>);

macro_rules! call {
    ($z3:expr, $function:ident($($arg:expr),*)) => {{
        let z3: &Z3 = &$z3;
        // SAFETY: the module's invariant.
        let result = unsafe { $function(z3.0.raw, $($arg),*) };
        z3.status().map(|()| result)
    }};
}

macro_rules! ast {
    ($z3:expr, $($call:tt)*) => {
        call!($z3, $($call)*).and_then(|raw| $z3.counted(raw.map(NonNull::cast), (Z3_inc_ref, Z3_dec_ref)))
    };
}

fn failure(message: &str) -> Fault {
    Fault::message("smt_error", format!("Z3: {}", message.trim()))
}

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', r"\u{0}")).unwrap_or_default()
}

fn owned(text: Z3_string) -> String {
    // SAFETY: Z3 returns null or a C string that lives until its next call.
    if text.is_null() { String::new() } else { unsafe { CStr::from_ptr(text) }.to_string_lossy().into() }
}

fn pointers<T>(asts: &[Ast]) -> Vec<NonNull<T>> {
    asts.iter().map(|ast| ast.raw.cast()).collect()
}

fn decided(answer: Z3_lbool) -> Option<bool> {
    (answer != Z3_L_UNDEF).then_some(answer == Z3_L_TRUE)
}

/// The value of one of the parameters that Z3 keeps for the whole process, if there is one of that name.
pub(super) fn parameter(name: &str) -> Option<String> {
    // Z3 returns the value in a buffer that all threads share.
    static BUFFER: Mutex<()> = Mutex::new(());
    let _alone = BUFFER.lock().unwrap_or_else(PoisonError::into_inner);
    let (name, mut value) = (c_string(name), null());
    // SAFETY: both pointers are valid during the call.
    unsafe { Z3_global_param_get(name.as_ptr(), &raw mut value) }.then(|| owned(value))
}

pub(super) fn set_parameter(name: &str, value: &str) {
    let (name, value) = (c_string(name), c_string(value));
    // SAFETY: both are C strings. Setting any parameter turns Z3's warnings back on.
    unsafe {
        Z3_global_param_set(name.as_ptr(), value.as_ptr());
        Z3_toggle_warning_messages(false);
    }
}

/// Roughly how many bytes Z3 has in use, in all contexts.
pub(super) fn allocated_bytes() -> usize {
    // SAFETY: it takes no argument, and only reads a counter.
    unsafe { Z3_get_estimated_alloc_size() as usize }
}

impl Remote {
    pub fn interrupt(&self) {
        if let Some(Shared(raw)) = *self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            // SAFETY: the owner empties the slot before it deletes the context.
            unsafe { Z3_interrupt(raw) }
        }
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.remote.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        // SAFETY: no object is left, since each holds the owner.
        unsafe { Z3_del_context(self.raw) }
    }
}

impl<T> Clone for Object<T> {
    fn clone(&self) -> Self {
        // SAFETY: the module's invariant.
        unsafe { self.counts.0(self.z3.0.raw, self.raw) };
        Object { raw: self.raw, z3: self.z3.clone(), counts: self.counts }
    }
}

impl<T> Drop for Object<T> {
    fn drop(&mut self) {
        // SAFETY: the module's invariant.
        unsafe { self.counts.1(self.z3.0.raw, self.raw) }
    }
}

impl Z3 {
    pub fn new() -> Result<Z3> {
        // Older versions set up their global state without a lock.
        static STARTING: Mutex<()> = Mutex::new(());
        let _alone = STARTING.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: each pointer is checked before it is used. Without a handler, errors are only recorded.
        let raw = unsafe {
            Z3_toggle_warning_messages(false);
            let config = Z3_mk_config().ok_or_else(|| Fault::resource("memory"))?;
            let raw = Z3_mk_context_rc(config);
            Z3_del_config(config);
            raw.inspect(|&raw| Z3_set_error_handler(raw, None))
        };
        let raw = raw.ok_or_else(|| Fault::resource("memory"))?;
        Ok(Z3(Rc::new(Owner { raw, remote: Remote(Arc::new(Mutex::new(Some(Shared(raw))))) })))
    }

    pub(super) fn remote(&self) -> Remote {
        self.0.remote.clone()
    }

    fn status(&self) -> Result<()> {
        // SAFETY: the context is alive.
        match unsafe { Z3_get_error_code(self.0.raw) } {
            ErrorCode::Ok => Ok(()),
            code => Err(failure(&owned(unsafe { Z3_get_error_msg(self.0.raw, code) }))),
        }
    }

    fn counted<T>(&self, raw: Option<NonNull<T>>, counts: (Count<T>, Count<T>)) -> Result<Object<T>> {
        let raw = raw.ok_or_else(|| failure("no result"))?;
        // SAFETY: Z3 has just returned the pointer.
        unsafe { counts.0(self.0.raw, raw) };
        Ok(Object { raw, z3: self.clone(), counts })
    }

    fn symbol(&self, name: &str) -> Result<Z3_symbol> {
        let name = c_string(name);
        call!(self, Z3_mk_string_symbol(name.as_ptr()))?.ok_or_else(|| failure("no symbol"))
    }

    fn items(&self, vector: Option<Z3_ast_vector>) -> Result<Vec<Ast>> {
        let vector = self.counted(vector, (Z3_ast_vector_inc_ref, Z3_ast_vector_dec_ref))?;
        (0..call!(self, Z3_ast_vector_size(vector.raw))?)
            .map(|at| ast!(self, Z3_ast_vector_get(vector.raw, at)))
            .collect()
    }

    /// Runs SMT-LIB commands, and returns Z3's replies, errors included.
    pub fn run_script(&self, commands: &str) -> String {
        let commands = c_string(commands);
        // SAFETY: the context is alive.
        owned(unsafe { Z3_eval_smtlib2_string(self.0.raw, commands.as_ptr()) })
    }

    /// The assertions of a script in which the sorts are called `s0`, `s1` and so on, and the constants `a0`, `a1`...
    pub(super) fn parse(&self, script: &str, sorts: &[Ast], constants: &[Ast]) -> Result<Vec<Ast>> {
        let names =
            |prefix, count| (0..count).map(|n| self.symbol(&format!("{prefix}{n}"))).collect::<Result<Vec<_>>>();
        let functions: Vec<Ast> = constants.iter().map(Ast::function).collect::<Result<_>>()?;
        let (sort_names, names) = (names('s', sorts.len())?, names('a', constants.len())?);
        let (script, sorts, declared) = (c_string(script), pointers(sorts), pointers(&functions));
        let (count, declared_count) = (sorts.len() as c_uint, declared.len() as c_uint);
        self.items(call!(
            self,
            Z3_parse_smtlib2_string(
                script.as_ptr(),
                count,
                sort_names.as_ptr(),
                sorts.as_ptr(),
                declared_count,
                names.as_ptr(),
                declared.as_ptr()
            )
        )?)
    }

    pub(super) fn sort(&self, sort: crate::prover::logic::Sort, args: &[Ast], name: &str) -> Result<Ast> {
        use crate::prover::logic::Kind;
        let (args, widths) = (pointers(args), [0, 1].map(|position| sort.width(position) as c_uint));
        match sort.kind() {
            Kind::Bool => ast!(self, Z3_mk_bool_sort()),
            Kind::Int => ast!(self, Z3_mk_int_sort()),
            Kind::Real => ast!(self, Z3_mk_real_sort()),
            Kind::String => ast!(self, Z3_mk_string_sort()),
            Kind::Regex => ast!(self, Z3_mk_re_sort(args[0])),
            Kind::Rounding => ast!(self, Z3_mk_fpa_rounding_mode_sort()),
            Kind::Bv => ast!(self, Z3_mk_bv_sort(widths[0])),
            Kind::Fp => ast!(self, Z3_mk_fpa_sort(widths[0], widths[1])),
            Kind::Array => ast!(self, Z3_mk_array_sort(args[0], args[1])),
            Kind::Seq => ast!(self, Z3_mk_seq_sort(args[0])),
            _ => self.symbol(name).and_then(|name| ast!(self, Z3_mk_uninterpreted_sort(name))),
        }
    }

    /// Declares datatypes that may refer to each other.
    pub(super) fn datatypes(&self, group: &[(String, Vec<ConstructorShape>)]) -> Result<Vec<Ast>> {
        let (mut names, mut lists, mut all) = (Vec::new(), Vec::new(), Vec::new());
        for (name, shapes) in group {
            let first = all.len();
            for (name, fields) in shapes {
                let labels =
                    (0..fields.len()).map(|n| self.symbol(&format!("{name}.{n}"))).collect::<Result<Vec<_>>>()?;
                let sorts: Vec<_> =
                    fields.iter().map(|field| field.as_ref().ok().map(|sort| sort.raw.cast())).collect();
                let mut positions: Vec<_> =
                    fields.iter().map(|f| f.as_ref().err().map_or(0, |&at| at as c_uint)).collect();
                let (test, name, count) =
                    (self.symbol(&format!("is-{name}"))?, self.symbol(name)?, fields.len() as c_uint);
                all.extend(call!(
                    self,
                    Z3_mk_constructor(name, test, count, labels.as_ptr(), sorts.as_ptr(), positions.as_mut_ptr())
                )?);
            }
            lists.extend(call!(self, Z3_mk_constructor_list((all.len() - first) as c_uint, all[first..].as_ptr()))?);
            names.push(self.symbol(name)?);
        }
        let mut sorts: Vec<Option<Z3_sort>> = vec![None; lists.len()];
        call!(
            self,
            Z3_mk_datatypes(lists.len() as c_uint, names.as_ptr(), sorts.as_mut_ptr().cast(), lists.as_mut_ptr())
        )?;
        let sorts =
            sorts.into_iter().map(|sort| self.counted(sort.map(NonNull::cast), (Z3_inc_ref, Z3_dec_ref))).collect();
        lists.into_iter().try_for_each(|list| call!(self, Z3_del_constructor_list(list)))?;
        all.into_iter().try_for_each(|constructor| call!(self, Z3_del_constructor(constructor)))?;
        sorts
    }

    pub(super) fn function(&self, name: &str, parameters: &[Ast], result: &Ast) -> Result<Ast> {
        let (name, parameters) = (self.symbol(name)?, pointers(parameters));
        ast!(self, Z3_mk_func_decl(name, parameters.len() as c_uint, parameters.as_ptr(), result.raw.cast()))
    }

    pub(super) fn number(&self, digits: &str, sort: &Ast) -> Result<Ast> {
        let digits = c_string(digits);
        ast!(self, Z3_mk_numeral(digits.as_ptr(), sort.raw.cast()))
    }

    pub(super) fn string(&self, escaped: &str) -> Result<Ast> {
        let escaped = c_string(escaped);
        ast!(self, Z3_mk_string(escaped.as_ptr()))
    }

    /// One of the commonest functions by its SMT-LIB name, or `None` for any other.
    pub(super) fn core(&self, name: &str, args: &[Ast]) -> Option<Result<Ast>> {
        let args: Vec<Z3_ast> = pointers(args);
        let (count, all) = (args.len() as c_uint, args.as_ptr());
        Some(match (name, &args[..]) {
            ("true", []) => ast!(self, Z3_mk_true()),
            ("false", []) => ast!(self, Z3_mk_false()),
            ("not", &[inner]) => ast!(self, Z3_mk_not(inner)),
            ("=>", &[premise, conclusion]) => ast!(self, Z3_mk_implies(premise, conclusion)),
            ("and", _) => ast!(self, Z3_mk_and(count, all)),
            ("or", _) => ast!(self, Z3_mk_or(count, all)),
            ("ite", &[condition, yes, no]) => ast!(self, Z3_mk_ite(condition, yes, no)),
            ("=", &[left, right]) => ast!(self, Z3_mk_eq(left, right)),
            ("distinct", [_, ..]) => ast!(self, Z3_mk_distinct(count, all)),
            ("+", [_, ..]) => ast!(self, Z3_mk_add(count, all)),
            ("*", [_, ..]) => ast!(self, Z3_mk_mul(count, all)),
            ("<", &[left, right]) => ast!(self, Z3_mk_lt(left, right)),
            ("<=", &[left, right]) => ast!(self, Z3_mk_le(left, right)),
            ("div", &[left, right]) => ast!(self, Z3_mk_div(left, right)),
            ("mod", &[left, right]) => ast!(self, Z3_mk_mod(left, right)),
            ("to_int", &[number]) => ast!(self, Z3_mk_real2int(number)),
            _ => return None,
        })
    }

    /// A quantifier over constants or, given `None`, a lambda.
    pub(super) fn binder(&self, is_universal: Option<bool>, constants: &[Ast], body: &Ast) -> Result<Ast> {
        let (count, bound) = (constants.len() as c_uint, pointers(constants));
        match is_universal {
            Some(all) => ast!(self, Z3_mk_quantifier_const(all, 1, count, bound.as_ptr(), 0, null(), body.raw)),
            None => ast!(self, Z3_mk_lambda_const(count, bound.as_ptr(), body.raw)),
        }
    }

    fn settings(&self, settings: &[(&str, &str)]) -> Result<Object<_Z3_params>> {
        let all = self.counted(call!(self, Z3_mk_params())?, (Z3_params_inc_ref, Z3_params_dec_ref))?;
        // Z3 must leave the signal handlers alone: Ctrl-C belongs to the program.
        for (name, setting) in settings.iter().chain(&[("ctrl_c", "false")]) {
            let name = self.symbol(name)?;
            match setting.parse() {
                Ok(flag) => call!(self, Z3_params_set_bool(all.raw, name, flag))?,
                Err(_) => {
                    self.symbol(setting).and_then(|word| call!(self, Z3_params_set_symbol(all.raw, name, word)))?
                }
            }
        }
        Ok(all)
    }

    fn solver(&self, raw: Option<Z3_solver>, settings: &[(&str, &str)]) -> Result<Solver> {
        let solver = self.counted(raw, (Z3_solver_inc_ref, Z3_solver_dec_ref))?;
        let settings = self.settings(settings)?;
        call!(self, Z3_solver_set_params(solver.raw, settings.raw)).map(|()| solver)
    }

    pub(super) fn incremental_solver(&self) -> Result<Solver> {
        self.solver(call!(self, Z3_mk_simple_solver())?, &[])
    }

    pub(super) fn tactic_solver(&self, tactic: &Tactic, settings: &[(&str, &str)]) -> Result<Solver> {
        self.solver(call!(self, Z3_mk_solver_from_tactic(tactic.raw))?, settings)
    }

    fn counted_tactic(&self, raw: Option<Z3_tactic>) -> Result<Tactic> {
        self.counted(raw, (Z3_tactic_inc_ref, Z3_tactic_dec_ref))
    }

    pub(super) fn tactic(&self, name: &str) -> Result<Tactic> {
        let text = c_string(name);
        self.counted_tactic(
            call!(self, Z3_mk_tactic(text.as_ptr())).map_err(|_| failure(&format!("no tactic {name}")))?,
        )
    }

    /// The least value of a term, as the factors of infinity, one and an infinitesimal. `None` if Z3 can't tell.
    pub(super) fn minimum(&self, facts: &[Ast], term: &Ast) -> Result<Option<Vec<Ast>>> {
        let optimiser = self.counted(call!(self, Z3_mk_optimize())?, (Z3_optimize_inc_ref, Z3_optimize_dec_ref))?;
        let settings = self.settings(&[])?;
        // Older versions don't know the setting here.
        let _ = call!(self, Z3_optimize_set_params(optimiser.raw, settings.raw));
        facts.iter().try_for_each(|fact| call!(self, Z3_optimize_assert(optimiser.raw, fact.raw)))?;
        let objective = call!(self, Z3_optimize_minimize(optimiser.raw, term.raw))?;
        if call!(self, Z3_optimize_check(optimiser.raw, 0, null()))? != Z3_L_TRUE {
            return Ok(None);
        }
        self.items(call!(self, Z3_optimize_get_upper_as_vector(optimiser.raw, objective))?).map(Some)
    }
}

impl Ast {
    /// Unique among the context's living terms, sorts and functions.
    pub fn id(&self) -> usize {
        self.raw.as_ptr() as usize
    }

    pub fn text(&self) -> Result<String> {
        call!(self.z3, Z3_ast_to_string(self.raw)).map(owned)
    }

    pub fn sort(&self) -> Result<Ast> {
        ast!(self.z3, Z3_get_sort(self.raw))
    }

    fn kind(&self) -> Result<AstKind> {
        call!(self.z3, Z3_get_ast_kind(self.raw))
    }

    fn expect(&self, kinds: &[AstKind]) -> Result<()> {
        if kinds.contains(&self.kind()?) { Ok(()) } else { Err(failure("a term of an unexpected kind")) }
    }

    pub fn function(&self) -> Result<Ast> {
        self.expect(&[AstKind::App, AstKind::Numeral])?;
        ast!(self.z3, Z3_get_app_decl(self.raw.cast()))
    }

    /// The indices of a function, as far as they are numbers.
    pub fn indices(&self) -> Result<Vec<u32>> {
        self.expect(&[AstKind::FuncDecl])?;
        let positions = 0..call!(self.z3, Z3_get_decl_num_parameters(self.raw.cast()))?;
        let index = |at| call!(self.z3, Z3_get_decl_int_parameter(self.raw.cast(), at)).ok();
        Ok(positions.filter_map(index).map(|index| index as u32).collect())
    }

    pub fn apply(&self, args: &[Ast]) -> Result<Ast> {
        self.expect(&[AstKind::FuncDecl])?;
        let args = pointers(args);
        ast!(self.z3, Z3_mk_app(self.raw.cast(), args.len() as c_uint, args.as_ptr()))
    }

    pub fn map(&self, arrays: &[Ast]) -> Result<Ast> {
        let (function, arrays) = (self.function()?, pointers(arrays));
        ast!(self.z3, Z3_mk_map(function.raw.cast(), arrays.len() as c_uint, arrays.as_ptr()))
    }

    /// A datatype's constructor, its tester and its selectors.
    pub fn constructor(&self, position: usize, fields: usize) -> Result<(Ast, Ast, Vec<Ast>)> {
        self.expect(&[AstKind::Sort])?;
        let (z3, sort, position) = (&self.z3, self.raw.cast(), position as c_uint);
        let selector = |field| ast!(z3, Z3_get_datatype_sort_constructor_accessor(sort, position, field));
        Ok((
            ast!(z3, Z3_get_datatype_sort_constructor(sort, position))?,
            ast!(z3, Z3_get_datatype_sort_recognizer(sort, position))?,
            (0..fields as c_uint).map(selector).collect::<Result<_>>()?,
        ))
    }

    pub fn substitute(&self, old: &[Ast], new: &[Ast]) -> Result<Ast> {
        let (count, old, new) = (old.len().min(new.len()) as c_uint, pointers(old), pointers(new));
        ast!(self.z3, Z3_substitute(self.raw, count, old.as_ptr(), new.as_ptr()))
    }

    /// A binder's body with terms for its variables, in their written order.
    pub fn instantiate(&self, values: &[Ast]) -> Result<Ast> {
        let values: Vec<Z3_ast> = pointers(values).into_iter().rev().collect();
        ast!(self.z3, Z3_substitute_vars(self.raw, values.len() as c_uint, values.as_ptr()))
    }

    pub fn simplify(&self) -> Result<Ast> {
        ast!(self.z3, Z3_simplify(self.raw))
    }

    pub fn view(&self) -> Result<View> {
        let (z3, raw) = (&self.z3, self.raw);
        Ok(match self.kind()? {
            AstKind::Quantifier => {
                let (is_lambda, is_universal) =
                    (call!(z3, Z3_is_lambda(raw))?, call!(z3, Z3_is_quantifier_forall(raw))?);
                let positions = 0..call!(z3, Z3_get_quantifier_num_bound(raw))?;
                let sorts =
                    positions.map(|at| ast!(z3, Z3_get_quantifier_bound_sort(raw, at))).collect::<Result<_>>()?;
                let body = ast!(z3, Z3_get_quantifier_body(raw))?;
                View::Binder { is_universal: (!is_lambda).then_some(is_universal), sorts, body }
            }
            AstKind::App | AstKind::Numeral if call!(z3, Z3_is_algebraic_number(raw))? => {
                let near = ast!(z3, Z3_get_algebraic_number_lower(raw, 20))?;
                View::Irrational(owned(call!(z3, Z3_get_numeral_string(near.raw))?))
            }
            AstKind::App if call!(z3, Z3_is_string(raw))? => View::Text(owned(call!(z3, Z3_get_string(raw))?)),
            AstKind::App | AstKind::Numeral => {
                let function = self.function()?;
                let symbol = call!(z3, Z3_get_decl_name(function.raw.cast()))?.ok_or_else(|| failure("no name"))?;
                let name = owned(call!(z3, Z3_get_symbol_string(symbol))?);
                if matches!(name.as_str(), "Int" | "Real" | "bv") && self.kind()? == AstKind::Numeral {
                    return call!(z3, Z3_get_numeral_string(raw)).map(owned).map(View::Number);
                }
                let positions = 0..call!(z3, Z3_get_app_num_args(raw.cast()))?;
                let args = positions.map(|at| ast!(z3, Z3_get_app_arg(raw.cast(), at))).collect::<Result<_>>()?;
                View::Application { function, name, args }
            }
            _ => View::Other,
        })
    }
}

impl Solver {
    pub fn assert(&self, formula: &Ast) -> Result<()> {
        call!(self.z3, Z3_solver_assert(self.raw, formula.raw))
    }

    pub fn push(&self) -> Result<()> {
        call!(self.z3, Z3_solver_push(self.raw))
    }

    pub fn pop(&self, levels: usize) -> Result<()> {
        call!(self.z3, Z3_solver_pop(self.raw, levels as c_uint))
    }

    /// Whether the assertions and assumptions have a model, or why Z3 can't tell.
    pub fn check(&self, assumptions: &[Ast]) -> Result<std::result::Result<bool, String>> {
        let assumptions = pointers(assumptions);
        let count = assumptions.len() as c_uint;
        match decided(call!(self.z3, Z3_solver_check_assumptions(self.raw, count, assumptions.as_ptr()))?) {
            Some(answer) => Ok(Ok(answer)),
            None => call!(self.z3, Z3_solver_get_reason_unknown(self.raw)).map(owned).map(Err),
        }
    }

    pub fn assertions(&self) -> Result<Vec<Ast>> {
        self.z3.items(call!(self.z3, Z3_solver_get_assertions(self.raw))?)
    }

    pub fn model(&self) -> Result<Model> {
        self.z3.counted(call!(self.z3, Z3_solver_get_model(self.raw))?, (Z3_model_inc_ref, Z3_model_dec_ref))
    }

    pub fn core(&self) -> Result<Vec<Ast>> {
        self.z3.items(call!(self.z3, Z3_solver_get_unsat_core(self.raw))?)
    }
}

impl Model {
    /// With `complete`, what the model leaves open gets some value.
    pub fn evaluate(&self, term: &Ast, complete: bool) -> Result<Ast> {
        let mut value: *mut _Z3_ast = null_mut();
        call!(self.z3, Z3_model_eval(self.raw, term.raw, complete, (&raw mut value).cast()))?;
        self.z3.counted(NonNull::new(value), (Z3_inc_ref, Z3_dec_ref))
    }
}

impl Tactic {
    pub fn then(&self, next: &Tactic) -> Result<Tactic> {
        self.z3.counted_tactic(call!(self.z3, Z3_tactic_and_then(self.raw, next.raw))?)
    }

    pub fn or_else(&self, other: &Tactic) -> Result<Tactic> {
        self.z3.counted_tactic(call!(self.z3, Z3_tactic_or_else(self.raw, other.raw))?)
    }

    pub fn repeated(&self) -> Result<Tactic> {
        self.z3.counted_tactic(call!(self.z3, Z3_tactic_repeat(self.raw, c_uint::MAX))?)
    }

    pub fn limited(&self, millis: u32) -> Result<Tactic> {
        self.z3.counted_tactic(call!(self.z3, Z3_tactic_try_for(self.raw, millis))?)
    }

    /// What some formulas become, as a disjunction of conjunctions.
    pub fn transform(&self, formulas: &[Ast]) -> Result<Vec<Vec<Ast>>> {
        let z3 = &self.z3;
        let counted_goal = |goal| z3.counted(goal, (Z3_goal_inc_ref, Z3_goal_dec_ref));
        let goal = counted_goal(call!(z3, Z3_mk_goal(false, false, false))?)?;
        formulas.iter().try_for_each(|formula| call!(z3, Z3_goal_assert(goal.raw, formula.raw)))?;
        let settings = z3.counted(call!(z3, Z3_mk_params())?, (Z3_params_inc_ref, Z3_params_dec_ref))?;
        let result = call!(z3, Z3_tactic_apply_ex(self.raw, goal.raw, settings.raw))?;
        let result = z3.counted(result, (Z3_apply_result_inc_ref, Z3_apply_result_dec_ref))?;
        let case = |position| {
            let goal = counted_goal(call!(z3, Z3_apply_result_get_subgoal(result.raw, position))?)?;
            (0..call!(z3, Z3_goal_size(goal.raw))?).map(|at| ast!(z3, Z3_goal_formula(goal.raw, at))).collect()
        };
        (0..call!(z3, Z3_apply_result_get_num_subgoals(result.raw))?).map(case).collect()
    }
}
