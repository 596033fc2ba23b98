% CSV and JSON.
:- use_module(library(csv)).
:- use_module(library(http/json)).
:- dynamic t/2.

saved(Text, File) :- tmp_file(test, File), open(File, write, Out), write(Out, Text), close(Out).
rows(Text, Options, Rows) :- string_codes(Text, Codes), phrase(csv(Rows, Options), Codes).
facts(Text, Options, Facts) :- retractall(t(_, _)), saved(Text, File), load_facts(File, t, Options), findall(A-B, t(A, B), Facts).
line_of_error(Goal, Line) :- catch(Goal, error(_, Place), arg(2, Place, Line)).

?- rows("a, 1,\"2\",-3.5,\r\n\"x\"\"\ny\",\",\",b\"c,,0x10\n\n", [], R).
%= R = [row(a,' 1',2,-3.5,''),row('x"\ny',',','b"c','',16)]
?- rows("# note\n\nA; \"b;\" ;1", [separator(0';), strip(true), convert(false), case(down), functor(r), arity(N), skip_header(#)], R).
%= N = 3, R = [r(a,'b;','1')]
?- line_of_error(rows("a,b\nc\n", [], _), Line), rows("a,b\nc\n", [match_arity(false)], R).
%= Line = 2, R = [row(a,b),row(c)]
?- phrase(csv([row(a, "x,y", 'q"', -1, '=1+1')]), _Codes), string_codes(Text, _Codes).
%= Text = "a,\"x,y\",\"q\"\"\",-1,=1+1\r\n"
?- csv_write_stream(atom(A), [row('=1+1', -1, '-1', '@a', "+b", 'a=b')], [escape_formulas(true)]).
%= A = '\'=1+1,-1,\'-1,\'@a,\'+b,a=b\r\n'
?- tmp_file(test, _F), csv_write_file(_F, [row(a, 1), row(b, 2)]), csv_read_file_row(_F, Row, [line(N)]).
%= Row = row(a,1), N = 1
%= Row = row(b,2), N = 2
?- open_string("a,1\nrest", _S), csv_options(_O, []), csv_read_row(_S, Row, _O), read_line_to_string(_S, Rest), csv_read_row(_S, End, _O).
%= Row = row(a,1), Rest = "rest", End = end_of_file

?- facts("007,+1\n-2,1.5\n1E+3,12E3\n0x1,123456789012345678901234567890\n", [], F).
%= F = ['007'-'+1',-2-1.5,1000.0-'12E3','0x1'-123456789012345678901234567890]
?- facts("Title\nname;size\n a ;1,5\n;\n", [skip(1), header(true), decimal(',')], F).
%= F = [a-1.5]
?- facts("name,size,\na,1,\n", [header(true)], F), line_of_error(facts("Title,,\nname,size,\n", [header(true)], _), Line).
%= F = [a-1], Line = 1
?- line_of_error(facts("a;1\nb;1,5\n", [], _), A), line_of_error(facts("a,1\n\nb,\"2\nc,\"3\"\n", [], _), B).
%= A = 2, B = 3
?- retractall(t(_, _)), assertz(t(own, 0)), saved("a,1\n", _F), load_facts(_F, t), load_facts(_F, t), findall(X, t(X, _), Once),
   csv_write_file(_F, [row(b, 1), row(c)]), \+ catch(load_facts(_F, t), _, fail), findall(X, t(X, _), Kept).
%= Once = [own,a], Kept = [own,a]

?- atom_json_term('{"a": [1, -2.5e1, "x\\u00e9", true, null, {}], "a": -123456789012345678901234567890}', T, []).
%= T = json([a=[1,-25.0,xé,@(true),@(null),json([])],a= -123456789012345678901234567890])
?- atom_json_term('{"$serde_json::private::Number": "1"}', T, [value_string_as(string)]).
%= T = json(['$serde_json::private::Number'="1"])
?- open_string("1 [null]\"a\" ", _S), json_read(_S, A), json_read(_S, B, [null(nil)]), json_read(_S, C), json_read(_S, D, [end_of_file(end)]).
%= A = 1, B = [nil], C = a, D = end
?- line_of_error(atom_json_term('[1,\n2,\n]', _, []), Line).
%= Line = 3
?- atom_json_term(A, json([a = [1, true, @(true), '12'], b-json([c(1r2)]), d = [], e = #(f(x))]), [width(0)]).
%= A = '{"a": [1, "true", true, "12" ], "b": {"c":0.5}, "d": [], "e":"f(x)"}'
?- atom_json_term(S, json([a = [1, 2], b = 3]), [width(16), as(string)]).
%= S = "{\n  \"a\": [1, 2 ],\n  \"b\":3\n}"
?- is_json_term([1]), \+ is_json_term(f(x)), \+ is_json_term([_]).
%= true
?- format(atom(_A), "~*c~*c", [50000, 0'[, 50000, 0']]), atom_json_term(_A, _T, []), atom_json_term(_B, _T, [width(0)]),
   atom_json_term(_B, _U, []), _T == _U.
%= true
?- format(atom(_A), "~*c", [1000000, 0'[]), catch(atom_json_term(_A, _, []), error(syntax_error(_), _), true).
%= true
