% Every parse of some English sentences, with agreement, relative clauses and gaps, and a logical form for each.
rounds(60).
run(Count) :- findall(Form, ( example(Words), utterance(Form, Words, []) ), Forms), length(Forms, Count).

example([every, student, that, the, professor, likes, reads, a, book, about, logic, in, the, library, on, the, hill]).
example([which, old, book, does, the, young, student, in, the, garden, give, to, a, professor, with, a, telescope]).
example([the, dogs, that, chase, the, cats, that, sleep, see, some, birds, and, a, cat, near, the, house, in, the, garden]).
example([does, john, think, that, mary, gives, the, red, book, on, the, table, to, every, student, who, sleeps]).
example([mary, sees, the, man, with, a, telescope, on, the, hill, near, the, house, in, the, garden, with, the, dogs]).

utterance(claim(F)) --> sentence(F, none-none).
utterance(query(F)) --> auxiliary(N), noun_phrase(N, X, P, F, none-none), verb_phrase(base, X, P, none-none).
utterance(which(Y, R, F)) -->
    [which], nominal(_, Y, R), auxiliary(N), noun_phrase(N, X, P, F, none-none), verb_phrase(base, X, P, gap(Y)-none).

auxiliary(singular) --> [does].
auxiliary(plural) --> [do].

sentence(F, G0-G) --> noun_phrase(N, X, P, F, G0-G1), verb_phrase(N, X, P, G1-G).

noun_phrase(_, X, P, P, gap(X)-none) --> [].
noun_phrase(N, X, P, F, G-G) --> simple_phrase(N, X, P, F).
noun_phrase(plural, X, P, both(X, Y, F1, Z, F2, P), G-G) --> simple_phrase(_, Y, true, F1), [and], simple_phrase(_, Z, true, F2).

simple_phrase(singular, Name, P, P) --> [Name], { word(Name, name) }.
simple_phrase(N, X, P, quantified(Q, X, R, P)) --> [W], { word(W, determiner(N, Q)) }, nominal(N, X, R0), modifiers(N, X, R0, R).

nominal(N, X, and(is(X, W), R)) --> [W], { word(W, adjective) }, nominal(N, X, R).
nominal(N, X, is(X, Root)) --> [W], { word(W, noun(N, Root)) }.

modifiers(_, _, R, R) --> [].
modifiers(N, X, R0, R) --> prepositional(X, P), modifiers(N, X, and(R0, P), R).
modifiers(N, X, R, and(R, P)) --> [W], { word(W, relative) }, ( verb_phrase(N, X, P, none-none) ; subject_first(P, X) ).

subject_first(F, Y) --> noun_phrase(N, X, P, F, none-none), verb_phrase(N, X, P, gap(Y)-none).

prepositional(X, F) --> [W], { word(W, preposition) }, noun_phrase(_, Y, related(W, X, Y), F, none-none).

verb_phrase(N, X, F, G) --> [W], { word(W, verb(Form, Frame, Root)), agrees(N, Form) }, complements(Frame, Root, E, X, F0, G), adjuncts(E, F0, F).

agrees(singular, third).
agrees(plural, plain).
agrees(base, plain).

complements(alone, Root, E, X, event(E, Root, [X]), G-G) --> [].
complements(object, Root, E, X, F, G) --> noun_phrase(_, Y, event(E, Root, [X, Y]), F, G).
complements(transfer, Root, E, X, F, G0-G) --> noun_phrase(_, Y, P, F, G0-G1), [to], noun_phrase(_, Z, event(E, Root, [X, Y, Z]), P, G1-G).
complements(clause, Root, E, X, event(E, Root, [X, F]), G) --> [that], sentence(F, G).

adjuncts(_, F, F) --> [].
adjuncts(E, F0, F) --> prepositional(E, P), adjuncts(E, and(F0, P), F).

word(a, determiner(singular, some)).  word(every, determiner(singular, all)).  word(some, determiner(_, some)).
word(the, determiner(_, the)).  word(john, name).  word(mary, name).  word(logic, name).
word(old, adjective).  word(young, adjective).  word(red, adjective).  word(that, relative).  word(who, relative).
word(about, preposition).  word(in, preposition).  word(on, preposition).  word(with, preposition).  word(near, preposition).
word(student, noun(singular, student)).  word(professor, noun(singular, professor)).  word(book, noun(singular, book)).
word(book, verb(plain, object, book)).  word(library, noun(singular, library)).  word(hill, noun(singular, hill)).
word(garden, noun(singular, garden)).  word(telescope, noun(singular, telescope)).  word(dogs, noun(plural, dog)).
word(cats, noun(plural, cat)).  word(cat, noun(singular, cat)).  word(birds, noun(plural, bird)).  word(man, noun(singular, man)).
word(house, noun(singular, house)).  word(house, verb(plain, object, house)).  word(table, noun(singular, table)).
word(likes, verb(third, object, like)).  word(reads, verb(third, object, read)).  word(reads, verb(third, alone, read)).
word(give, verb(plain, transfer, give)).  word(gives, verb(third, transfer, give)).  word(chase, verb(plain, object, chase)).
word(sleep, verb(plain, alone, sleep)).  word(sleeps, verb(third, alone, sleep)).  word(see, verb(plain, object, see)).
word(sees, verb(third, object, see)).  word(think, verb(plain, clause, think)).
