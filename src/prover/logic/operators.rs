//! SMT-LIB's functions: their signatures, and how to apply one by name.

use std::sync::LazyLock;

use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Class, Expr, Inference, Kind, Linear, Refusal, Relation, Sort, Traits, Unknown};
use crate::Rational;

/// A function that has no operator of its own in `Op`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Builtin {
    pub name: &'static str,
    pub indices: SmallVec<[u32; 2]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Operator {
    pub name: &'static str,
    pub indices: usize,
    parameters: &'static str,
    result: char,
}

/// The number of indices, the parameters, the result and the names.
///
/// The letters are `b`ool, `i`nt, `r`eal, `s`tring, r`e`gex and rounding `m`ode; a `N`umber, a bit-`V`ector, a `F`loat
/// and any `T`; an `A`rray from `K` to T and a se`Q`uence of T. `v` and `f` are of any width, and `x` of any sort.
/// After `+`, the last parameter repeats. The result `?` depends on widths and indices.
pub(super) const SIGNATURES: &[(usize, &str, char, &str)] = &[
    (0, "b", 'b', "not"),
    (0, "b+", 'b', "and or xor"),
    (0, "bb+", 'b', "=>"),
    (0, "TT+", 'b', "= distinct"),
    (0, "bTT", 'T', "ite"),
    (0, "N+", 'N', "+ - *"),
    (0, "NN+", 'b', "< <= > >="),
    (0, "N", 'N', "abs"),
    (0, "NN", 'N', "^"),
    (0, "rr+", 'r', "/"),
    (0, "ii+", 'i', "div"),
    (0, "ii", 'i', "mod rem"),
    (1, "i", 'b', "divisible"),
    (0, "i", 'r', "to_real"),
    (0, "r", 'i', "to_int"),
    (0, "r", 'b', "is_int"),
    (0, "V", 'V', "bvnot bvneg"),
    (0, "VV+", 'V', "bvand bvor bvxor bvadd bvmul bvsub"),
    (0, "VV", 'V', "bvnand bvnor bvxnor bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr"),
    (0, "VV", 'V', "ext_rotate_left ext_rotate_right"),
    (0, "VV", 'b', "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge"),
    (0, "VV", 'b', "bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo"),
    (0, "V", 'b', "bvnego"),
    (0, "VV", '?', "bvcomp"),
    (0, "V", '?', "bvredor bvredand"),
    (0, "vv+", '?', "concat"),
    (2, "V", '?', "extract"),
    (1, "V", '?', "zero_extend sign_extend repeat"),
    (1, "V", 'V', "rotate_left rotate_right"),
    (0, "V", 'i', "bv2nat bv2int ubv_to_int sbv_to_int"),
    (1, "i", '?', "int2bv int_to_bv nat2bv"),
    (0, "AK", 'T', "select"),
    (0, "AKT", 'A', "store"),
    (0, "T", 'A', "const"),
    (0, "A", 'T', "default"),
    (0, "", 'm', "RNE RNA RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway"),
    (0, "", 'm', "roundTowardPositive roundTowardNegative roundTowardZero"),
    (2, "", '?', "+oo -oo +zero -zero NaN"),
    (0, "vvv", '?', "fp"),
    (0, "F", 'F', "fp.abs fp.neg"),
    (0, "mFF", 'F', "fp.add fp.sub fp.mul fp.div"),
    (0, "mFFF", 'F', "fp.fma"),
    (0, "mF", 'F', "fp.sqrt fp.roundToIntegral"),
    (0, "FF", 'F', "fp.rem fp.min fp.max"),
    (0, "FF+", 'b', "fp.leq fp.lt fp.geq fp.gt fp.eq"),
    (0, "F", 'b', "fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN fp.isNegative fp.isPositive"),
    (2, "v", '?', "to_fp"),
    (2, "mx", '?', "to_fp"),
    (2, "mv", '?', "to_fp_unsigned"),
    (1, "mf", '?', "fp.to_ubv fp.to_sbv"),
    (0, "F", 'r', "fp.to_real"),
    (0, "F", '?', "fp.to_ieee_bv"),
    (0, "s+", 's', "str.++"),
    (0, "s", 'i', "str.len str.to_int str.to_code str.to.int"),
    (0, "ss", 'b', "str.< str.<= str.prefixof str.suffixof str.contains"),
    (0, "si", 's', "str.at"),
    (0, "sii", 's', "str.substr"),
    (0, "ss", 'i', "str.indexof"),
    (0, "ssi", 'i', "str.indexof"),
    (0, "sss", 's', "str.replace str.replace_all"),
    (0, "ses", 's', "str.replace_re str.replace_re_all"),
    (0, "s", 'b', "str.is_digit"),
    (0, "i", 's', "str.from_int str.from_code int.to.str"),
    (0, "s", 'e', "str.to_re str.to.re"),
    (0, "se", 'b', "str.in_re str.in.re"),
    (0, "", 'e', "re.none re.all re.allchar"),
    (0, "e+", 'e', "re.++ re.union re.inter re.diff"),
    (0, "e", 'e', "re.* re.+ re.opt re.comp"),
    (0, "ss", 'e', "re.range"),
    (1, "e", 'e', "re.^"),
    (2, "e", 'e', "re.loop"),
    (0, "", 'Q', "seq.empty"),
    (0, "T", 'Q', "seq.unit"),
    (0, "Q+", 'Q', "seq.++"),
    (0, "Q", 'i', "seq.len"),
    (0, "Qi", 'Q', "seq.at"),
    (0, "Qi", 'T', "seq.nth"),
    (0, "Qii", 'Q', "seq.extract"),
    (0, "QQ", 'b', "seq.contains seq.prefixof seq.suffixof"),
    (0, "QQi", 'i', "seq.indexof"),
    (0, "QQQ", 'Q', "seq.replace"),
];

