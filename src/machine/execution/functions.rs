//! The functions of `is/2`.

mod special;

use std::cmp::Ordering;
use std::sync::LazyLock;

use dashu_base::{Abs, BitTest, Gcd, Signed, UnsignedAbs};
use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use rustc_hash::FxHashMap;

use crate::calculus::Key;
use crate::term::exact::{Undefined, bits, floored_div, floored_mod, power, power_bits};
use crate::term::{Atom, Fault, Integer, Number, Patience, Rational, Result, Term};

/// The most bits that an integer result may have.
const MAX_BITS: usize = 1 << 27;

macro_rules! functions {
    ($($variant:ident: $arity:literal $($name:literal)+,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub(crate) enum Function { $($variant,)* }

        static BY_NAME: LazyLock<FxHashMap<Key, Function>> =
            LazyLock::new(|| [$($(((Atom::new($name), $arity), Function::$variant),)+)*].into_iter().collect());

        impl Function {
            pub fn arity(self) -> usize {
                match self { $(Function::$variant => $arity,)* }
            }
        }
    };
}

functions! {
    Add: 2 "+", Subtract: 2 "-", Multiply: 2 "*", Divide: 2 "/", Quotient: 2 "//", Div: 2 "div", Mod: 2 "mod",
    Rem: 2 "rem", Min: 2 "min", Max: 2 "max", ShiftLeft: 2 "<<", ShiftRight: 2 ">>", And: 2 r"/\", Or: 2 r"\/",
    Xor: 2 "xor", Power: 2 "**" "^", Gcd: 2 "gcd", Lcm: 2 "lcm", Rdiv: 2 "rdiv", Atan2: 2 "atan2" "atan",
    CopySign: 2 "copysign", LogBase: 2 "log", GetBit: 2 "getbit", NextToward: 2 "nexttoward",
    Negate: 1 "-", Identity: 1 "+" "eval", Abs: 1 "abs", Sign: 1 "sign", Not: 1 r"\", Msb: 1 "msb", Succ: 1 "succ",
    PopCount: 1 "popcount", Float: 1 "float", Round: 1 "round" "integer", Truncate: 1 "truncate" "trunc",
    Floor: 1 "floor", Ceiling: 1 "ceiling" "ceil", IntegerPart: 1 "float_integer_part",
    FractionalPart: 1 "float_fractional_part", Numerator: 1 "numerator", Denominator: 1 "denominator",
    Rational: 1 "rational", Rationalize: 1 "rationalize", Sqrt: 1 "sqrt", Sin: 1 "sin", Cos: 1 "cos", Tan: 1 "tan",
    Asin: 1 "asin", Acos: 1 "acos", Atan: 1 "atan", Sinh: 1 "sinh", Cosh: 1 "cosh", Tanh: 1 "tanh", Exp: 1 "exp",
    Cot: 1 "cot", Acot: 1 "acot", Asinh: 1 "asinh", Acosh: 1 "acosh", Atanh: 1 "atanh", Log: 1 "log", Log2: 1 "log2", Log10: 1 "log10",
    Lsb: 1 "lsb", LogGamma: 1 "lgamma", Erf: 1 "erf", Erfc: 1 "erfc",
}

impl Function {
    pub fn named(name: Atom, arity: usize) -> Option<Function> {
        match (name, arity) {
            (Atom::PLUS, 2) => Some(Function::Add),
            (Atom::MINUS, 2) => Some(Function::Subtract),
            (Atom::STAR, 2) => Some(Function::Multiply),
            key => BY_NAME.get(&key).copied(),
        }
    }

    /// The result for integers of 60 bits, where it is a machine integer too.
    #[inline(always)]
    pub fn on_small(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Function::Add => Some(left + right),
            Function::Subtract => Some(left - right),
            Function::Multiply => left.checked_mul(right),
            Function::Quotient => left.checked_div(right),
            Function::Rem => left.checked_rem(right),
            Function::Mod => left.checked_rem(right).map(|r| if r != 0 && (r ^ right) < 0 { r + right } else { r }),
            Function::Div => left.checked_div(right).map(|q| q - i64::from(left % right != 0 && (left ^ right) < 0)),
            Function::Divide => (left.checked_rem(right)? == 0).then(|| left / right),
            Function::Min => Some(left.min(right)),
            Function::Max => Some(left.max(right)),
            Function::And => Some(left & right),
            Function::Or => Some(left | right),
            Function::Xor => Some(left ^ right),
            Function::ShiftRight => (right >= 0).then(|| left >> right.min(63)),
            Function::ShiftLeft => (0..62).contains(&right).then(|| left.checked_mul(1 << right))?,
            Function::Negate => Some(-left),
            Function::Abs => Some(left.abs()),
            Function::Sign => Some(left.signum()),
            Function::Not => Some(!left),
            _ => None,
        }
    }

    /// The result for floats, where it is an ordinary one.
    #[inline]
    pub fn on_floats(self, left: f64, right: f64) -> Option<f64> {
        let result = match self {
            Function::Add => left + right,
            Function::Subtract => left - right,
            Function::Multiply => left * right,
            Function::Divide => left / right,
            _ => return None,
        };
        result.is_finite().then_some(result)
    }

    /// The result for any numbers. A unary function ignores `right`.
    #[inline]
    pub fn apply(self, left: &Number, right: &Number, patience: &Patience) -> Result<Number> {
        patience.compute(self.work(left, right), [left, right], move |[left, right]| {
            if self.arity() == 1 { self.unary(left) } else { self.binary(left, right) }
        })?
    }

    /// The sizes of two numbers whose product takes at least as long as this step. Linear steps count as free.
    fn work(self, left: &Number, right: &Number) -> [usize; 2] {
        use Function::{Div, Divide, Gcd, Lcm, Mod, Multiply, Power, Quotient, Rdiv, Rem};
        match (self, left, right) {
            (Power, Number::Int(base), Number::Int(exponent)) => [power_bits(base.bit_len(), exponent); 2],
            (Power, Number::Rat(base), Number::Int(exponent)) => [power_bits(bits(base), exponent); 2],
            (Multiply | Divide | Quotient | Div | Mod | Rem | Gcd | Lcm | Rdiv, ..)
            | (_, Number::Rat(_), _)
            | (_, _, Number::Rat(_)) => [left.bits(), right.bits()],
            _ => [0, 0],
        }
    }

    fn binary(self, left: &Number, right: &Number) -> Result<Number> {
        match (self, left, right) {
            (Function::Add, Number::Int(l), Number::Int(r)) => Ok(Number::Int(l + r)),
            (Function::Subtract, Number::Int(l), Number::Int(r)) => Ok(Number::Int(l - r)),
            (Function::Multiply, Number::Int(l), Number::Int(r)) => {
                room_for(l.bit_len() + r.bit_len()).map(|()| Number::Int(l * r))
            }
            (Function::Divide, Number::Int(l), Number::Int(r)) if !nonzero(r).map(|r| (l % r).is_zero())? => {
                finite(Number::from(Rational::from_parts_signed(l.clone(), r.clone())).to_f64())
            }
            (Function::Add | Function::Subtract | Function::Multiply | Function::Divide, ..) => self.field(left, right),
            (Function::Rdiv, ..) => Function::Divide.exact(&exact(left)?, &exact(right)?),
            (Function::Min, ..) => Ok(extreme(left, right, Ordering::Less).clone()),
            (Function::Max, ..) => Ok(extreme(left, right, Ordering::Greater).clone()),
            (Function::GetBit, ..) => {
                let (bits, position) = (at_least(0, left)?, at_least(0, right)?);
                Ok(Number::Int(usize::try_from(position).is_ok_and(|position| bits.bit(position)).into()))
            }
            (Function::NextToward, ..) => finite(match (float(left)?, float(right)?) {
                (from, to) if from < to => from.next_up(),
                (from, to) if from > to => from.next_down(),
                (_, to) => to,
            }),
            (Function::Power, ..) => Function::power(left, right),
            (Function::Atan2, ..) => finite(left.to_f64().atan2(right.to_f64())),
            (Function::CopySign, ..) => Ok(Number::Float(left.to_f64().copysign(right.to_f64()))),
            (Function::LogBase, ..) => {
                Function::Divide.field(&Function::Log.unary(right)?, &Function::Log.unary(left)?)
            }
            _ => self.on_integers(integer(left)?, integer(right)?).map(Number::Int),
        }
    }

    fn field(self, left: &Number, right: &Number) -> Result<Number> {
        if !matches!((left, right), (Number::Float(_), _) | (_, Number::Float(_))) {
            return self.exact(&exact(left)?, &exact(right)?);
        }
        let (l, r) = (float(left)?, float(right)?);
        let result = match self {
            Function::Add => l + r,
            Function::Subtract => l - r,
            Function::Multiply => l * r,
            _ if r == 0.0 => return Err(Fault::evaluation(if l == 0.0 { "undefined" } else { "zero_divisor" })),
            _ => l / r,
        };
        if l.is_finite() && r.is_finite() { finite(result) } else { Ok(Number::Float(result)) }
    }

    fn exact(self, left: &Rational, right: &Rational) -> Result<Number> {
        room_for(bits(left) + bits(right))?;
        Ok(Number::from(match self {
            Function::Add => left + right,
            Function::Subtract => left - right,
            Function::Multiply => left * right,
            _ => nonzero(right.numerator()).map(|_| left / right)?,
        }))
    }

    fn on_integers(self, left: &Integer, right: &Integer) -> Result<Integer> {
        Ok(match self {
            Function::Quotient => left / nonzero(right)?,
            Function::Rem => left % nonzero(right)?,
            Function::Mod => floored_mod(left, nonzero(right)?),
            Function::Div => floored_div(left, nonzero(right)?),
            Function::And => left & right,
            Function::Or => left | right,
            Function::Xor => left ^ right,
            Function::Lcm if left.is_zero() || right.is_zero() => Integer::ZERO,
            Function::Lcm => (left / Integer::from(left.gcd(right)) * right).abs(),
            Function::Gcd if left.is_zero() && right.is_zero() => Integer::ZERO,
            Function::Gcd => left.gcd(right).into(),
            _ => {
                let distance = usize::try_from(right.unsigned_abs()).unwrap_or(usize::MAX);
                if (self == Function::ShiftLeft) == right.is_negative() || left.is_zero() {
                    left >> distance.min(left.bit_len() + 1)
                } else {
                    room_for(left.bit_len().saturating_add(distance)).map(|()| left << distance)?
                }
            }
        })
    }

    fn power(base: &Number, exponent: &Number) -> Result<Number> {
        let (Number::Int(_) | Number::Rat(_), Number::Int(exponent)) = (base, exponent) else {
            let (base, exponent) = (float(base)?, float(exponent)?);
            return if base == 0.0 && exponent < 0.0 {
                Err(Fault::evaluation("zero_divisor"))
            } else {
                finite(base.powf(exponent))
            };
        };
        let value = exact(base)?;
        if exponent.is_negative() && value.is_int() && bits(&value) > 1 {
            return finite(base.to_f64().powf(exponent.to_f64().value()));
        }
        power(&value, exponent, MAX_BITS).map(Number::from).map_err(|undefined| match undefined {
            Undefined::NoValue => Fault::evaluation("zero_divisor"),
            Undefined::TooLarge => Fault::resource("integer_size"),
        })
    }

    fn unary(self, value: &Number) -> Result<Number> {
        let rounded = |round: fn(&Rational) -> Integer| {
            value.exact().map(|exact| Number::Int(round(&exact))).ok_or_else(|| Fault::evaluation("undefined"))
        };
        match (self, value) {
            (Function::Identity, _) => Ok(value.clone()),
            (Function::Negate, Number::Float(x)) => Ok(Number::Float(-x)),
            (Function::Abs, Number::Float(x)) => Ok(Number::Float(f64::abs(*x))),
            (Function::Sign, Number::Float(x)) => Ok(Number::Float(if *x == 0.0 { *x } else { x.signum() })),
            (Function::Negate, _) => Ok((-exact(value)?).into()),
            (Function::Abs, _) => Ok(exact(value)?.abs().into()),
            (Function::Sign, _) => Ok(exact(value)?.signum().into()),
            (Function::Not, _) => Ok(Number::Int(!integer(value)?.clone())),
            (Function::Succ, _) => Ok(Number::Int(integer(value)? + 1)),
            (Function::Msb, _) => Ok(Number::Int((at_least(1, value)?.bit_len() - 1).into())),
            (Function::Lsb, _) => Ok(Number::Int(at_least(1, value)?.trailing_zeros().unwrap_or(0).into())),
            (Function::PopCount, _) => Ok(Number::Int(at_least(0, value)?.count_ones().into())),
            (Function::IntegerPart, Number::Int(_) | Number::Rat(_)) => rounded(Rational::trunc),
            (Function::FractionalPart, Number::Int(_) | Number::Rat(_)) => Ok(exact(value)?.fract().into()),
            (Function::Float, _) => float(value).map(Number::Float),
            (Function::Round, _) => rounded(Rational::round),
            (Function::Truncate, _) => rounded(Rational::trunc),
            (Function::Floor, _) => rounded(Rational::floor),
            (Function::Ceiling, _) => rounded(Rational::ceil),
            (Function::Numerator, _) => Ok(Number::Int(exact(value)?.into_parts().0)),
            (Function::Denominator, _) => Ok(Number::Int(exact(value)?.into_parts().1.into())),
            (Function::Rationalize, Number::Float(x)) if let Some(simplest) = Rational::simplest_from_f64(*x) => {
                Ok(simplest.into())
            }
            (Function::Rational | Function::Rationalize, _) => {
                value.exact().map(Number::from).ok_or_else(|| Fault::evaluation("undefined"))
            }
            _ => self.on_float(float(value)?),
        }
    }

    fn on_float(self, x: f64) -> Result<Number> {
        finite(match self {
            Function::LogGamma => special::log_gamma(x),
            Function::Erf => special::erf(x),
            Function::Erfc => special::erfc(x),
            Function::IntegerPart => x.trunc(),
            Function::FractionalPart => x.fract(),
            Function::Sqrt => x.sqrt(),
            Function::Sin => x.sin(),
            Function::Cos => x.cos(),
            Function::Tan => x.tan(),
            Function::Asin => x.asin(),
            Function::Acos => x.acos(),
            Function::Atan => x.atan(),
            Function::Sinh => x.sinh(),
            Function::Cosh => x.cosh(),
            Function::Tanh => x.tanh(),
            Function::Cot => x.tan().recip(),
            Function::Acot => x.recip().atan(),
            Function::Asinh => x.asinh(),
            Function::Acosh => x.acosh(),
            Function::Atanh => x.atanh(),
            Function::Exp => x.exp(),
            Function::Log => x.ln(),
            Function::Log2 => x.log2(),
            Function::Log10 => x.log10(),
            other => unreachable!("{other:?} is not a function of one float"),
        })
    }
}

