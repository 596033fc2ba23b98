% A taint analysis: which inputs of a program can reach a dangerous call?
%
% The program's data flow is in three TSV files. A flow happens only while the variable `size` is in some range, so Z3
% drops the paths whose ranges have no size in common. To save the findings:
%
%     consort examples/taint.clp -g "report('findings.csv')"

:- load_facts('taint/sources.tsv', source, [header(true)]).
:- load_facts('taint/flows.tsv', flow, [header(true)]).
:- load_facts('taint/sinks.tsv', sink, [header(true)]).

% The constraints on Size are part of each answer. Going round a loop adds none that is new, so the table is finite.
:- table tainted/3.

tainted(Variable, Input, Size) :- source(Variable, Input), {Size >= 0}.
tainted(To, Input, Size) :- tainted(From, Input, Size), flow(From, To, Low, High), {Low =< Size, Size =< High}.

finding(Input, Call, Smallest) :-
    sink(Variable, Call),
    source(_, Input),
    aggregate_all(min(Size), ( tainted(Variable, Input, Size), minimize(Size) ), Smallest).

report(File) :-
    findall(row(Input, Call, Size), finding(Input, Call, Size), Rows),
    csv_write_file(File, [row(input, call, 'smallest size')|Rows], [escape_formulas(true)]).

?- finding(Input, Call, Size).
%= Input = query, Call = run_sql, Size = 65
%= Input = cookie, Call = run_sql, Size = 100
%= Input = query, Call = write_page, Size = 0

% The shell is reached only through a flow for short values and then one for long values.
?- tainted(command, _, _).
%= false
?- tmp_file(findings, _File), report(_File), csv_read_file(_File, [_, First|_]).
%= First = row(query,run_sql,65)
