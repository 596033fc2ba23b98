//! Writes terms as text that reads back as the same term.

use std::borrow::Cow;
use std::fmt;

use dashu_base::BitTest;

use super::quoting::{is_symbol_char, is_word_char, needs_quotes, quote};
use super::{Operators, Quantified};
use crate::term::exact::bits;
use crate::term::{Atom, Fault, HUGE_BITS, Patience, Result, Term, Var};

/// How to write a term.
#[derive(Clone, Copy)]
pub(crate) struct Style<'s> {
    pub operators: &'s Operators,
    pub quoted: bool,
    pub ignore_operators: bool,
    /// Write `'$VAR'(1)` as `B`.
    pub number_vars: bool,
    /// Put spaces around operators and after commas, as a person would.
    pub spacious: bool,
    pub priority: u16,
    /// Stop with `...` after this many bytes. Shared subterms can make a small term's text enormous.
    pub limit: usize,
    pub names: &'s dyn Fn(Var) -> Option<String>,
    pub huge: Huge<'s>,
}

/// What to do about a number whose digits take long to work out.
#[derive(Clone, Copy)]
pub(crate) enum Huge<'s> {
    Write,
    /// Write `...` in its place.
    Omit,
    WaitWith(&'s Patience),
}

enum Step<'t> {
    /// A term, the highest priority it may have without parentheses, and whether it is an operator's operand.
    Term(&'t Term, u16, bool),
    Token(Cow<'static, str>),
    Exact(&'static str),
    Tail(&'t Term),
}

struct Printer<'s, 't> {
    style: Style<'s>,
    text: String,
    /// The steps still to take, last first.
    steps: Vec<Step<'t>>,
    after_prefix_operator: bool,
    /// Why a huge number was given up on.
    fault: Option<Fault>,
}

impl<'s> Style<'s> {
    /// As `writeq/1` does.
    pub fn quoted(operators: &'s Operators) -> Style<'s> {
        Style {
            operators,
            quoted: true,
            ignore_operators: false,
            number_vars: true,
            spacious: false,
            priority: 1200,
            limit: 1 << 28,
            names: &|_| None,
            huge: Huge::Write,
        }
    }

    /// Like `write`, but ends with the fault of a patience that runs out.
    pub fn try_write(self, term: &Term, patience: &'s Patience) -> Result<String> {
        let printer = Style { huge: Huge::WaitWith(patience), ..self }.print(term);
        printer.fault.map_or(Ok(printer.text), Err)
    }

    pub fn write(self, term: &Term) -> String {
        self.print(term).text
    }

    fn print<'t>(self, term: &'t Term) -> Printer<'s, 't> {
        let steps = vec![Step::Term(term, self.priority, self.priority < 999)];
        let mut printer =
            Printer { style: self, text: String::new(), steps, after_prefix_operator: false, fault: None };
        while let Some(step) = printer.steps.pop() {
            if printer.text.len() > self.limit {
                printer.text.push_str("...");
                break;
            }
            match step {
                Step::Term(term, room, operand) => printer.term(term, room, operand),
                Step::Token(token) => printer.token(&token),
                Step::Exact(text) => printer.text.push_str(text),
                Step::Tail(tail) => printer.tail(tail),
            }
        }
        printer
    }
}

impl<'t> Printer<'_, 't> {
    /// Writes a token, apart from the last if the two would read as one.
    fn token(&mut self, token: &str) {
        if let (Some(last), Some(first)) = (self.text.chars().next_back(), token.chars().next()) {
            let fuses = is_word_char(last) && (is_word_char(first) || matches!(first, '\'' | '{'))
                || is_symbol_char(last) && is_symbol_char(first)
                || last == '\'' && matches!(first, '\'' | '{')
                || self.after_prefix_operator && (first == '(' || first.is_ascii_digit() && matches!(last, '-' | '+'));
            if fuses {
                self.text.push(' ');
            }
        }
        self.after_prefix_operator = false;
        self.text.push_str(token);
    }

    fn name(&self, name: Atom) -> Cow<'static, str> {
        let name = name.as_str();
        if self.style.quoted && needs_quotes(name) { quote(name, '\'').into() } else { name.into() }
    }

    fn comma(&self) -> Step<'t> {
        Step::Exact(if self.style.spacious { ", " } else { "," })
    }

    fn open_if(&mut self, needed: bool) {
        if needed {
            self.token("(");
            self.steps.push(Step::Exact(")"));
        }
    }

    fn term(&mut self, term: &'t Term, room: u16, operand: bool) {
        match term {
            Term::Var(var) => self.token(&(self.style.names)(*var).unwrap_or_else(|| format!("_G{}", var.index()))),
            Term::Symbol(symbol) => self.token(&format!("$sym{}", symbol.scope())),
            Term::Integer(value) => self.number(term, value.bit_len()),
            Term::Rational(value) => self.number(term, bits(value)),
            Term::Float(value) => self.token(&format_float(*value)),
            Term::String(text) if self.style.quoted => self.token(&quote(text, '"')),
            Term::String(text) => self.token(text),
            Term::Atom(name) => {
                self.open_if(
                    operand && *name != Atom::COMMA && self.style.operators.roles(*name).all().next().is_some(),
                );
                self.token(&self.name(*name));
            }
            Term::Foreign(domain, body) => {
                self.token(&self.name(*domain));
                self.text.push('{');
                self.steps.extend([Step::Exact("}"), Step::Term(body, 1200, false)]);
            }
            Term::Compound(name, args) => {
                if !self.special_form(term, room) && !self.operation(*name, args, room) {
                    self.application(*name, args);
                }
            }
        }
    }

    fn number(&mut self, number: &Term, bits: usize) {
        let digits = |[number]: [&Term; 1]| match number {
            Term::Rational(value) => format!("{}r{}", value.numerator(), value.denominator()),
            Term::Integer(value) => value.to_string(),
            _ => unreachable!("only exact numbers come here"),
        };
        match self.style.huge {
            Huge::Omit if bits >= HUGE_BITS => self.token("..."),
            Huge::Write | Huge::Omit => self.token(&digits([number])),
            Huge::WaitWith(patience) => match patience.compute([bits; 2], [number], digits) {
                Ok(digits) => self.token(&digits),
                Err(fault) => (self.fault, self.steps) = (Some(fault), Vec::new()),
            },
        }
    }

    fn special_form(&mut self, term: &'t Term, room: u16) -> bool {
        match term.parts() {
            Some(("[|]", [head, tail])) => {
                self.token("[");
                self.steps.extend([Step::Tail(tail), Step::Term(head, 999, false)]);
            }
            Some(("{}", [body])) => {
                self.token("{");
                self.steps.extend([Step::Exact("}"), Step::Term(body, 1200, false)]);
            }
            Some(("$VAR", [number])) if self.style.number_vars => match number.as_i64() {
                Some(number @ 0..) => {
                    let letter = char::from(b'A' + (number % 26) as u8);
                    self.token(&if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) });
                }
                None if number.as_atom() == Some("_") => self.token("_"),
                _ => return false,
            },
            Some(("::", [head, body])) if !self.style.ignore_operators => {
                let Some(quantified) = Quantified::of(term) else { return false };
                // Only a body that ends the whole term can go without parentheses.
                self.open_if(room < 1200);
                self.token(if quantified.universal { "forall " } else { "exists " });
                self.steps.extend([Step::Term(body, 1200, false), Step::Exact(" :: ")]);
                let binders = head.children()[0].as_list().unwrap_or_default();
                self.separated(binders.into_iter());
            }
            _ => return false,
        }
        true
    }

    fn tail(&mut self, tail: &'t Term) {
        match tail.callable() {
            Some((Atom::NIL, [])) => self.text.push(']'),
            Some((Atom::CONS, [head, tail])) => {
                self.steps.extend([Step::Tail(tail), Step::Term(head, 999, false), self.comma()]);
            }
            _ => self.steps.extend([Step::Exact("]"), Step::Term(tail, 999, false), Step::Exact("|")]),
        }
    }

    fn operation(&mut self, name: Atom, args: &'t [Term], room: u16) -> bool {
        let roles = self.style.operators.roles(name);
        let is_number = |term: &Term| matches!(term, Term::Integer(_) | Term::Rational(_) | Term::Float(_));
        match (args, roles.prefix, roles.infix, roles.postfix) {
            _ if self.style.ignore_operators || name.as_str() == "|" => return false,
            ([left, right], _, Some(operator), _) => {
                self.open_if(operator.priority > room);
                let (mut left_room, mut right_room) = (operator.left(), operator.right());
                if name.as_str() == "=>" {
                    let room =
                        |side: &Term, room| if matches!(side, Term::Compound(Atom::COMMA, _)) { 999 } else { room };
                    (left_room, right_room) = (room(left, left_room), room(right, right_room));
                }
                self.steps.push(Step::Term(right, right_room, true));
                let text = self.name(name);
                let spaced = self.style.spacious
                    && operator.priority > 200
                    && !matches!(name.as_str(), "*" | "/" | ".." | ":" | r"\/");
                if name == Atom::COMMA {
                    self.steps.push(self.comma());
                } else if spaced || !text.starts_with(|c| is_symbol_char(c) || c == ';') {
                    self.steps.extend([Step::Exact(" "), Step::Token(text), Step::Exact(" ")]);
                } else {
                    self.steps.push(Step::Token(text));
                }
                self.steps.push(Step::Term(left, left_room, true));
            }
            ([only], ..) if matches!(name, Atom::MINUS | Atom::PLUS) && is_number(only) => return false,
            ([only], Some(operator), ..) if !needs_quotes(name.as_str()) => {
                self.open_if(operator.priority > room);
                self.token(&self.name(name));
                if self.style.spacious && operator.priority > 200 {
                    self.text.push(' ');
                } else {
                    self.after_prefix_operator = true;
                }
                self.steps.push(Step::Term(only, operator.right(), true));
            }
            ([only], _, _, Some(operator)) => {
                self.open_if(operator.priority > room);
                self.steps.extend([Step::Token(self.name(name)), Step::Term(only, operator.left(), true)]);
            }
            _ => return false,
        }
        true
    }

    fn application(&mut self, name: Atom, args: &'t [Term]) {
        match name.as_str() {
            brackets @ ("[]" | "{}") if self.style.quoted => self.token(&quote(brackets, '\'')),
            _ => self.token(&self.name(name)),
        }
        self.text.push('(');
        self.steps.push(Step::Exact(")"));
        self.separated(args.iter());
    }

    fn separated(&mut self, terms: impl DoubleEndedIterator<Item = &'t Term>) {
        for term in terms.rev() {
            self.steps.extend([Step::Term(term, 999, false), self.comma()]);
        }
        self.steps.pop();
    }
}

