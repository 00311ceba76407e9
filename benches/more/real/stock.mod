param n := 2000;
var make{1..n} >= 0, <= 60;
var left{1..n} >= 0, <= 200;
minimize cost: sum{t in 1..n} ((5 + (t*t) mod 11) * make[t] + left[t] / 2);
s.t. flow{t in 1..n}: left[t] = (if t > 1 then left[t-1]) + make[t] - (20 + (13*t) mod 37);
solve;
printf "result %.10g\n", cost;
end;
