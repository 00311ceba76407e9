% The shortest round trip; the towns count from 0.
% test: n=6; race: n=19
include "circuit.mzn";
include "shared/noise.mzn";
int: n;
set of int: Town = 0..n - 1;
function int: distance(int: a, int: b) =
  abs(noise(a, 1, 100) - noise(b, 1, 100)) + abs(noise(a, 2, 100) - noise(b, 2, 100));
array[Town] of var Town: next;
array[Town] of var 0..200: leg;
var 0..200 * n: objective;
constraint circuit(next) /\ forall(a in Town)(leg[a] = [distance(a, b) | b in Town][next[a] + 1]);
constraint objective = sum(leg);
solve :: seq_search([int_search(leg, max_regret, indomain_min), int_search(next, input_order, indomain_min)])
  minimize objective;
