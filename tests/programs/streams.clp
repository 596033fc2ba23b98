% Streams on temporary files and strings.

saved(Text, Options, File) :- tmp_file(test, File), open(File, write, Out, Options), write(Out, Text), close(Out).
opened(Text, Options, In) :- saved(Text, [], File), open(File, read, In, Options).
bytes(File, Bytes) :- read_file_to_codes(File, Bytes, [type(binary)]).
terms(Text, Terms) :- open_string(Text, In), all_terms(In, Terms).
all_terms(In, Terms) :-
    catch(read(In, Term), error(syntax_error(_), stream(_, Line, _, _)), Term = bad(Line)),
    ( Term == end_of_file -> Terms = [] ; Terms = [Term|Rest], all_terms(In, Rest) ).
formal(Goal, Formal) :- catch(( Goal, Formal = none ), error(Formal, _), true).

?- opened("aé\n", [], _S), peek_char(_S, A), get_char(_S, B), get_code(_S, C), get_char(_S, _), peek_code(_S, D), get_char(_S, E).
%= A = a, B = a, C = 233, D = -1, E = end_of_file
?- opened("a", [eof_action(error)], _S), get_char(_S, _), stream_property(_S, end_of_stream(A)), get_char(_S, _),
   stream_property(_S, end_of_stream(B)), formal(get_char(_S, _), permission_error(input, C, _)).
%= A = at, B = past, C = past_end_of_stream
?- opened("é", [type(binary)], _S), peek_byte(_S, A), get_byte(_S, _), get_byte(_S, B), at_end_of_stream(_S), get_byte(_S, C).
%= A = 195, B = 169, C = -1
?- member(_E, [utf8, utf16le, utf16be]), saved("é😀", [encoding(_E), bom(true)], _F), bytes(_F, Bytes), read_file_to_string(_F, S, []).
%= Bytes = [239,187,191,195,169,240,159,152,128], S = "é😀"
%= Bytes = [255,254,233,0,61,216,0,222], S = "é😀"
%= Bytes = [254,255,0,233,216,61,222,0], S = "é😀"
?- saved("€é", [encoding(windows_1252)], _F), bytes(_F, B), read_file_to_string(_F, S, [encoding(windows_1252)]),
   catch(read_file_to_string(_F, _, []), error(syntax_error(_), file(_F, Line, _, _)), true).
%= B = [128,233], S = "€é", Line = 1
?- formal(saved("€", [encoding(iso_latin_1)], _), E).
%= E = representation_error(encoding)
?- saved("one\n", [], _F), open(_F, append, _S, [alias(log)]), format(log, "~w~t~6|~w~n", [two, x]), close(log),
   \+ is_stream(log), read_file_to_string(_F, Text, []).
%= Text = "one\ntwo   x\n"
?- saved("kept", [], _F), formal(open(_F, write, _, [encoding(absent)]), E), read_file_to_string(_F, Text, []).
%= E = domain_error(encoding,absent), Text = "kept"

?- formal(open('/absent/file', read, _), A), formal(open(f, sideways, _), B), formal(open(_, read, _), C).
%= A = existence_error(source_sink,'/absent/file'), B = domain_error(io_mode,sideways), C = instantiation_error
?- formal(get_char(user_output, _), A), formal(nl(user_input), B), formal(nl(absent), C), formal(close(1), D).
%= A = permission_error(input,stream,user_output), B = permission_error(output,stream,user_input), C = existence_error(stream,absent), D = domain_error(stream_or_alias,1)
?- open_string("", _S), close(_S), formal(get_char(_S, _), existence_error(Kind, _)).
%= Kind = stream

?- terms("a. 'b. '. \"c. \". 0'.. 0''. 0'''. 16'ff. '\\x41\\'. 'it''s. '. /* d. */ e.% f. \n1.5. x =.. y.", T).
%= T = [a,'b. ',"c. ",46,39,39,255,'A','it\'s. ',e,1.5,x=..y]
% Asking for the variables' names rules out the shortcut for plain terms.
?- forall(member(_Text, ["f(X, [a, -1, -0.0|X], _, _, 'é b', \"s\", [], '[]', [ ], 007).", "f(dynamic, table).", "- 1.", "-1.", "f(-).",
       "1.5e3.", "1.0Inf.", "1r2.", "0'a.", "a- 1.", "'[|]'(a, b).", "'{}'(a).", "f (a).", "f().", "[a|b|c].", "X(a).", "'a''b'.", "aé.",
       "'.'(a, b).", "forall(X, p(X)).", "fd{a}.", "99999999999999999999.", "-.5.", "[a,].", "a"]),
     ( terms(_Text, [_Short]), open_string(_Text, _S), catch(read_term(_S, _Full, [variable_names(_)]), _, _Full = bad(1)), _Short =@= _Full )).
