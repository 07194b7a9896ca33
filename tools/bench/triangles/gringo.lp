link(A,B) :- given(A,"link",B).
new(A,t,B) :- link(A,B), link(B,C), link(C,A).
derived(N) :- N = #count { S,P,O : new(S,P,O) }.
#show derived/1.
