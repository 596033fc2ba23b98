//! Resolves a flat run of operands and operators into a term, without recursion.

use std::ops::Range;

use smallvec::SmallVec;

use super::operators::{Operator, Roles};
use super::quoting::is_symbol_char;
use super::{Fixity, Operators, Quantified, SyntaxError};
use crate::term::{Atom, Term, Var};

type Result<T> = std::result::Result<T, SyntaxError>;

/// A token, or a bracket with all that it holds.
pub(crate) struct Item {
    pub kind: Kind,
    pub span: Range<usize>,
}

pub(crate) enum Kind {
    Name(Atom),
    Quoted(Atom),
    Operand(Term),
    Group(Term),
    /// `name(...)`. Left open until its place is known, since `a-(b,c)` has one operand on the right, not two.
    Call(Atom, Vec<Piece>),
    Braced(Atom, Term),
    Comma,
    Bar,
}

/// An item whose role is known.
pub(crate) struct Piece {
    role: Role,
    span: Range<usize>,
}

enum Role {
    Operand(Term),
    Prefix(Atom, Operator),
    Infix(Atom, Operator),
    Postfix(Atom, Operator),
    Quantifier { universal: bool, binders: Vec<Binder> },
    Comma,
    Bar,
}

type Binder = (Var, Option<Term>, Range<usize>);

struct Operand {
    term: Term,
    priority: u16,
}

/// An operator that waits for its right operand.
struct Waiting {
    piece: Piece,
    left: Option<Operand>,
    priority: u16,
    right: u16,
}

const COMMA: Operator = Operator { priority: 1000, fixity: Fixity::Xfy };
const BAR: Operator = Operator { priority: 1100, fixity: Fixity::Xfy };

pub(crate) struct Resolver<'o> {
    pub operators: &'o Operators,
    pub variables: Vec<Range<usize>>,
    /// Whether the text may be a goal. If not, it is a clause or a term in a file.
    pub may_be_goal: bool,
}

