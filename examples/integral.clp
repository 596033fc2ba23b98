% Solves for the bound of an integral. The cas theory works the integral out, and Z3 solves the equation.
:- use_module(library(cas)).

% How long until a cart that speeds up like this has gone 45 metres?
speed(3 * t^2 + 2 * t + 3).

?- speed(Speed), simplify(cas{integral(Speed, t)}, Distance).
%= Speed = 3*t^2+2*t+3, Distance = t^3+t^2+3*t
?- speed(_Speed), {Time:real > 0, cas{integral(_Speed, t, 0, Time)} = 45}.
%= Time = 3

% The bound may be another solver's term, and the answer need not be rational.
?- {N:real, cas{integral(x^2, x, 0, smt{N + 1})} = 9}.
%= N = 2
?- {B:real > 0, cas{integral(x, x, 0, B)} = 1}.
%= B:real, B > 0, B*B = 2
