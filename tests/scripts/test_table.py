"""The builder of the shipped table."""

from contextlib import closing

import pytest

from gaseq_core import Code, canonical, scr
from gaseq_core.problems.problem import Problem
from gaseq_db.boards.table_lines import TableLine
from gaseq_db.records import Provenance
from scripts.table import binary_steps, polyphase_steps
from scripts.table.construction import construct, lengths_of, materials
from scripts.table.jobs import Attempt, Runner
from scripts.table.records import Records, rate
from scripts.table.skew_symmetric import search_skew_symmetric
from scripts.table.starts import around


def entry(name, **provenance):
    code = canonical(name)
    return TableLine(code, Problem.of(code.n), Provenance("", "someone", **provenance))


@pytest.mark.slow
def test_a_build_continues_from_its_journal_even_if_a_kill_cut_it(tmp_path, capsys):
    journal, first, second = tmp_path / "journal", Records(), Records()
    jobs = [Attempt(Problem.of(n, 3 * n, loss=0.5), 0, None) for n in (11, 14)]
    with closing(Runner(first, journal, 1)) as runner:
        runner.run("proofs", jobs)
    journal.write_bytes(journal.read_bytes()[:-20])
    with closing(Runner(second, journal, 1)) as runner:
        assert [bool(second.score(job.question)) for job in jobs] == [True, False]
        runner.run("proofs", jobs)
    assert "1 of 1 searches" in capsys.readouterr().out
    assert [second.score(job.question) for job in jobs] == pytest.approx([58.882891, 126.705094])
    assert [line.code for line in second.entries()] == [line.code for line in first.entries()]


def test_only_the_leaders_get_a_line_and_start_searches():
    records = Records()
    flat, sharp, poor = entry("labs:59"), entry("gaseq:59"), entry("legendre:59")
    records.offer(rate([poor, flat, sharp]))
    assert {line.code for line in records.entries()} == {flat.code, sharp.code}
    assert around(records, Problem.of(60, 60)) == [sharp.code]


@pytest.mark.slow
def test_products_are_built_at_their_own_length_and_at_those_around_it():
    records, first = Records(), Problem.of(140, 420, loss=1.0)
    records.offer(rate([entry("barker13")]) + rate([entry("barker11")]))
    scores = {}
    for code, asked, _ in construct(Attempt(first, 0, 0), materials(records, first)):
        scores[code.n] = max(scr(code, asked.taps, loss=1), scores.get(code.n, 0))
    nested = Code.of("barker13x13").chips
    assert sorted(scores) == list(lengths_of(first))
    assert scores[169] >= scr(nested, "3N", loss=1) * (1 - 1e-6)
    assert scores[168] >= max(scr(ends, "3N", loss=1) for ends in (nested[1:], nested[:-1])) * (1 - 1e-3)
    assert scores[170] >= max(scr([*nested, chip], "3N", loss=1) for chip in (1, -1)) * (1 - 1e-3)


@pytest.mark.slow
def test_a_binary_round_proves_searches_and_constructs(tmp_path):
    records = Records()
    short, searched = Problem.of(13, loss=1.0), Problem.of(33, loss=1.0)
    with closing(Runner(records, tmp_path / "journal", 1)) as runner:
        for step, jobs in binary_steps.one_round(records, 1):
            wanted = [job for job in jobs if job.question in (short, searched)]
            runner.run(step, [job._replace(seconds=job.seconds and 0.05) for job in wanted])
    barker, proof = records.leaders[short]
    assert barker == pytest.approx(37) and proof.provenance.proven
    assert records.score(searched) > 15
    assert records.score(Problem.of(65, loss=1.0)) >= scr("barker13x5", loss=1) * (1 - 1e-5)


@pytest.mark.slow
def test_a_polyphase_line_must_beat_the_codes_of_fewer_phases(tmp_path):
    records = Records()
    records.offer(rate([entry("barker13")]) + rate([entry("+++-++-+---+-+++")]))
    asked = [Problem.of(n, None, alphabet, loss=1.0) for n, alphabet in ((13, 4), (16, 256), (16, 0))]
    with closing(Runner(records, tmp_path / "journal", 1)) as runner:
        for step, jobs in polyphase_steps.one_round(records, 1):
            runner.run(step, [job._replace(seconds=0.05) for job in jobs if job.question in asked])
    quadriphase, fine, continuous = map(records.score, asked)
    assert quadriphase == pytest.approx(37) and 40 < fine < continuous
    assert {(line.code.n, line.code.alphabet) for line in records.entries()} == {(13, 2), (16, 2), (16, 256), (16, 0)}


@pytest.mark.slow
def test_a_skew_symmetric_search_answers_the_lengths_around_its_own():
    entries = search_skew_symmetric(Attempt(Problem.of(13), 0, 0), [])
    best = {n: max(scr(code) for code, _, _ in entries if code.n == n) for n in range(9, 18)}
    assert best[13] == pytest.approx(37) and best[12] > 10
    at_the_edge = search_skew_symmetric(Attempt(Problem.of(255, "3N"), 0, 0), [])
    assert {code.n for code, _, _ in at_the_edge} == set(range(251, 257))
