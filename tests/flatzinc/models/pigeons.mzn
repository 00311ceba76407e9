% Clauses that put one pigeon too many into the holes.
% test: n=4; race: n=8
int: n;
array[0..n, 1..n] of var bool: sits;
constraint forall(p in 0..n)(exists(h in 1..n)(sits[p, h]));
constraint forall(h in 1..n, p, q in 0..n where p < q)(not sits[p, h] \/ not sits[q, h]);
solve :: bool_search(array1d(sits), input_order, indomain_max) satisfy;
