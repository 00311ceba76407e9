% Irregular data of any size: a number in 0..range - 1 for each pair.
function int: noise(int: i, int: j, int: range) =
  let { int: h = (i * 7919 + j * 104729 + 12345) mod 65521 } in (h * h mod 65521 * h mod 65521) mod range;
