% Guests who may stay away, at seats of their own, within limits for the first seats.
% test: n=4
include "alldifferent_except_0.mzn";
include "global_cardinality_low_up.mzn";
include "lex_less.mzn";
include "count.mzn";
int: n;
array[1..n] of var 0..n: seat;
constraint alldifferent_except_0(seat) /\ global_cardinality_low_up(seat, [0, 1], [1, 0], [2, 1]);
constraint lex_less(seat[1..2], seat[2..n]) /\ count_lt(seat, seat[n], 0) /\ count_gt(seat, 0, seat[1] + 2);
solve satisfy;
