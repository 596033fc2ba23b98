% Directed graphs, as ordered lists of Vertex-Successors with the successors an ordered set.

%! vertices_edges_to_ugraph(Vertices, Edges, Graph)
% Graph has these vertices, and each edge `From-To` with its ends.
vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    pairs_keys_values(Edges, Sources, Targets), append([Vertices, Sources, Targets], All), sort(All, Sorted),
    sort(Edges, Ordered), group_pairs_by_key(Ordered, Groups), graph_rows(Sorted, Groups, Graph).

graph_rows([], _, []).
graph_rows([Vertex|Vertices], Groups, [Vertex-Next|Graph]) :-
    ( Groups = [Own-Next|Rest], Own == Vertex -> true ; Next = [], Rest = Groups ), graph_rows(Vertices, Rest, Graph).

%! vertices(Graph, Vertices)
%! edges(Graph, Edges)
% The parts of Graph, in order.
vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).
edges([], []).
edges([Vertex-Next|Graph], Edges) :- graph_edges(Next, Vertex, Edges, Rest), edges(Graph, Rest).

graph_edges([], _, Tail, Tail).
graph_edges([To|Next], From, [From-To|Edges], Tail) :- graph_edges(Next, From, Edges, Tail).

%! add_vertices(Graph, Vertices, Changed)
%! add_edges(Graph, Edges, Changed)
%! del_edges(Graph, Edges, Changed)
% Changed is Graph with or without these.
add_vertices(Graph, New, Changed) :-
    vertices(Graph, Old), append(Old, New, Vertices), edges(Graph, Edges), vertices_edges_to_ugraph(Vertices, Edges, Changed).
add_edges(Graph, New, Changed) :-
    vertices(Graph, Vertices), edges(Graph, Old), append(Old, New, Edges), vertices_edges_to_ugraph(Vertices, Edges, Changed).
del_edges(Graph, Dropped, Changed) :-
    vertices(Graph, Vertices), edges(Graph, Old), sort(Dropped, Set), ord_subtract(Old, Set, Edges),
    vertices_edges_to_ugraph(Vertices, Edges, Changed).

%! neighbours(Vertex, Graph, Successors)
%! neighbors(Vertex, Graph, Successors)
% The ends of the edges from Vertex.
neighbours(Vertex, Graph, Successors) :- member(Own-Next, Graph), Own == Vertex, !, Successors = Next.
neighbors(Vertex, Graph, Successors) :- neighbours(Vertex, Graph, Successors).

%! transpose_ugraph(Graph, Reversed)
% Reversed has each edge the other way round.
transpose_ugraph(Graph, Reversed) :-
    vertices(Graph, Vertices), edges(Graph, Edges), transpose_pairs(Edges, Flipped), vertices_edges_to_ugraph(Vertices, Flipped, Reversed).

%! reachable(Vertex, Graph, Vertices)
% Vertices is the ordered set of those that a path from Vertex reaches, itself included.
reachable(Vertex, Graph, Vertices) :- list_to_assoc(Graph, Table), graph_reach([Vertex], Table, Vertices).

graph_reach(Starts, Table, Vertices) :- empty_assoc(None), graph_visit(Starts, Table, None, Seen), assoc_to_keys(Seen, Vertices).

graph_visit([], _, Seen, Seen).
graph_visit([Vertex|Pending], Table, Seen0, Seen) :-
    (   get_assoc(Vertex, Seen0, _) -> graph_visit(Pending, Table, Seen0, Seen)
    ;   put_assoc(Vertex, Seen0, true, Seen1), get_assoc(Vertex, Table, Next), append(Next, Pending, More),
        graph_visit(More, Table, Seen1, Seen)
    ).

%! transitive_closure(Graph, Closure)
% Closure has an edge for each path of Graph.
transitive_closure(Graph, Closure) :- list_to_assoc(Graph, Table), graph_closure(Graph, Table, Closure).

