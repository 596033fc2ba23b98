% Each function's circuit gives what evaluation gives, for all arguments. Bounds keep the arguments from being solved.
function(A, B, F) :-
    member(Name, [bvand, bvor, bvxor, bvnand, bvnor, bvxnor, bvadd, bvsub, bvmul, bvudiv, bvurem, bvsdiv, bvsrem, bvsmod,
        bvshl, bvlshr, bvashr, bvcomp, concat, bvult, bvule, bvugt, bvuge, bvslt, bvsle, bvsgt, bvsge, bvuaddo, bvsmulo]),
    F =.. [Name, A, B].
function(A, _, F) :-
    member(F, [bvnot(A), bvneg(A), extract(2, 1, A), zero_extend(2, A), sign_extend(2, A), repeat(2, A),
        rotate_left(3, A), rotate_left(4, A), rotate_right(1, A), rotate_right(3, A)]).

wrong(Function, A-B) :-
    function(X, Y, Function), between(0, 7, A), between(0, 7, B),
    copy_term(X-Y-Function, (A:bv(3))-(B:bv(3))-Known),
    {X:bv(3) >= A, X =< A, Y:bv(3) >= B, Y =< B}, {Function \= Known}.

?- wrong(Function, Arguments).
%= false
?- {X:bv(3) > 5}, findall(X-_All-_Any, ({_All = bvredand(X), _Any = bvredor(X - 6)}, model(X)), _Found), msort(_Found, Found), X = 6.
%= X = 6, Found = [6-0-0,7-1-1]

% Laws of arithmetic need no search, however wide the words.
?- {A:bv(64), (A + 1) * (B - C) + C \= B * A + B - A * C}.
%= false
?- {A:bv(64), bvxor(bvxor(A * B, C), bvxor(D, B * A)) \= bvxor(D, C)}.
%= false

% Here Z3 wins the race: only rewriting can tell.
?- {A:bv(96), A * (B + C) \= A * B + A * C}.
%= false

% Integers that select among words need no bounds.
?- {_X:bv(8) = (_I + 60000 < _J, _J + 60000 < _K, _K < -60000 -> 1 ; 0), _X > 0}, once(model(_I)), _I < -180002.
%= true
?- {X:bv(8) = (I < J, J < I + 1 -> 1 ; 0), X > 0}.
%= false

% Two reads of one place agree, and a model of an array fits all its reads.
?- {M:array(bv(32), bv(8)), select(M, I) < select(M, J)}, {I =< J}, {J =< I}.
%= false
?- {_M:array(bv(8), bv(8)), select(_M, select(_M, 1)) = 7, select(_M, 1) < 2}, once(model(_M)), {V = select(_M, 0)}.
%= V = 7

% Known cells are read for any sort, and the store's model stands in for a check.
?- {_A:array(int, string), S = select(store(store(_A, _I + 1, "a"), _I + 2, "b"), _I + 1)}.
%= S = "a"

% A part that was read before has the sorts that its variables have now.
long(0, Term, Term) :- !.
long(N, Start, Term + 200) :- M is N - 1, long(M, Start, Term).

?- findall(_Y, (member(_Sort, [bv(8), int, bv(16)]), {_X:_Sort}, long(40, _X, _Sum), {_Y = _Sum}, _X = 1), Ys).
%= Ys = [65,8001,8001]
?- {_B:bool}, long(40, (_B -> 1 ; 0), _Sum), {X:bv(8) = _Sum}, {Y = _Sum}, _B = true.
%= X = 65, Y = 8001

% Each model comes once, in whatever round.
?- findall(_X, fair(({_X:bv(8) * 3 < 100}, model(_X))), _Xs), length(_Xs, Count), sort(_Xs, _Set), length(_Set, Distinct).
%= Count = 100, Distinct = 100
