main :- findall(A-B-C, (between(1, 350, C), between(1, C, B), between(1, B, A), A*A + B*B =:= C*C), L), length(L, N), write(N), nl.
