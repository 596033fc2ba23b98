% Propositional logic. The goals are those of egg's own tests.
:- theory(logic, [analysis(truth, same_truth)]).

logic{rule(implication, implies(A, B) = or(not(A), B))}.
logic{rule(double_negation, A ==> not(not(A)))}.
logic{rule(double_negation, not(not(A)) ==> A)}.
logic{rule(commute, or(A, B) = or(B, A))}.
logic{rule(commute, and(A, B) = and(B, A))}.
logic{rule(evaluate, A ==> Truth)} :- logic{analysis(truth, A, Truth)}.

% The two patterns need not be in one term.
logic{rule(resolve, true ==> or(B, C))} :- logic{and(implies(A, B), implies(not(A), C)) = true}.

truth(true, true).
truth(false, false).
truth(not(A), Truth) :- ( A == true -> Truth = false ; Truth = true ).
truth(and(A, B), Truth) :- ( A == true -> Truth = B ; Truth = false ).
truth(or(A, B), Truth) :- ( A == true -> Truth = true ; Truth = B ).

same_truth(Truth, Truth, Truth).

?- logic{implies(x, y) = or(not(x), not(not(y)))}.
%= true
?- explain(logic{implies(x, y) = implies(not(y), not(x))}, _Steps, _Rules), sort(_Rules, Used).
%= Used = [commute,double_negation,implication]
?- logic{and(implies(x, y), implies(y, z)) = and(implies(y, z), implies(not(y), not(x)))}.
%= true
?- logic{and(implies(x, y), implies(y, z)) = true} => logic{or(z, not(x)) = true, implies(x, z) = true}.
%= true
?- logic{implies(x, z) = true}.
%= false
?- logic{or(and(false, true), and(true, false)) = false}.
%= true
?- catch((logic{true = false} => logic{a = b}), error(analysis_error(_), _), true).
%= true
