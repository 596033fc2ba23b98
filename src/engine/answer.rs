//! An answer: bindings, and the constraints that are left.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use dashu_base::BitTest;
use rustc_hash::FxHashMap;

use crate::machine::Machine;
use crate::solver::{Purpose, Verdict};
use crate::syntax::{DEFAULT_DOMAIN, Huge, Operators, Style};
use crate::term::{Cell, Heap, Names, Result, Symbol, Term, Var, View};

/// A term is never cut short before this many bytes.
const MIN_LIMIT: usize = 1 << 22;

/// One answer to a query. Its constraints are known to have a solution.
#[derive(Clone)]
pub struct Answer {
    /// The query's variables that are shown, and the value of each that is bound.
    names: Arc<[String]>,
    values: Vec<Option<Term>>,
    rest: Rest,
}

/// Most answers are only ground values, and are made without the cost of more.
#[derive(Clone)]
enum Rest {
    Ground(Operators),
    Open(Box<Open>),
}

#[derive(Clone)]
struct Open {
    constraints: Vec<Term>,
    example: Vec<(String, Term)>,
    writer: Writer,
}

/// Writes terms with the query's variable names and the program's operators.
#[derive(Clone)]
pub(super) struct Writer {
    names: FxHashMap<Var, String>,
    /// The variables in `names` that are written in place of symbols.
    symbols: FxHashMap<Symbol, Var>,
    operators: Operators,
    /// Set for explanations, which are written whether or not anyone reads them.
    pub omits_huge_numbers: bool,
}

impl Writer {
    /// Exports a term, and names its variables: after the query's, and otherwise `_A`, `_B` and so on.
    pub fn export(machine: &Machine, query: &[(&str, Cell)], term: Cell) -> (Term, Writer) {
        let mut numbers = Names::default();
        let term = machine.heap.export(term, None, |variable| numbers.name(variable));
        let mut names = FxHashMap::default();
        let (hidden, shown): (Vec<_>, Vec<_>) = query.iter().partition(|named| named.0.starts_with('_'));
        for &(name, cell) in hidden.into_iter().chain(shown) {
            let cell = machine.heap.deref(cell);
            names.extend(cell.is_ref().then(|| (numbers.name(cell), name.to_owned())));
        }
        let mut writer = Writer::new(names, &machine.syntax.operators);
        writer.name_others(&term, query);
        (term, writer)
    }

    pub fn new(names: FxHashMap<Var, String>, operators: &Operators) -> Writer {
        Writer { names, symbols: FxHashMap::default(), operators: operators.clone(), omits_huge_numbers: false }
    }

    /// Names the term's variables that have no name yet, avoiding those of the query.
    pub fn name_others(&mut self, term: &Term, query: &[(&str, Cell)]) {
        let spare = (0i64..).map(|number| format!("_{}", Term::compound("$VAR", [number.into()])));
        let mut spare = spare.filter(|name| query.iter().all(|named| named.0 != name));
        for variable in term.variables() {
            self.names.entry(variable).or_insert_with(|| spare.next().unwrap_or_default());
        }
    }

    pub fn name_symbols<'n>(&mut self, names: impl Iterator<Item = (Symbol, &'n str)>) {
        for (symbol, name) in names {
            let stand_in = Var::new(u32::MAX as usize - 1 - self.symbols.len());
            self.symbols.insert(symbol, stand_in);
            self.names.insert(stand_in, name.into());
        }
    }

    pub fn write(&self, term: &Term, spacious: bool, priority: u16) -> String {
        let stand_in = |part: &Term| {
            if let Term::Symbol(symbol) = part { Some((*self.symbols.get(symbol)?).into()) } else { None }
        };
        let term = if self.symbols.is_empty() { term } else { &term.replace(stand_in) };
        let names = |variable| Some(self.names.get(&variable).map_or("_", String::as_str).into());
        // Shared subterms can make the text of a small term enormous.
        let size = |part: &Term| {
            64 + part.as_str().or(part.as_atom()).map_or(0, str::len)
                + part.as_rational().map_or(0, |number| number.numerator().bit_len() + number.denominator().bit_len())
        };
        let limit = MIN_LIMIT + 4 * term.subterms().map(size).sum::<usize>();
        let huge = if self.omits_huge_numbers { Huge::Omit } else { Huge::Write };
        Style { names: &names, huge, spacious, priority, limit, ..Style::quoted(&self.operators) }.write(term)
    }
}

/// A term that holds no variable and nothing for a solver to work out.
fn ground(heap: &Heap, cell: Cell) -> Option<Term> {
    /// Recursion is quicker than the general walk, while the term is known to be small.
    fn small(heap: &Heap, cell: Cell, compounds_left: &mut usize) -> Option<Term> {
        match heap.view(heap.deref(cell)) {
            View::Int(value) => Some(value.into()),
            View::Atom(name) => Some(name.into()),
            View::Boxed => Some(heap.to_tree(cell)),
            View::Compound(name, arity, first) => {
                *compounds_left = compounds_left.checked_sub(1)?;
                let mut is_whole = true;
                let argument = |address| {
                    let term = small(heap, heap.at(address), compounds_left);
                    is_whole &= term.is_some();
                    term.unwrap_or_else(Term::nil)
                };
                let term = Term::with_args(name, (first..first + arity).map(argument));
                is_whole.then_some(term)
            }
            _ => None,
        }
    }
    small(heap, cell, &mut 32).or_else(|| heap.each_open_part(cell, |_| false).then(|| heap.to_tree(cell)))
}

