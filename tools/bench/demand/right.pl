:- table needs/2 as incremental.
needs(A, B) :- edge(A, B).
needs(A, C) :- edge(A, B), needs(B, C).
