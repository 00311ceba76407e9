% The sequence of signs with the least energy in its autocorrelations.
% test: n=8; race: n=16
int: n;
array[1..n] of var {-1, 1}: s;
var 0..n * n * n: objective;
constraint s[1] = 1 /\ objective = sum(k in 1..n - 1)(pow(sum(i in 1..n - k)(s[i] * s[i + k]), 2));
solve :: int_search(s, input_order, indomain_min) minimize objective;