%= true
?- terms("a.\nb c.\n'open.\nd.\ne", T).
%= T = [a,bad(2),bad(3),d,bad(5)]
?- open_string("\nf(X, Y, _, X). rest", _S), read_term(_S, T, [variable_names(N), singletons(S), term_position(_P)]),
   stream_position_data(line_count, _P, Line), read_line_to_string(_S, Rest).
%= T = f(_A,_B,_C,_A), N = ['X'=_A,'Y'=_B], S = ['Y'=_B], Line = 2, Rest = " rest"
?- opened("a.\nb.\n", [], _S), read(_S, _), stream_property(_S, position(_P)), read(_S, A), set_stream_position(_S, _P),
   read(_S, B), line_count(_S, Line), seek(_S, -3, eof, Byte), get_char(_S, C).
%= A = b, B = b, Line = 2, Byte = 3, C = b

?- open_string("a\r\n\nb", _S), read_line_to_string(_S, A), read_line_to_codes(_S, B), read_line_to_codes(_S, C, D), read_line_to_string(_S, E).
%= A = "a", B = [], C = [98], D = [], E = end_of_file
?- open_string(" a , bcd", _S), read_string(_S, ",", " ", Sep, A), read_string(_S, 2, B), read_string(_S, N, C).
%= Sep = 44, A = "a", B = " b", N = 2, C = "cd"
?- saved("a(1). b.", [], _F), read_file_to_terms(_F, T, []), phrase_from_file(( "a(", [C], remainder(_) ), _F).
%= T = [a(1),b], C = 49

?- with_output_to(atom(A), ( current_output(_S), write(_S, a), with_output_to(atom(B), ( write(b), write(_S, c) )),
   open_string("d", _In), copy_stream_data(_In, current_output) )), current_output(After).
%= A = acd, B = b, After = user_output
?- format(codes(Codes, Tail), "~a", a), with_output_to(string(S), ( current_output(_S), portray_clause(_S, f(_)), print(_S, 'A') )).
%= Codes = [97|Tail], S = "f(_).\n'A'"
?- tmp_file(test, _F), tell(_F), write('a. b'), tell(user), tell(_F), put(0'c), told, telling(Out), append(_F), write(d), told,
   see(_F), read(T), get(C), skip(c), get0(D), seen, seeing(In).
%= Out = user, T = a, C = 98, D = 100, In = user

?- file_base_name('/a/b/', A), file_directory_name('/a/b/', B), file_directory_name(a, C), file_name_extension(D, E, 'a.b/c.d.e'),
   file_name_extension('a.pl', pl, F), directory_file_path(a, b, G), absolute_file_name('/a/../b/./c', H).
%= A = b, B = '/a', C = '.', D = 'a.b/c.d', E = e, F = 'a.pl', G = 'a/b', H = '/b/c'
?- tmp_file(test, _D), directory_file_path(_D, 'x/y', _Deep), make_directory_path(_Deep), working_directory(_Old, _D),
   open('a.txt', write, _S), write(_S, abc), close(_S), copy_file('a.txt', x), copy_file('a.txt', '.'), rename_file('a.txt', 'b.txt'),
   size_file('b.txt', Size), directory_files('.', Names), expand_file_name('*/*.{txt,pl}', Found),
   absolute_file_name(b, _B, [extensions([txt]), access(read)]), delete_file(_B), \+ exists_file('b.txt'),
   working_directory(_, _Old), delete_directory_and_contents(_D), \+ exists_directory(_D).
%= Size = 3, Names = ['.',..,'b.txt',x], Found = ['x/a.txt']
?- tmp_file_stream(text, _F, _S), write(_S, a), close(_S), access_file(_F, read), size_file(_F, Size).
%= Size = 1

?- setenv(consort_test, 1), getenv(consort_test, V), unsetenv(consort_test), \+ getenv(consort_test, _).
%= V = '1'
?- create_prolog_flag(own, 1, []), create_prolog_flag(own, 2, [keep(true)]), current_prolog_flag(own, A),
   set_prolog_flag(bounded, true), current_prolog_flag(bounded, B), \+ current_prolog_flag(absent, _).
%= A = 1, B = false
?- argv_options(['--max-size=3', '-v', '--no-x', a, '--', '-b'], P, O).
%= P = [a,'-b'], O = [max_size(3),v(true),x(false)]
