//! Fair search must give the proofs that depth-first search gives, each once, even beside a branch that never ends.

use crate::support::{engine, outcome, seeds};

/// A tree that a number determines, with long straight stretches, dead ends, conditions and proofs that look alike.
const PROGRAM: &str = r"
    tree(0, Seed, Leaf) :- Seed mod 3 > 0, Leaf is Seed mod 50.
    tree(Height, Seed, Leaf) :-
        Height > 0, Lower is Height - 1, Next is (Seed * 1103515245 + 12345) mod 2147483647, Kind is Next // 7 mod 8,
        node(Kind, Lower, Next, Leaf).

    node(0, Height, Seed, Leaf) :- Length is Seed mod 90, walk(Length), tree(Height, Seed, Leaf).
    node(1, Height, Seed, Leaf) :-
        ( sapling(Height, Seed, First) -> Next is Seed + First ; Next = Seed ),
        tree(Height, Next, Leaf).
    node(2, Height, Seed, Leaf) :- sapling(Height, Seed, First), Next is Seed + First, tree(Height, Next, Leaf).
    node(3, Height, Seed, Leaf) :- ( walk(9), fail ; tree(Height, Seed, Leaf) ; walk(5), fail ).
    node(4, Height, Seed, Leaf) :-
        findall(Some, fair(sapling(Height, Seed, Some)), All), sum_list(All, Sum),
        Next is Seed + Sum, tree(Height, Next, Leaf).
    node(Kind, Height, Seed, Leaf) :- Kind > 2, member(Step, [1, 2, 3]), Next is Seed + Step, tree(Height, Next, Leaf).

    sapling(Height, Seed, Leaf) :- Low is Height // 3, tree(Low, Seed, Leaf).

    walk(0).
    walk(Length) :- Length > 0, Rest is Length - 1, walk(Rest).

    endless :- endless, fail.

    agrees(Goal, Leaf) :-
        findall(Leaf, Goal, Expected), msort(Expected, Sorted), length(Sorted, Count),
        findall(Leaf, fair(Goal), All), msort(All, Sorted),
        findall(Leaf, limit(Count, fair((endless ; Goal))), First), msort(First, Sorted).
";

#[test]
fn every_proof_comes_once() {
    let mut engine = engine(PROGRAM);
    for mut rng in seeds(40) {
        let query = format!("agrees(tree({}, {}, _Leaf), _Leaf)", rng.u8(4..8), rng.u32(..));
        assert_eq!(outcome(&mut engine, &query), ["true"], "{query}");
    }
}
