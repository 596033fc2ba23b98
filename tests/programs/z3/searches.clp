% A solver may offer its solutions in another order when it is asked again. Fair search still gives each once.
:- use_module(library(clpfd)).

same_when_fair(Template, Goal, Count) :-
    findall(Template, fair(Goal), Fair), findall(Template, Goal, Plain),
    msort(Fair, Sorted), msort(Plain, Sorted), length(Sorted, Count).

?- same_when_fair(_Vs, (_Vs = [_, _], _Vs ins 0..2, labeling([free], _Vs)), Count).
%= Count = 9
?- same_when_fair(_Vs, (_Vs = [_, _, _, _], _Vs ins 1..5, all_different(_Vs), labeling([free], _Vs)), Count).
%= Count = 120
?- same_when_fair(_A-_B, ([_A, _B] ins 0..3, labeling([free, min(_A + _B)], [_A, _B])), Count).
%= Count = 16
?- same_when_fair(_X-_Y, ({_X:bv(10) * _Y = 12, _X + _Y < 100, _X + _Y > 0}, model([_X, _Y])), _).
%= true
?- same_when_fair(_Names, mus([a-{_X > 1}, b-{_X > 2}, c-{_X > 3}, d-{_X < 0}, e-{_X < 1}, f-{_X < -1}], _Names), Count).
%= Count = 9

% Looking at the bound does not lose an exception that is on its way to a catch.
?- best(min(K), (catch(({_A > 0}, throw(e)), e, true), K = 1)).
%= K = 1
