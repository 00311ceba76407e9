% Orders of cars that overload no station.
% test: n=1; race: n=3
include "global_cardinality.mzn";
int: n;
int: cars = 10 * n;
array[1..5, 1..6] of int: needs =
  [| 1, 0, 0, 0, 1, 1 | 0, 0, 1, 1, 0, 1 | 1, 0, 0, 0, 1, 0 | 1, 1, 0, 1, 0, 0 | 0, 0, 1, 0, 0, 0 |];
array[1..5] of int: most = [1, 2, 1, 2, 1];
array[1..5] of int: window = [2, 3, 3, 5, 5];
array[1..cars] of var 1..6: class;
constraint global_cardinality(class, [1, 2, 3, 4, 5, 6], [n, n, 2 * n, 2 * n, 2 * n, 2 * n]);
constraint forall(o in 1..5, c in 1..cars - window[o] + 1)(
  sum(k in c..c + window[o] - 1)(needs[o, class[k]]) <= most[o]);
solve :: int_search(class, input_order, indomain_min) satisfy;
