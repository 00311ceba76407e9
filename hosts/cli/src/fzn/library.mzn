% The solver library. `toy fzn --install` writes what follows each line `%% NAME` to a file of that name.

%% redefinitions.mzn
include "nosets.mzn";

% The simplex takes these as choices between linear constraints.
predicate float_abs(var float: a, var float: b) = b >= a /\ b >= -a /\ (b <= a \/ b <= -a);
predicate float_max(var float: a, var float: b, var float: c) = c >= a /\ c >= b /\ (c <= a \/ c <= b);
predicate float_min(var float: a, var float: b, var float: c) = c <= a /\ c <= b /\ (c >= a \/ c >= b);

predicate array_var_float_element(var int: i, array[int] of var float: xs, var float: y) =
  i in index_set(xs) /\ forall(k in index_set(xs) where k in dom(i))(i = k -> y = xs[k]);

predicate array_float_element(var int: i, array[int] of float: xs, var float: y) =
  i in index_set(xs) /\ y = sum(k in index_set(xs) where k in dom(i))(xs[k] * int2float(bool2int(i = k)));

%% redefinitions-2.0.mzn
predicate bool_clause_reif(array[int] of var bool: as, array[int] of var bool: bs, var bool: b);
predicate array_int_maximum(var int: m, array[int] of var int: xs);
predicate array_int_minimum(var int: m, array[int] of var int: xs);

predicate array_float_maximum(var float: m, array[int] of var float: xs) =
  forall(x in xs)(m >= x) /\ exists(x in xs)(m <= x);
predicate array_float_minimum(var float: m, array[int] of var float: xs) =
  forall(x in xs)(m <= x) /\ exists(x in xs)(m >= x);

%% toy.mzn
% toy's own propagators. Nodes and positions count from 1, and a table is its rows joined.
predicate toy_all_different(array[int] of var int: xs);
predicate toy_count(array[int] of var int: xs, var int: value, var int: times);
predicate toy_table(array[int] of var int: xs, array[int] of int: cells);
predicate toy_table_bool(array[int] of var bool: xs, array[int] of bool: cells);
predicate toy_circuit(array[int] of var int: successors);
predicate toy_inverse(array[int] of var int: forward, array[int] of var int: backward);
predicate toy_disjunctive(array[int] of var int: starts, array[int] of var int: durations);
predicate toy_cumulative(
  array[int] of var int: starts, array[int] of var int: durations, array[int] of var int: uses, var int: limit);
predicate toy_global_cardinality(array[int] of var int: xs, array[int] of int: values, array[int] of var int: counts);
predicate toy_lex_less(array[int] of var int: xs, array[int] of var int: ys);
predicate toy_lex_lesseq(array[int] of var int: xs, array[int] of var int: ys);

function array[int] of var int: toy_from_one(array[int] of var int: xs, set of int: indices) =
  [x - min(indices) + 1 | x in xs];

function var int: toy_occurrences(array[int] of var int: xs, var int: value) :: promise_total =
  let { var 0..length(xs): times :: is_defined_var; constraint toy_count(xs, value, times) } in times;

%% fzn_all_different_int.mzn
include "toy.mzn";
predicate fzn_all_different_int(array[int] of var int: xs) = toy_all_different(xs);

%% fzn_alldifferent_except_0.mzn
include "toy.mzn";
predicate fzn_alldifferent_except_0(array[int] of var int: xs) =
  if forall(x in xs)(has_bounds(x)) /\ card(dom_array(xs)) <= 4 * length(xs) then
    let { array[int] of int: values = [v | v in dom_array(xs) where v != 0];
          array[index_set(values)] of var 0..1: counts }
    in toy_global_cardinality(xs, values, counts)
  else
    forall(i, j in index_set(xs) where i < j)(xs[i] = 0 \/ xs[i] != xs[j])
  endif;

%% fzn_circuit.mzn
include "toy.mzn";
predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) <= 1 then length(xs) = 0 else toy_circuit(toy_from_one(xs, index_set(xs))) endif;

%% fzn_inverse.mzn
include "toy.mzn";
predicate fzn_inverse(array[int] of var int: f, array[int] of var int: g) =
  if length(f) != length(g) \/ length(f) = 0 then
    length(f) = length(g)
  else
    toy_inverse(toy_from_one(f, index_set(g)), toy_from_one(g, index_set(f)))
  endif;

