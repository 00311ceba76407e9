% Round-robin fixtures in which the first team's are given.
% test: n=4; race: n=8
include "all_different.mzn";
include "inverse.mzn";
int: n;
array[1..n - 1, 1..n] of var 1..n: rival;
constraint forall(r in 1..n - 1)(inverse(rival[r, ..], rival[r, ..]) /\ rival[r, 1] = r + 1);
constraint forall(t in 1..n)(all_different(rival[.., t]) :: domain /\ forall(r in 1..n - 1)(rival[r, t] != t));
solve :: int_search(array1d(rival), first_fail, indomain_min) satisfy;