/// The shortest text that reads back as the same float.
pub(crate) fn format_float(value: f64) -> String {
    if value.is_nan() {
        return "1.5NaN".into();
    }
    if value.is_infinite() {
        return if value > 0.0 { "1.0Inf" } else { "-1.0Inf" }.into();
    }
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        return format!("{value:?}");
    }
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let point = if mantissa.contains('.') { "" } else { ".0" };
    format!("{mantissa}{point}e{:+}", exponent.parse::<i32>().unwrap_or(0))
}

/// Writes the term as `writeq/1` does with the standard operators. The alternate form `{:#}` adds spaces.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&Style { spacious: f.alternate(), ..Style::quoted(Operators::standard()) }.write(self))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.to_string())
    }
}

impl Term {
    /// The text that `Display` gives, unless patience runs out.
    pub(crate) fn text(&self, patience: &Patience) -> Result<String> {
        Style::quoted(Operators::standard()).try_write(self, patience)
    }

    /// The term as an error message shows it: spaced, cut short if long, and with `_` for each variable.
    pub fn brief(&self) -> String {
        Style {
            spacious: true,
            limit: 200,
            huge: Huge::Omit,
            names: &|_| Some("_".into()),
            ..Style::quoted(Operators::standard())
        }
        .write(self)
    }
}
