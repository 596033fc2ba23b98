//! Writes expressions for a child. Every name is made up here, so nothing that a user wrote can pass for a command.

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::prover::logic::text::{self, Writer, applied};
use crate::prover::logic::{Expr, Op, Sort, Value};
use crate::term::deeper;

/// An operator, with the sorts of its arguments and then of its result.
type Function = (Op, Vec<Sort>);

/// What has been declared to one child.
#[derive(Default)]
pub(super) struct Names {
    /// Commands that must be sent before the text that was last written.
    pub declarations: String,
    sorts: FxHashMap<Sort, String>,
    functions: FxHashMap<Function, String>,
    /// The inverses of `sorts` and `functions`, for reading replies.
    pub sort_named: FxHashMap<String, Sort>,
    pub function_named: FxHashMap<String, Function>,
    /// The values of uninterpreted sorts that the model has shown: the child's name for each, and a term that has it.
    pub elements: Vec<(String, Option<String>)>,
    /// The bound variables and shared parts around what is being written.
    locals: im::HashMap<Expr, String>,
    next_local: usize,
    /// Set while a model is queried. Nothing may be declared then, because the solver would discard the model.
    is_in_model: bool,
    /// Whether what was last written holds something that the child has no name for.
    pub lacks_name: bool,
}

pub(super) fn function_of(expr: &Expr) -> Function {
    (expr.op().clone(), expr.args().iter().chain([expr]).map(Expr::sort).collect())
}

/// The compound parts that occur more than once outside any binder, by depth.
fn shared_parts(whole: &Expr) -> BTreeMap<usize, Vec<&Expr>> {
    let (mut pending, mut seen, mut shared) = (vec![whole], FxHashSet::default(), FxHashSet::default());
    let mut by_depth = BTreeMap::<usize, Vec<&Expr>>::new();
    while let Some(part) = pending.pop() {
        if seen.insert(part) {
            pending.extend(part.args().iter().filter(|_| !part.op().is_binder()));
        } else if !part.args().is_empty() && shared.insert(part) {
            by_depth.entry(part.depth()).or_default().push(part);
        }
    }
    by_depth
}

impl Names {
    pub fn declared(&self, function: &Function) -> Option<&str> {
        self.functions.get(function).map(String::as_str)
    }

    /// The text of an expression, with `let` for its shared parts.
    pub fn term(&mut self, whole: &Expr) -> String {
        let (outer, levels, mut text) = (self.locals.clone(), shared_parts(whole), String::new());
        for parts in levels.values() {
            let bindings: Vec<String> = parts.iter().map(|part| self.bind(part, |names| names.expr(part))).collect();
            let _ = write!(text, "(let ({}) ", bindings.join(" "));
        }
        text += &(self.expr(whole) + &")".repeat(levels.len()));
        self.locals = outer;
        text
    }

    /// Like `term`, but declares nothing: an undeclared variable or function takes its sort's simplest value. `None` if
    /// the child has no name for some sort or value in the expression.
    pub fn term_in_model(&mut self, expr: &Expr) -> Option<String> {
        self.is_in_model = true;
        let text = self.term(expr);
        self.is_in_model = false;
        (!std::mem::take(&mut self.lacks_name)).then_some(text)
    }

    /// `(name TEXT)`, with a new name that stands for the expression from now on.
    fn bind(&mut self, expr: &Expr, text: impl FnOnce(&mut Names) -> String) -> String {
        let (text, name) = (text(self), format!("x{}", self.next_local));
        self.next_local += 1;
        self.locals.insert(expr.clone(), name.clone());
        format!("({name} {text})")
    }

    fn note_function(&mut self, function: Function, name: String) {
        self.function_named.insert(name.clone(), function.clone());
        self.functions.insert(function, name);
    }

