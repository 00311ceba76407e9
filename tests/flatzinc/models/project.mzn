% Tasks with precedences that share two resources.
% test: n=6; race: n=19
include "cumulative.mzn";
include "shared/noise.mzn";
int: n;
array[1..n] of int: length = [1 + noise(t, 1, 6) | t in 1..n];
array[1..n] of var 0..sum(length): start;
var 0..sum(length): objective;
constraint forall(s, t in 1..n where s < t /\ noise(s, t, 6) = 0)(start[s] + length[s] <= start[t]);
constraint forall(r in 1..2)(cumulative(start, length, [1 + noise(t, 20 + r, 4) | t in 1..n], 7));
constraint objective = max(t in 1..n)(start[t] + length[t]);
solve :: int_search(start, smallest, indomain_min) minimize objective;
