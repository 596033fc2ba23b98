% The elementary functions: their values, their derivatives, and the derivative of a polynomial in them.

cas_alias(+A, A).
cas_alias(A ** B, A ^ B).
cas_alias(sqrt(A), A ^ 1r2).
cas_alias(tan(A), sin(A) / cos(A)).
cas_alias(cot(A), cos(A) / sin(A)).
cas_alias(sec(A), 1 / cos(A)).
cas_alias(csc(A), 1 / sin(A)).
cas_alias(acos(A), pi / 2 - asin(A)).
cas_alias(tanh(A), sinh(A) / cosh(A)).
cas_alias(asinh(A), log(A + sqrt(A ^ 2 + 1))).
cas_alias(acosh(A), log(A + sqrt(A ^ 2 - 1))).
cas_alias(atanh(A), log((1 + A) / (1 - A)) / 2).
cas_alias(log(Base, A), log(A) / log(Base)).

% The functions that are bases, with their derivatives.
cas_slope(exp(A), exp(A)).
cas_slope(log(A), 1 / A).
cas_slope(sin(A), cos(A)).
cas_slope(cos(A), -sin(A)).
cas_slope(asin(A), (1 - A ^ 2) ^ -1r2).
cas_slope(atan(A), 1 / (1 + A ^ 2)).
cas_slope(sinh(A), cosh(A)).
cas_slope(cosh(A), sinh(A)).
cas_slope(abs(A), abs(A) / A).

cas_apply(exp, P, Image) :- cas_fold(cas_times_exp, P, [m(0, [])-1], Image).
cas_apply(log, P, Image) :- P \== [], \+ cas_sign(P, negative), cas_log(P, Image).
cas_apply(sin, P, Image) :- cas_wave(sin, P, Image).
cas_apply(cos, P, Image) :- cas_wave(cos, P, Image).
cas_apply(asin, P, Image) :- cas_symmetric(asin, -1, P, Image).
cas_apply(atan, P, Image) :- cas_symmetric(atan, -1, P, Image).
cas_apply(sinh, P, Image) :- cas_symmetric(sinh, -1, P, Image).
cas_apply(cosh, P, Image) :- cas_symmetric(cosh, 1, P, Image).
cas_apply(abs, P, Image) :-
    (   cas_sign(P, Sign), Sign \== negative -> Image = P
    ;   cas_factored(P, C, Powers) -> Size is abs(C), cas_fold(cas_times_size(1), Powers, [m(0, [])-Size], Image)
    ;   Image = []
    ).

% exp(2 * x + y) is exp(x) ^ 2 * exp(y).
cas_times_exp(M-C, P, Product) :-
    (   M = m(_, [Base-1]), nonvar(Base), Base = log(A) -> cas_read(A ^ C, Factor)
    ;   cas_write([M-1], A), Factor = [m(C, [exp(A)-C])-1]
    ),
    cas_times(P, Factor, Product).

cas_log(P, Image) :-
    (   cas_number(P, 1) -> Image = []
    ;   P = [m(_, Powers)-C], select(Base-N, Powers, Others), nonvar(Base), Base = exp(A)
    ->  cas_from_powers(Others, C, Rest), cas_log(Rest, Log), cas_read(N * A, Exponent), cas_total([Exponent, Log], Image)
    ;   P = [m(_, [Base-N])-1], N =\= 1, \+ ( integer(N), N mod 2 =:= 0 )
    ->  cas_read(N * log(Base), Image)
    ;   cas_write(P, A), cas_base(log(A), Image)
    ).

% Takes whole quarter turns out of an angle.
cas_wave(Name, P, Image) :-
    (   select(m(1, [Base-1])-Turn, P, Rest), Base == pi, Quarters is floor(2 * Turn), Quarters =\= 0
    ->  Left is Turn - Quarters rdiv 2, cas_collect([m(1, [pi-1])-Left|Rest], Angle),
        ( Name == sin -> Phase is Quarters mod 4 ; Phase is (Quarters + 1) mod 4 ),
        nth0(Phase, [sin-1, cos-1, sin- -1, cos- -1], Other-Sign), cas_within_turn(Other, Angle, Plain),
        cas_scaled(Plain, Sign, Image)
    ;   cas_within_turn(Name, P, Image)
    ).

cas_within_turn(sin, P, Image) :- cas_symmetric(sin, -1, P, Image).
cas_within_turn(cos, P, Image) :- cas_symmetric(cos, 1, P, Image).

