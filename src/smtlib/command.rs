//! A command, and what can be told of it without running it.

use crate::prover::logic::text::{Position, Reader, Sexp};

pub(super) struct Command {
    pub sexp: Sexp,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Check,
    /// Any other command that only replies.
    Question,
    /// A `set-` command. Its effect outlasts a `pop`.
    Setting,
    Push,
    Pop,
    /// An assertion, a soft assertion or an objective.
    Assertion,
    /// A declaration or a definition.
    Declaration,
    /// One of Z3's rarer commands, or a mistake.
    Other,
}

impl Role {
    /// Whether rejecting such a command makes a later `sat` unreliable, because part of the script is then missing.
    pub fn leaves_gap(self) -> bool {
        matches!(self, Role::Push | Role::Assertion | Role::Declaration | Role::Other)
    }
}

impl Command {
    pub fn read(reader: &mut Reader<impl std::io::Read>) -> super::Result<Option<Command>> {
        Ok(reader.next()?.map(|sexp| Command { sexp, text: reader.take_text() }))
    }

    /// A command that stands in for one that the script has at some position.
    pub fn made(text: &str, position: Position) -> Option<Command> {
        let mut command = Command::read(&mut Reader::new(text.as_bytes())).ok()??;
        command.sexp.position = position;
        Some(command)
    }

    /// The command's name and arguments. The name is empty if the command does not start with a word.
    pub fn form(&self) -> (&str, &[Sexp]) {
        self.sexp.form().unwrap_or_default()
    }

    pub fn role(&self) -> Role {
        match self.form().0 {
            "push" => Role::Push,
            "pop" => Role::Pop,
            "minimize" | "maximize" => Role::Assertion,
            "eval" | "simplify" | "apply" | "echo" | "help" | "labels" | "exit" => Role::Question,
            "prove" => Role::Check,
            name if name.starts_with("check-sat") => Role::Check,
            name if name.starts_with("get-") => Role::Question,
            name if name.starts_with("set-") => Role::Setting,
            name if name.starts_with("assert") => Role::Assertion,
            name if name.starts_with("declare-") || name.starts_with("define-") => Role::Declaration,
            _ => Role::Other,
        }
    }

    /// Whether only Consort's own solver takes this command, whatever names it uses.
    pub fn is_always_private(&self) -> bool {
        let is_polymorphic = || self.sexp.parts().any(|part| matches!(part.form(), Some(("par", [_, _]))));
        match self.form().0 {
            "define-fun-rec" | "define-funs-rec" | "declare-sort-parameter" | "prove" => true,
            "declare-codatatype" | "declare-codatatypes" => true,
            "declare-const" | "declare-fun" | "define-fun" | "assert" => is_polymorphic(),
            _ => false,
        }
    }

    /// Whether Consort's solver may take this command if Z3 refuses it. Z3 keeps the names of its own sorts, such as
    /// `List`, and lacks some of the syntax for functions as values and for instances of polymorphic functions.
    pub fn may_exceed_z3(&self) -> bool {
        matches!(self.form().0, "declare-datatype" | "declare-datatypes" | "declare-sort" | "define-sort")
            || self.sexp.symbols().any(|word| matches!(word, "->" | "=>" | "@" | "_" | "lambda"))
    }

    pub fn is_objective(&self) -> bool {
        matches!(self.form().0, "assert-soft" | "minimize" | "maximize")
    }

    /// The first name that the command declares, and the names that it gives to terms with `:named`.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let first = self.sexp.symbols().nth(1).filter(|_| self.role() == Role::Declaration);
        let labels = self.sexp.parts().filter_map(|part| match part.form()? {
            ("!", attributes) => Sexp::attribute(attributes, ":named")?.symbol().ok(),
            _ => None,
        });
        first.into_iter().chain(labels)
    }

    /// A command that gives the same names to terms as this assertion, and asserts nothing.
    pub fn naming(&self) -> Option<Command> {
        self.names().next()?;
        Command::made(&format!("(display {})", self.form().1.first()?), self.sexp.position)
    }
}
