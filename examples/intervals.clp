% An optimiser that knows the range of each value, and so can drop the checks that can never fail.
:- theory(code, [analysis(range, narrower), cost(div/2, 20), cost(mod/2, 20), cost(if/3, 5)]).

% The range of a node, as Low-High, from the ranges of its arguments. A test gives 0 or 1.
range(N, N-N) :- integer(N).
range(pixel, 0-255).
range(lane, 0-3).
range(offset, -100-100).
range((A-B) + (C-D), Low-High) :- Low is A + C, High is B + D.
range((A-B) - (C-D), Low-High) :- Low is A - D, High is B - C.
range((A-B) * (C-D), Low-High) :- Low is min(min(A*C, A*D), min(B*C, B*D)), High is max(max(A*C, A*D), max(B*C, B*D)).
range((A-B) div (N-N), Low-High) :- N > 0, Low is A div N, High is B div N.
range(_ mod (N-N), 0-High) :- N > 0, High is N - 1.
range(abs(A-B), 0-High) :- High is max(abs(A), abs(B)).
range(min(A-B, C-D), Low-High) :- Low is min(A, C), High is min(B, D).
range((A-B) < (C-D), Truth) :- ( B < C -> Truth = 1-1 ; A >= D -> Truth = 0-0 ; Truth = 0-1 ).
range(if(_, A-B, C-D), Low-High) :- Low is min(A, C), High is max(B, D).

% Equal terms lie in both ranges.
narrower(A-B, C-D, Low-High) :- Low is max(A, C), High is min(B, D).

code{rule(commute, X + Y = Y + X)}.
code{rule(cancel, (X + Y) - Y ==> X)}.
code{rule(taken, if(1, Then, _) ==> Then)}.
code{rule(not_taken, if(0, _, Else) ==> Else)}.
code{rule(constant, X ==> N)} :- code{analysis(range, X, N-N)}.
code{rule(not_negative, abs(X) ==> X)} :- code{analysis(range, X, Low-_)}, Low >= 0.
code{rule(no_wrap, X mod N ==> X)} :- integer(N), code{analysis(range, X, Low-High)}, Low >= 0, High < N.
code{rule(no_clamp, min(X, Y) ==> X)} :- code{analysis(range, X, _-High), analysis(range, Y, Low-_)}, High =< Low.

?- code{analysis(range, pixel * 4 + lane, Range)}.
%= Range = 0-1023
?- simplify(code{if(pixel * 4 + lane < 1024, load(pixel * 4 + lane), trap)}, Best).
%= Best = load(pixel*4+lane)
?- simplify(code{min(abs((pixel + pixel) div 2), 255) mod 256}, Best).
%= Best = (pixel+pixel) div 2

% The sum alone may be negative. Only cancelling shows that the difference is not.
?- simplify(code{abs(pixel + offset)}, Kept), explain(code{abs((offset + pixel) - offset) = pixel}, _, _Rules), sort(_Rules, Rules).
%= Kept = abs(pixel+offset), Rules = [cancel,commute,not_negative]
