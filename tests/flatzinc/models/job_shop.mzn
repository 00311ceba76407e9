% Jobs that visit five machines, each in its own order.
% test: n=3; race: n=6
include "disjunctive.mzn";
include "shared/noise.mzn";
int: n;
int: m = 5;
array[1..n, 1..m] of int: length = array2d(1..n, 1..m, [1 + noise(j, k, 20) | j in 1..n, k in 1..m]);
function int: machine(int: j, int: k) = (k * (1 + noise(j, 50, m - 1)) + noise(j, 60, m)) mod m;
array[1..n, 1..m] of var 0..sum(length): start;
var 0..sum(length): objective;
constraint forall(j in 1..n, k in 2..m)(start[j, k] >= start[j, k - 1] + length[j, k - 1]);
constraint forall(j in 1..n)(objective >= start[j, m] + length[j, m]);
constraint forall(u in 0..m - 1)(disjunctive(
  [start[j, k] | j in 1..n, k in 1..m where machine(j, k) = u],
  [length[j, k] | j in 1..n, k in 1..m where machine(j, k) = u]));
array[int] of var bool: before = [start[i, a] + length[i, a] <= start[j, b] |
  u in 0..m - 1, i, j in 1..n where i < j, a, b in 1..m where machine(i, a) = u /\ machine(j, b) = u];
solve :: seq_search([
  bool_search(before, input_order, indomain_max),
  int_search(array1d(start) ++ [objective], smallest, indomain_min)]) minimize objective;
