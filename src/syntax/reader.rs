//! Reads one clause at a time, so that a directive can change how the next is read.

use std::ops::Range;

use lalrpop_util::ParseError;
use logos::Logos;
use rustc_hash::FxHashMap;

use super::resolve::{Resolver, negated};
use super::token::{Class, Lexeme, Token, scan_patiently};
use super::{Operators, Quantified, Roles, SyntaxError, clause};
use crate::term::{Atom, Fault, Patience, Term, Var};

/// What `"text"` reads as.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Quotes {
    #[default]
    String,
    Codes,
    Chars,
    Atom,
}

/// The settings that a program can change.
#[derive(Clone)]
pub(crate) struct Syntax {
    pub operators: Operators,
    /// The operators that modules keep to themselves. A clause that can't be read without them still is.
    pub private_operators: Vec<(Atom, Roles)>,
    pub quotes: Quotes,
}

impl Default for Syntax {
    fn default() -> Syntax {
        Syntax { operators: Operators::standard().clone(), private_operators: Vec::new(), quotes: Quotes::default() }
    }
}

pub(crate) struct ReadTerm {
    pub term: Term,
    /// Where each variable is first named, by number. A quantifier's variable has a number of its own.
    pub variables: Vec<Range<usize>>,
    /// From the first token up to the full stop, which is left out.
    pub span: Range<usize>,
}

impl ReadTerm {
    /// The variables that are neither anonymous nor local to a quantifier, in the order they first appear.
    pub fn named_variables<'t>(&self, text: &'t str) -> Vec<(&'t str, Var)> {
        let quantified = self.term.subterms().filter_map(Quantified::of).flat_map(|quantified| quantified.binders);
        let local: Vec<Var> = quantified.map(|binder| binder.0).collect();
        let named = self.term.variables().into_iter().map(|var| (&text[self.variables[var.index()].clone()], var));
        named.filter(|&(name, var)| name != "_" && !local.contains(&var)).collect()
    }
}

pub(crate) struct Reader<'t> {
    text: &'t str,
    lexer: logos::Lexer<'t, Lexeme>,
    tokens: Vec<(usize, Token, usize)>,
    numbers: FxHashMap<&'t str, Var>,
    span: Range<usize>,
    /// Whether the end of the text may stand in for a full stop.
    lenient: bool,
}

