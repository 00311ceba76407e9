% Which warehouses to open, and which shops each supplies.
% test: n=5; race: n=22
include "count.mzn";
include "shared/noise.mzn";
int: n;
int: m = 6;
array[1..n] of var 1..m: supplier;
array[1..n] of var 0..100: cost;
array[1..m] of var bool: open;
var 0..100 * n + 60 * m: objective;
constraint forall(s in 1..n)(open[supplier[s]] /\ cost[s] = [noise(s, w, 100) | w in 1..m][supplier[s]]);
constraint forall(w in 1..m)(count(supplier, w) <= 1 + n div 4);
constraint objective = sum(cost) + 60 * sum(open);
solve :: seq_search([
  int_search(supplier, first_fail, indomain_min), bool_search(open, input_order, indomain_min)]) minimize objective;
