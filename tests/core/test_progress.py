"""Long work tells a watcher what it is doing."""

import pytest

from gaseq_core import progress
from gaseq_core.progress import stage, track, watching
from tests.support import random_codes


def test_stages_nest_and_end_even_on_an_error():
    with watching() as stages:
        with pytest.raises(KeyError), stage("outer"):
            seen = [[(one.title, one.share) for one in stages] for _ in track("inner", "ab")]
            raise KeyError
        assert stages == []
    assert seen == [[("outer", None), ("inner", 0)], [("outer", None), ("inner", 0.5)]]


@pytest.mark.parametrize(
    ("command", "titles"),
    [
        ("leaderboard --taps 3N --loss 0.3", ["Screening codes", "Scoring"]),
        ("filter 59 --taps 3N --goal psl --loss 1", ["Choosing among the likely codes", "Lowering the peak sidelobe"]),
        ("compare 59 13 --samples-per-chip 2", ["Trying the likely codes", "Comparing the codes"]),
        pytest.param("simulate barker13 --trials 200000", ["Simulating scenes"], marks=pytest.mark.slow),
        ("import codes.txt", ["Scoring 4,001 codes", "Storing 4,001 codes"]),
    ],
)
def test_each_kind_of_long_work_reports_its_share(gaseq, db, tmp_path, monkeypatch, command, titles):
    if "codes.txt" in command:
        (tmp_path / "codes.txt").write_text("\n".join(map(str, random_codes(4001, 59))))
    made, new_stage = [], progress.Stage
    monkeypatch.setattr(progress, "Stage", lambda *fields: made.append(new_stage(*fields)) or made[-1])
    assert gaseq(*command.split()).status == 0
    for title in titles:
        assert any(one.title.startswith(title) and 0 < (one.share or 0) <= 1 for one in made), title
