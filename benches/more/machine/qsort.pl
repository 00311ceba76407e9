randoms(N, S, L) :- ( N =:= 0 -> L = [] ; X is S mod 100000, L = [X|T], M is N-1, U is (S*48271) mod 2147483647, randoms(M, U, T) ).
below([], _, []).
below([X|Xs], P, L) :- ( X < P -> L = [X|T] ; L = T ), below(Xs, P, T).
others([], _, []).
others([X|Xs], P, L) :- ( X >= P -> L = [X|T] ; L = T ), others(Xs, P, T).
app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).
qsort([], []).
qsort([X|Xs], L) :- below(Xs, X, A), qsort(A, SA), others(Xs, X, B), qsort(B, SB), app(SA, [X|SB], L).
weigh([], A, A).
weigh([X|Xs], A, R) :- B is (A*31+X) mod 1000003, weigh(Xs, B, R).
main :- randoms(200000, 1, L), qsort(L, S), weigh(S, 0, R), write(R), nl.
