"""No simulated study is misread, in any layout, and nearly all with a header are read unaided."""

from collections import Counter

from tests.data.layouts.studies import KINDS, outcome


def test_each_is_read_rightly_or_asked_about(tmp_path):
    outcomes = {seed: outcome(tmp_path, seed) for seed in range(10 * len(KINDS))}
    assert {seed: each for seed, each in outcomes.items() if each not in ("read", "asked")} == {}
    with_header = Counter(each for seed, each in outcomes.items() if KINDS[seed % len(KINDS)][1])
    assert with_header["read"] >= 0.95 * with_header.total()
