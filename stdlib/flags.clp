% Flags, and what a script knows of its command line.

%! current_prolog_flag(Flag, Value)
% Reads `double_quotes`, `occurs_check`, `bounded`, `max_integer` or `min_integer`.
current_prolog_flag(double_quotes, Value) :- '$double_quotes'(Value).
current_prolog_flag(occurs_check, true).
current_prolog_flag(bounded, false).
current_prolog_flag(max_integer, 9223372036854775807).
current_prolog_flag(min_integer, -9223372036854775808).
