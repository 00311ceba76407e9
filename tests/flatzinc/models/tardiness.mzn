% Jobs on one machine, with a price for each day that one is late.
% test: n=5; race: n=9
include "all_different.mzn";
include "shared/noise.mzn";
int: n;
array[1..n] of int: length = [1 + noise(j, 1, 15) | j in 1..n];
array[1..n] of int: due = [noise(j, 2, 5 * n) | j in 1..n];
array[1..n] of int: price = [1 + noise(j, 3, 5) | j in 1..n];
array[1..n] of var 1..n: job;
array[0..n] of var 0..sum(length): finish;
var 0..sum(price) * sum(length): objective;
constraint all_different(job) /\ finish[0] = 0 /\ forall(k in 1..n)(finish[k] = finish[k - 1] + length[job[k]]);
constraint objective = sum(k in 1..n)(price[job[k]] * max(0, finish[k] - due[job[k]]));
solve :: int_search(job, input_order, indomain_min) minimize objective;
