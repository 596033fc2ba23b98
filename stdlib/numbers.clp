% Relations between numbers.

%! plus(A, B, Sum)
% A + B = Sum, where any two are given.
plus(A, B, Sum) :- ( var(A) -> A is Sum - B ; var(B) -> B is Sum - A ; Sum is A + B ).

%! divmod(Dividend, Divisor, Quotient, Remainder)
% The results of `div` and `mod`.
divmod(Dividend, Divisor, Quotient, Remainder) :- Quotient is Dividend div Divisor, Remainder is Dividend mod Divisor.

%! rational(Number, Numerator, Denominator)
% Number is an integer or a fraction with these parts.
rational(Number, Numerator, Denominator) :- rational(Number), Numerator is numerator(Number), Denominator is denominator(Number).

%! nth_integer_root_and_remainder(Degree, Integer, Root, Remainder)
% Integer is `Root ^ Degree + Remainder`, with Root as far from zero as it can be.
nth_integer_root_and_remainder(Degree, Integer, Root, Remainder) :-
    must_be(positive_integer, Degree), must_be(integer, Integer),
    (   Integer < 0, Degree mod 2 =:= 0 -> throw(error(evaluation_error(undefined), _))
    ;   Integer =:= 0 -> Found = 0
    ;   Size is abs(Integer), msb(Size) < Degree -> Found is sign(Integer)
    ;   Size is abs(Integer), Above is 1 << (msb(Size) // Degree + 1), newton_root(Degree, Size, Above, Positive),
        Found is sign(Integer) * Positive
    ),
    Root = Found, Remainder is Integer - Found ^ Degree.

newton_root(Degree, Integer, Guess, Root) :-
    Next is ((Degree - 1) * Guess + Integer // Guess ^ (Degree - 1)) // Degree,
    ( Next < Guess -> newton_root(Degree, Integer, Next, Root) ; Root = Guess ).

%! float_class(Float, Class)
% Class is `nan`, `infinite`, `zero`, `subnormal` or `normal`.
float_class(Float, Class) :-
    must_be(float, Float),
    (   Float =\= Float -> Class = nan
    ;   abs(Float) =:= inf -> Class = infinite
    ;   Float =:= 0 -> Class = zero
    ;   abs(Float) < 2.2250738585072014e-308 -> Class = subnormal
    ;   Class = normal
    ).

%! float_parts(Float, Mantissa, Base, Exponent)
% Float is `Mantissa * 2 ^ Exponent`, where Mantissa's size is from 0.5 up to 1.
float_parts(Float, Mantissa, 2, Exponent) :-
    must_be(float, Float),
    (   ( Float =:= 0 ; Float =\= Float ; abs(Float) =:= inf ) -> Mantissa = Float, Exponent = 0
    ;   Exact is rational(Float), Bits is msb(abs(numerator(Exact))) + 1,
        Exponent is Bits - msb(denominator(Exact)), Mantissa is float(numerator(Exact) rdiv (1 << Bits))
    ).

%! bounded_number(Low, High, Number)
% Number lies strictly between Low and High. Unless both are given, they are the nearest such numbers.
bounded_number(Low, High, Number) :-
    must_be(number, Number),
    (   nonvar(Low), nonvar(High) -> Low < Number, Number < High
    ;   integer(Number) -> Low is Number - 1, High is Number + 1
    ;   abs(Number) < inf, Low is nexttoward(Number, -inf), High is nexttoward(Number, inf)
    ).
