derive(x, num(1)).
derive(num(_), num(0)).
derive(plus(A, B), plus(DA, DB)) :- derive(A, DA), derive(B, DB).
derive(times(A, B), plus(times(DA, B), times(A, DB))) :- derive(A, DA), derive(B, DB).
nodes(x, 1).
nodes(num(_), 1).
nodes(plus(A, B), N) :- nodes(A, P), nodes(B, Q), N is 1+P+Q.
nodes(times(A, B), N) :- nodes(A, P), nodes(B, Q), N is 1+P+Q.
nth_derivative(N, E, D) :- ( N =:= 0 -> D = E ; derive(E, F), M is N-1, nth_derivative(M, F, D) ).
main :- nth_derivative(9, times(x, times(x, times(x, times(x, x)))), D), nodes(D, N), write(N), nl.