impl<'t> Reader<'t> {
    /// A number that outlasts `patience` is a syntax error.
    pub fn new(text: &'t str, patience: Patience) -> Reader<'t> {
        let mut lexer = Lexeme::lexer_with_extras(text, patience);
        if text.starts_with("#!") {
            lexer.bump(text.find('\n').unwrap_or(text.len()));
        }
        Reader { text, lexer, tokens: Vec::new(), numbers: FxHashMap::default(), span: 0..0, lenient: false }
    }

    /// How much of the text has been read.
    fn position(&self) -> usize {
        self.lexer.span().end
    }

    /// From the first token of the latest clause to its last before the full stop.
    pub fn clause_span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The next clause. After an error, reading goes on behind the next full stop.
    pub fn next(&mut self, syntax: &Syntax) -> Option<Result<ReadTerm, SyntaxError>> {
        let (mut variables, mut error, mut stop) = (Vec::new(), None, None);
        self.tokens.clear();
        self.numbers.clear();
        while let Some(lexeme) = self.lexer.next() {
            let start = self.lexer.span().start;
            match lexeme {
                Ok(Lexeme::Other(Class::End)) => {
                    stop = Some(self.lexer.span());
                    break;
                }
                Ok(lexeme) => {
                    let token = self.token(lexeme, syntax.quotes, &mut variables);
                    self.tokens.push((start, token, self.position()));
                }
                Err(found) if found.span.is_empty() => {
                    error = error.or(Some(SyntaxError { span: self.lexer.span(), ..found }));
                }
                Err(found) => error = error.or(Some(found)),
            }
        }
        self.span =
            self.tokens.first().zip(self.tokens.last()).map_or(self.lexer.span(), |(first, last)| first.0..last.2);
        if let Some(error) = error.or_else(|| self.unbalanced()) {
            return Some(Err(error));
        }
        if self.tokens.is_empty() {
            return stop.map(|stop| Err(SyntaxError::new("expected a term before this full stop", stop)));
        }
        let again = (!syntax.private_operators.is_empty()).then(|| (self.tokens.clone(), variables.clone()));
        let read = self.parse(&syntax.operators, variables, stop.is_some());
        let Some((tokens, variables)) = again.filter(|_| read.is_err()) else { return Some(read) };
        let mut operators = syntax.operators.clone();
        syntax.private_operators.iter().for_each(|&(name, roles)| _ = operators.replace(name, roles));
        self.tokens = tokens;
        Some(self.parse(&operators, variables, stop.is_some()).or(read))
    }

    fn parse(
        &mut self,
        operators: &Operators,
        variables: Vec<Range<usize>>,
        has_stop: bool,
    ) -> Result<ReadTerm, SyntaxError> {
        let span = self.clause_span();
        if let Some(term) = self.flat_fact().filter(|_| has_stop) {
            return Ok(ReadTerm { term, variables, span });
        }
        let mut resolver = Resolver { operators, variables, may_be_goal: self.lenient };
        match clause::ClauseParser::new().parse(&mut resolver, self.tokens.drain(..)) {
            Ok(_) if !has_stop && !self.lenient => {
                Err(SyntaxError::new("expected a full stop at the end of the clause", span.end..span.end))
            }
            Ok(term) => Ok(ReadTerm { term, variables: resolver.variables, span }),
            Err(ParseError::User { error }) => Err(error),
            Err(ParseError::UnrecognizedToken { token: (start, _, end), .. }) => {
                Err(SyntaxError::new("expected a term before this", start..end))
            }
            Err(_) => Err(SyntaxError::new("the clause ends too early", span.end..span.end)),
        }
    }

    /// The term, if each of its arguments is one token. Most clauses of a large file are such, and need no grammar.
    fn flat_fact(&self) -> Option<Term> {
        let [(_, Token::Functor(name), _), rest @ .., (_, Token::Close, _)] = &self.tokens[..] else { return None };
        let argument = |pair: &[(usize, Token, usize)]| match pair {
            [_, (_, next, _)] if !matches!(next, Token::Comma) => None,
            [(_, Token::Operand(term), _), ..] => Some(term.clone()),
            [(_, Token::Name(atom) | Token::Quoted(atom), _), ..] => Some(Term::Atom(*atom)),
            _ => None,
        };
        let args: smallvec::SmallVec<[Term; 8]> = rest.chunks(2).map(argument).collect::<Option<_>>()?;
        (rest.len() % 2 == 1).then(|| Term::compound(*name, args))
    }

    fn token(&mut self, lexeme: Lexeme, quotes: Quotes, variables: &mut Vec<Range<usize>>) -> Token {
        let slice = self.lexer.slice();
        let codes = |text: &str| Term::list(text.chars().map(|c| (c as i64).into()));
        match lexeme {
            Lexeme::Variable | Lexeme::Other(Class::Variable) => {
                let fresh = Var::new(variables.len());
                let variable = if slice == "_" { fresh } else { *self.numbers.entry(slice).or_insert(fresh) };
                if variable == fresh {
                    variables.push(self.lexer.span());
                }
                Token::Operand(variable.into())
            }
            Lexeme::Name | Lexeme::Other(_) => self.with_bracket(Atom::new(slice), Token::Name),
            Lexeme::Number(number) => Token::Operand(number),
            Lexeme::Text(text) if slice.starts_with('\'') => self.with_bracket(Atom::new(&text), Token::Quoted),
            Lexeme::Text(text) if slice.starts_with('`') => Token::Operand(codes(&text)),
            Lexeme::Text(text) => Token::Operand(match quotes {
                Quotes::String => text.into(),
                Quotes::Codes => codes(&text),
                Quotes::Chars => Term::list(text.chars().map(|c| Term::atom(&*c.encode_utf8(&mut [0; 4])))),
                Quotes::Atom => Term::atom(text.as_str()),
            }),
            Lexeme::Punctuation(token) => token,
        }
    }

    fn with_bracket(&mut self, name: Atom, alone: fn(Atom) -> Token) -> Token {
        let token = match self.lexer.remainder().as_bytes() {
            [b'(', ..] => Token::Functor(name),
            [b'{', next, ..] if *next != b'}' => Token::Domain(name),
            _ => return alone(name),
        };
        self.lexer.bump(1);
        token
    }

    /// Blames the bracket that lacks its partner, which the grammar alone can't name.
    fn unbalanced(&self) -> Option<SyntaxError> {
        let mut open = smallvec::SmallVec::<[(char, usize); 16]>::new();
        let unclosed = |(closer, end): (char, usize)| {
            let opener = &self.text[end - 1..end];
            SyntaxError::new(format!("this `{opener}` is never closed; expected `{closer}`"), end - 1..end)
        };
        for &(start, ref token, end) in &self.tokens {
            match token {
                Token::Open | Token::Functor(_) => open.push((')', end)),
                Token::OpenList => open.push((']', end)),
                Token::OpenBrace | Token::Domain(_) => open.push(('}', end)),
                Token::Close | Token::CloseList | Token::CloseBrace => match open.pop() {
                    Some((closer, _)) if self.text[start..].starts_with(closer) => {}
                    Some(other) => return Some(unclosed(other)),
                    None => return Some(SyntaxError::new("this bracket closes nothing", start..end)),
                },
                _ => {}
            }
        }
        open.pop().map(unclosed)
    }
}

/// Reads a text that holds one term. The full stop is optional.
pub(crate) fn read_term(text: &str, syntax: &Syntax, patience: Patience) -> Result<ReadTerm, SyntaxError> {
    let mut reader = Reader { lenient: true, ..Reader::new(text, patience) };
    let term = reader.next(syntax).unwrap_or_else(|| Err(SyntaxError::new("expected a term", 0..0)))?;
    match reader.next(syntax) {
        None => Ok(term),
        Some(extra) => Err(SyntaxError::new("expected only one term", extra?.span)),
    }
}

/// Whether the text ends in a full stop, so that more input can't belong to it.
pub(crate) fn is_complete(text: &str) -> bool {
    matches!(Lexeme::lexer(text).last(), Some(Ok(Lexeme::Other(Class::End))))
}

/// The position just after the first full stop.
pub(crate) fn first_end(text: &str) -> Option<usize> {
    Lexeme::lexer(text)
        .spanned()
        .find(|token| matches!(token.0, Ok(Lexeme::Other(Class::End))))
        .map(|token| token.1.end)
}

/// Reads a text that is a number and nothing else.
pub(crate) fn read_number(text: &str, patience: &Patience) -> Result<Option<Term>, Fault> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let whole = scan_patiently(unsigned, patience)?.ok().filter(|&(_, length)| length == unsigned.len());
    Ok(whole.and_then(|(number, _)| if text.starts_with('-') { negated(&number) } else { Some(number) }))
}
