paid(O) :- given(O,"paid",_).
owed(O,C) :- given(O,"by",C), not paid(O).
owes(C) :- owed(_,C).
new(O,owed,C) :- owed(O,C).
new(C,risk,T) :- given(C,"in",T), #count { O : owed(O,C) } > 3.
new(C,clear,T) :- given(C,"in",T), not owes(C).
derived(N) :- N = #count { S,P,O : new(S,P,O) }.
#show derived/1.
