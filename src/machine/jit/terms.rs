//! The instructions that build, match and tell apart terms.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::emitter::{ATTRIBUTED, CAPTURED, Emitter, RAX, RDI, RDX, Tags, field, x64};
use super::routines::Routine;
use crate::machine::op::{Arg, Cases, Kind, Op, Reg, Relation};
use crate::term::{Cell, Register, Tag};

/// A switch with more keys than this halves them.
const MAX_SCANNED: usize = 4;

fn offset(position: usize) -> i32 {
    8 * position as i32
}

impl Emitter {
    /// Returns false if the instruction is not one of these.
    pub fn term_op(&mut self, op: &Op) -> bool {
        match *op {
            Op::PutConst { dst, value } => {
                self.constant(RAX, value);
                self.store(dst, RAX);
            }
            Op::PutVar { dst } => {
                self.reserve(1);
                self.new_variable(0, 0);
                x64!(self; inc height);
                self.store(dst, RDX);
            }
            Op::PutList { dst, head, tail } => self.put(dst, Cell::CONS, &[Arg::Value(head), Arg::Value(tail)]),
            Op::PutStruct { dst, ref shape } => self.put(dst, shape.functor, &shape.args),
            Op::GetConst { src, value } => {
                self.load(RAX, src);
                self.constant(RDI, value);
                self.unify(true);
            }
            Op::GetValue { left, right } => {
                self.load(RAX, left);
                self.load(RDI, right);
                self.unify(false);
            }
            Op::GetListFresh { src, head, tail } => self.get(src, Cell::CONS, &[Arg::Fresh(head), Arg::Fresh(tail)]),
            Op::GetListTail { src, head, tail } => self.get(src, Cell::CONS, &[Arg::Value(head), Arg::Fresh(tail)]),
            Op::GetStruct { src, ref shape } => self.get(src, shape.functor, &shape.args),
            Op::Fields { src, ref fields } => {
                self.value(RAX, src);
                x64!(self; shr rax, 32);
                for &(dst, position) in fields.chunk_by(|left, right| left == right).map(|same| &same[0]) {
                    x64!(self; mov rdx, [heap + rax * 8 + offset(position.into())]);
                    self.store(dst, RDX);
                }
            }
            Op::Switch { src, ref cases } | Op::SwitchList { src, ref cases, .. } => self.switch(src, cases),
            Op::TestKind { kind, expected, src, otherwise } => {
                let [yes, no] = self.outcomes(expected, otherwise);
                self.value(RAX, src);
                self.test_kind(kind, yes, no);
            }
            Op::TestOrder { relation, left, right, otherwise } => self.test_order(relation, [left, right], otherwise),
            Op::TestUnifiable { expected, left, right, otherwise } => {
                let [yes, no] = self.outcomes(expected, otherwise);
                for (to, register) in [(RAX, left), (RDI, right)] {
                    self.value(to, register);
                    self.jump_unless(to, Tags::CONSTANT, self.give_up);
                }
                x64!(self; cmp rax, rdi; je =>yes; jmp =>no);
            }
            Op::Argument { dst, position, src } => self.argument(dst, position, src),
            _ => return false,
        }
        true
    }

    /// Where to go if something holds and if it does not.
    fn outcomes(&self, expected: bool, otherwise: i32) -> [DynamicLabel; 2] {
        if expected { [1, otherwise] } else { [otherwise, 1] }.map(|jump| self.target(jump))
    }

    fn reserve(&mut self, cells: usize) {
        x64!(self; lea rcx, [height + cells as i32]; cmp rcx, [machine + field!(jit.heap_limit)]; ja =>self.give_up);
    }

    /// Makes a variable this far above the heap's height, and leaves it in `rdx`.
    fn new_variable(&mut self, position: usize, flags: i8) {
        x64!(self
            ; lea rdx, [height + position as i32]
            ; shl rdx, 32
            ; mov ecx, [heap + offset(Register::Scope as usize)]
            ; lea rdx, [rdx + rcx + i32::from(flags) - Tag::INT as i32]
            ; mov [heap + height * 8 + offset(position)], rdx
        );
    }

    /// Loads an argument's value. The registers of first occurrences are written last, so one of those comes from the
    /// arguments at `rsi`.
    fn load_argument(&mut self, to: u8, register: Reg, earlier: &[Arg]) {
        match earlier.iter().position(|arg| matches!(*arg, Arg::Fresh(fresh) if fresh == register)) {
            Some(position) => x64!(self; mov Rq(to), [rsi + offset(position)]),
            None => self.load(to, register),
        }
    }

    fn read_fresh(&mut self, args: &[Arg]) {
        for (position, arg) in args.iter().enumerate() {
            if let Arg::Fresh(dst) = *arg {
                x64!(self; mov rdx, [rsi + offset(position)]);
                self.store(dst, RDX);
            }
        }
    }