%% fzn_disjunctive.mzn
include "toy.mzn";
predicate fzn_disjunctive(array[int] of var int: s, array[int] of var int: d) = toy_disjunctive(s, d);

%% fzn_disjunctive_strict.mzn
include "toy.mzn";
predicate fzn_disjunctive_strict(array[int] of var int: s, array[int] of var int: d) =
  toy_disjunctive(s, d) /\
  forall(i, j in index_set(s) where i < j /\ (lb(d[i]) <= 0 \/ lb(d[j]) <= 0))(
    s[i] + d[i] <= s[j] \/ s[j] + d[j] <= s[i]);

%% fzn_cumulative.mzn
include "toy.mzn";
predicate fzn_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
  toy_cumulative(s, d, r, b);

%% fzn_table_int.mzn
include "toy.mzn";
predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: rows) =
  if length(xs) = 0 then true else toy_table(xs, array1d(rows)) endif;

%% fzn_table_bool.mzn
include "toy.mzn";
predicate fzn_table_bool(array[int] of var bool: xs, array[int, int] of bool: rows) =
  if length(xs) = 0 then true else toy_table_bool(xs, array1d(rows)) endif;

%% fzn_regular.mzn
include "toy.mzn";
predicate fzn_regular(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F) =
  let { array[int] of var int: symbols = array1d(xs);
        array[int] of int: moves = [[q, s, d[q, s]][k] | q in 1..Q, s in 1..S where d[q, s] > 0, k in 1..3];
        array[0..length(xs)] of var 1..Q: states }
  in states[0] = q0 /\ states[length(xs)] in F /\
     forall(i in 1..length(xs))(toy_table([states[i - 1], symbols[i], states[i]], moves));

%% fzn_count_eq.mzn
include "toy.mzn";
predicate fzn_count_eq(array[int] of var int: xs, var int: y, var int: c) = toy_count(xs, y, c);

%% fzn_count_geq.mzn
include "toy.mzn";
predicate fzn_count_geq(array[int] of var int: xs, var int: y, var int: c) = c >= toy_occurrences(xs, y);

%% fzn_count_gt.mzn
include "toy.mzn";
predicate fzn_count_gt(array[int] of var int: xs, var int: y, var int: c) = c > toy_occurrences(xs, y);

%% fzn_count_leq.mzn
include "toy.mzn";
predicate fzn_count_leq(array[int] of var int: xs, var int: y, var int: c) = c <= toy_occurrences(xs, y);

%% fzn_count_lt.mzn
include "toy.mzn";
predicate fzn_count_lt(array[int] of var int: xs, var int: y, var int: c) = c < toy_occurrences(xs, y);

%% fzn_global_cardinality.mzn
include "toy.mzn";
predicate fzn_global_cardinality(array[int] of var int: xs, array[int] of int: cover, array[int] of var int: counts) =
  toy_global_cardinality(xs, cover, counts);

%% fzn_global_cardinality_low_up.mzn
include "toy.mzn";
predicate fzn_global_cardinality_low_up(
    array[int] of var int: xs, array[int] of int: cover, array[int] of int: low, array[int] of int: high) =
  let { array[index_set(cover)] of var 0..length(xs): counts }
  in forall(i in index_set(cover))(counts[i] >= low[i] /\ counts[i] <= high[i]) /\
     toy_global_cardinality(xs, cover, counts);

%% fzn_lex_less_int.mzn
include "toy.mzn";
predicate fzn_lex_less_int(array[int] of var int: xs, array[int] of var int: ys) = toy_lex_less(xs, ys);

%% fzn_lex_lesseq_int.mzn
include "toy.mzn";
predicate fzn_lex_lesseq_int(array[int] of var int: xs, array[int] of var int: ys) = toy_lex_lesseq(xs, ys);

%% fzn_lex_less_bool.mzn
include "toy.mzn";
predicate fzn_lex_less_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
  toy_lex_less([bool2int(x) | x in xs], [bool2int(y) | y in ys]);

%% fzn_lex_lesseq_bool.mzn
include "toy.mzn";
predicate fzn_lex_lesseq_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
  toy_lex_lesseq([bool2int(x) | x in xs], [bool2int(y) | y in ys]);