impl Term {
    /// Writes the term as `writeq/1` would with the standard operators, and each variable by the name given for it.
    /// Text that shared subterms would make enormous is cut short.
    ///
    /// ```
    /// use consort::{Term, Var};
    ///
    /// let sum = Term::compound("+", [Var::new(0).into(), 1.into()]);
    /// assert_eq!(sum.to_string_with(|_| "Count".into()), "Count+1");
    /// ```
    pub fn to_string_with(&self, mut name: impl FnMut(Var) -> String) -> String {
        let names = self.variables().into_iter().map(|variable| (variable, name(variable))).collect();
        Writer::new(names, Operators::standard()).write(self, false, 1200)
    }
}

impl Answer {
    /// Whether answers show the variable of this name.
    pub(super) fn shows(name: &str) -> bool {
        !name.starts_with('_')
    }

    /// The answer that the machine's present state gives, unless its constraints are not known to have a solution.
    /// `names` are those in `query` that are shown.
    pub(super) fn read(
        machine: &mut Machine,
        query: &[(&str, Cell)],
        names: &Arc<[String]>,
    ) -> Result<Result<Answer, Verdict>> {
        let shown = || query.iter().filter(|named| Answer::shows(named.0)).map(|named| named.1);
        if !(machine.has_constraints() || machine.has_woken()) && machine.check_solvers()? == Verdict::Sat {
            let mut values = Vec::with_capacity(names.len());
            for value in shown().map_while(|cell| ground(&machine.heap, cell)) {
                values.push(Some(value));
            }
            if values.len() == names.len() {
                let rest = Rest::Ground(machine.syntax.operators.clone());
                return Ok(Ok(Answer { names: names.clone(), values, rest }));
            }
        }
        let cells: Vec<Cell> = shown().collect();
        let mut values = machine.heap.list(&cells);
        // A forced value can wake a solver that then has more to check.
        for is_forced in [false, true] {
            match machine.check_solvers()? {
                Verdict::Sat if is_forced => {}
                Verdict::Sat => values = machine.force(values)?,
                verdict => return Ok(Err(verdict)),
            }
        }
        if machine.has_woken() {
            return Ok(Err(Verdict::Unknown("a goal woke too late to run".into())));
        }
        let (mut constraints, mut example) = (Vec::new(), Vec::new());
        if machine.has_constraints() {
            constraints = machine.residue(values, Purpose::Answer)?;
            constraints = machine.described(constraints)?;
        }
        if !constraints.is_empty() {
            example = machine
                .example(values)?
                .into_iter()
                .map(|(variable, value)| machine.heap.cons(variable, value))
                .collect();
        }
        let parts = [values, machine.heap.list(&constraints), machine.heap.list(&example)];
        let whole = machine.heap.compound("answer".into(), &parts);
        let (whole, writer) = Writer::export(machine, query, whole);
        let part = |position: usize| whole.children()[position].as_list().unwrap_or_default().into_iter();

        let is_itself = |name: &String, value: &Term| value.as_var().is_some_and(|var| writer.names[&var] == *name);
        let values = names.iter().zip(part(0)).map(|(name, value)| (!is_itself(name, value)).then(|| value.clone()));
        let values = values.collect();
        let named =
            |pair: &Term| Some((writer.names.get(&pair.children()[0].as_var()?)?.clone(), pair.children()[1].clone()));
        let (constraints, example) = (part(1).cloned().collect(), part(2).filter_map(named).collect());
        Ok(Ok(Answer {
            names: names.clone(),
            values,
            rest: Rest::Open(Box::new(Open { constraints, example, writer })),
        }))
    }

    fn open(&self) -> Option<&Open> {
        if let Rest::Open(open) = &self.rest { Some(open) } else { None }
    }

    fn writer(&self) -> Cow<'_, Writer> {
        match &self.rest {
            Rest::Ground(operators) => Cow::Owned(Writer::new(FxHashMap::default(), operators)),
            Rest::Open(open) => Cow::Borrowed(&open.writer),
        }
    }

    /// The value of a variable, unless it is unbound or its name starts with `_`.
    pub fn get(&self, name: &str) -> Option<&Term> {
        self.bindings().find(|binding| binding.0 == name).map(|binding| binding.1)
    }

    /// The bound variables, in the order they first appear in the query.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.names.iter().zip(&self.values).filter_map(|(name, value)| Some((name.as_str(), value.as_ref()?)))
    }

    /// The goals that still constrain the answer's variables.
    pub fn constraints(&self) -> &[Term] {
        self.open().map_or(&[], |open| &open.constraints)
    }

    /// Values that satisfy the constraints. An irrational one is a float near it.
    pub fn example(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.open().into_iter().flat_map(|open| &open.example).map(|(name, value)| (name.as_str(), value))
    }

    /// Writes one of this answer's terms as `writeq/1` would, with the query's variable names.
    pub fn write(&self, term: &Term) -> String {
        self.writer().write(term, false, 1200)
    }

    /// Writes one of this answer's constraints for a person to read. Those of `smt` go without braces.
    pub fn write_constraint(&self, constraint: &Term) -> String {
        match constraint {
            Term::Foreign(domain, body) if domain.as_str() == DEFAULT_DOMAIN => self.writer().write(body, true, 999),
            _ => self.writer().write(constraint, true, 999),
        }
    }
}

/// Writes the bindings and constraints, or `true`. The alternate form `{:#}` adds the example.
impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let equation = |(name, value): (&str, &Term)| format!("{name} = {}", self.writer().write(value, false, 699));
        let parts: Vec<String> =
            self.bindings().map(equation).chain(self.constraints().iter().map(|c| self.write_constraint(c))).collect();
        f.write_str(&if parts.is_empty() { "true".into() } else { parts.join(", ") })?;
        if f.alternate() && self.example().next().is_some() {
            write!(f, "  % for example {}", self.example().map(equation).collect::<Vec<_>>().join(", "))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{self:#}")
    }
}
