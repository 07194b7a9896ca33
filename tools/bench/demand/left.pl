:- table needs/2 as incremental.
needs(A, B) :- edge(A, B).
needs(A, C) :- needs(A, B), edge(B, C).
