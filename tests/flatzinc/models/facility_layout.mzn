% The quadratic assignment of departments to rooms.
% test: n=5; race: n=8
include "all_different.mzn";
include "shared/noise.mzn";
int: n;
array[1..n, 1..n] of int: distance =
  array2d(1..n, 1..n, [abs(a div 3 - b div 3) + abs(a mod 3 - b mod 3) | a, b in 0..n - 1]);
array[1..n] of var 1..n: room;
var 0..100 * n * n: objective;
constraint all_different(room);
constraint objective = sum(i, j in 1..n where i < j)(max(0, noise(i, j, 12) - 4) * distance[room[i], room[j]]);
solve :: int_search(room, input_order, indomain_min) minimize objective;
