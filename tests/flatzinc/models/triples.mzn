% Right triangles with whole sides, of which one is odd.
% test: n=30; race: n=1200
int: n;
var 1..n: a;
var 1..n: b;
var int: c;
constraint a < b /\ c > 0 /\ a * a + b * b = c * c /\ (a + b) mod 2 = 1;
solve :: int_search([a, b], input_order, indomain_min) satisfy;
