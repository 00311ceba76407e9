% Triples that share at most one point, as set variables.
% test: n=7
int: n;
int: blocks = n * (n - 1) div 6;
array[1..blocks] of var set of 1..n: block;
constraint forall(b in block)(card(b) = 3) /\ block[1] = {1, 2, 3} /\ block[2] = {1, 4, 5} /\ block[3] = {1, 6, 7};
constraint forall(i, j in 1..blocks where i < j)(card(block[i] intersect block[j]) <= 1);
solve satisfy;
