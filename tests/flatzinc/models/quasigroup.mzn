% Idempotent Latin squares in which (a * b) * (b * a) = a.
% test: n=4; race: n=8
include "all_different.mzn";
int: n;
array[1..n, 1..n] of var 1..n: m;
constraint forall(a in 1..n)(m[a, a] = a /\ all_different(m[a, ..]) /\ all_different(m[.., a]));
constraint forall(a, b in 1..n where a != b)(m[m[a, b], m[b, a]] = a) /\ forall(a in 1..n)(m[a, n] >= a - 1);
solve :: int_search(array1d(m), first_fail, indomain_min) satisfy;
