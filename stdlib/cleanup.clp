% Goals that run when another is done.

%! call_cleanup(:Goal, :Cleanup)
%! setup_call_cleanup(:Setup, :Goal, :Cleanup)
%! setup_call_catcher_cleanup(:Setup, :Goal, Catcher, :Cleanup)
% Proves Setup once, and then Goal. Cleanup runs once, when Goal has given its last answer, failed, thrown or been cut.
% It runs only if Catcher unifies with the reason: `exit`, `fail`, `exception(Ball)`, `!` or `external_exception(Ball)`.
% If both throw, Goal's ball wins.
call_cleanup(Goal, Cleanup) :- setup_call_catcher_cleanup(true, Goal, _, Cleanup).
setup_call_cleanup(Setup, Goal, Cleanup) :- setup_call_catcher_cleanup(Setup, Goal, _, Cleanup).
setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup) :-
    once(Setup),
    ( callable(Cleanup) -> true ; '$domain_term'(Cleanup, _, _) -> true ; must_be(callable, Cleanup) ),
    call_then_clean(Goal, Catcher, Cleanup).

call_then_clean(Goal, Catcher, Cleanup) :-
    '$choice_height'(Height),
    catch(Goal, Ball, ( catch(clean_up(Catcher, Cleanup, exception(Ball)), _, true), throw(Ball) )),
    '$await_cut'(Height, '$library':clean_up(Catcher, Cleanup), IsLast),
    ( IsLast == true -> clean_up(Catcher, Cleanup, exit) ; true ).
call_then_clean(_, Catcher, Cleanup) :- clean_up(Catcher, Cleanup, fail), fail.

clean_up(Catcher, Cleanup, Reason) :- ( Catcher = Reason, call(Cleanup) -> true ; true ).

%! call_with_time_limit(Seconds, :Goal)
% Proves Goal once, and throws `time_limit_exceeded` if that takes longer. A solver that gives up sooner makes the query
% unknown, as usual.
call_with_time_limit(Seconds, Goal) :-
    setup_call_cleanup('$set_alarm'(Seconds), '$library':once_in_time(Goal), '$clear_alarm').

once_in_time(Goal) :- call(Goal), !.
