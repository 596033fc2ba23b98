% An abstract interpreter over intervals, with widening, for a small imperative language.
rounds(80).
run(Range) :-
    program(Program),
    execute(Program, env([a-range(0, 0), b-range(1, 1), i-range(0, 0), j-range(0, 0), k-range(0, 0), n-range(0, 50), s-range(0, 0)]), env(State)),
    fetch(State, i, Range).

program([
    while(i < n, [
        set(j, 0),
        while(j < i + 3, [
            set(k, j),
            while(0 < k, [
                if(a < b, [set(a, a + 1), set(s, s + k * 2)], [set(b, b + j), set(s, s - i)]),
                set(k, k - 1)]),
            if(s < 0, [set(s, 0 - s)], []),
            set(j, j + 1)]),
        set(i, i + 1)])]).

execute(_, dead, dead) :- !.
execute([], State, State).
execute([Statement|Rest], State0, State) :- step(Statement, State0, State1), execute(Rest, State1, State).

step(set(Name, E), env(Old), env(New)) :- value(E, Old, Range), store(Old, Name, Range, New).
step(if(Test, Then, Else), State0, State) :-
    assume(Test, State0, Yes), execute(Then, Yes, A), assume(not(Test), State0, No), execute(Else, No, B), merge(join, A, B, State).
step(while(Test, Body), State0, State) :- fixpoint(Test, Body, 0, State0, Stable), assume(not(Test), Stable, State).

fixpoint(Test, Body, Round, State0, State) :-
    assume(Test, State0, Inside), execute(Body, Inside, After),
    ( Round < 4 -> How = join ; How = widen ),
    merge(How, State0, After, State1),
    ( State1 == State0 -> State = State0 ; Next is Round + 1, fixpoint(Test, Body, Next, State1, State) ).

assume(A < B, env(Old), State) :- value(B, Old, range(_, High)), add(High, -1, Most), clip(A, range(bottom, Most), Old, State).
assume(not(A < B), env(Old), State) :- value(B, Old, range(Low, _)), clip(A, range(Low, top), Old, State).

clip(E, range(Low, High), Old, State) :-
    value(E, Old, range(L, H)), greater(L, Low, NewLow), lesser(H, High, NewHigh),
    (   below(NewHigh, NewLow) -> State = dead
    ;   atom(E) -> store(Old, E, range(NewLow, NewHigh), New), State = env(New)
    ;   State = env(Old)
    ).

value(N, _, range(N, N)) :- integer(N), !.
value(Name, State, Range) :- atom(Name), !, fetch(State, Name, Range).
value(E, State, Range) :- E =.. [Operator, A, B], value(A, State, RA), value(B, State, RB), operate(Operator, RA, RB, Range).

operate(+, range(A, B), range(C, D), range(L, H)) :- add(A, C, L), add(B, D, H).
operate(-, range(A, B), range(C, D), range(L, H)) :- negate(C, NC), negate(D, ND), add(A, ND, L), add(B, NC, H).
operate(*, range(A, B), range(C, _), range(L, H)) :- scale(A, C, L), scale(B, C, H).

add(A, B, Sum) :- ( atom(A) -> Sum = A ; atom(B) -> Sum = B ; Sum is A + B ).
scale(A, B, Product) :- ( atom(A) -> Product = A ; Product is A * B ).

negate(top, bottom) :- !.
negate(bottom, top) :- !.
negate(N, M) :- M is -N.

below(A, B) :- A \== B, ( A == bottom -> true ; B == top -> true ; integer(A), integer(B), A < B ).
lesser(A, B, C) :- ( below(A, B) -> C = A ; C = B ).
greater(A, B, C) :- ( below(A, B) -> C = B ; C = A ).

merge(_, dead, State, State) :- !.
merge(_, State, dead, State) :- !.
merge(How, env(A), env(B), env(C)) :- merge_all(A, B, How, C).

merge_all([], [], _, []).
merge_all([Name-A|As], [Name-B|Bs], How, [Name-C|Cs]) :- call(How, A, B, C), merge_all(As, Bs, How, Cs).

join(range(A, B), range(C, D), range(L, H)) :- lesser(A, C, L), greater(B, D, H).
widen(range(A, B), range(C, D), range(L, H)) :- ( below(C, A) -> L = bottom ; L = A ), ( below(B, D) -> H = top ; H = B ).

fetch([Name-Range|_], Name, Range) :- !.
fetch([_|State], Name, Range) :- fetch(State, Name, Range).

store([Name-_|State], Name, Range, [Name-Range|State]) :- !.
store([Entry|Old], Name, Range, [Entry|New]) :- store(Old, Name, Range, New).
