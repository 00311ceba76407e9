% One demand met by plants that cost something to start.
% test: n=3
include "shared/noise.mzn";
int: n;
array[1..n] of var bool: running;
array[1..n] of var 0.0..8.0: made;
var 0.0..1000.0: objective;
constraint forall(p in 1..n)(running[p] \/ made[p] <= 0.0) /\ sum(made) >= 3.5 * n;
constraint objective = sum(p in 1..n)((2.0 + noise(p, 1, 9)) * bool2int(running[p]) + (1.0 + 0.25 * p) * made[p]);
solve :: seq_search([
  bool_search(running, input_order, indomain_min),
  float_search([objective] ++ made, 0.0001, input_order, indomain_split)])
  minimize objective;
