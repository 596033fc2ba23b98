//! Sorted expressions, which the language and SMT-LIB both compile to.

mod build;
mod declaration;
mod expr;
mod float;
mod infer;
mod lambda;
mod linear;
mod operators;
mod primitive;
mod quantify;
mod reference;
mod sort;
pub(crate) mod text;
mod unspecified;
mod value;

pub(crate) use declaration::{Constructor, Declaration};
pub(crate) use expr::{Expr, FunctionId, Name, Op, Relation, Traits};
pub(crate) use infer::{Class, Inference, Unknown};
pub(crate) use lambda::Closure;
pub(crate) use linear::Linear;
pub(crate) use operators::{Builtin, Operator, apply};
pub(crate) use primitive::compute;
pub(crate) use reference::reference;
pub(crate) use sort::{Kind, MAX_INSTANCES, Refusal, Sort};
pub(crate) use value::Value;
