"""Starting codes for the table's searches, from what it holds so far."""

from gaseq_core import Code
from gaseq_core.problems.problem import Problem
from scripts.table.records import LONGEST_SHORT, Records, alike

_REACH = 7
_LENGTHS_OF_LONG_STARTS = 2
_COST_OF_A_CHIP = 0.97  # that is added or cut


def around(records: Records, asked: Problem) -> list[Code]:
    """The leaders of this length and of those around it. Long searches can afford only a few."""
    n = asked.n
    near = [alike(asked, other) for other in range(max(n - _REACH, 2), n + _REACH + 1) if other != n]
    near = [other for other in near if other in records.leaders]
    if n <= LONGEST_SHORT:
        return list(dict.fromkeys([*records.codes(n), *(records.leaders[other][1].code for other in near)]))
    near.sort(key=lambda other: -records.score(other) * _COST_OF_A_CHIP ** abs(other.n - n))
    chosen = [asked] * (asked in records.leaders) + near[:_LENGTHS_OF_LONG_STARTS]
    return [records.leaders[other][1].code for other in chosen]
