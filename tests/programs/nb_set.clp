?- empty_nb_set(_Set), forall(member(_X, [b, a, b, f(_), f(_)]), add_nb_set(_X, _Set)), size_nb_set(_Set, Size).
%= Size = 3
?- empty_nb_set(_Set), forall(between(1, 1000, _N), ( _M is _N mod 300, add_nb_set(_M, _Set) )), nb_set_to_list(_Set, _List), numlist(0, 299, _List).
%= true
?- empty_nb_set(_Set), add_nb_set(a, _Set, First), add_nb_set(a, _Set, Second), \+ add_nb_set(a, _Set, true), gen_nb_set(_Set, Member).
%= First = true, Second = false, Member = a