    /// Builds a compound in `rdi`, with its arguments at `rsi`. `edx` tells whether its old parts are all ground.
    fn build(&mut self, functor: Cell, args: &[Arg]) {
        let (header, tag) = if functor == Cell::CONS { (0, Tag::LIST) } else { (1, Tag::STRUCT) };
        self.reserve(header + args.len());
        x64!(self; lea rsi, [heap + height * 8 + offset(header)]; mov edi, 1);
        if header == 1 {
            self.constant(RDX, functor);
            x64!(self; mov [rsi - 8], rdx);
        }
        for (position, arg) in args.iter().enumerate() {
            match *arg {
                Arg::Fresh(_) => {
                    self.new_variable(header + position, CAPTURED);
                    continue;
                }
                Arg::Const(value) => self.constant(RDX, value),
                Arg::Value(src) => {
                    let [captured] = self.labels();
                    let unbound = self.later(move |emitter| {
                        x64!(emitter
                            ; or rdx, i32::from(CAPTURED)
                            ; shr rcx, 32
                            ; mov [heap + rcx * 8], rdx
                            ; jmp =>captured
                        );
                    });
                    self.load_argument(RDX, src, &args[..position]);
                    self.deref(RDX, Some(unbound));
                    x64!(self; =>captured; and edi, edx);
                }
            }
            x64!(self; mov [rsi + offset(position)], rdx);
        }
        x64!(self; mov edx, edi; mov rdi, height; shl rdi, 32; add height, (header + args.len()) as i32);
        match args.iter().any(|arg| matches!(arg, Arg::Fresh(_))) {
            true => x64!(self; or rdi, tag as i32),
            false => x64!(self; lea rdi, [rdi + rdx + tag as i32]),
        }
    }

    fn put(&mut self, dst: Reg, functor: Cell, args: &[Arg]) {
        self.build(functor, args);
        self.read_fresh(args);
        self.store(dst, RDI);
    }

    fn get(&mut self, src: Reg, functor: Cell, args: &[Arg]) {
        let ([unbound, bind, done], fail) = (self.labels(), self.fail);
        let other = self.later(move |emitter| emitter.jump_if_plain(RAX, fail));
        self.load(RAX, src);
        self.deref(RAX, Some(unbound));
        self.jump_unless(RAX, if functor == Cell::CONS { Tags::LIST } else { Tags::STRUCT }, other);
        x64!(self; shr rax, 32; lea rsi, [heap + rax * 8 + offset(usize::from(functor != Cell::CONS))]);
        if functor != Cell::CONS {
            self.constant(RDX, functor);
            x64!(self; cmp rdx, [rsi - 8]; jne =>fail);
        }
        for (position, arg) in args.iter().enumerate() {
            match *arg {
                Arg::Fresh(_) => continue,
                Arg::Const(value) => self.constant(RDI, value),
                Arg::Value(src) => self.load_argument(RDI, src, &args[..position]),
            }
            x64!(self; mov rax, [rsi + offset(position)]);
            self.unify(matches!(arg, Arg::Const(_)));
        }
        x64!(self; jmp =>done; =>unbound);

        self.compare_traits();
        x64!(self; test ecx, !i32::from(CAPTURED); jnz =>self.give_up);
        self.build(functor, args);
        if args.iter().any(|arg| matches!(arg, Arg::Value(_))) {
            // Building the term may have stored this very variable in it, so its flags must be read again.
            let open = self.later(move |emitter| {
                x64!(emitter; shr rax, 32; mov rax, [heap + rax * 8]; test al, CAPTURED; jz =>bind);
                emitter.require(Routine::Unify, fail);
                x64!(emitter; jmp =>done);
            });
            x64!(self; test edx, edx; jz =>open);
        }
        x64!(self; =>bind);
        self.bind();
        x64!(self; =>done);
        self.read_fresh(args);
    }

    /// Unifies the cells in `rax` and `rdi`.
    fn unify(&mut self, is_constant: bool) {
        let ([unbound, bind, done], fail) = (self.labels(), self.fail);
        let general = self.later(move |emitter| {
            emitter.require(Routine::Unify, fail);
            x64!(emitter; jmp =>done);
        });
        if !is_constant {
            self.deref(RDI, None);
        }
        self.deref(RAX, Some(unbound));
        x64!(self; cmp rax, rdi; je =>done);
        if !is_constant {
            self.jump_unless(RDI, Tags::CONSTANT, general);
        }
        self.jump_if(RAX, Tags::CONSTANT, fail);
        x64!(self; jmp =>general; =>unbound; test al, ATTRIBUTED; jnz =>self.give_up);
        if !is_constant {
            x64!(self; test dil, 1; jnz =>bind; test dil, 15; jz =>general);
            self.compare_traits();
            x64!(self; jnz =>general);
        }
        x64!(self; =>bind);
        self.bind();
        x64!(self; =>done);
    }

