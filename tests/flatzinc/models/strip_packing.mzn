% Rectangles in the shortest strip.
% test: n=4; race: n=9
include "diffn.mzn";
include "shared/noise.mzn";
int: n;
array[1..n] of int: w = [2 + noise(i, 1, 5) | i in 1..n];
array[1..n] of int: h = [1 + noise(i, 2, 5) | i in 1..n];
array[1..n] of var 0..9: x;
array[1..n] of var 0..sum(h): y;
var 0..sum(h): objective;
constraint diffn(x, y, w, h) /\ forall(i in 1..n)(x[i] + w[i] <= 9 /\ y[i] + h[i] <= objective);
solve :: int_search([objective] ++ [[y[i], x[i]][k] | i in 1..n, k in 1..2], input_order, indomain_min)
  minimize objective;
