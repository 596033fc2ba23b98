% Interval arithmetic, which encloses the value of a term for certain.
%
% An interval is Low-High: two integers that count units of 2 ^ -128, rounded outwards.

cas_one(340282366920938463463374607431768211456).

% Term is plainly written, and Point is a list of Name-Interval. Fails unless the term surely has a value all over it.
cas_enclose(Point, Term, I) :-
    (   rational(Term) -> cas_one(One), Low is floor(Term * One), High is ceiling(Term * One), I = Low-High
    ;   cas_listed(Point, Term, Given) -> I = Given
    ;   nonvar(Term), once(cas_enclosure(Term, Point, I))
    ).

cas_enclosure(pi, _, I) :- cas_enclose([], 4 * atan(1), I).
cas_enclosure(A + B, Point, Low-High) :-
    cas_enclose(Point, A, L1-H1), cas_enclose(Point, B, L2-H2), Low is L1 + L2, High is H1 + H2.
cas_enclosure(A - B, Point, I) :- cas_enclosure(A + -B, Point, I).
cas_enclosure(-A, Point, Low-High) :- cas_enclose(Point, A, L-H), Low is -H, High is -L.
cas_enclosure(A * B, Point, I) :- cas_enclose(Point, A, IA), cas_enclose(Point, B, IB), cas_interval_product(IA, IB, I).
cas_enclosure(A ^ B, Point, I) :-
    ( rational(B) -> cas_enclose(Point, A, IA), cas_interval_power(IA, B, I) ; cas_enclose(Point, exp(B * log(A)), I) ).
cas_enclosure(Term, Point, I) :-
    cas_slope(Term, _), Term =.. [Name, A], cas_enclose(Point, A, IA), cas_interval_image(Name, IA, I).

cas_excludes_zero(Low-High) :- ( Low > 0 -> true ; High < 0 ).

cas_interval_product(L1-H1, L2-H2, Low-High) :-
    cas_one(One), A is L1 * L2, B is L1 * H2, C is H1 * L2, D is H1 * H2,
    Low is min(min(A, B), min(C, D)) div One, High is -(-max(max(A, B), max(C, D)) div One).

cas_interval_power(L-H, N, Low-High) :-
    cas_one(One),
    (   N < 0
    ->  Up is -N, cas_excludes_zero(L-H), A is One * One div H, B is -(-One * One div L), cas_interval_power(A-B, Up, Low-High)
    ;   max(numerator(N), denominator(N)) > 1000 -> cas_enclose([x-(L-H)], exp(N * log(x)), Low-High)
    ;   \+ integer(N)
    ->  L >= 0, Degree is denominator(N), Count is numerator(N), A is L * One ^ (Degree - 1), B is H * One ^ (Degree - 1),
        nth_integer_root_and_remainder(Degree, A, Least, _), nth_integer_root_and_remainder(Degree, B, Root, _),
        Most is Root + 1, cas_interval_power(Least-Most, Count, Low-High)
    ;   ( N mod 2 =:= 0 -> cas_interval_image(abs, L-H, A-B) ; A = L, B = H ),
        Scale is One ^ N, Low is A ^ N * One div Scale, High is -(-(B ^ N) * One div Scale)
    ).

cas_interval_image(abs, L-H, Low-High) :- !, Low is max(0, max(L, -H)), High is max(H, -L).
cas_interval_image(sin, L-H, Low-High) :-
    !, cas_one(One), cas_enclose([], 2 * pi, Turn-Upper), Middle is (L + H) div 2, Turns is round(Middle rdiv Turn),
    abs(Turns) < 2 ^ 64,
    cas_enclose([x-(Middle-Middle), turn-(Turn-Upper)], x - Turns * turn, Angle), cas_series(sin, Angle, A-B),
    % The slope is at most 1.
    Low is max(-One, A - (H - Middle)), High is min(One, B + (H - Middle)).
cas_interval_image(Name, I, Image) :- cas_through(Name, Term), !, cas_enclose([x-I], Term, Image).
cas_interval_image(Name, L-H, Low-High) :- cas_rising(Name, L, Low-_), cas_rising(Name, H, _-High).

