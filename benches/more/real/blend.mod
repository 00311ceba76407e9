var x{1..150} >= 0, <= 5;
minimize cost: sum{j in 1..150} (10 + (17*j*j) mod 41) * x[j];
s.t. need{i in 1..60}: sum{j in 1..150} ((i*i*j + 7*j*j + 3*i) mod 23) * x[j] >= 400 + (31*i) mod 170;
solve;
printf "result %d\n", floor(1000 * cost);
end;
