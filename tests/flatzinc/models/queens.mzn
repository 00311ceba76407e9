% Queens that do not attack each other.
% test: n=7; race: n=12
include "all_different.mzn";
int: n;
array[1..n] of var 1..n: q;
constraint all_different(q) /\ all_different([q[i] + i | i in 1..n]) /\ all_different([q[i] - i | i in 1..n]);
solve :: int_search(q, first_fail, indomain_min) satisfy;
