//! Turns expressions into words. A truth value is a word of one bit.
//!
//! A read of an array looks back through the stores, and ends in an unknown for that cell of the array variable.

use dashu_base::BitTest;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::gates::{Bit, Gate, Gates};
use super::integers::{self, Difference};
use super::polynomials::Polynomials;
use super::words::Word;
use crate::prover::logic::{Builtin, Expr, Kind, Op, Sort, Value};
use crate::term::deeper;

/// A variable, or one cell of an array variable.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Unknown {
    pub variable: Expr,
    pub index: Option<Word>,
}

#[derive(Default)]
pub(super) struct Encoder {
    pub gates: Gates,
    /// An input gate names its unknown by the position here.
    unknowns: IndexMap<Unknown, Word, FxBuildHasher>,
    /// Encoding fails beyond this many gates.
    pub max_gates: usize,
    polynomials: Polynomials,
    done: FxHashMap<Expr, Word>,
}

fn width(sort: Sort) -> Option<usize> {
    match sort.kind() {
        Kind::Bool => Some(1),
        Kind::Bv => Some(sort.width(0)),
        _ => None,
    }
}

impl Encoder {
    /// A measure of the memory that it holds.
    pub fn size(&self) -> usize {
        self.gates.len() + 4 * self.done.len()
    }

    pub fn unknown_at(&self, position: usize) -> (&Unknown, &Word) {
        self.unknowns.get_index(position).expect("an input gate has its unknown")
    }

    /// `None` if the formula holds something that has no circuit.
    pub fn bit(&mut self, formula: &Expr) -> Option<Bit> {
        self.word(formula).map(|word| word[0])
    }

    fn word(&mut self, expr: &Expr) -> Option<Word> {
        if let Some(known) = self.done.get(expr) {
            return Some(known.clone());
        }
        let width = width(expr.sort())?;
        let word = deeper(|| self.root(expr, width)).filter(|_| self.gates.len() <= self.max_gates)?;
        self.done.insert(expr.clone(), word.clone());
        Some(word)
    }

    fn words(&mut self, exprs: &[Expr]) -> Option<Vec<Word>> {
        exprs.iter().map(|expr| self.word(expr)).collect()
    }

    fn root(&mut self, expr: &Expr, width: usize) -> Option<Word> {
        Some(match (expr.op(), expr.args()) {
            (Op::Value(Value::Bool(truth)), _) => vec![Bit::constant(*truth)],
            (Op::Value(number), _) => {
                let number = number.as_integer()?;
                (0..width).map(|position| Bit::constant(number.bit(position))).collect()
            }
            (Op::Var(_), _) => self.unknown(Unknown { variable: expr.clone(), index: None }, width),
            (Op::Not, [inner]) => vec![!self.bit(inner)?],
            (op @ (Op::And | Op::Or), parts) => {
                let (parts, is_dual) = (self.words(parts)?, *op == Op::Or);
                vec![self.gates.all(parts.iter().map(|part| part[0].negated_if(is_dual))).negated_if(is_dual)]
            }
            (Op::If, [condition, yes, no]) => {
                let (condition, yes, no) = (self.bit(condition)?, self.word(yes)?, self.word(no)?);
                self.gates.either(condition, &yes, &no)
            }
            (Op::Equal, sides) => self.words(sides).map(|sides| vec![self.equal(&sides[0], &sides[1])])?,
            (Op::Compare(relation), [sum]) if sum.sort() == Sort::INT => {
                let difference = Difference::of(sum)?;
                let mut word = |variable| self.unknown(Unknown { variable, index: None }, integers::WIDTH);
                let words = difference.variables.clone().map(|variable| variable.map(&mut word));
                vec![difference.compared(*relation, words, &mut self.gates)]
            }
            (Op::Builtin(Builtin { name: "select", .. }), [array, index]) => self.read(array, index, expr.sort())?,
            (Op::Builtin(Builtin { name: "distinct", .. }), args) => {
                self.words(args).and_then(|it| self.distinct(&it))?
            }
            (Op::Builtin(builtin), args) => self.words(args).and_then(|args| self.apply(builtin, &args))?,
            _ => return None,
        })
    }

    fn unknown(&mut self, unknown: Unknown, width: usize) -> Word {
        let number = self.unknowns.len() as u32;
        let inputs = || (0..width as u32).map(|position| self.gates.add(Gate::Input(number, position))).collect();
        self.unknowns.entry(unknown).or_insert_with(inputs).clone()
    }

    fn apply(&mut self, builtin: &Builtin, args: &[Word]) -> Option<Word> {
        let Some(polynomial) = self.polynomials.of(builtin.name, args) else { return self.gates.apply(builtin, args) };
        let word = self.polynomials.word(&polynomial, &mut self.gates).or_else(|| self.gates.apply(builtin, args))?;
        self.polynomials.note(polynomial, &word);
        Some(word)
    }

    /// Words that differ by a constant, such as two addresses in one buffer, are told apart without gates.
    fn equal(&mut self, left: &Word, right: &Word) -> Bit {
        match self.polynomials.of("bvsub", &[left.clone(), right.clone()]) {
            Some(difference) if difference.is_nonzero_constant() => Bit::FALSE,
            _ => self.gates.equal(left, right),
        }
    }

    fn distinct(&mut self, words: &[Word]) -> Option<Word> {
        let mut all = Bit::TRUE;
        for (position, word) in words.iter().enumerate() {
            let differences: Word = words[..position].iter().map(|other| !self.equal(word, other)).collect();
            all = Some(self.gates.all(differences.into_iter().chain([all])))
                .filter(|_| self.gates.len() <= self.max_gates)?;
        }
        Some(vec![all])
    }

    fn read(&mut self, mut array: &Expr, index: &Expr, sort: Sort) -> Option<Word> {
        let (address, mut stores) = (self.word(index)?, Vec::new());
        let mut item = loop {
            match (array.op(), array.args()) {
                (Op::Builtin(Builtin { name: "store", .. }), [older, place, item]) => {
                    match self.word(place).map(|place| self.equal(&place, &address))? {
                        Bit::TRUE => break self.word(item)?,
                        Bit::FALSE => {}
                        is_hit => stores.push((is_hit, self.word(item)?)),
                    }
                    array = older;
                }
                (Op::Builtin(Builtin { name: "const", .. }), [item]) => break self.word(item)?,
                (Op::If, [condition, yes, no]) => {
                    let item = |array: &Expr| Expr::builtin("select", &[], vec![array.clone(), index.clone()], sort);
                    break self.word(&Expr::conditional(condition, &item(yes), &item(no)))?;
                }
                (Op::Var(_), _) => {
                    break self.unknown(Unknown { variable: array.clone(), index: Some(address) }, width(sort)?);
                }
                _ => return None,
            }
        };
        for (is_hit, stored) in stores.iter().rev() {
            item = self.gates.either(*is_hit, stored, &item);
        }
        Some(item)
    }

    /// That two cells of an array hold the same item if they have the same index.
    pub fn agreement(&mut self, cells: [usize; 2]) -> Bit {
        let items = cells.map(|cell| self.unknown_at(cell).1.clone());
        let indices = cells.map(|cell| self.unknown_at(cell).0.index.clone().unwrap_or_default());
        let (same_index, same_item) = (self.equal(&indices[0], &indices[1]), self.gates.equal(&items[0], &items[1]));
        self.gates.or(!same_index, same_item)
    }
}