    /// Declares a sort along with the datatypes that it is mutually recursive with.
    fn declare_sort(&mut self, root: Sort) {
        let is_mutual = |other: &Sort| *other == root || other.is_datatype() && other.contents().contains(&root);
        let group: Vec<Sort> = root.contents().into_iter().filter(is_mutual).collect();
        for &sort in &group {
            self.sorts.insert(sort, format!("s{}", self.sorts.len()));
        }
        if !root.is_datatype() {
            let _ = write!(self.declarations, "(declare-sort {} 0)", self.sorts[&root]);
            return;
        }
        let (mut heads, mut bodies) = (String::new(), String::new());
        for sort in group {
            let (name, mut constructors) = (self.sort(sort), String::new());
            for (number, constructor) in sort.constructors().iter().enumerate() {
                let (make, mut fields) = (format!("{name}c{number}"), String::new());
                for (position, &field) in constructor.fields.iter().enumerate() {
                    let _ = write!(fields, " ({make}f{position} {})", deeper(|| self.sort(field)));
                    self.note_function((Op::Field(number, position), vec![sort, field]), format!("{make}f{position}"));
                }
                let _ = write!(constructors, "({make}{fields})");
                self.note_function((Op::Construct(number), [&constructor.fields[..], &[sort]].concat()), make);
            }
            let _ = (write!(heads, "({name} 0)"), write!(bodies, "({constructors})"));
        }
        let _ = write!(self.declarations, "(declare-datatypes ({heads}) ({bodies}))");
    }

    /// A variable, or a function that the child knows nothing about, on its arguments.
    fn uninterpreted(&mut self, expr: &Expr) -> String {
        let function = function_of(expr);
        if !self.functions.contains_key(&function) {
            if self.is_in_model {
                return self.expr(&Expr::value(Value::simplest(expr.sort()), expr.sort()));
            }
            let parameters: Vec<String> = expr.args().iter().map(|arg| self.sort(arg.sort())).collect();
            let (result, name) = (self.sort(expr.sort()), format!("v{}", self.functions.len()));
            let _ = write!(self.declarations, "(declare-fun {name} ({}) {result})", parameters.join(" "));
            self.note_function(function.clone(), name);
        }
        applied(&self.functions[&function].clone(), expr.args().iter().map(|arg| self.expr(arg)))
    }

    fn root(&mut self, expr: &Expr) -> String {
        if let Some((number, fields)) = expr.as_data() {
            let make = format!("{}c{number}", self.sort(expr.sort()));
            return applied(&make, fields.iter().map(|field| self.expr(field)));
        }
        match (expr.op(), expr.args()) {
            (Op::Value(Value::Small(number)), _) if expr.sort().is_uninterpreted() => {
                let term = usize::try_from(*number).ok().and_then(|number| self.elements.get(number)?.1.clone());
                self.lacks_name |= term.is_none();
                term.unwrap_or_default()
            }
            (Op::Test(number), [data]) => format!("((_ is {}c{number}) {})", self.sort(data.sort()), self.expr(data)),
            (Op::Field(number, position), [data]) => {
                format!("({}c{number}f{position} {})", self.sort(data.sort()), self.expr(data))
            }
            (Op::Var(_) | Op::Uninterpreted(_) | Op::Call(_), _) => self.uninterpreted(expr),
            _ if let Some((variables, body)) = expr.as_binder() => {
                let outer = self.locals.clone();
                let bound = variables.iter().map(|variable| self.bind(variable, |names| names.sort(variable.sort())));
                let bound = format!("({})", bound.collect::<Vec<_>>().join(" "));
                let text = applied(text::binder_word(expr), [bound, self.term(body)]);
                self.locals = outer;
                text
            }
            // Some versions of Z3 make a power of integers a real.
            (Op::Builtin(builtin), _) if builtin.name == "^" && expr.sort() == Sort::INT => {
                format!("(to_int {})", text::operation(expr, self))
            }
            _ => text::operation(expr, self),
        }
    }
}

impl Writer for Names {
    fn expr(&mut self, expr: &Expr) -> String {
        self.locals.get(expr).cloned().unwrap_or_else(|| deeper(|| self.root(expr)))
    }

    fn sort(&mut self, sort: Sort) -> String {
        let written = text::sort(sort, &mut |declared| {
            if !self.sorts.contains_key(&declared) {
                if self.is_in_model { self.lacks_name = true } else { self.declare_sort(declared) }
            }
            self.sorts.get(&declared).cloned().unwrap_or_default()
        });
        self.sort_named.insert(written.clone(), sort);
        written
    }
}
