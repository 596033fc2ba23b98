% What running has cost. All times are those on the clock.

%! statistics(Key, Value)
% Key is `cputime` or `process_cputime` (seconds), `inferences`, `runtime` or `walltime` (`[Total, SinceLastAsked]` in
% milliseconds), or `real_time` (the same in seconds, with Total counted from 1970).
statistics(Key, Seconds) :- ( Key == cputime ; Key == process_cputime ), !, Seconds is cputime.
statistics(inferences, Count) :- !, '$inferences'(Count).
statistics(Key, [Total, Since]) :-
    must_be(atom, Key), ( memberchk(Key, [runtime, walltime, real_time]) -> true ; domain_error(statistics_key, Key) ),
    ( Key == real_time -> Elapsed is truncate(cputime), Total is realtime ; Elapsed is truncate(cputime * 1000), Total = Elapsed ),
    atom_concat('statistics ', Key, Name),
    flag(Name, Last, Elapsed),
    Since is Elapsed - Last.

%! statistics
% Writes the cost so far to the error stream.
statistics :- Seconds is cputime, '$inferences'(Count), write_cost(Count, Seconds).

write_cost(Count, Seconds) :- format(user_error, "% ~D inferences in ~3f s~n", [Count, Seconds]).

%! time(:Goal)
% Proves Goal once, and writes what that cost to the error stream.
time(Goal) :-
    Start is cputime, '$inferences'(Before),
    ( Goal -> Result = true ; Result = false ),
    Seconds is cputime - Start, '$inferences'(After), Count is After - Before,
    write_cost(Count, Seconds),
    Result == true.
