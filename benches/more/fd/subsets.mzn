int: n = 28;
array[1..n] of var 0..1: x;
constraint forall(k in 0..2)(2 * sum(i in 1..n)(pow(n+1-i, k) * x[i]) = sum(i in 1..n)(pow(i, k)));
solve :: int_search(x, input_order, indomain_min) satisfy;
