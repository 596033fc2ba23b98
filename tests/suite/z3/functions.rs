//! Each strategy for recursive functions against brute force.

use crate::support::{Rng, engine, outcome, pick, seeds, tuples};

const PROGRAM: &str = "
    :- func app(list(T), list(T)) = list(T).
    app([], Ys) := Ys.  app([X|Xs], Ys) := [X|app(Xs, Ys)].
    :- func rev(list(T)) = list(T).
    rev([]) := [].  rev([X|Xs]) := app(rev(Xs), [X]).
    :- func insert(int, list(int)) = list(int).
    insert(X, []) := [X].  insert(X, [Y|Ys]) := (X =< Y -> [X, Y|Ys] ; [Y|insert(X, Ys)]).
    :- func drop(int, list(T)) = list(T).
    drop(_, []) := [].  drop(N, [X|Xs]) := (N =< 0 -> [X|Xs] ; drop(N - 1, Xs)).
    :- func sum(list(int)) = int.
    sum([]) := 0.  sum([X|Xs]) := X + sum(Xs).
    :- func small(list(int), int) = bool.
    small([], _) := true.  small([X|Xs], Room) := (Room > 0, X >= 0, X =< 2, small(Xs, Room - 1)).";

type List = (String, Box<dyn Fn(&[Vec<i64>; 2]) -> Vec<i64>>);

fn list(rng: &mut Rng, depth: u32) -> List {
    if depth == 0 {
        let choice = rng.usize(..5);
        return (
            ["_A", "_B", "_A", "_B", "[1, 0]"][choice].into(),
            Box::new(move |lists| if choice == 4 { vec![1, 0] } else { lists[choice % 2].clone() }),
        );
    }
    let ((left, a), (right, b)) = (list(rng, depth - 1), list(rng, depth - 1));
    match rng.u8(..4) {
        0 => (format!("app({left}, {right})"), Box::new(move |lists| [a(lists), b(lists)].concat())),
        1 => (format!("rev({left})"), Box::new(move |lists| a(lists).into_iter().rev().collect())),
        2 => (
            format!("drop(sum({left}), {right})"),
            Box::new(move |lists| b(lists).into_iter().skip(a(lists).iter().sum::<i64>() as usize).collect()),
        ),
        _ => {
            let insert = move |lists: &[Vec<i64>; 2]| {
                let (item, mut list) = (a(lists).iter().sum(), b(lists));
                list.insert(list.iter().position(|&other| item <= other).unwrap_or(list.len()), item);
                list
            };
            (format!("insert(sum({left}), {right})"), Box::new(insert))
        }
    }
}

#[test]
fn strategies_agree_with_brute_force() {
    let (mut engine, lists) = (engine(PROGRAM), (0..=2).flat_map(|length| tuples(length, 0..=2)).collect::<Vec<_>>());
    let (mut total, mut decided) = (0, 0);
    for mut rng in seeds(40) {
        let ((left, a), (right, b), relation) =
            (list(&mut rng, 2), list(&mut rng, 1), pick(&mut rng, &["=", "=", r"\="]));
        let holds = |pair: &[Vec<i64>; 2]| (a(pair) == b(pair)) == (relation == "=");
        let has_model = lists.iter().any(|first| lists.iter().any(|second| holds(&[first.clone(), second.clone()])));
        for strategy in ["narrow", "unfold", "finite_model", "portfolio"] {
            let goal = format!("{{small(_A, 2), small(_B, 2), {left} {relation} {right}}}, once(model(_A-_B))");
            let query = format!("funrec([strategy({strategy}), depth(8), timeout(1)], ({goal})), A = _A, B = _B");
            match engine.query(&query).unwrap().next() {
                None => assert!(!has_model, "{query}"),
                Some(Ok(answer)) => {
                    let pair = ["A", "B"].map(|name| {
                        answer.get(name).unwrap().as_list().unwrap().iter().map(|item| item.as_i64().unwrap()).collect()
                    });
                    assert!(holds(&pair) && pair.iter().all(|list| lists.contains(list)), "{query}: {answer}");
                }
                Some(Err(error)) => {
                    assert!(matches!(error, consort::Error::Unknown(_)), "{query}: {error}");
                    decided -= 1;
                }
            }
            (total, decided) = (total + 1, decided + 1);
        }
    }
    assert!(decided * 2 > total, "only {decided} of {total} were decided");
}