cas_through(cos, sin(x + 1r2 * pi)).
cas_through(sinh, 1r2 * (exp(x) - exp(-x))).
cas_through(cosh, 1r2 * (exp(x) + exp(-x))).
cas_through(asin, 2 * atan(x * (1 + (1 - x ^ 2) ^ 1r2) ^ -1)).

% The increasing functions at one point. Each brings its argument near 0, where its series falls quickly.
cas_rising(exp, X, I) :-
    cas_one(One), abs(X) < 4096 * One, Halvings is max(0, msb(abs(X) + 1) - msb(One) + 2), Scale is 1 rdiv 2 ^ Halvings,
    cas_enclose([x-(X-X)], Scale * x, Small), cas_series(exp, Small, Root), cas_squared(Halvings, Root, I).
cas_rising(log, X, I) :-
    X > 0, cas_one(One), Twos is msb(X) - msb(One), Rest is X rdiv 2 ^ msb(X), Ratio is (Rest - 1) rdiv (Rest + 1),
    cas_map(cas_enclose([]), [Ratio, 1r3], Arguments), cas_map(cas_series(atanh), Arguments, [Own, OfTwo]),
    cas_enclose([own-Own, two-OfTwo], 2 * (own + Twos * two), I).
cas_rising(atan, X, I) :-
    Halved = x * (1 + (1 + x ^ 2) ^ 1r2) ^ -1, cas_enclose([x-(X-X)], Halved, Half), cas_enclose([x-Half], Halved, Quarter),
    cas_series(atan, Quarter, Angle), cas_enclose([x-Angle], 4 * x, I).

cas_squared(Times, I, Power) :-
    ( Times =:= 0 -> Power = I ; cas_interval_product(I, I, Square), Less is Times - 1, cas_squared(Less, Square, Power) ).

% By the time that a term is negligible, each is less than half the one before, so twice its size bounds the rest.
cas_series(exp, X, I) :- !, cas_one(One), cas_series(exp, 0, X, One-One, 0-0, I).
cas_series(Name, X, I) :- cas_interval_product(X, X, Square), cas_series(Name, 1, Square, X, 0-0, I).

cas_series(Name, N, Factor, L-H, Low-High, I) :-
    Size is max(H, -L),
    (   Size < 64 -> A is Low - 2 * Size, B is High + 2 * Size, I = A-B
    ;   cas_series_step(Name, N, Next, Top, Bottom), cas_interval_product(L-H, Factor, P-Q),
        Least is min(P * Top, Q * Top) div Bottom, Most is -(-max(P * Top, Q * Top) div Bottom), A is Low + L, B is High + H,
        cas_series(Name, Next, Factor, Least-Most, A-B, I)
    ).

% The exponent after N, and the ratio of their coefficients.
cas_series_step(exp, N, Next, 1, Next) :- Next is N + 1.
cas_series_step(sin, N, Next, -1, Bottom) :- Next is N + 2, Bottom is (N + 1) * Next.
cas_series_step(atan, N, Next, Top, Next) :- Next is N + 2, Top is -N.
cas_series_step(atanh, N, Next, N, Next) :- Next is N + 2.

% Points of both signs and several sizes for the names in a term. The name e gets Euler's number, in case that is meant.
cas_sample(Term, Point) :-
    findall(Name, ( sub_term(Name, Term), atom(Name), Name \== pi ), Found), sort(Found, Names),
    Values = [7r10, -6r11, 17r7, -23r13, 3r13, 13r10, 47r11, -53r14, 113r10, -131r12, 1r37, 1013r9, -1117r10, 20011r7],
    (   Names == [] -> Point = []
    ;   ( Names = [_] -> Stride = 0 ; member(Stride, [0, 1, 13, 5]) ),
        nth0(First, Values, _), cas_fold(cas_coordinate(Values, First, Stride), Names, Point, 0, _)
    ).

cas_coordinate(Values, First, Stride, Name, Name-I, Position, Next) :-
    Next is Position + 1, length(Values, Count), Index is (First + Stride * Position) mod Count, nth0(Index, Values, Value),
    ( Name == e -> Term = exp(1) ; Term is Value * (1 + Position rdiv (17 + First + Position ^ 2)) ), cas_enclose([], Term, I).