fn power_size(exponent: &Expr) -> Traits {
    let is_huge = exponent.as_rational().is_some_and(|exponent| exponent.numerator().bit_len() > 10);
    if is_huge { Traits::HUGE } else { Traits::default() }
}

impl Builtin {
    /// Whether SMT-LIB may leave its result on these arguments to the model.
    pub fn is_partial(&self, args: &[Expr]) -> bool {
        match self.name {
            "div" | "mod" | "/" => args[1].as_rational().is_none_or(|divisor| divisor.is_zero()),
            "fp.min" | "fp.max" | "fp.to_ubv" | "fp.to_sbv" | "fp.to_real" | "fp.to_ieee_bv" => true,
            name => matches!(name, "^" | "seq.nth" | "default"),
        }
    }

    /// A product, quotient or variable rotation needs gates by the square of its width. `fp.rem` divides 2^exponent bits.
    fn is_costly(&self, args: &[Expr]) -> bool {
        match self.name {
            "bvmul" | "bvudiv" | "bvurem" | "bvsdiv" | "bvsrem" | "bvsmod" | "bvumulo" | "bvsmulo"
            | "ext_rotate_left" | "ext_rotate_right" => args[0].sort().width(0) > 128,
            name => name == "fp.rem",
        }
    }

    pub(super) fn traits(&self, args: &[Expr]) -> Traits {
        match self.is_partial(args) {
            true if self.name == "^" => Traits::SHARED | Traits::NONLINEAR | power_size(&args[1]),
            true if args[0].sort().is_arithmetic() => Traits::SHARED | Traits::NONLINEAR,
            true => Traits::SHARED,
            false if self.is_costly(args) => Traits::CIRCUIT,
            false => Traits::default(),
        }
    }
}

impl Operator {
    fn named(name: &str) -> &'static [Operator] {
        static TABLE: LazyLock<FxHashMap<&str, Vec<Operator>>> = LazyLock::new(|| {
            let mut table = FxHashMap::<_, Vec<_>>::default();
            for &(indices, parameters, result, names) in SIGNATURES {
                for name in names.split(' ') {
                    table.entry(name).or_default().push(Operator { name, indices, parameters, result });
                }
            }
            table
        });
        TABLE.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn exists(name: &str) -> bool {
        !Operator::named(name).is_empty()
    }

    /// The function that takes this many indices and arguments together.
    pub fn find(name: &str, count: usize) -> Option<Operator> {
        Operator::named(name).iter().copied().find(|operator| {
            let least = operator.indices + operator.parameters.trim_end_matches('+').len();
            count == least || count > least && operator.parameters.ends_with('+')
        })
    }

    /// The sorts of its arguments and its result. For a result that depends on widths, see `width_result`.
    pub fn signature(self, count: usize, sorts: &mut Inference) -> (Vec<Unknown>, Option<Unknown>) {
        let [first, second, number] = [Class::ANY, Class::ANY, Class::ARITHMETIC].map(|class| sorts.open(class));
        let mut sort = |letter| {
            let mut open = || sorts.open(Class::ANY);
            let (kind, args): (Kind, &[Unknown]) = match letter {
                'T' => return first,
                'K' => return second,
                'N' => return number,
                'x' => return open(),
                'V' => (Kind::Bv, &[first]),
                'F' => (Kind::Fp, &[first, second]),
                'A' => (Kind::Array, &[second, first]),
                'Q' => (Kind::Seq, &[first]),
                'v' => (Kind::Bv, &[open()]),
                'f' => (Kind::Fp, &[open(), open()]),
                'b' => (Kind::Bool, &[]),
                'i' => (Kind::Int, &[]),
                'r' => (Kind::Real, &[]),
                's' => (Kind::String, &[]),
                'e' => (Kind::Regex, &[]),
                _ => (Kind::Rounding, &[]),
            };
            sorts.shape(kind, args)
        };
        let letters = self.parameters.trim_end_matches('+').as_bytes();
        let args = (0..count).map(|position| sort(letters[position.min(letters.len() - 1)] as char)).collect();
        (args, (self.result != '?').then(|| sort(self.result)))
    }

