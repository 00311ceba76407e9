% Relations of three variables, each given by its rows.
% test: n=8; race: n=20
include "table.mzn";
include "shared/noise.mzn";
int: n;
array[1..n] of var 0..7: x;
constraint forall(c in 1..2 * n)(
  let { int: i = c mod n;
        array[int] of int: cells =
          [[v div 64, v div 8 mod 8, v mod 8][k] | v in 0..511 where noise(c, v, 100) < 40, k in 1..3] }
  in table([x[1 + i], x[1 + (i + 1 + noise(c, 1, n div 2 - 1)) mod n],
            x[1 + (i + n div 2 + noise(c, 2, n div 2)) mod n]],
           array2d(1..length(cells) div 3, 1..3, cells)));
solve :: int_search(x, first_fail, indomain_min) satisfy;
