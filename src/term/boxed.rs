//! Values too big for a cell: floats, big integers, rationals and strings. Each is a header followed by raw words.

use std::hash::BuildHasher;

use dashu_base::Sign;
use dashu_int::{UBig, Word};
use rustc_hash::FxBuildHasher;

use super::{Atom, Cell, Heap, Integer, Number, Rational, Tag, Term};

const FLOAT: u64 = 0;
const INTEGER: u64 = 1;
const RATIONAL: u64 = 2;
const STRING: u64 = 3;
const NEGATIVE: u64 = 1 << 7;
/// Marks a number of the type `real`, which unifies with a float or an exact number of its value.
const REAL: u64 = 1 << 6;
/// The header bits that name the type a solver gave to a number. They take no part in equality.
const TYPE_BITS: u64 = 0xffff_ff00 | REAL;

impl Cell {
    /// How many raw words follow this header.
    #[inline(always)]
    pub const fn raw_words(self) -> usize {
        self.address().div_ceil(8)
    }

    const fn box_kind(self) -> u64 {
        self.0 >> 4 & 3
    }

    /// The indexing key of a dereferenced cell whose pointers lead into `cells`.
    #[inline(always)]
    pub fn key_in(self, cells: &[Cell]) -> Option<Cell> {
        if self.is_struct() {
            Some(cells[self.address()])
        } else if !self.is_pointer() {
            (!self.is_interpreted()).then_some(self)
        } else if self.is_list() {
            Some(Cell::CONS)
        } else if self.tag() == Tag::BOXED && cells[self.address()].0 & REAL == 0 {
            Some(box_key(&cells[self.address()..]))
        } else {
            None
        }
    }
}

fn box_key(cells: &[Cell]) -> Cell {
    let (header, words) = (cells[0], &cells[1..=cells[0].raw_words()]);
    // Only a number with a type is boxed though small.
    if header.0 & TYPE_BITS != 0
        && let Number::Int(value) = decode(header, words)
        && let Some(small) = i64::try_from(&value).ok().and_then(Cell::try_small)
    {
        return small;
    }
    Cell(FxBuildHasher.hash_one((header.0 & !TYPE_BITS, words)) << 4 | Tag::BOX_HEADER)
}

fn decode(header: Cell, words: &[Cell]) -> Number {
    let sign = if header.0 & NEGATIVE == 0 { Sign::Positive } else { Sign::Negative };
    let magnitude = |words: &[Cell]| match *words {
        [word] => UBig::from(word.0),
        _ => UBig::from_words(&words.iter().map(|word| word.0).collect::<Vec<Word>>()),
    };
    match header.box_kind() {
        FLOAT => Number::Float(f64::from_bits(words[0].0)),
        INTEGER => Number::Int(Integer::from_parts(sign, magnitude(words))),
        _ => {
            let (numerator, denominator) = words[1..].split_at(words[0].0 as usize);
            Number::Rat(Rational::from_parts(Integer::from_parts(sign, magnitude(numerator)), magnitude(denominator)))
        }
    }
}

impl Heap {
    fn new_box(&mut self, kind: u64, sign: Sign, bytes: usize, words: impl Iterator<Item = u64>) -> Cell {
        let negative = if sign == Sign::Negative { NEGATIVE } else { 0 };
        let header = Cell::pointer(Tag::BOX_HEADER | kind << 4 | negative, bytes);
        let address = self.allocate(1 + header.raw_words());
        self.cells.put(address, header);
        for (offset, word) in words.enumerate() {
            self.cells.put(address + 1 + offset, Cell(word));
        }
        Cell::pointer(Tag::BOXED, address)
    }

    fn box_parts(&self, cell: Cell) -> (Cell, &[Cell]) {
        let header = self.at(cell.address());
        (header, &self.cells[cell.address() + 1..][..header.raw_words()])
    }

    #[inline]
    pub fn float(&mut self, value: f64) -> Cell {
        self.new_box(FLOAT, Sign::Positive, 8, [value.to_bits()].into_iter())
    }

    pub fn integer(&mut self, value: &Integer) -> Cell {
        i64::try_from(value).ok().and_then(Cell::try_small).unwrap_or_else(|| self.boxed_integer(value))
    }

    fn boxed_integer(&mut self, value: &Integer) -> Cell {
        let (sign, words) = value.as_sign_words();
        self.new_box(INTEGER, sign, 8 * words.len(), words.iter().copied())
    }