% A function that is even or odd, as its parity is 1 or -1.
cas_symmetric(Name, Parity, P, Image) :-
    ( P = [_-C|_], C < 0 -> cas_scaled(P, -1, Argument), Sign = Parity ; Argument = P, Sign = 1 ),
    cas_write(Argument, A), Term =.. [Name, A],
    ( cas_value(Known, Value), subsumes_term(Known, Term) -> Known = Term, cas_read(Value, Plain) ; cas_base(Term, Plain) ),
    cas_scaled(Plain, Sign, Image).

cas_value(sin(Angle), Sine) :- cas_angle(Angle, Sine, _, _).
cas_value(cos(Angle), Cosine) :- cas_angle(Angle, _, Cosine, _).
cas_value(asin(Sine), Angle) :- cas_angle(Angle, Sine, _, _).
cas_value(atan(Tangent), Angle) :- cas_angle(Angle, _, _, Tangent).
cas_value(asin(1), pi / 2).
cas_value(sin(asin(A)), A).
cas_value(cos(asin(A)), sqrt(1 - A ^ 2)).
cas_value(sin(atan(A)), A / sqrt(1 + A ^ 2)).
cas_value(cos(atan(A)), 1 / sqrt(1 + A ^ 2)).
cas_value(sinh(0), 0).
cas_value(cosh(0), 1).

% An angle with its sine, cosine and tangent, each in normal form.
cas_angle(0, 0, 1, 0).
cas_angle(1r6 * pi, 1r2, 1r2 * 3 ^ 1r2, 1r3 * 3 ^ 1r2).
cas_angle(1r4 * pi, 1r2 * 2 ^ 1r2, 1r2 * 2 ^ 1r2, 1).
cas_angle(1r3 * pi, 1r2 * 3 ^ 1r2, 1r2, 3 ^ 1r2).

% A variable may yet come to hold X.
cas_mentions(X, Term) :-
    ( var(Term) -> true ; Term == X -> true ; compound(Term), once(( arg(_, Term, Arg), cas_mentions(X, Arg) )) ).

cas_derivative(P, X, Derivative) :-
    cas_fold(cas_term_derivative(X), P, Terms, []), cas_collect(Terms, Raw), cas_settled(Raw, Derivative).

cas_term_derivative(X, m(Degree, Powers)-C, Terms, Tail) :-
    cas_fold(cas_factor_derivative(X, m(Degree, Powers)-C), Powers, Terms, Tail).

cas_factor_derivative(X, Term, Base-N, Terms, Tail) :-
    (   cas_mentions(X, Base)
    ->  cas_base_derivative(Base, X, Inner), cas_shifted([Term], Base, -1, [M-C]), Scale is C * N,
        cas_scaled(Inner, M, Scale, Terms, Tail)
    ;   Terms = Tail
    ).

% What can't be worked out stays as a base.
cas_base_derivative(Base, X, Derivative) :-
    (   Base == X -> cas_constant(1, Derivative)
    ;   nonvar(Base), cas_chain(Base, X, Term), cas_read(Term, Found) -> Derivative = Found
    ;   cas_base(diff(Base, X), Derivative)
    ).

cas_chain(Base, X, diff(Base, X)) :- cas_is_bracket(Base).
cas_chain(log(Size), X, diff(A, X) / A) :- nonvar(Size), Size = abs(A).
cas_chain(Base, X, Slope * diff(A, X)) :- cas_slope(Base, Slope), arg(1, Base, A).
cas_chain(A ^ B, X, Term) :-
    (   cas_mentions(X, B) -> Term = A ^ B * diff(B * log(A), X) ; Term = B * A ^ (B - 1) * diff(A, X) ).
cas_chain(integral(E, Name), X, E) :- Name == X.
cas_chain(integral(E, Name, Lo, Hi), X, High - Low) :-
    cas_is_name(Name), ground(E), ( Name == X -> true ; \+ cas_mentions(X, E) ),
    \+ ( sub_term(Part, E), cas_is_sealed(Part) ),
    cas_map(cas_flow(E, Name, X), [Lo, Hi], [Low, High]).

% How fast an integral grows at one of its bounds.
cas_flow(E, Name, X, Bound, Flow) :-
    ( cas_mentions(X, Bound) -> cas_put([Name-Bound], E, Height), Flow = Height * diff(Bound, X) ; Flow = 0 ).