    /// Whether `width_result` needs the sorts of the arguments.
    pub fn measures_arguments(self) -> bool {
        matches!(self.name, "concat" | "zero_extend" | "sign_extend" | "repeat" | "fp" | "fp.to_ieee_bv")
    }

    pub fn width_result(self, indices: &[u32], args: &[Sort]) -> Result<Sort, Refusal> {
        let index = |position: usize| u64::from(indices[position]);
        let width = |position: usize| args[position].width(0) as u64;
        match self.name {
            "bvcomp" | "bvredor" | "bvredand" => Sort::bv(1),
            "concat" => Sort::bv((0..args.len()).map(width).sum()),
            "extract" if index(1) > index(0) || !args.is_empty() && index(0) >= width(0) => {
                Err(format!("there are no bits {} down to {} to extract", index(0), index(1)).into())
            }
            "extract" => Sort::bv(index(0) - index(1) + 1),
            "zero_extend" | "sign_extend" => Sort::bv(index(0) + width(0)),
            "repeat" => Sort::bv(index(0) * width(0)),
            "fp" => Sort::fp(width(1), width(2) + 1),
            "fp.to_ieee_bv" => Sort::bv(width(0) + args[0].width(1) as u64),
            _ if self.indices == 1 => Sort::bv(index(0)),
            _ => Sort::fp(index(0), index(1)),
        }
    }

    /// Applies the operator to arguments of the right sorts. Functions that older versions of Z3 lack are spelled out.
    pub fn build(self, indices: &[u32], args: Vec<Expr>, sort: Sort) -> Expr {
        let chain =
            |link: &dyn Fn(&Expr, &Expr) -> Expr| Expr::all(args.windows(2).map(|pair| link(&pair[0], &pair[1])));
        let fold = |step: &dyn Fn(Expr, &Expr) -> Expr| args[1..].iter().fold(args[0].clone(), step);
        let binary =
            |name, left: &Expr, right: &Expr, sort| Expr::builtin(name, &[], vec![left.clone(), right.clone()], sort);
        let zero = || Expr::number(0, args[0].sort());
        let renamed = |name| Expr::builtin(name, indices, args.clone(), sort);
        match (self.name, &args[..]) {
            ("not", [inner]) => !inner,
            ("and", _) => Expr::all(args),
            ("or", _) => Expr::any(args),
            ("xor", _) => fold(&|left, right| !left.equals(right)),
            ("=>", [premises @ .., conclusion]) => Expr::all(premises.iter().cloned()).implies(conclusion),
            ("=", _) => chain(&Expr::equals),
            ("distinct", [left, right]) => !left.equals(right),
            ("ite", [condition, yes, no]) => Expr::conditional(condition, yes, no),
            ("-", [only]) => only.times(-1),
            ("+" | "-", [first, rest @ ..]) => {
                let mut sum = Linear::of(first);
                rest.iter()
                    .for_each(|arg| sum.add(arg, &if self.name == "+" { Rational::ONE } else { Rational::NEG_ONE }));
                sum.finish(sort)
            }
            ("*", _) => Expr::product(args, sort),
            ("<", _) => chain(&|left, right| left.compared(Relation::Less, right)),
            ("<=", _) => chain(&|left, right| left.compared(Relation::AtMost, right)),
            (">", _) => chain(&|left, right| right.compared(Relation::Less, left)),
            (">=", _) => chain(&|left, right| right.compared(Relation::AtMost, left)),
            ("^", [base, exponent]) if let Some(&super::Value::Small(count @ 0..=64)) = exponent.as_value() => {
                Expr::product(vec![base.clone(); count as usize], sort)
            }
            ("/", _) => fold(&|left, right| match right.as_rational().filter(|divisor| !divisor.is_zero()) {
                Some(divisor) => left.times(Rational::ONE / divisor),
                None => binary("/", &left, right, sort),
            }),
            ("rem", [left, right]) => {
                let modulus = binary("mod", left, right, sort);
                Expr::conditional(&right.compared(Relation::Less, &zero()), &modulus.times(-1), &modulus)
            }
            ("divisible", [number]) => {
                binary("mod", number, &Expr::number(indices[0], Sort::INT), Sort::INT).equals(&zero())
            }
            ("div" | "bvand" | "bvor" | "bvxor" | "bvadd" | "bvmul" | "bvsub" | "re.diff", _) => {
                fold(&|left, right| binary(self.name, &left, right, sort))
            }
            ("str.++" | "seq.++" | "re.++" | "re.union" | "re.inter", [only]) => only.clone(),
            ("bvnego", [only]) => overflows("bvssubo", &zero(), only),
            (name, [left, right]) if name.starts_with("bv") && name.ends_with('o') => overflows(name, left, right),
            ("bv2int" | "ubv_to_int", _) => renamed("bv2nat"),
            ("sbv_to_int", [bits]) => {
                let (unsigned, range) = (renamed("bv2nat"), crate::Integer::ONE << bits.sort().width(0));
                let negative = unsigned.plus(-1, &Expr::number(range, sort));
                Expr::conditional(&binary("bvslt", bits, &zero(), Sort::BOOL), &negative, &unsigned)
            }
            ("int_to_bv" | "nat2bv", _) => renamed("int2bv"),
            ("str.to.int", _) => renamed("str.to_int"),
            ("int.to.str", _) => renamed("str.from_int"),
            ("str.to.re", _) => renamed("str.to_re"),
            ("str.in.re", _) => renamed("str.in_re"),
            ("str.indexof", [text, part]) => {
                self.build(&[], vec![text.clone(), part.clone(), Expr::number(0, sort)], sort)
            }
            ("to_fp", [mode, number]) if number.sort() == Sort::INT => {
                self.build(indices, vec![mode.clone(), number.to_real()], sort)
            }
            _ => Expr::builtin(self.name, indices, args, sort),
        }
    }
}

