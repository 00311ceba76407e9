% Four nurses on day, night or no shift: a rest within four days, and no day after a night.
% test: n=3; race: n=28
include "regular.mzn";
include "global_cardinality.mzn";
include "shared/noise.mzn";
int: n;
array[1..4, 1..n] of var 1..3: shift;
array[1..7, 1..3] of int: step = [| 2, 5, 1 | 3, 6, 1 | 4, 7, 1 | 0, 0, 1 | 0, 6, 1 | 0, 7, 1 | 0, 0, 1 |];
constraint forall(p in 1..4)(regular(shift[p, ..], 7, 3, step, 1, 1..7));
constraint forall(d in 1..n)(global_cardinality(shift[.., d], [1, 2, 3], [2, 1, 1]));
var 0..10 * 4 * n: objective;
constraint objective = sum(p in 1..4, d in 1..n)([noise(p * 3 + s, d, 10) | s in 1..3][shift[p, d]]);
solve :: int_search([shift[p, d] | d in 1..n, p in 1..4], input_order, indomain_min) minimize objective;
