"""What several results have in common and what sets each apart, for the note of a table or the title of a picture."""

from collections.abc import Sequence
from dataclasses import replace

from gaseq_core.codes.code import BINARY
from gaseq_core.codes.pulses import sampling_words, sending_words
from gaseq_core.problems.problem import Problem
from gaseq_core.problems.radar import Radar


def _words(problem: Problem) -> list[str]:
    words = [f"trains of {problem.train}"] if problem.train > 1 else sending_words(problem.periodic, problem.count)
    words += [f"{problem.alphabet} phases"] * (problem.alphabet > BINARY and not problem.phase_bits)
    words += [f"{problem.phase_bits}-bit phases"] * bool(problem.phase_bits)
    return words + (sampling_words(problem) if problem.is_sampled else []) + problem.filter_words()


def conditions_in_words(problems: Sequence[Problem], radars: Sequence[Radar] = (), names: Sequence[str] = ()) -> str:
    """What all share. With their `names`, what is each one's own follows. Their lengths are left out."""
    pairs = zip(problems, radars or [Radar()] * len(problems), strict=True)
    # One speed is another number of cycles for each length.
    lists = [
        replace(radar, pulse_width=None).words() + _words(replace(one, doppler=None) if radar.largest_shift else one)
        for one, radar in pairs
    ]
    shared = [word for word in lists[0] if all(word in own for own in lists)]
    rules = {problem.taps_rule for problem in problems}
    parts = [", ".join(shared + [f"{rule} taps" for rule in rules if len(rules) == 1])]
    for name, words in zip(names, lists, strict=False):
        parts += [f"{name}: {', '.join(own)}"] if (own := [word for word in words if word not in shared]) else []
    return "; ".join(filter(None, parts))
