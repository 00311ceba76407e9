% Permutations in which no displacement occurs twice.
% test: n=6; race: n=10
include "all_different.mzn";
int: n;
array[1..n] of var 1..n: p;
constraint all_different(p) /\ p[1] < p[n];
constraint forall(d in 1..n - 2)(all_different([p[i + d] - p[i] | i in 1..n - d]));
solve :: int_search(p, input_order, indomain_min) satisfy;
