//! Induction proves no mutant of a theorem, and says how it proved what it did.

use consort::Engine;

use crate::support::{Rng, consort, engine, outcome, pick, seeds};

const PROGRAM: &str = "
    :- func app(list(int), list(int)) = list(int), onto(list(int), list(int)) = list(int).
    app([], Ys) := Ys.  app([X|Xs], Ys) := [X|app(Xs, Ys)].
    onto([], Ys) := Ys.  onto([X|Xs], Ys) := onto(Xs, [X|Ys]).
    :- func rev(list(int)) = list(int), order(list(int)) = list(int), clip(list(int)) = list(int).
    rev([]) := [].  rev([X|Xs]) := app(rev(Xs), [X]).
    order([]) := [].  order([X|Xs]) := insert(X, order(Xs)).
    clip([]) := [].  clip([X|Xs]) := (X > 5000 -> clip(Xs) ; [X|clip(Xs)]).
    :- func insert(int, list(int)) = list(int), take(int, list(int)) = list(int), drop(int, list(int)) = list(int).
    insert(X, []) := [X].  insert(X, [Y|Ys]) := (X =< Y -> [X, Y|Ys] ; [Y|insert(X, Ys)]).
    take(_, []) := [].  take(N, [X|Xs]) := (N =< 0 -> [] ; [X|take(N - 1, Xs)]).
    drop(_, []) := [].  drop(N, [X|Xs]) := (N =< 0 -> [X|Xs] ; drop(N - 1, Xs)).
    :- func len(list(int)) = int, sum(list(int)) = int, short(list(int)) = int.
    len([]) := 0.  len([_|Xs]) := 1 + len(Xs).
    sum([]) := 0.  sum([X|Xs]) := X + sum(Xs).
    short([]) := 0.  short([_|Xs]) := min(12, 1 + short(Xs)).";

const THEOREMS: [&str; 10] = [
    "rev ( rev ( A ) ) = A",
    "rev ( app ( A , B ) ) = app ( rev ( B ) , rev ( A ) )",
    "onto ( A , B ) = app ( rev ( A ) , B )",
    "app ( take ( N , A ) , drop ( N , A ) ) = A",
    "len ( app ( A , B ) ) = len ( A ) + len ( B )",
    "sum ( order ( A ) ) = sum ( rev ( A ) )",
    "len ( insert ( N , A ) ) = 1 + len ( A )",
    "len ( take ( N , A ) ) =< len ( A )",
    "drop ( len ( A ) , app ( A , B ) ) = B",
    "order ( order ( A ) ) = order ( A )",
];

/// Each word may take the place of the others in its row. `clip` and `short` show only on large values.
const ALIKE: [&[&str]; 6] = [
    &["A", "B", "[]", "clip(A)", "take(11, A)"],
    &["N", "0", "len(B)", "min(N, 900)"],
    &["app", "onto"],
    &["rev", "order", "clip"],
    &["insert", "take", "drop"],
    &["len", "sum", "short"],
];

fn mutant(rng: &mut Rng) -> String {
    let mut words: Vec<&str> = pick(rng, &THEOREMS).split(' ').collect();
    loop {
        let position = rng.usize(..words.len());
        if let Some(others) = ALIKE.iter().find(|row| row.contains(&words[position])) {
            words[position] = pick(rng, others);
            return words.concat();
        }
    }
}

fn is_refuted_by_testing(engine: &mut Engine, claim: &str, rng: &mut Rng) -> bool {
    (0..60).any(|round| {
        let (length, range) = [(3, 3), (20, 9), (4, 9_000)][round % 3];
        let mut list = || (0..rng.usize(..=length)).map(|_| rng.i32(-range..=range)).collect::<Vec<_>>();
        let values = format!("A = {:?}, B = {:?}, N = {}", list(), list(), rng.i32(-range..=range));
        outcome(engine, &format!("{values}, {{{claim}}}")).is_empty()
    })
}

