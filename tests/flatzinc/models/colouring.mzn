% The fewest colours for a dense graph.
% test: n=12; race: n=47
include "shared/noise.mzn";
int: n;
array[1..n] of var 1..n: colour;
var 1..n: objective;
constraint forall(i, j in 1..n where i < j /\ noise(i, j, 2) = 0)(colour[i] != colour[j]);
constraint forall(i in 1..n)(colour[i] <= i) /\ objective = max(colour);
solve :: int_search(colour, first_fail, indomain_min) minimize objective;
