% Triples of n points that cover each pair once, with rows and columns in order.
% test: n=7; race: n=13
include "lex_lesseq.mzn";
int: n;
int: blocks = n * (n - 1) div 6;
array[1..n, 1..blocks] of var bool: has;
constraint forall(p in 1..n)(sum(has[p, ..]) = (n - 1) div 2) /\ forall(b in 1..blocks)(sum(has[.., b]) = 3);
constraint forall(p, q in 1..n where p < q)(sum(b in 1..blocks)(has[p, b] /\ has[q, b]) = 1);
constraint forall(p in 2..n)(lex_lesseq(has[p, ..], has[p - 1, ..]));
constraint forall(b in 2..blocks)(lex_lesseq(has[.., b], has[.., b - 1]));
solve :: bool_search(array1d(has), input_order, indomain_max) satisfy;