impl Resolver<'_> {
    pub fn clause(&mut self, mut items: Vec<Item>) -> Result<Term> {
        if let [Item { kind: Kind::Name(Atom::NECK), .. }, Item { kind: Kind::Name(word), .. }, _, ..] = items[..]
            && match word.as_str() {
                "lemma" | "codata" => self.operators.roles(word).all().next().is_none(),
                word => matches!(
                    word,
                    "type" | "func" | "sort" | "theory" | "thread_local" | "volatile" | "module_transparent"
                ),
            }
        {
            let pieces = self.classify(items.split_off(2))?;
            return Ok(Term::compound(Atom::NECK, [Term::compound(word, [self.term(pieces)?])]));
        }
        let mut pieces = self.classify(items)?;
        // An equation's body reaches to the end of the clause, though `:=` binds tightly elsewhere.
        if let [_, Piece { role: Role::Infix(name, operator), .. }, rest @ ..] = &mut pieces[..]
            && name.as_str() == ":="
            && !rest.iter().any(|piece| matches!(piece.role, Role::Infix(_, Operator { priority: 1200, .. })))
        {
            operator.priority = 1200;
        }
        // A clause `Head, Guard => Body` has commas beside its neck, which a goal may not.
        let priority = |piece: &Piece| match piece.role {
            Role::Infix(_, operator) | Role::Prefix(_, operator) => operator.priority,
            Role::Quantifier { .. } | Role::Bar => BAR.priority,
            _ => 0,
        };
        let mut loose = (0..pieces.len()).filter(|&position| priority(&pieces[position]) > COMMA.priority);
        let (first, end) = (loose.next(), loose.next().unwrap_or(pieces.len()));
        let has_comma = pieces[..end].iter().any(|piece| matches!(piece.role, Role::Comma));
        let is_clause = has_comma && !self.may_be_goal && pieces.iter().all(|piece| priority(piece) <= 1105);
        if let Some(Role::Infix(name, operator)) = first.filter(|_| is_clause).map(|first| &mut pieces[first].role)
            && (name.as_str(), operator.priority) == ("=>", 1050)
        {
            *operator = Operator { priority: 1200, fixity: Fixity::Xfx };
        }
        self.term(pieces)
    }

    /// Decides which items are operators. The result alternates properly and ends in an operand.
    pub fn classify(&mut self, items: Vec<Item>) -> Result<Vec<Piece>> {
        let mut pieces = Vec::with_capacity(items.len());
        let mut items = items.into_iter();
        let mut wants_operand = true;
        while let Some(item) = items.next() {
            if wants_operand {
                self.operand(item, &mut items, &mut pieces)?;
            } else {
                self.operator(item, items.as_slice(), &mut pieces)?;
            }
            wants_operand = !matches!(pieces.last(), Some(Piece { role: Role::Operand(_) | Role::Postfix(..), .. }));
        }
        match pieces.last() {
            Some(last) if wants_operand => Err(SyntaxError::new("expected a term after this", last.span.clone())),
            _ => Ok(pieces),
        }
    }

    fn operand(&mut self, item: Item, rest: &mut std::vec::IntoIter<Item>, pieces: &mut Vec<Piece>) -> Result<()> {
        let Item { kind, mut span } = item;
        let next = rest.as_slice().first();
        let role = match kind {
            Kind::Name(Atom::MINUS)
                if let Some(Item { kind: Kind::Operand(number), span: next }) = next
                    && next.start == span.end
                    && let Some(negative) = negated(number) =>
            {
                span.end = next.end;
                rest.next();
                Role::Operand(negative)
            }
            Kind::Name(word)
                if matches!(next, Some(Item { kind: Kind::Operand(Term::Var(_)), .. }))
                    && matches!(word.as_str(), "forall" | "exists")
                    && (self.operators.roles(word).prefix.is_none() || rest.as_slice().iter().any(ends_binders)) =>
            {
                Role::Quantifier { universal: word.as_str() == "forall", binders: self.binders(rest, &span)? }
            }
            Kind::Name(name) => match self.operators.roles(name).prefix {
                Some(operator) if self.starts_operand(rest.as_slice()) => Role::Prefix(name, operator),
                _ => Role::Operand(Term::Atom(name)),
            },
            Kind::Quoted(name) => Role::Operand(Term::Atom(name)),
            Kind::Operand(term) | Kind::Group(term) => Role::Operand(term),
            Kind::Call(name, run) => Role::Operand(Term::compound(name, self.arguments(run)?)),
            Kind::Braced(name, body) => match self.operators.roles(name).prefix {
                Some(operator) => {
                    pieces.push(Piece { role: Role::Prefix(name, operator), span: span.clone() });
                    Role::Operand(Term::compound("{}", [body]))
                }
                None => Role::Operand(Term::foreign(name, body)),
            },
            Kind::Comma | Kind::Bar => return Err(SyntaxError::new("expected a term before this", span)),
        };
        pieces.push(Piece { role, span });
        Ok(())
    }

    fn operator(&mut self, item: Item, rest: &[Item], pieces: &mut Vec<Piece>) -> Result<()> {
        let Item { kind, span } = item;
        let (name, attached) = match kind {
            Kind::Comma | Kind::Bar => {
                pieces.push(Piece { role: if matches!(kind, Kind::Comma) { Role::Comma } else { Role::Bar }, span });
                return Ok(());
            }
            Kind::Name(name) | Kind::Quoted(name) => (name, None),
            Kind::Call(name, run) => (name, Some(self.term(run)?)),
            Kind::Braced(name, body) => (name, Some(Term::compound("{}", [body]))),
            Kind::Operand(_) | Kind::Group(_) => return Err(missing_operator(span)),
        };
        let role = match self.operators.roles(name) {
            Roles { infix, postfix: Some(operator), .. }
                if attached.is_none() && (infix.is_none() || !self.starts_operand(rest)) =>
            {
                Role::Postfix(name, operator)
            }
            Roles { infix: Some(operator), .. } => Role::Infix(name, operator),
            _ if name.as_str().starts_with('#') || name.as_str() == "in" || name.as_str() == "ins" => {
                let message = format!("`{name}` is not an operator; is `:- use_module(library(clpfd)).` missing?");
                return Err(SyntaxError::new(message, span));
            }
            _ if name.as_str().starts_with(is_symbol_char) => {
                return Err(SyntaxError::new(format!("`{name}` is not an infix operator"), span));
            }
            _ => return Err(missing_operator(span)),
        };
        pieces.push(Piece { role, span: span.clone() });
        pieces.extend(attached.map(|term| Piece { role: Role::Operand(term), span }));
        Ok(())
    }

    fn starts_operand(&self, items: &[Item]) -> bool {
        let separates = |item: Option<&Item>| item.is_none_or(|item| matches!(item.kind, Kind::Comma | Kind::Bar));
        match items.first().map(|item| &item.kind) {
            Some(Kind::Name(name)) => {
                let roles = self.operators.roles(*name);
                // An operator that is followed by `/` may be the name in a predicate indicator, as in `dynamic = / 2`.
                let indicator = matches!(items.get(1), Some(Item { kind: Kind::Name(n), .. }) if n.as_str() == "/");
                roles.infix.is_none() || roles.prefix.is_some() || separates(items.get(1)) || indicator
            }
            _ => !separates(items.first()),
        }
    }

    fn binders(&mut self, rest: &mut std::vec::IntoIter<Item>, keyword: &Range<usize>) -> Result<Vec<Binder>> {
        let Some(count) = rest.as_slice().iter().position(ends_binders) else {
            return Err(SyntaxError::new("expected `::` after this quantifier's variables", keyword.clone()));
        };
        let pieces = self.classify(rest.take(count).collect())?;
        // In `forall X ::(a, b)` the bracket is the body's, not an argument list.
        let mut body: Vec<Item> = Vec::new();
        match rest.next() {
            Some(Item { kind: Kind::Call(_, run), span }) => {
                body.push(Item { kind: Kind::Group(self.term(run)?), span })
            }
            Some(Item { kind: Kind::Braced(_, term), span }) => {
                body.push(Item { kind: Kind::Group(Term::compound("{}", [term])), span });
            }
            _ => {}
        }
        if !body.is_empty() {
            body.extend(rest.by_ref());
            *rest = body.into_iter();
        }
        let mut pieces = pieces.into_iter().peekable();
        let mut binders = Vec::new();
        while let Some(Piece { role, span }) = pieces.next() {
            let Role::Operand(Term::Var(variable)) = role else {
                return Err(SyntaxError::new("expected a variable, or `Variable:Type`", span));
            };
            let typed = pieces.next_if(|piece| matches!(piece.role, Role::Infix(Atom::COLON, _))).is_some();
            let of_type = if typed { Some(self.argument(&mut pieces)?) } else { None };
            if let Some(piece) = pieces.next().filter(|piece| !matches!(piece.role, Role::Comma)) {
                return Err(SyntaxError::new("expected `,` or `::`", piece.span));
            }
            binders.push((variable, of_type, span));
        }
        Ok(binders)
    }

    fn argument(&mut self, pieces: &mut std::iter::Peekable<std::vec::IntoIter<Piece>>) -> Result<Term> {
        self.term(std::iter::from_fn(|| pieces.next_if(|piece| !matches!(piece.role, Role::Comma))))
    }

    fn arguments(&mut self, pieces: Vec<Piece>) -> Result<SmallVec<[Term; 4]>> {
        let (mut pieces, mut arguments) = (pieces.into_iter().peekable(), SmallVec::new());
        loop {
            arguments.push(self.argument(&mut pieces)?);
            if pieces.next().is_none() {
                return Ok(arguments);
            }
        }
    }

    pub fn list(&mut self, mut pieces: Vec<Piece>) -> Result<Term> {
        let mut tail = Term::nil();
        if let Some(bar) = pieces.iter().position(|piece| matches!(piece.role, Role::Bar)) {
            let after = pieces.split_off(bar + 1);
            if let Some(extra) = after.iter().find(|piece| matches!(piece.role, Role::Comma | Role::Bar)) {
                return Err(SyntaxError::new("a list has only one term after `|`", extra.span.clone()));
            }
            tail = self.term(after)?;
            pieces.pop();
        }
        Ok(Term::list_with_tail(self.arguments(pieces)?.into_vec(), tail))
    }

    /// The shunting-yard algorithm.
    pub fn term(&mut self, pieces: impl IntoIterator<Item = Piece>) -> Result<Term> {
        let mut waiting: Vec<Waiting> = Vec::new();
        let mut current = None;
        for piece in pieces {
            let operator = match piece.role {
                Role::Operand(term) => {
                    current = Some(Operand { term, priority: 0 });
                    continue;
                }
                Role::Quantifier { .. } => {
                    waiting.push(Waiting { piece, left: None, priority: 0, right: 1200 });
                    continue;
                }
                Role::Prefix(_, operator) => {
                    // `X = \+ a` is accepted, as in other Prologs.
                    let room = waiting.last().map_or(1200, |outer| outer.right);
                    let (priority, right) = (operator.priority.min(room), operator.right().min(room));
                    waiting.push(Waiting { piece, left: None, priority, right });
                    continue;
                }
                Role::Infix(_, operator) | Role::Postfix(_, operator) => operator,
                Role::Comma => COMMA,
                Role::Bar => BAR,
            };
            let mut left = current.take().expect("classified pieces alternate");
            while let Some(inner) = waiting.pop_if(|inner| inner.right < operator.priority) {
                left = self.reduce(inner, left)?;
            }
            if left.priority > operator.left() {
                return Err(SyntaxError::new("operator priorities clash here; add parentheses", piece.span));
            }
            if let Role::Postfix(name, _) = piece.role {
                current = Some(Operand { term: Term::compound(name, [left.term]), priority: operator.priority });
            } else {
                waiting.push(Waiting { piece, left: Some(left), priority: operator.priority, right: operator.right() });
            }
        }
        let last = current.expect("classified pieces end in an operand");
        Ok(waiting.into_iter().rev().try_fold(last, |right, inner| self.reduce(inner, right))?.term)
    }

    fn reduce(&mut self, Waiting { piece, left, priority, .. }: Waiting, right: Operand) -> Result<Operand> {
        let name = match piece.role {
            Role::Quantifier { universal, binders } => {
                return Ok(Operand { term: self.quantify(universal, binders, right.term), priority });
            }
            Role::Prefix(name, _) | Role::Infix(name, _) => name,
            Role::Bar => Atom::new(";"),
            _ => Atom::COMMA,
        };
        let bare_comma = |operand: &Operand| {
            operand.priority == COMMA.priority && matches!(operand.term, Term::Compound(Atom::COMMA, _))
        };
        if priority == 1050 && name.as_str() == "=>" && left.iter().chain([&right]).any(bare_comma) {
            return Err(SyntaxError::new("a `,` beside `=>` is ambiguous; add parentheses", piece.span));
        }
        Ok(Operand { term: Term::compound(name, left.into_iter().chain([right]).map(|side| side.term)), priority })
    }

    /// Gives the quantified variables numbers of their own, so that the same name outside is another variable.
    fn quantify(&mut self, universal: bool, binders: Vec<Binder>, body: Term) -> Term {
        let mut renamed: Vec<(Var, Var)> = Vec::new();
        let rename = |term: &Term, renamed: &[(Var, Var)]| {
            term.substitute(|var| renamed.iter().rfind(|pair| pair.0 == var).map(|pair| pair.1.into()))
        };
        let mut local = Vec::new();
        for (variable, of_type, span) in binders {
            let fresh = Var::new(self.variables.len());
            self.variables.push(span);
            local.push((fresh, of_type.map(|of_type| rename(&of_type, &renamed))));
            renamed.push((variable, fresh));
        }
        Quantified::term(universal, local, rename(&body, &renamed))
    }
}

fn ends_binders(item: &Item) -> bool {
    matches!(item.kind, Kind::Name(name) | Kind::Call(name, _) | Kind::Braced(name, _) if name.as_str() == "::")
}

fn missing_operator(span: Range<usize>) -> SyntaxError {
    SyntaxError::new("expected an operator, a comma or a full stop before this", span)
}

pub(super) fn negated(number: &Term) -> Option<Term> {
    match number {
        Term::Integer(value) => Some((-value).into()),
        Term::Rational(value) => Some((-&**value).into()),
        Term::Float(value) => Some((-value).into()),
        _ => None,
    }
}
