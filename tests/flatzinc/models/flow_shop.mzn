% One order of jobs for four machines, by disjunctions.
% test: n=4; race: n=9
include "shared/noise.mzn";
int: n;
int: m = 4;
function int: length(int: j, int: k) = 1 + noise(j, k, 30);
array[1..n, 1..m] of var 0..30 * n * m: start;
array[1..n, 1..n] of var bool: first;
var 0..30 * n * m: objective;
constraint forall(j in 1..n, k in 2..m)(start[j, k] >= start[j, k - 1] + length(j, k - 1));
constraint forall(j in 1..n)(not first[j, j] /\ objective >= start[j, m] + length(j, m));
constraint forall(i, j in 1..n where i < j)(first[i, j] != first[j, i]);
constraint forall(i, j in 1..n where i != j, k in 1..m)(first[i, j] -> start[i, k] + length(i, k) <= start[j, k]);
solve :: seq_search([
  bool_search(array1d(first), input_order, indomain_max),
  int_search(array1d(start) ++ [objective], input_order, indomain_min)]) minimize objective;