fn by_induction(engine: &mut Engine, claim: &str, seconds: f64) -> Vec<String> {
    // The strategy's own tests never meet this key, so they can't spare the prover a false claim.
    let denial = format!("{{A:list(int), B:list(int), (Key = 4711 -> 0 ; 1) + ({claim} -> 1 ; 0) = 0}}");
    outcome(engine, &format!(r"funrec([strategy(induction), timeout({seconds})], \+ {denial})"))
}

#[test]
fn no_false_mutant_is_proved() {
    let (mut engine, mut refuted) = (engine(PROGRAM), 0);
    for mut rng in seeds(60) {
        let claim = mutant(&mut rng);
        if is_refuted_by_testing(&mut engine, &claim, &mut rng) {
            refuted += 1;
            let found = by_induction(&mut engine, &claim, 0.25);
            assert!(found.is_empty() || found == ["unknown"], "{claim}: {found:?}");
        }
    }
    assert!(refuted >= 20, "only {refuted} mutants were false");
}

#[test]
fn the_theorems_themselves_are_proved() {
    let mut engine = engine(PROGRAM);
    for theorem in &THEOREMS[..9] {
        assert_eq!(by_induction(&mut engine, &theorem.replace(' ', ""), 50.0), ["true"], "{theorem}");
        let claim = format!("forall A:list(int), B:list(int), N:int :: {{{}}}", theorem.replace(' ', ""));
        assert_eq!(outcome(&mut engine, &claim), ["true"], "{theorem}");
    }
}

fn explained(goal: &str) -> String {
    consort(&["--explain", "-", "-q", goal], PROGRAM).output
}

#[test]
fn a_proof_shows_its_lemmas_and_inductions() {
    let text = explained("forall Xs:list(int) :: {rev(rev(Xs)) = Xs}");
    assert!(text.contains("rev(app(A, [B])) = [B|rev(A)]  % by induction on A"), "{text}");
    assert!(text.contains("{rev(rev(Xs)) = Xs}") && !text.contains("$sym"), "{text}");
}

#[test]
fn a_failed_forall_shows_values_under_their_names() {
    let text = explained("forall Low:int, High:int :: {Low < High, High < 3, Low > 0} => {Low + 2 =< High}");
    assert!(text.ends_with("it fails for Low = 1, High = 2\n") && !text.contains("$sym"), "{text}");
}

#[test]
fn lemmas_that_do_not_hold_are_reported() {
    let load = |more: &str| consort(&["check", "--timeout", "2", "-"], format!("{PROGRAM}\n{more}"));
    let wrong = load(":- lemma {len(Items) > 0}.");
    assert!(wrong.status == 2 && wrong.errors.contains("this lemma is false for Items = []"), "{}", wrong.errors);
    let open = load(
        ":- func hail(int) = int. hail(N) := (N < 2 -> 1 ; N mod 2 = 0 -> hail(N div 2) ; hail(3 * N + 1)).
                     :- lemma {hail(N) = 1}.",
    );
    assert!(open.status == 0 && open.errors.contains("this lemma is undecided"), "{}", open.errors);
    assert!(open.errors.contains("induction can't rely on hail"), "{}", open.errors);
}

#[test]
fn a_lemma_does_not_outlive_its_definitions() {
    let mut engine = engine(":- func f(list(int)) = int. f([]) := 0. f([_|T]) := f(T). :- lemma {f(L) = 0}.");
    engine.load_str("again", ":- func f(list(int)) = int. f([]) := 0. f([H|T]) := (H = 777 -> 1 ; f(T)).").unwrap();
    let claim = "funrec([strategy(induction), timeout(1)], forall L:list(int) :: {f(L) = 0})";
    assert_ne!(outcome(&mut engine, claim), ["true"]);
}

#[test]
fn a_program_keeps_its_own_lemma_predicate() {
    let mut engine = engine(":- dynamic seen/1. lemma(X) :- assertz(seen(X)). :- lemma({a}).");
    assert_eq!(outcome(&mut engine, "seen(X)"), ["X = {a}"]);
}
