% Runs the tests between `:- begin_tests(Unit).` and `:- end_tests(Unit).`

%! run_tests
%! run_tests(Which)
% Runs all tests, or those of a `Unit`, a `Unit:Test` or a list of such. It reports on the error stream, and fails if
% a test does.
run_tests :- run_tests(_).
run_tests(Which) :-
    test_plan(Which, Steps),
    foldl('$library':run_and_report, Steps, 0-0, Passed-Failed),
    format(user_error, "% ~d passed, ~d failed~n", [Passed, Failed]),
    Failed =:= 0.

run_and_report(Step, Passed0-Failed0, Passed-Failed) :-
    test_outcome(Step, Outcome),
    ( Outcome == passed -> Passed is Passed0 + 1 ; Passed = Passed0 ),
    (   Outcome = failed(Text)
    ->  Step = step(Place, Title, _), format(user_error, "~w: ~w~n  ~w~n", [Place, Title, Text]), Failed is Failed0 + 1
    ;   Failed = Failed0
    ).

%! test_plan(Which, Steps)
%! test_outcome(Step, Outcome)
% The parts of run_tests/1, for a program that does its own reporting. Each step is `step(Place, Title, Work)`, and they
% must run in order. Outcome is `passed`, `failed(Text)`, `skipped`, or `done` for a unit's setup or cleanup.
test_plan(Which, Steps) :-
    (   is_list(Which) -> findall(Step, ( member(One, Which), test_plan(One, Some), member(Step, Some) ), Steps)
    ;   ( nonvar(Which), Which = Unit:Name -> true ; Unit = Which ),
        ( nonvar(Unit), \+ recorded_unit(_, _, Unit, _) -> existence_error(unit_test, Unit) ; true ),
        findall(Unit, recorded_unit(_, _, Unit, _), Named), list_to_set(Named, Units),
        findall(Step, ( member(Unit, Units), unit_step(Unit, Name, Step) ), Steps)
    ).

% The loader writes these facts.
recorded_unit(Place, Module, Unit, Options) :- clause(plunit:'plunit unit'(Place, Module, Unit, Options), true).
recorded_test(Place, Module, Name, Options, Body) :- clause(plunit:'plunit test'(Place, Module, Name, Options, Body), true).

unit_step(Unit, Wanted, step(Place, Title, Work)) :-
    once(recorded_unit(Start, Module, Unit, Given)),
    test_options(Given, UnitOptions),
    (   Place = Start, Title = Unit, Work = setup(Module, UnitOptions)
    ;   recorded_test(Place, Module, Name, Options, Body),
        ( is_list(Wanted) -> memberchk(Name, Wanted) ; \+ Name \= Wanted ),
        format(string(Title), "~w: ~w", [Unit, Name]),
        Work = test(Module, Options, Body)
    ;   Place = Start, Title = Unit, Work = cleanup(Module, UnitOptions)
    ).

test_options(Given, Options) :- ( is_list(Given) -> Options = Given ; Options = [Given] ).

test_outcome(step(_, _, Work), Outcome) :-
    catch(work_outcome(Work, Found), Ball, thrown_outcome(Ball, Found)), !, Outcome = Found.

work_outcome(setup(Module, Options), Outcome) :-
    nb_setval('$ready unit', []),
    (   is_skipped_test(Module, Options) -> Outcome = done
    ;   test_part(Module, setup, Options) -> nb_setval('$ready unit', Module), Outcome = done
    ;   Outcome = failed("its setup failed")
    ).
work_outcome(cleanup(Module, Options), done) :-
    ( nb_current('$ready unit', Module) -> ignore(test_part(Module, cleanup, Options)) ; true ).
