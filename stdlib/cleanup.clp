% Goals that run when another is done.

%! setup_call_cleanup(:Setup, :Goal, :Cleanup)
%! call_cleanup(:Goal, :Cleanup)
% Proves Goal once, and then runs Cleanup whether it succeeded, failed or threw.
setup_call_cleanup(Setup, Goal, Cleanup) :- once(Setup), call_cleanup(Goal, Cleanup).
call_cleanup(Goal, Cleanup) :-
    (   catch(Goal, Ball, ( ignore(Cleanup), throw(Ball) )) -> ignore(Cleanup) ; ignore(Cleanup), fail ).
