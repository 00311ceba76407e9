% Two of each number in a row, with k places between the two k.
% test: n=7; race: n=11
include "inverse.mzn";
int: n;
array[1..2 * n] of var 1..2 * n: place;
array[1..2 * n] of var 1..2 * n: item;
constraint inverse(place, item) /\ forall(k in 1..n)(place[n + k] = place[k] + k + 1) /\ place[1] < n;
solve :: int_search(place, first_fail, indomain_min) satisfy;
