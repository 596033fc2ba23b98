% A tour of Consort. The lines that start with %= are the answers, and `consort test` checks them.
:- use_module(library(clpfd)).
:- use_module(library(cas)).

% Ordinary Prolog.
parent(ann, bob).
parent(bob, cy).
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).

?- ancestor(ann, Who).
%= Who = bob
%= Who = cy

% Braces hold constraints for Z3, so a rule runs in any direction.
absolute(X, X) :- {X >= 0}.
absolute(X, Y) :- {X < 0, Y = -X}.

?- absolute(X, 4).
%= X = 4
%= X = -4
?- {X > Y, Y > 3}.
%= X > Y, Y > 3

% A goal can be proved for every integer, under an assumption, through the program's own rules.
?- forall X:int :: {X > 3} => absolute(X, X).
%= true
?- forall X:int :: absolute(X, X).
%= false

% Recursive functions are solved for.
:- func fact(int) = int.
fact(N) := (N < 2 -> 1 ; N * fact(N - 1)).

?- {fact(N) = 120}, once(model(N)).
%= N = 5

% E-graphs prove equations and simplify terms.
:- theory ring.
ring{X + Y = Y + X}.
ring{X + 0 ==> X}.
ring{X * 1 ==> X}.

?- simplify(ring{(0 + a) * 1}, Simplest).
%= Simplest = a

% Solvers share variables and terms: finite domains, Z3 and computer algebra find one bound.
?- N in 1..9, {cas{integral(3 * x^2, x, 0, N)} = 125}.
%= N = 5
