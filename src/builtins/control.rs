//! Calling, throwing and stopping.

use super::{Builtin, control, native};
use crate::machine::{Machine, Next};
use crate::term::{Cell, Fault, Internal, Reason, Result};

pub(super) const BUILTINS: &[Builtin] = &[
    control(
        "call(:Goal)",
        "Calls Goal, with any further arguments added to its own. A cut inside it is local to it.",
        call::<0>,
    ),
    control("call(:Goal, A)", "", call::<1>),
    control("call(:Goal, A, B)", "", call::<2>),
    control("call(:Goal, A, B, C)", "", call::<3>),
    control("call(:Goal, A, B, C, D)", "", call::<4>),
    control("call(:Goal, A, B, C, D, E)", "", call::<5>),
    control("call(:Goal, A, B, C, D, E, F)", "", call::<6>),
    control("call(:Goal, A, B, C, D, E, F, G)", "", call::<7>),
    control("call(:Goal, A, B, C, D, E, F, G, H)", "", call::<8>),
    control("call(:Goal, A, B, C, D, E, F, G, H, I)", "", call::<9>),
    native(
        "throw(Ball)",
        "Passes a copy of Ball, with its constraints, to the nearest catch/3 that matches it.",
        throw,
    ),
    native("halt(Status)", "Ends the program, with status 0 if none is given.", |m, args| {
        Err(Reason::Halted(m.integer_argument(args[0])? as i32).into())
    }),
    native("halt", "", |_, _| Err(Reason::Halted(0).into())),
];

pub(super) fn call<const EXTRA: usize>(m: &mut Machine) -> Result<Next> {
    let extra: [Cell; EXTRA] = std::array::from_fn(|position| m.argument(position + 1));
    let mut goal = m.argument(0);
    if goal.is_attributed() {
        goal = m.force(goal)?;
    }
    m.call_goal(goal, &extra)
}

fn throw(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (mut ball, goals) = m.with_constraints(args[0])?;
    if ball.is_ref() {
        return Err(Fault::instantiation());
    }
    if !goals.is_empty() {
        let goal = m.conjunction(&goals);
        ball = m.heap.compound(Internal::Constrained.into(), &[ball, goal]);
    }
    Err(Fault::throw(m.heap.to_tree(ball)))
}