work_outcome(test(Module, Given, Body), Outcome) :-
    test_options(Given, Options),
    (   \+ nb_current('$ready unit', Module) -> Outcome = skipped
    ;   member(Option, Options), \+ is_test_option(Option) -> failure_saying("~q is not an option", [Option], Outcome)
    ;   memberchk(forall(Generator), Options)
    ->  findall(Found, ( call(Module:Generator), instance_outcome(Module, Options, Body, Found) ), Outcomes),
        ( member(Outcome, [failed(_), passed, skipped]), memberchk(Outcome, Outcomes) -> true ; Outcome = passed )
    ;   instance_outcome(Module, Options, Body, Outcome)
    ).

is_test_option(Option) :-
    nonvar(Option), functor(Option, Name, Arity),
    (   test_check(Option, _) -> true
    ;   Arity =:= 0 -> memberchk(Name, [true, fail, false, nondet])
    ;   memberchk(Name, [throws, exception, error, all, set, forall, setup, cleanup, condition, blocked, fixme, sto, timeout, occurs_check])
    ).

is_skipped_test(Module, Options) :-
    ( memberchk(blocked(_), Options) ; memberchk(fixme(_), Options) ; \+ test_part(Module, condition, Options) ), !.

test_part(Module, Name, Options) :- Option =.. [Name, Goal], ( memberchk(Option, Options) -> call(Module:Goal) ; true ).

instance_outcome(Module, Options, Body, Outcome) :-
    (   is_skipped_test(Module, Options) -> Outcome = skipped
    ;   test_part(Module, setup, Options)
    ->  catch(body_outcome(Module, Options, Body, Outcome), Ball, caught_outcome(Options, Ball, Outcome)),
        ignore(test_part(Module, cleanup, Options))
    ;   Outcome = failed("its setup failed")
    ).

body_outcome(Module, Options, Body, Outcome) :-
    (   member(Option, Options), Option =.. [Kind, Check], memberchk(Kind, [all, set])
    ->  Check =.. [Relation, Template, Expected],
        findall(Template, Module:Body, Found),
        ( Kind == set -> sort(Found, Got), sort(Expected, Wanted) ; Got = Found, Wanted = Expected ),
        Comparison =.. [Relation, Got, Wanted],
        checked_outcome(Module, [Comparison], Outcome)
    ;   ( memberchk(fail, Options) ; memberchk(false, Options) )
    ->  ( call(Module:Body) -> Outcome = failed("it succeeded, and should have failed") ; Outcome = passed )
    ;   call(Module:Body)
    ->  (   expected_ball(Options, Ball) -> failure_saying("it succeeded, and should have thrown ~q", [Ball], Outcome)
        ;   convlist('$library':test_check, Options, Checks), checked_outcome(Module, Checks, Outcome)
        )
    ;   Outcome = failed("it failed")
    ).

test_check(true(Check), Check).
test_check(Check, Check) :- functor(Check, Relation, 2), memberchk(Relation, [==, =, =:=, =@=]).

checked_outcome(_, [], passed).
checked_outcome(Module, [Check|Checks], Outcome) :-
    (   call(Module:Check) -> checked_outcome(Module, Checks, Outcome)
    ;   test_check(Check, Check) -> Check =.. [_, Got, Wanted], failure_saying("expected ~q~n  got      ~q", [Wanted, Got], Outcome)
    ;   failure_saying("~q does not hold", [Check], Outcome)
    ).

expected_ball(Options, Ball) :-
    (   ( memberchk(throws(Ball), Options) ; memberchk(exception(Ball), Options) ) -> true
    ;   memberchk(error(Formal), Options) -> Ball = error(Formal, _)
    ;   Ball = error(_, _), memberchk(Ball, Options)
    ).

caught_outcome(Options, Ball, Outcome) :-
    ( expected_ball(Options, Expected), subsumes_term(Expected, Ball) -> Outcome = passed ; thrown_outcome(Ball, Outcome) ).

thrown_outcome(Ball, failed(Text)) :- '$describe'(Ball, Text).

failure_saying(Format, Arguments, failed(Text)) :- format(string(Text), Format, Arguments).
