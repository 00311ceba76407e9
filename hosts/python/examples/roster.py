"""Makes a roster from the host's own types: `python roster.py hosts/roster.toy`."""

import sys
from dataclasses import dataclass

import toy


@dataclass
class Nurse:
    name: str
    most_shifts: int
    leave: list[int]


program = toy.load(sys.argv[1])
nurses = [Nurse("Ada", 3, [0]), Nurse("Bo", 3, [2, 3]), Nurse("Cy", 4, [])]
answers = program.solve("roster Nurses Needs == Rows", {"Nurses": nurses, "Needs": [(1, 1)] * 4}, timeout=10)
for name, shifts in next(answers)["Rows"]:
    print(name, shifts)
