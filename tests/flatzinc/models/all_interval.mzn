% A series of tones in which every interval occurs once.
% test: n=7; race: n=10
include "all_different.mzn";
int: n;
array[1..n] of var 0..n - 1: tone;
constraint all_different(tone) /\ all_different([abs(tone[i] - tone[i - 1]) | i in 2..n]) /\ tone[1] < tone[n];
solve :: int_search(tone, first_fail, indomain_min) satisfy;
