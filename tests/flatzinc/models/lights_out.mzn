% The fewest presses that turn every light on; a press also flips the neighbours.
% test: n=4; race: n=14
int: n;
array[1..n, 1..n] of var bool: press;
var 0..n * n: objective;
constraint forall(r, c in 1..n)(xorall(i, j in 1..n where abs(i - r) + abs(j - c) <= 1)(press[i, j]));
constraint objective = sum(press);
solve :: bool_search(array1d(press), input_order, indomain_min) minimize objective;
