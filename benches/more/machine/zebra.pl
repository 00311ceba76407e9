among(X, [X|_]).
among(X, [_|Ys]) :- among(X, Ys).
left_of(A, B, [A,B|_]).
left_of(A, B, [_|Ys]) :- left_of(A, B, Ys).
beside(A, B, Hs) :- left_of(A, B, Hs).
beside(A, B, Hs) :- left_of(B, A, Hs).
puzzle(Hs) :- Hs = [h(_,norwegian,_,_,_), _, h(_,_,_,milk,_), _, _],
    among(h(red,english,_,_,_), Hs), among(h(_,spanish,dog,_,_), Hs), among(h(green,_,_,coffee,_), Hs),
    among(h(_,ukrainian,_,tea,_), Hs), left_of(h(ivory,_,_,_,_), h(green,_,_,_,_), Hs), among(h(_,_,snails,_,golds), Hs),
    among(h(yellow,_,_,_,kools), Hs), beside(h(_,_,_,_,chesters), h(_,_,fox,_,_), Hs),
    beside(h(_,_,_,_,kools), h(_,_,horse,_,_), Hs), among(h(_,_,_,juice,luckies), Hs),
    among(h(_,japanese,_,_,parliaments), Hs), beside(h(_,norwegian,_,_,_), h(blue,_,_,_,_), Hs),
    among(h(_,_,zebra,_,_), Hs), among(h(_,_,_,water,_), Hs).
main :- findall(x, (between(1, 600, _), puzzle(_)), L), length(L, N), write(N), nl.
