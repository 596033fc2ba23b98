% A program can't reach the machine's internal predicates, and its own `$` names are ordinary.
:- dynamic '$collect'/2.
'$input'(mine).
'$exit_catch'(mine).
'$split'(mine).

missing(Goal, What) :- catch(Goal, error(existence_error(procedure, What), _), true).

?- missing(('$enter_catch'(_O), fail), What).
%= What = '$enter_catch'/1
?- missing(fair('$end_fair'([0|100000000000000000])), What).
%= What = '$end_fair'/1
?- missing('$library':'$end_fair'([0|1]), What).
%= What = '$end_fair'/1
?- missing('$library':count_up(1, _), What).
%= What = count_up/2
?- atom_concat('$drop_', assumptions, _Name), missing(call(_Name, 7), What).
%= What = '$drop_assumptions'/1
?- missing('$argument'(1, f(a), _), What).
%= What = '$argument'/3
?- missing('$select'(leftmost, x, _), What).
%= What = '$select'/3
?- catch(clause(fair(_), _), error(Error, _), true).
%= Error = permission_error(access,private_procedure,fair/1)
?- '$input'(X), catch('$exit_catch'(Y), _, true), '$split'(Z).
%= X = mine, Y = mine, Z = mine
?- assertz('$collect'(a, b)), findall(_A-_B, '$collect'(_A, _B), All).
%= All = [a-b]
?- assertz(('$own'(_X) :- _X = 1)), retract(('$own'(_) :- _)), \+ '$own'(_).
%= true
?- catch(throw('$constrained'(a, fail)), Ball, true).
%= Ball = '$constrained'(a,fail)
?- _Goal = (exists _Y :: _Y = 1, X = '$foreign'(a, _Y)), call(_Goal).
%= X = '$foreign'(a,1)
?- missing('$force'(a, _), What).
%= What = '$force'/2
?- missing('$prune'(true, true), What).
%= What = '$prune'/2
?- missing(fd:'$domain'(_, _), What).
%= What = '$domain'/2
