% Applying a goal to the items of lists.

%! maplist(:Goal, As)
%! maplist(:Goal, As, Bs)
%! maplist(:Goal, As, Bs, Cs)
%! maplist(:Goal, As, Bs, Cs, Ds)
%! maplist(:Goal, As, Bs, Cs, Ds, Es)
%! maplist(:Goal, As, Bs, Cs, Ds, Es, Fs)
% Goal holds for the items at each position.
maplist(Goal, As) :- map(As, Goal).
maplist(Goal, As, Bs) :- map(As, Bs, Goal).
maplist(Goal, As, Bs, Cs) :- map(As, Bs, Cs, Goal).
maplist(Goal, As, Bs, Cs, Ds) :- map(As, Bs, Cs, Ds, Goal).
maplist(Goal, As, Bs, Cs, Ds, Es) :- map(As, Bs, Cs, Ds, Es, Goal).
maplist(Goal, As, Bs, Cs, Ds, Es, Fs) :- map(As, Bs, Cs, Ds, Es, Fs, Goal).

map([], _).
map([A|As], Goal) :- call(Goal, A), map(As, Goal).

map([], [], _).
map([A|As], [B|Bs], Goal) :- call(Goal, A, B), map(As, Bs, Goal).

map([], [], [], _).
map([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), map(As, Bs, Cs, Goal).

map([], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :- call(Goal, A, B, C, D), map(As, Bs, Cs, Ds, Goal).

map([], [], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], Goal) :- call(Goal, A, B, C, D, E), map(As, Bs, Cs, Ds, Es, Goal).

map([], [], [], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs], Goal) :-
    call(Goal, A, B, C, D, E, F), map(As, Bs, Cs, Ds, Es, Fs, Goal).

%! foldl(:Goal, As, Start, End)
%! foldl(:Goal, As, Bs, Start, End)
%! foldl(:Goal, As, Bs, Cs, Start, End)
%! foldl(:Goal, As, Bs, Cs, Ds, Start, End)
% Threads a value through `call(Goal, A, ..., Before, After)`, from left to right.
foldl(Goal, As, Start, End) :- fold(As, Goal, Start, End).
foldl(Goal, As, Bs, Start, End) :- fold(As, Bs, Goal, Start, End).
foldl(Goal, As, Bs, Cs, Start, End) :- fold(As, Bs, Cs, Goal, Start, End).
foldl(Goal, As, Bs, Cs, Ds, Start, End) :- fold(As, Bs, Cs, Ds, Goal, Start, End).

fold([], _, End, End).
fold([A|As], Goal, Start, End) :- call(Goal, A, Start, Next), fold(As, Goal, Next, End).

fold([], [], _, End, End).
fold([A|As], [B|Bs], Goal, Start, End) :- call(Goal, A, B, Start, Next), fold(As, Bs, Goal, Next, End).

fold([], [], [], _, End, End).
fold([A|As], [B|Bs], [C|Cs], Goal, Start, End) :- call(Goal, A, B, C, Start, Next), fold(As, Bs, Cs, Goal, Next, End).

fold([], [], [], [], _, End, End).
fold([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Start, End) :-
    call(Goal, A, B, C, D, Start, Next), fold(As, Bs, Cs, Ds, Goal, Next, End).

%! include(:Test, List, Kept)
%! exclude(:Test, List, Kept)
%! partition(:Test, List, Passed, Failed)
% Divides List by whether `call(Test, Item)` holds.
include(Test, List, Kept) :- divide(List, Test, Kept, _).
exclude(Test, List, Kept) :- divide(List, Test, _, Kept).
partition(Test, List, Passed, Failed) :- divide(List, Test, Passed, Failed).

divide([], _, [], []).
divide([Item|List], Test, Passed, Failed) :-
    (   call(Test, Item) -> Passed = [Item|More], divide(List, Test, More, Failed)
    ;   Failed = [Item|More], divide(List, Test, Passed, More)
    ).

%! partition(:Compare, List, Less, Equal, Greater)
% Divides List by the order that `call(Compare, Item, Order)` gives.
partition(_, [], [], [], []).
partition(Compare, [Item|List], Less, Equal, Greater) :-
    call(Compare, Item, Order),
    (   Order == (<) -> Less = [Item|More], partition(Compare, List, More, Equal, Greater)
    ;   Order == (=) -> Equal = [Item|More], partition(Compare, List, Less, More, Greater)
    ;   Order == (>), Greater = [Item|More], partition(Compare, List, Less, Equal, More)
    ).

%! convlist(:Goal, As, Bs)
% Like maplist/3, but leaves out the items for which Goal fails.
convlist(_, [], []).
convlist(Goal, [A|As], Bs) :- ( call(Goal, A, B) -> Bs = [B|More] ; Bs = More ), convlist(Goal, As, More).

%! scanl(:Goal, As, Start, Values)
%! scanl(:Goal, As, Bs, Start, Values)
%! scanl(:Goal, As, Bs, Cs, Start, Values)
%! scanl(:Goal, As, Bs, Cs, Ds, Start, Values)
% Like foldl/4. Values holds Start and each later value.
scanl(Goal, As, Start, [Start|Values]) :- scan(As, Goal, Start, Values).
scanl(Goal, As, Bs, Start, [Start|Values]) :- scan(As, Bs, Goal, Start, Values).
scanl(Goal, As, Bs, Cs, Start, [Start|Values]) :- scan(As, Bs, Cs, Goal, Start, Values).
scanl(Goal, As, Bs, Cs, Ds, Start, [Start|Values]) :- scan(As, Bs, Cs, Ds, Goal, Start, Values).

scan([], _, _, []).
scan([A|As], Goal, Before, [After|Values]) :- call(Goal, A, Before, After), scan(As, Goal, After, Values).

scan([], [], _, _, []).
scan([A|As], [B|Bs], Goal, Before, [After|Values]) :- call(Goal, A, B, Before, After), scan(As, Bs, Goal, After, Values).

scan([], [], [], _, _, []).
scan([A|As], [B|Bs], [C|Cs], Goal, Before, [After|Values]) :-
    call(Goal, A, B, C, Before, After), scan(As, Bs, Cs, Goal, After, Values).

scan([], [], [], [], _, _, []).
scan([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Before, [After|Values]) :-
    call(Goal, A, B, C, D, Before, After), scan(As, Bs, Cs, Ds, Goal, After, Values).
