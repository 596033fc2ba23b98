//! Reads Z3's terms back as expressions. Functions are recognised by name, which every version agrees on.

use rustc_hash::FxHashMap;

use super::Translator;
use super::ffi::{Ast, View};
use crate::prover::logic::{Builtin, Expr, Kind, Op, Sort, Value, apply};
use crate::term::deeper;
use crate::{Integer, Rational};

/// The terms read so far, by address. Holding each `Ast` stops Z3 from reusing its address for another term.
type Done = FxHashMap<usize, (Ast, Expr)>;

impl Translator {
    /// `None` if the term holds something that has no name outside Z3.
    pub(super) fn lift(&mut self, term: &Ast) -> Option<Expr> {
        self.lift_within(term, &mut Done::default())
    }

    fn lift_within(&mut self, term: &Ast, done: &mut Done) -> Option<Expr> {
        if let Some((_, known)) = done.get(&term.id()) {
            return Some(known.clone());
        }
        let expr = deeper(|| self.lift_root(term, done))?.with_loose_bound();
        done.insert(term.id(), (term.clone(), expr.clone()));
        Some(expr)
    }

    fn lift_sort(&mut self, sort: &Ast) -> Option<Sort> {
        if let Some(&known) = self.sorts_by_id.get(&sort.id()) {
            return Some(known);
        }
        let text = sort.text().ok()?;
        let simple = ["Bool", "Int", "Real", "String"].iter().position(|&name| name == text);
        let bits = || Sort::bv(text.strip_prefix("(_ BitVec ")?.strip_suffix(')')?.parse().ok()?).ok();
        let found = simple.map(|position| [Sort::BOOL, Sort::INT, Sort::REAL, Sort::STRING][position]).or_else(bits)?;
        self.sort(found).ok().map(|_| found)
    }

    fn lift_root(&mut self, term: &Ast, done: &mut Done) -> Option<Expr> {
        let sort = self.lift_sort(&term.sort().ok()?)?;
        let (function, name, args) = match term.view().ok()? {
            View::Number(digits) => return Some(Expr::number(digits.parse::<Rational>().ok()?, sort)),
            View::Irrational(near) => {
                let exact = term.text().ok()?.split_whitespace().collect::<Vec<_>>().join(" ");
                let number = Op::Irrational(near.parse::<Rational>().ok()?.into(), exact.into());
                return Some(Expr::raw(number, Vec::new(), sort));
            }
            View::Text(text) => {
                return self.lift_text(term, text).map(|text| Expr::value(Value::Text(text.into()), sort));
            }
            View::Binder { is_universal, sorts, body } => {
                let variables = sorts.iter().map(|sort| self.lift_sort(sort).map(Expr::fresh));
                let variables: Vec<Expr> = variables.collect::<Option<_>>()?;
                let body = body.instantiate(&self.lower_all(&variables).ok()?).ok()?;
                let body = self.lift_within(&body, done)?;
                return Some(match is_universal {
                    Some(is_universal) => Expr::quantified(is_universal, &variables, &body),
                    None => Expr::bind(Op::Lambda, &variables, &body, sort),
                });
            }
            View::Application { function, name, args } => (function, name, args),
            View::Other => return None,
        };
        let known = self.functions_by_id.get(&function.id()).cloned();
        if known.is_none() && args.is_empty() && sort.is_uninterpreted() {
            let position = self.elements.iter().position(|element| element.id() == term.id());
            let position = position.unwrap_or(self.elements.len());
            self.elements.extend((position == self.elements.len()).then(|| term.clone()));
            return Some(Expr::number(position, sort));
        }
        if known.is_none() && sort.kind() == Kind::Fp && name == "fp.numeral" {
            return self.lift_float(term, sort);
        }
        let args: Vec<Expr> = args.iter().map(|arg| self.lift_within(arg, done)).collect::<Option<_>>()?;
        match (known, name.as_str()) {
            (Some((op, sort)), _) => Some(Expr::make(op, args, sort)),
            (_, "true" | "false") => Some(Expr::truth(name == "true")),
            (_, "if") => apply("ite", &[], args, None).ok(),
            (_, "iff") => apply("=", &[], args, None).ok(),
            (_, "const" | "seq.empty") => apply(&name, &[], args, Some(sort)).ok(),
            (_, "+oo" | "-oo" | "+zero" | "-zero" | "NaN") => {
                apply(&name, &[sort.width(0) as u32, sort.width(1) as u32], args, None).ok()
            }
            _ => apply(&name, &function.indices().ok()?, args, None).ok(),
        }
    }

    fn computed(&mut self, name: &'static str, args: &[Ast], sorts: &[Sort]) -> Option<Ast> {
        self.builtin(&Builtin { name, indices: Default::default() }, args, sorts.to_vec()).ok()?.simplify().ok()
    }

    /// An interrupted Z3 hands the application back as it is, so anything but a number is refused.
    fn computed_integer(&mut self, name: &'static str, args: &[Ast], sorts: &[Sort]) -> Option<Integer> {
        let View::Number(digits) = self.computed(name, args, sorts)?.view().ok()? else { return None };
        digits.parse().ok()
    }

    /// Versions of Z3 escape differently, so a string with an escape is read one character at a time.
    fn lift_text(&mut self, term: &Ast, shown: String) -> Option<String> {
        if shown.is_ascii() && !shown.contains('\\') {
            return Some(shown);
        }
        let mut text = String::new();
        for position in 0usize.. {
            let position = self.lower(&Expr::number(position, Sort::INT)).ok()?;
            let character =
                self.computed("str.at", &[term.clone(), position], &[Sort::STRING, Sort::INT, Sort::STRING])?;
            let code = self.computed_integer("str.to_code", &[character], &[Sort::STRING, Sort::INT])?;
            let Ok(code) = u32::try_from(code) else { break };
            text.push(char::from_u32(code)?);
        }
        Some(text)
    }

    /// A finite float, as its exact value.
    fn lift_float(&mut self, term: &Ast, sort: Sort) -> Option<Expr> {
        let packed = Sort::bv((sort.width(0) + sort.width(1)) as u64).ok()?;
        let bits = self.computed_integer("fp.to_ieee_bv", std::slice::from_ref(term), &[sort, packed])?;
        Expr::float_of_bits(bits, sort)
    }
}