/// Whether an operation on bit-vectors gives another result than it would on wider ones.
fn overflows(name: &str, left: &Expr, right: &Expr) -> Expr {
    let width = left.sort().width(0);
    let wide = Sort::new(Kind::Bv, &[Sort::new(Kind::Width(2 * width as u32), &[])]);
    let extension = if name.starts_with("bvs") { "sign_extend" } else { "zero_extend" };
    let widened = |bits: &Expr| Expr::builtin(extension, &[width as u32], vec![bits.clone()], wide);
    let operation = match &name[3..] {
        "addo" => "bvadd",
        "subo" => "bvsub",
        "mulo" => "bvmul",
        _ => "bvsdiv",
    };
    let narrow = Expr::builtin(operation, &[], vec![left.clone(), right.clone()], left.sort());
    !widened(&narrow).equals(&Expr::builtin(operation, &[], vec![widened(left), widened(right)], wide))
}

impl Expr {
    /// The same number as a real. Any other expression stays as it is.
    pub fn to_real(&self) -> Expr {
        if self.sort() == Sort::INT {
            Expr::builtin("to_real", &[], vec![self.clone()], Sort::REAL)
        } else {
            self.clone()
        }
    }
}

/// Applies an SMT-LIB function, checking sorts. As in Z3, an integer may stand where a real is needed.
pub(crate) fn apply(name: &str, indices: &[u32], mut args: Vec<Expr>, result: Option<Sort>) -> Result<Expr, Refusal> {
    let operator = Operator::find(name, indices.len() + args.len()).filter(|found| found.indices == indices.len());
    let operator = operator.ok_or_else(|| match Operator::exists(name) {
        true => format!("{name} can't take {} indices and {} arguments", indices.len(), args.len()),
        false => format!("unknown function {name}"),
    })?;
    let is_mixed = operator.parameters.contains(['N', 'T']) && args.iter().any(|arg| arg.sort() == Sort::REAL);
    if is_mixed && !operator.parameters.contains('A') || operator.parameters.starts_with('r') {
        args = args.iter().map(Expr::to_real).collect();
    }
    let mut sorts = Inference::default();
    let (expected, inferred) = operator.signature(args.len(), &mut sorts);
    for (arg, expected) in args.iter().map(Expr::sort).zip(expected).chain(result.zip(inferred)) {
        let found = sorts.known(arg);
        if !sorts.unify(found, expected) {
            return Err(format!("{name} needs {}, not {arg}", sorts.describe(expected)).into());
        }
    }
    let sort = match inferred {
        Some(unknown) => {
            sorts.decided(unknown).ok_or_else(|| format!("the sort of {name} must be stated with `as`"))?
        }
        None => operator.width_result(indices, &args.iter().map(Expr::sort).collect::<Vec<_>>())?,
    };
    Ok(operator.build(indices, args, sort))
}
