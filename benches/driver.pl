% Runs a workload's run/1 as often as its rounds/1 says, and writes the result.
main :- rounds(Rounds), between(2, Rounds, _), once(run(_)), fail.
main :- run(Result), !, write(Result), nl.
