//! Waiting goals, changed terms and indexed tables, each against a plain model.

use crate::support::{Rng, engine, listed, outcome, pick, seeds, tuples};

const NAMES: [&str; 3] = ["A", "B", "C"];

#[test]
fn waiting_tests_give_the_solutions_of_brute_force_in_any_order() {
    let mut engine = engine(
        ":- use_module(library(clpfd)).
         digit(0). digit(1). digit(2).
         by_cut(X) :- member(Y, [0, 1, 2]), exactly(Y, X).
         exactly(X, X) :- !.
         unlike(X, N) :- ( var(X) -> put_attr(Y, unlike, [N]), X = Y ; X =\\= N ).
         unlike:attr_unify_hook(Ns, X) :-
             ( get_attr(X, unlike, Ms) -> append(Ns, Ms, All), put_attr(X, unlike, All)
             ; var(X) -> put_attr(X, unlike, Ns) ; \\+ memberchk(X, Ns) ).",
    );
    for mut rng in seeds(300) {
        let (mut goals, mut solutions) = (Vec::new(), tuples(3, 0..=2));
        for _ in 0..rng.u8(1..5) {
            let (i, j, n) = (rng.usize(..3), rng.usize(..3), rng.i64(0..3));
            let (x, y) = (NAMES[i], NAMES[j]);
            let (goal, holds): (String, fn(i64, i64, i64) -> bool) = match rng.u8(..7) {
                0 => (format!("freeze({x}, freeze({y}, {x} =< {y}))"), |x, y, _| x <= y),
                1 => (format!("when(ground({x}-{y}), {x} + {y} > {n})"), |x, y, n| x + y > n),
                2 => (format!("when(?=({x}, {y}), {x} \\== {y})"), |x, y, _| x != y),
                3 => (format!("freeze({x}, ({x} = {n} -> {y} = 0 ; true))"), |x, y, n| x != n || y == 0),
                4 => (format!("unlike({x}, {n})"), |x, _, n| x != n),
                5 => (format!("{x} #>= {y}"), |x, y, _| x >= y),
                _ => (format!("{x} = {y}"), |x, y, _| x == y),
            };
            goals.push(goal);
            solutions.retain(|values| holds(values[i], values[j], n));
        }
        let generators =
            ["digit(V)", "by_cut(V)", "between(0, 2, V)", "(V = 0 ; V = 1 ; V = 2)", "V in 0..2, label([V])"];
        goals.extend(NAMES.map(|name| pick(&mut rng, &generators).replace('V', name)));
        rng.shuffle(&mut goals);
        let query = format!("findall([A, B, C], ({}), _All), msort(_All, All), A = x, B = x, C = x", goals.join(", "));
        assert_eq!(
            outcome(&mut engine, &query),
            [format!("A = x, B = x, C = x, All = {}", listed(&solutions))],
            "{query}"
        );
    }
}

/// Goals that change four slots. The first two are set until backtracking, and the others for good.
fn changes(rng: &mut Rng, slots: &mut [String; 4], depth: u32) -> String {
    let mut goal = |rng: &mut Rng| {
        let (slot, other) = (rng.usize(..4), rng.usize(..4));
        let set = if slot < 2 { "setarg" } else { "nb_setarg" };
        match rng.u8(..if depth == 0 { 4 } else { 6 }) {
            0 => "churn(30)".into(),
            1 => {
                slots[slot] = pick(rng, &["7", "2.5", "\"s\"", "[a,f(b)]", "36893488147419103232", "open(v)"]).into();
                format!("{set}({}, T, {})", slot + 1, slots[slot].replace("(v)", "(_)"))
            }
            2 | 3 => {
                slots[slot] = format!("w({})", slots[other]);
                format!("wrap({set}, {}, {}, T)", other + 1, slot + 1)
            }
            kind => {
                let before = slots.clone();
                let inner = changes(rng, slots, depth - 1);
                slots[..2].clone_from_slice(&before[..2]);
                if kind == 4 {
                    format!("({inner}, fail ; true)")
                } else {
                    format!("catch(({inner}, throw(x)), x, true)")
                }
            }
        }
    };
    let count = rng.usize(1..6);
    (0..count).map(|_| goal(rng)).collect::<Vec<_>>().join(", ")
}

#[test]
fn changed_terms_survive_backtracking_and_collection() {
    let mut engine = engine(
        "churn(N) :- numlist(1, N, L), reverse(L, _).
         wrap(Set, From, To, T) :- arg(From, T, X), call(Set, To, T, w(X)).",
    );
    engine.options().nursery = 256;
    for mut rng in seeds(300) {
        let mut slots = ["0", "0", "0", "0"].map(String::from);
        let goals = changes(&mut rng, &mut slots, 3).replace(" T,", " _T,").replace(" T)", " _T)");
        let query = format!(
            "_T = t(0, 0, 0, 0), Holder = [_T], {goals}, term_variables(Holder, _Vs), \
             forall(member(_V, _Vs), _V \\= Holder), maplist(=(v), _Vs)"
        );
        assert_eq!(outcome(&mut engine, &query), [format!("Holder = [t({})]", slots.join(","))], "{query}");
    }
}

#[test]
fn a_table_finds_the_rows_that_a_scan_does() {
    for mut rng in seeds(10) {
        let (mut engine, mut rows) = (engine(":- dynamic row/4."), Vec::<([&str; 3], usize)>::new());
        for number in 0..600 {
            let is_addition = number < 200 || rng.bool();
            let blanks = if is_addition { 1 } else { 5 };
            let values =
                [(); 3].map(|()| if rng.u8(..20) < blanks { "_" } else { pick(&mut rng, &["1", "a", "f(1)", "f(2)"]) });
            let matches =
                |row: &([&str; 3], usize)| row.0.iter().zip(values).all(|(&a, b)| a == b || a == "_" || b == "_");
            let head = |last: &str| format!("row({}, {last})", values.join(", "));
            if is_addition {
                let in_front = rng.bool();
                outcome(
                    &mut engine,
                    &format!("assert{}({})", if in_front { 'a' } else { 'z' }, head(&number.to_string())),
                );
                rows.insert(if in_front { 0 } else { rows.len() }, (values, number));
                continue;
            }
            let expected: Vec<usize> = rows.iter().filter(|row| matches(row)).map(|row| row.1).collect();
            let erases = expected.len() < 12 && rng.bool();
            let query = format!("findall(_N, {}({}), L)", if erases { "retract" } else { "call" }, head("_N"));
            assert_eq!(outcome(&mut engine, &query), [format!("L = {}", listed(&expected))], "{query}");
            rows.retain(|row| !(erases && matches(row)));
        }
    }
}