pub fn messages(program: &str) -> String {
    match consort::Engine::new().load_str("test", program) {
        Ok(loaded) => loaded.diagnostics.iter().map(ToString::to_string).collect(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn terminating_definitions_load_quietly() {
    for program in [
        ":- func ack(int, int) = int. ack(M, N) := (M =< 0 -> N + 1 ; N =< 0 -> ack(M - 1, 1) ; ack(M - 1, ack(M, N - 1))).",
        ":- func up(int, int) = list(int). up(I, N) := (I > N -> [] ; [I|up(I + 1, N)]).",
        ":- func f(int) = bool, g(int) = bool. f(N) := (N =< 0 ; g(N)). g(N) := (N > 0, f(N - 1)).",
        ":- func zip(list(T), list(T)) = list(T). zip([], Ys) := Ys. zip([X|Xs], Ys) := [X|zip(Ys, Xs)].",
        ":- func merge(list(int), list(int)) = list(int). merge([], Ys) := Ys. merge(Xs, []) := Xs.
         merge([X|Xs], [Y|Ys]) := (X < Y -> [X|merge(Xs, [Y|Ys])] ; [Y|merge([X|Xs], Ys)]).",
        ":- func log(int) = int. log(N) := (N =< 1 -> 0 ; 1 + log(N div 2)).",
    ] {
        assert_eq!(messages(program), "", "{program}");
    }
}

#[test]
fn faulty_definitions_are_reported() {
    for (program, message) in [
        (":- func bad(int) = int. bad(X) := bad(X) + 1.", "no function satisfies the equations of bad"),
        (":- func bad(int) = int. bad(X) := (X = 5 -> bad(X) + 1 ; 0).", "no function satisfies"),
        (":- func f(int) = bool, g(int) = bool. f(X) := g(X). g(X) := \\+ f(X).", "no function satisfies"),
        (
            ":- func bits(int) = list(int). bits(N) := (N = 0 -> [] ; [N mod 2|bits(N div 2)]).",
            "bits(-1) does not terminate",
        ),
        (":- func loop(int) = int. loop(X) := loop(X + 1).", "can't prove that loop terminates"),
        (":- func f((int -> int)) = int. f(G) := f(lambda(K, call(G, K + 1))).", "can't prove that f terminates"),
        (":- func f(list(int)) = int. f([]) := 0. f([_]) := 1.", "no equation covers f([_, _|_])"),
        (":- func f(int) = int. f(X) := Y + X + Y.", "a variable that the left side lacks"),
        (":- func f(T) = T. f(X) := X + 1.", "sorts clash"),
        (":- func f(int) = bool. f(X) := X.", "is int, but bool is needed"),
        ("f(0) := 1.", "no `:- func` declaration"),
        (":- type stream ---> more(int, stream).", "stream has no finite value"),
        (":- type nest(T) ---> end ; nest(nest(list(T))).", "ever deeper"),
        (":- func f(T) = int. f(X) := f([X]).", "ever larger sorts"),
        (":- func f(T) = int, g(T) = int. f(X) := g([X]). g(X) := f(X).", "ever larger sorts"),
    ] {
        assert!(messages(program).contains(message), "{program}: {}", messages(program));
    }
    assert_eq!(
        outcome(
            &mut engine(":- func loop(int) = int. loop(X) := loop(X + 1)."),
            "funrec([timeout(0.1)], {_ = loop(0)})"
        ),
        ["unknown"]
    );
}
