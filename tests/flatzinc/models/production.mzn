% Whole batches of products, with overtime by the fraction of an hour.
% test: n=3
include "shared/noise.mzn";
int: n;
array[1..n] of var 0..6: batches;
var 0.0..4.0: overtime;
var -1000.0..1000.0: objective;
constraint sum(p in 1..n)((1.5 + 0.25 * noise(p, 1, 8)) * batches[p]) <= 4.0 * n + overtime;
constraint sum(p in 1..n)((1 + noise(p, 2, 4)) * batches[p]) <= 5 * n;
constraint objective = sum(p in 1..n)((3.0 + 0.5 * noise(p, 3, 9)) * batches[p]) - 1.25 * overtime;
solve maximize objective;