    pub fn rational(&mut self, value: &Rational) -> Cell {
        if value.is_int() {
            return self.integer(value.numerator());
        }
        let ((sign, above), below) = (value.numerator().as_sign_words(), value.denominator().as_words());
        let words = [above.len() as u64].into_iter().chain(above.iter().chain(below).copied());
        self.new_box(RATIONAL, sign, 8 * (1 + above.len() + below.len()), words)
    }

    pub fn number(&mut self, value: &Number) -> Cell {
        match value {
            Number::Int(value) => self.integer(value),
            Number::Rat(value) => self.rational(value),
            Number::Float(value) => self.float(*value),
        }
    }

    /// A number that equals `value` everywhere, and shows its type to `domain` alone.
    pub fn typed_number(&mut self, value: &Number, domain: Atom, of_type: &Term) -> Cell {
        let known = self.number_types.iter().position(|(owner, known)| *owner == domain && known == of_type);
        let position = known.unwrap_or_else(|| {
            self.number_types.push((domain, of_type.clone()));
            self.number_types.len() - 1
        });
        let cell = if let Number::Int(value) = value { self.boxed_integer(value) } else { self.number(value) };
        self.cells[cell.address()].0 |=
            (position as u64 + 1) << 8 | if of_type.as_atom() == Some("real") { REAL } else { 0 };
        cell
    }

    pub fn number_type(&self, boxed: Cell) -> Option<&(Atom, Term)> {
        let position = (self.at(boxed.address()).0 & TYPE_BITS) >> 8;
        self.number_types.get((position as usize).checked_sub(1)?)
    }

    pub fn string(&mut self, text: &str) -> Cell {
        let words = text.as_bytes().chunks(8).map(|chunk| {
            let mut bytes = [0; 8];
            bytes[..chunk.len()].copy_from_slice(chunk);
            u64::from_le_bytes(bytes)
        });
        self.new_box(STRING, Sign::Positive, text.len(), words)
    }

    /// The value of a dereferenced cell, if it is a number.
    pub fn as_number(&self, cell: Cell) -> Option<Number> {
        if cell.is_small() {
            return Some(Number::Int(cell.int().into()));
        }
        (cell.tag() == Tag::BOXED && !self.is_string(cell)).then(|| {
            let (header, words) = self.box_parts(cell);
            decode(header, words)
        })
    }

    #[inline]
    pub fn as_float(&self, cell: Cell) -> Option<f64> {
        self.is_box_of(cell, FLOAT).then(|| f64::from_bits(self.at(cell.address() + 1).0))
    }

    pub fn as_string(&self, cell: Cell) -> Option<String> {
        self.is_string(cell).then(|| {
            let (header, words) = self.box_parts(cell);
            let mut bytes = words.iter().map(|word| word.0.to_le_bytes()).collect::<Vec<_>>().into_flattened();
            bytes.truncate(header.address());
            String::from_utf8(bytes).expect("the bytes were copied from a string")
        })
    }

    #[inline]
    fn is_box_of(&self, cell: Cell, kind: u64) -> bool {
        cell.tag() == Tag::BOXED && self.at(cell.address()).box_kind() == kind
    }

    #[inline]
    pub fn is_string(&self, cell: Cell) -> bool {
        self.is_box_of(cell, STRING)
    }

    #[inline]
    pub fn is_integer(&self, cell: Cell) -> bool {
        cell.is_small() || self.is_box_of(cell, INTEGER)
    }

    #[inline]
    pub fn is_number(&self, cell: Cell) -> bool {
        cell.is_small() || cell.tag() == Tag::BOXED && !self.is_string(cell)
    }

    /// Whether a box unifies with another dereferenced cell that is not a variable.
    pub fn box_unifies(&self, boxed: Cell, other: Cell) -> bool {
        let is_real = |cell: Cell| cell.tag() == Tag::BOXED && self.at(cell.address()).0 & REAL != 0;
        let exact = |cell: Cell| Term::from(self.as_number(cell)?).as_rational();
        self.box_equals(boxed, other) || (is_real(boxed) || is_real(other)) && exact(boxed) == exact(other)
    }

    /// Whether a box holds the same value as another dereferenced cell.
    pub fn box_equals(&self, boxed: Cell, other: Cell) -> bool {
        if other.tag() != Tag::BOXED {
            return other.is_small() && box_key(&self.cells[boxed.address()..]) == other;
        }
        let ((header, words), (other_header, other_words)) = (self.box_parts(boxed), self.box_parts(other));
        (header.0 ^ other_header.0) & !TYPE_BITS == 0 && words == other_words
    }
}
