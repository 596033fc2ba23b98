% Grammar rules that take grammar rules. Each takes the list and its rest as its last two arguments.

%! sequence(:Element, Items, List, Rest)
%! sequence(:Element, :Separator, Items, List, Rest)
%! sequence(:Start, :Element, :Separator, :End, Items, List, Rest)
% `call(Element, Item)` for each of Items, the longest match first. After a separator an element must follow. The last
% form commits to its first match.
sequence(Element, [Item|Items]) --> call(Element, Item), sequence(Element, Items).
sequence(_, []) --> [].
sequence(Element, Separator, [Item|Items]) -->
    call(Element, Item),
    ( Separator, { Items = [_|_] } -> !, sequence(Element, Separator, Items) ; { Items = [] } ).
sequence(_, _, []) --> [].
sequence(Start, Element, Separator, End, Items) --> Start, sequence(Element, Separator, Items), End, !.

%! optional(:Match, :Default, List, Rest)
% The first way to match Match, or else Default.
optional(Match, Default) --> ( Match -> [] ; Default ).

%! foreach(:Generator, :Element, List, Rest)
%! foreach(:Generator, :Element, :Separator, List, Rest)
% Element for each solution of Generator, with Separator between them.
foreach(Generator, Element) --> foreach(Generator, Element, []).
foreach(Generator, Element, Separator) -->
    { term_variables(Generator, Bound), term_variables(Bound-Element, All), append(Bound, Shared, All),
      findall(Shared-Element, Generator, Copies) },
    each_copy(Copies, Shared, [], Separator).

each_copy([], _, _, _) --> [].
each_copy([Shared-Element|Copies], Shared, Before, Separator) --> Before, Element, each_copy(Copies, Shared, Separator, Separator).
