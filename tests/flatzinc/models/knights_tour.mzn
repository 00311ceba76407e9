% Closed tours of a knight on a board of five rows, each in one direction.
% test: n=6; race: n=8
include "circuit.mzn";
int: n;
array[1..5 * n] of var 1..5 * n: next;
constraint forall(r in 0..4, c in 1..n)(
  next[r * n + c] in {i * n + j | i in 0..4, j in 1..n where abs((i - r) * (j - c)) = 2});
constraint circuit(next) /\ next[1] = n + 3;
solve :: int_search(next, first_fail, indomain_min) satisfy;
