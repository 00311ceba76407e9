% A sequence that counts its own values, stated with Booleans.
% test: n=8; race: n=60
int: n;
array[0..n - 1] of var 0..n - 1: s;
constraint forall(v in 0..n - 1)(s[v] = sum(i in 0..n - 1)(if s[i] = v then 1 else 0 endif));
solve :: int_search(s, input_order, indomain_min) satisfy;