    fn switch(&mut self, src: Reg, cases: &Cases) {
        let all = cases.few.iter().copied().chain(cases.many.iter().map(|(&key, &jump)| (key, jump)));
        let (mut constants, mut functors): (Vec<_>, Vec<_>) =
            all.map(|(key, jump)| (key, self.target(jump))).partition(|case| case.0.is_ground());
        let list = functors.iter().position(|case| case.0 == Cell::CONS).map(|at| functors.remove(at).1);
        let other = self.target(cases.other);
        self.load(RAX, src);
        self.deref(RAX, Some(self.target(cases.unbound)));
        self.store(src, RAX);
        let mut rest = move |emitter: &mut Emitter| {
            if !functors.is_empty() {
                let [simple] = emitter.labels();
                emitter.jump_unless(RAX, Tags::STRUCT, simple);
                x64!(emitter; shr rax, 32; mov rax, [heap + rax * 8]);
                emitter.search(&mut functors, other);
                x64!(emitter; =>simple);
            }
            let unusual = emitter.later(move |emitter| emitter.jump_if_plain(RAX, other));
            emitter.search(&mut constants, unusual);
        };
        match list {
            Some(list) => {
                let rest = self.later(move |emitter| rest(emitter));
                self.jump_unless(RAX, Tags::LIST, rest);
                if list != self.target(1) {
                    x64!(self; jmp =>list);
                }
            }
            None => rest(self),
        }
    }

    /// Jumps to the case whose key is in `rax`.
    fn search(&mut self, cases: &mut [(Cell, DynamicLabel)], other: DynamicLabel) {
        if cases.len() <= MAX_SCANNED {
            for &(key, label) in &*cases {
                self.constant(RDX, key);
                x64!(self; cmp rax, rdx; je =>label);
            }
            return x64!(self; jmp =>other);
        }
        cases.sort_unstable_by_key(|case| case.0);
        let ((lower, upper), [below]) = (cases.split_at_mut(cases.len() / 2), self.labels());
        self.constant(RDX, upper[0].0);
        x64!(self; cmp rax, rdx; jb =>below);
        self.search(upper, other);
        x64!(self; =>below);
        self.search(lower, other);
    }

    fn test_kind(&mut self, kind: Kind, yes: DynamicLabel, no: DynamicLabel) {
        let [variable, atom, symbol, boxed] = [Tag::REF, Tag::ATOM, Tag::SYMBOL, Tag::BOXED].map(Tags::only);
        let members: &[Tags] = match kind {
            Kind::Var => &[variable],
            Kind::Atom => &[atom],
            Kind::Number | Kind::Integer | Kind::Input | Kind::Output => &[Tags::SMALL],
            Kind::Float => &[],
            Kind::Atomic => &[Tags::CONSTANT, symbol, boxed],
            Kind::Compound => &[Tags::COMPOUND],
            Kind::Callable => &[atom, Tags::COMPOUND],
        };
        if matches!(kind, Kind::Input | Kind::Output) {
            self.constant(RDX, Cell::NIL);
            x64!(self; cmp rdx, [heap + offset(Register::Scopes as usize)]; jne =>no);
        }
        members.iter().for_each(|&tags| self.jump_if(RAX, tags, yes));
        match kind {
            Kind::Number | Kind::Integer | Kind::Float => self.jump_if(RAX, boxed, self.give_up),
            Kind::Output => x64!(self; test al, 15 | ATTRIBUTED; jz =>yes),
            _ => {}
        }
        if no != self.target(1) {
            x64!(self; jmp =>no);
        }
    }

    fn test_order(&mut self, relation: Relation, [left, right]: [Reg; 2], otherwise: i32) {
        self.value(RAX, left);
        self.value(RDI, right);
        if !relation.is_identity() {
            return self.compare_small(relation, self.give_up, self.target(otherwise));
        }
        let [same, different] = self.outcomes(relation.admits(std::cmp::Ordering::Equal), otherwise);
        let general = self.later(move |emitter| {
            emitter.require(Routine::Identical, different);
            x64!(emitter; jmp =>same);
        });
        x64!(self; cmp rax, rdi; je =>same);
        self.jump_unless(RAX, Tags::CONSTANT, general);
        self.jump_unless(RDI, Tags::CONSTANT, general);
        x64!(self; jmp =>different);
    }

    fn argument(&mut self, dst: Reg, position: Reg, src: Reg) {
        self.value(RAX, src);
        self.value(RDI, position);
        self.jump_unless(RAX, Tags::STRUCT, self.give_up);
        x64!(self
            ; shr rax, 32
            ; mov edx, [heap + rax * 8]
            ; shr edx, 4
            ; sar rdi, 4
            ; dec rdi
            ; cmp rdi, rdx
            ; jae =>self.fail
            ; add rax, rdi
            ; mov rax, [heap + rax * 8 + 8]
        );
        self.store(dst, RAX);
    }
}