/// The number that lies further in a direction. Of two equal numbers that is the float, and NaN loses to any.
fn extreme<'n>(left: &'n Number, right: &'n Number, direction: Ordering) -> &'n Number {
    let is_left = match left.compare(right) {
        Some(Ordering::Equal) => matches!(left, Number::Float(_)),
        Some(order) => order == direction,
        None => !left.to_f64().is_nan(),
    };
    if is_left { left } else { right }
}

/// `base ** exponent mod modulus`, without the whole power.
pub(super) fn modular_power([base, exponent, modulus]: [Number; 3], patience: &Patience) -> Result<Number> {
    let operands = [at_least(0, &base)?, at_least(0, &exponent)?, at_least(1, &modulus)?];
    // There is a product for each bit of the exponent.
    let work = modulus.bits().saturating_mul(exponent.bits().isqrt()).max(base.bits());
    patience.compute([work; 2], operands.each_ref(), |[base, exponent, modulus]| {
        let ring = ConstDivisor::new(modulus.clone());
        Number::Int(ring.reduce(base.clone()).pow(exponent).residue().into())
    })
}

/// An integer that is at least 0, or at least 1.
pub(super) fn at_least(least: u8, number: &Number) -> Result<UBig> {
    let domain = if least == 0 { "not_less_than_zero" } else { "not_less_than_one" };
    let value = Some(integer(number)?).filter(|value| **value >= least.into());
    value.map(UnsignedAbs::unsigned_abs).ok_or_else(|| Fault::domain_error(domain, &number.clone().into()))
}

fn room_for(bits: usize) -> Result<()> {
    if bits > MAX_BITS { Err(Fault::resource("integer_size")) } else { Ok(()) }
}

fn nonzero(divisor: &Integer) -> Result<&Integer> {
    if divisor.is_zero() { Err(Fault::evaluation("zero_divisor")) } else { Ok(divisor) }
}

fn integer(number: &Number) -> Result<&Integer> {
    if let Number::Int(value) = number {
        Ok(value)
    } else {
        Err(Fault::type_error("integer", &Term::from(number.clone())))
    }
}

fn exact(number: &Number) -> Result<Rational> {
    let exact = number.exact().filter(|_| !matches!(number, Number::Float(_)));
    exact.ok_or_else(|| Fault::type_error("rational", &Term::from(number.clone())))
}

fn float(number: &Number) -> Result<f64> {
    if let Number::Float(value) = number { Ok(*value) } else { finite(number.to_f64()).map(|number| number.to_f64()) }
}

fn finite(value: f64) -> Result<Number> {
    if value.is_finite() {
        return Ok(Number::Float(value));
    }
    Err(Fault::evaluation(if value.is_nan() { "undefined" } else { "float_overflow" }))
}
