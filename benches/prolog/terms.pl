% Substitutes in a term and numbers its distinct subterms, with functor/3, arg/3 and assert.
:- dynamic(node/3).
:- dynamic(nodes/1).

rounds(25).
run(Size-Count) :-
    retractall(node(_, _, _)), retractall(nodes(_)), assertz(nodes(0)),
    grow(8, 1, Tree),
    replace(Tree, leaf(3), pair(a, b), Changed), size(Changed, 0, Size), intern(Changed, _),
    nodes(Count).

grow(0, Seed, leaf(Label)) :- !, Label is Seed mod 7.
grow(Depth, Seed, Tree) :- Arity is 2 + Seed mod 3, functor(Tree, branch, Arity), Less is Depth - 1, fill(Arity, Less, Seed, Tree).

fill(0, _, _, _) :- !.
fill(N, Depth, Seed, Tree) :-
    Next is (Seed * 31 + N * 17) mod 1009, arg(N, Tree, Child), grow(Depth, Next, Child), M is N - 1, fill(M, Depth, Seed, Tree).

replace(Term, Old, New, Result) :-
    (   Term == Old -> Result = New
    ;   functor(Term, Name, Arity), functor(Result, Name, Arity), replace_args(Arity, Term, Old, New, Result)
    ).

replace_args(0, _, _, _, _) :- !.
replace_args(N, Term, Old, New, Result) :-
    arg(N, Term, A), replace(A, Old, New, B), arg(N, Result, B), M is N - 1, replace_args(M, Term, Old, New, Result).

size(Term, Known, Size) :- functor(Term, _, Arity), Next is Known + 1, size_args(Arity, Term, Next, Size).

size_args(0, _, Size, Size) :- !.
size_args(N, Term, Known, Size) :- arg(N, Term, Arg), size(Arg, Known, Next), M is N - 1, size_args(M, Term, Next, Size).

intern(Term, Term) :- integer(Term), !.
intern(Term, Id) :-
    functor(Term, Name, Arity), functor(Key, Name, Arity), intern_args(Arity, Term, Key, Arity, Hash),
    (   node(Hash, Key, Known) -> Id = Known
    ;   retract(nodes(Last)), Id is Last + 1, assertz(nodes(Id)), assertz(node(Hash, Key, Id))
    ).

intern_args(0, _, _, Hash, Hash) :- !.
intern_args(N, Term, Key, Known, Hash) :-
    arg(N, Term, Arg), intern(Arg, Id), arg(N, Key, Id),
    Next is (Known * 257 + Id) mod 1000003, M is N - 1, intern_args(M, Term, Key, Next, Hash).
