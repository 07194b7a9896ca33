:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- chr_constraint answer(+int).
:- dynamic limit/1.

answer(Count) <=> limit(Limit), Count < Limit | More is Count + 1, answer(More).

:- initialization(main, main).
main([Data]) :- consult(Data), answer(0), find_chr_constraint(answer(Count)), writeln(Count).
