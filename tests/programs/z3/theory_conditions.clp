% Side conditions ask about classes.
:- theory guarded.
guarded{A ==> A + 0}.
guarded{A - A ==> 0}.
guarded{late ==> later}.
guarded{later ==> latest}.
guarded{latest ==> 0}.
guarded{A / A ==> 1} :- A \== 0.
guarded{inverse(A) ==> fine} :- is_nonzero(A).
guarded{differ(A, B) ==> yes} :- A \== B.
guarded{open(A) ==> yes} :- \+ reserved(A).
guarded{equal(A, B) ==> yes} :- are_equal(A, B).
guarded{inner(A) ==> B} :- unwrapped(A, B).

is_nonzero(A) :- A \== 0.
reserved(b).
are_equal(A, B) :- guarded{A = B}.
unwrapped(A, B) :- guarded{A = box(B)}.

?- guarded{x / x = 1}.
%= true
?- guarded{0 / 0 = 1} ; guarded{(3 - 3) / (3 - 3) = 1} ; guarded{(x - x) / (x - x) = 1} ; guarded{inverse(0) = fine}.
%= false
?- guarded{pair(late / late, late) = pair(1, 0)}.
%= unknown
?- guarded{differ(a, a + 0) = yes} ; guarded{open(b + 0) = yes}.
%= false
?- guarded{differ(a, b) = yes, open(a) = yes}.
%= true
?- guarded{equal(late, 0) = yes, inner(box(a) + 0) = a}.
%= true
?- guarded{equal(a, b) = yes}.
%= false

% Several patterns at once.
:- theory order.
order{below(A, C) ==> true} :- order{below(A, B) = true, below(B, C) = true}.

?- (order{below(a, b) = true}, order{below(b, c) = true}) => order{below(a, c) = true}.
%= true
?- order{below(a, b) = true} => order{below(a, c) = true}.
%= false

% Types, as an analysis.
:- theory(typed, [analysis(type, one_type)]).
typed{A + B ==> B + A} :- typed{analysis(type, A, number)}.

type(N, number) :- number(N).
type(n, number).
type(s, text).
type(t, text).
type(Type + Type, Type).
one_type(Type, Type, Type).

?- typed{n + 1 = 1 + n}.
%= true
?- typed{s + t = t + s}.
%= false
?- typed{analysis(type, s + t, Type)} ; typed{analysis(type, s + 1, Type)}.
%= Type = text

% Explanations leave out no step.
:- theory steps.
steps{rule(first, a ==> b)}.
steps{b ==> c}.
steps{rule(last, c ==> 1)}.

?- explain(steps{a = 1}, Steps, Rules).
%= Steps = [a,b,c,1], Rules = [first,b==>c,last]
?- explain(steps{c + 2 = 3}, Steps, Rules).
%= Steps = [c+2,1+2,3], Rules = [last,arithmetic]

% A cost can be a predicate: here the depth, as if all operations ran side by side.
:- theory(sums, [cost(depth)]).
sums{A + (B + C) = (A + B) + C}.
depth(A + B, Depth) :- Depth is max(A, B) + 1.

?- simplify(sums{a + b + c + d}, Best).
%= Best = a+b+(c+d)

% Negations are checked again inside `;` and `->`, and after a quick proof.
:- theory cases.
cases{late ==> later}.
cases{later ==> latest}.
cases{latest ==> 0}.
cases{A / A ==> 1} :- A \== 0.
cases{either(A, B) ==> yes} :- ( A \== 0 ; B \== 0 ).
cases{test(A) ==> R} :- ( A == 0 -> R = zero ; R = other ).
cases{next(A) ==> yes} :- A + 1 \== 1.
cases{apart(A) ==> yes} :- dif(A, 0).
cases{free(A) ==> yes} :- \+ reserved(A).
cases{anything(_) ==> B} :- length(B, 1).

?- cases{either(0, a) = yes, test(0) = zero, test(a) = other, next(a) = yes, apart(a) = yes}.
%= true
?- cases{either(0, 0) = yes} ; cases{next(0) = yes} ; cases{apart(_X) = yes}, _X = 0 ; cases{free(_Y) = yes}, _Y = b.
%= false
?- cases{late / late = 1}.
%= unknown
?- cases{either(late, late) = yes}.
%= unknown
?- cases{test(late) = other}.
%= unknown
?- cases{anything(3) = [0]}.
%= unknown
?- explain(cases{2 * X + 1 = 7}, Steps), last(Steps, _).
%= X = 3, Steps = [2*3+1,6+1,7]
