% Two vans, whose depots are the last two stops, with limited loads.
% test: n=5; race: n=12
include "circuit.mzn";
include "shared/noise.mzn";
int: n;
set of int: Stop = 1..n + 2;
function int: x(int: s, int: axis) = if s > n then 25 else noise(s, axis, 50) endif;
array[1..n] of int: demand = [1 + noise(s, 3, 9) | s in 1..n];
array[Stop] of var Stop: previous;
array[Stop] of var 0..sum(demand) * 2 div 3: load;
var 0..100 * (n + 2): objective;
constraint circuit(previous) /\ load[n + 1] = 0 /\ load[n + 2] = 0;
constraint forall(s in 1..n)(load[s] = load[previous[s]] + demand[s]);
constraint objective = sum(s in Stop)([abs(x(s, 1) - x(t, 1)) + abs(x(s, 2) - x(t, 2)) | t in Stop][previous[s]]);
solve :: int_search(previous, first_fail, indomain_min) minimize objective;
