new(L,home,N) :- given(L,"of",O), given(O,"by",C), given(C,"in",T), given(T,"within",N),
                 given(L,"from",S), given(S,"at",N).
derived(N) :- N = #count { S,P,O : new(S,P,O) }.
#show derived/1.
