% The most valuable choice of items within three capacities.
% test: n=10; race: n=26
include "shared/noise.mzn";
int: n;
array[1..n] of var 0..1: take;
var 0..200 * n: objective;
constraint forall(d in 1..3)(sum(i in 1..n)((10 + noise(i, d, 50)) * take[i]) <= 15 * n);
constraint objective = sum(i in 1..n)((20 + noise(i, 1, 50) + noise(i, 4, 30)) * take[i]);
solve :: int_search(take, input_order, indomain_max) maximize objective;
