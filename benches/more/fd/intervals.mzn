predicate all_different_int(array[int] of var int: x);
int: n = 12;
array[1..n] of var 0..n-1: x;
array[1..n-1] of var 1..n-1: d = [abs(x[i] - x[i+1]) | i in 1..n-1];
constraint all_different_int(x) /\ all_different_int(d);
solve :: int_search(x, first_fail, indomain_min) satisfy;
