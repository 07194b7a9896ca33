% The peer of main.cc, with the same script and output. Arguments: RULES EDGES SCRIPT SECONDS.
% Once the questions have taken SECONDS, it stops and reports those that it has answered.
:- use_module(library(aggregate)).
:- use_module(library(time)).
:- dynamic([edge/2], [incremental(true)]).
:- dynamic step/1.
:- initialization(main, main).

main([Rules, Edges, Script, Seconds]) :-
    atom_number(Seconds, Limit),
    timed(load_seconds, load(Rules, Edges)),
    forall(term_in(Script, Step), assertz(step(Step))),
    timed(seconds, catch(call_with_time_limit(Limit, forall(step(Next), take(Next))), time_limit_exceeded, true)).

% A first call builds its index, which is part of loading.
load(Rules, Edges) :-
    consult(Rules), forall(term_in(Edges, Edge), assertz(Edge)), ignore(edge(0, _)), ignore(edge(0, 0)).

term_in(File, Term) :- read_file_to_terms(File, Terms, []), member(Term, Terms).

timed(Name, Goal) :-
    get_time(Start), call(Goal), get_time(End), Seconds is End - Start, format("~w ~6f~n", [Name, Seconds]).

take(ask(A)) :- aggregate_all(count, needs(A, _), Count), sig_atomic(format("answers ~d~n", [Count])).
take(delete(A, B)) :- retract(edge(A, B)).
take(restore(A, B)) :- assertz(edge(A, B)).