graph_closure([], _, []).
graph_closure([Vertex-Next|Graph], Table, [Vertex-All|Closure]) :- graph_reach(Next, Table, All), graph_closure(Graph, Table, Closure).

%! top_sort(Graph, Vertices)
% Vertices has each before its successors. Fails if Graph has a cycle.
top_sort(Graph, Vertices) :-
    transpose_ugraph(Graph, Reversed), graph_degrees(Reversed, Degrees, Sources),
    list_to_assoc(Degrees, Waiting), list_to_assoc(Graph, Table),
    graph_order(Sources, Table, Waiting, Order), same_length(Graph, Order), Vertices = Order.

graph_degrees([], [], []).
graph_degrees([Vertex-Before|Graph], [Vertex-Degree|Degrees], Sources) :-
    length(Before, Degree), ( Degree =:= 0 -> Sources = [Vertex|Rest] ; Sources = Rest ), graph_degrees(Graph, Degrees, Rest).

graph_order([], _, _, []).
graph_order([Vertex|Ready], Table, Waiting0, [Vertex|Order]) :-
    get_assoc(Vertex, Table, Next), graph_release(Next, Waiting0, Waiting, Ready, More), graph_order(More, Table, Waiting, Order).

graph_release([], Waiting, Waiting, Ready, Ready).
graph_release([Vertex|Next], Waiting0, Waiting, Ready0, Ready) :-
    get_assoc(Vertex, Waiting0, Degree), Less is Degree - 1, put_assoc(Vertex, Waiting0, Less, Waiting1),
    ( Less =:= 0 -> Ready1 = [Vertex|Ready0] ; Ready1 = Ready0 ),
    graph_release(Next, Waiting1, Waiting, Ready1, Ready).

%! del_vertices(Graph, Vertices, Changed)
% Changed is Graph without these vertices and their edges.
del_vertices(Graph, Dropped, Changed) :- sort(Dropped, Set), convlist('$library':graph_row_without(Set), Graph, Changed).

graph_row_without(Dropped, Vertex-Next, Vertex-Kept) :- \+ ord_memberchk(Vertex, Dropped), ord_subtract(Next, Dropped, Kept).

%! ugraph_union(A, B, Union)
%! compose(A, B, Composed)
% Union has the edges of both. Composed has an edge for each edge of A that is followed by one of B.
ugraph_union(A, B, Union) :- vertices(B, Vertices), edges(B, Edges), add_vertices(A, Vertices, Wider), add_edges(Wider, Edges, Union).
compose(A, B, Composed) :-
    vertices(B, Vertices), add_vertices(A, Vertices, Wider), list_to_assoc(B, Table),
    maplist('$library':graph_row_through(Table), Wider, Composed).

graph_row_through(Table, Vertex-Next, Vertex-Ends) :- convlist('$library':graph_row(Table), Next, Rows), ord_union(Rows, Ends).

graph_row(Table, Vertex, Next) :- get_assoc(Vertex, Table, Next).

%! complement(Graph, Complement)
% Complement has the edges between different vertices that Graph lacks.
complement(Graph, Complement) :- vertices(Graph, All), maplist('$library':graph_row_lacking(All), Graph, Complement).

graph_row_lacking(All, Vertex-Next, Vertex-Others) :- ord_add_element(Next, Vertex, Present), ord_subtract(All, Present, Others).

%! top_sort(Graph, Tail, Vertices)
% Like top_sort/2, with Tail after the vertices.
top_sort(Graph, Tail, Vertices) :- top_sort(Graph, Sorted), append(Sorted, Tail, Vertices).

%! connect_ugraph(Graph, Start, Connected)
% Connected adds a vertex Start, which sorts before the others and has an edge to each.
connect_ugraph([], 0, []).
connect_ugraph([First-Successors|Graph], Start, [Start-Vertices, First-Successors|Graph]) :-
    vertices([First-Successors|Graph], Vertices), ( number(First) -> Start is First - 1 ; Start = -1 ).
