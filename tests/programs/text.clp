% Characters, format/2 and text.
error(Goal, Formal) :- catch(Goal, error(Formal, _), true).

?- char_type('_', alpha).
%= false
?- char_type(a, to_lower(A)), char_type(B, to_lower('A')), char_type('A', to_upper(C)), char_type(D, to_upper(a)).
%= A = 'A', B = a, C = a, D = 'A'
?- char_type('A', upper(A)), char_type(B, upper(a)), code_type(C, lower('A')), \+ char_type('A', to_lower(a)).
%= A = a, B = 'A', C = 97
?- char_type(A, digit(5)), char_type(B, xdigit(11)), char_type('F', xdigit(C)), char_type('(', paren(D)).
%= A = '5', B = b, C = 15, D = ')'
?- findall(_Char, char_type(_Char, period), Chars), findall(_Type, char_type(+, _Type), Types).
%= Chars = [!,'.',?], Types = [prolog_symbol,ascii,print,graph,punct,to_lower(+),to_upper(+)]
?- error(char_type(_, _), A), error(char_type(a, vowel), B), code_type(-1, end_of_file).
%= A = instantiation_error, B = type_error(char_type,vowel)
?- format(atom(A), '~w~t~w~t~w~t~w~t~w~15|', [p, q, r, s, t]), format(atom(B), 'a\tb~`.t~12|c', []).
%= A = 'p  q  r   s   t', B = 'a\tb....c'
?- format(atom(A), '~I ~2I ~:d ~d ~E', [1000000, -12345, 12, 1 + 2, 1.5]).
%= A = '1_000_000 -1_23_45 12 3 1.500000E+00'
?- format(atom(A), 'a~@b~W', [write(x), f('Y'), [quoted(true)]]).
%= A = 'axbf(\'Y\')'
?- format(atom(_), '~@', [fail]).
%= false
?- catch(format(atom(_), '~@', [throw(ball)]), Ball, true).
%= Ball = ball
?- X = {}(a).
%= X = {a}
?- string_lines("a\nb\n", Lines), string_lines(Text, [a, b]).
%= Lines = ["a","b"], Text = "a\nb\n"
?- dedent_lines("  a\n   b\n", A, []), indent_lines("> ", "a\n\nb", B), interpolate_string("{X} {Y,two}", C, ['X' = 1], []).
%= A = "a\n b\n", B = "> a\n\n> b", C = "1 two"
?- string_bytes("é€", Bytes, utf8), string_bytes(Text, Bytes, utf8).
%= Bytes = [195,169,226,130,172], Text = "é€"
?- atomics_to_string([a, 1], -, A), sub_atom_icasechk('ABC', B, b), atom_length([a, b], C), upcase_atom(ßa, D).
%= A = "a-1", B = 1, C = 2, D = ßA
?- swritef(Text, '%w|%4r|%4l|', [a, b, c]).
%= Text = "a|   b|c   |"
?- term_string(Term, "f(X)", [variable_names([Name = 1])]).
%= Term = f(1), Name = 'X'
