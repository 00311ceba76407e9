var x{1..45} binary;
maximize worth: sum{j in 1..45} (20 + (17*j*j + j) mod 61) * x[j];
s.t. fits{i in 1..5}: sum{j in 1..45} (5 + (i*i*j + 7*j*j + 3*i) mod 47) * x[j] <= 400 + 11*i;
solve;
printf "result %.10g\n", worth;
end;
