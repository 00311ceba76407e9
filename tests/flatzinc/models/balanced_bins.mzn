% Items in four bins, with the fullest as light as can be.
% test: n=7; race: n=24
include "bin_packing_load.mzn";
include "shared/noise.mzn";
int: n;
array[1..n] of int: weight = reverse(sort([100 + noise(i, 1, 900) | i in 1..n]));
array[1..n] of var 1..4: bin;
array[1..4] of var 0..sum(weight): load;
var 0..sum(weight): objective;
constraint bin_packing_load(load, bin, weight) /\ objective = max(load) /\ forall(i in 1..3)(bin[i] <= i);
solve :: int_search(bin, input_order, indomain_min) minimize objective;
