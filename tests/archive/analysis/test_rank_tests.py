import itertools
import json
import re

import numpy as np
import pytest
from scipy import stats

from momgrasp.archive.analysis import rank_tests, summary
from momgrasp.archive.analysis.comparison import Comparison, instance_class
from momgrasp.archive.analysis.indicator_names import parse_indicator
from momgrasp.archive.analysis.published import TABLE_III
from momgrasp.runner.foreign.score_table import read_scores


def comparison_of(table, **fields):
    table = np.asarray(table, float)
    return Comparison(
        algorithms=tuple("abcdefg"[: table.shape[1]]),
        instances=tuple(f"i{row}" for row in range(len(table))),
        scores=table[:, :, np.newaxis],
        **fields,
    )


def test_table_iii_gives_the_published_figures():
    found = summary.as_json(read_scores(TABLE_III))
    assert list(found["means"].values()) == pytest.approx([0.596970, 0.439950, 0.517769], abs=5e-7)
    assert found["wins"] == {"momgrasp": 41, "lsmovrptw": 3, "mmoeasa": 12}
    by_class = {name: list(wins.values()) for name, wins in found["wins_by_class"].items()}
    assert by_class == {"C": [11, 0, 6], "R": [21, 0, 2], "RC": [9, 3, 4]}
    assert list(found["mean_ranks"].values()) == pytest.approx([1.268, 2.768, 1.964], abs=5e-4)
    assert found["friedman"]["statistic"] == pytest.approx(63.107, abs=5e-4)
    assert f"{found['friedman']['p']:.3e}" == "1.979e-14"
    assert [(pair["first"], pair["second"], pair["statistic"], pair["significant"]) for pair in found["wilcoxon"]] == [
        ("momgrasp", "lsmovrptw", 11, True),
        ("momgrasp", "mmoeasa", 165, True),
        ("mmoeasa", "lsmovrptw", 218, True),
    ]
    assert found["critical_difference"] == pytest.approx(0.443, abs=5e-4)


@pytest.mark.parametrize(
    ("wins", "losses", "statistic", "p"),
    [(35, 10, 13.889, 0.000194), (29, 27, 0.071, 0.78927), (12, 44, 18.286, 1.901e-5)],
)
def test_friedman_for_two_algorithms_gives_table_ii(wins, losses, statistic, p):
    test = rank_tests.friedman(np.array([[1.0, 0.0]] * wins + [[0.0, 1.0]] * losses))
    assert test.statistic == pytest.approx(statistic, abs=5e-4)
    assert test.p == pytest.approx(p, rel=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_friedman_with_ties_agrees_with_scipy(seed):
    table = np.random.default_rng(seed).integers(0, 4, (9, 3 + seed % 3)).astype(float)
    test = rank_tests.friedman(table)
    assert (test.statistic, test.p) == pytest.approx(tuple(stats.friedmanchisquare(*table.T)))


@pytest.mark.parametrize("seed", range(5))
def test_wilcoxon_with_ties_agrees_with_counting_every_choice_of_signs(seed):
    table = np.random.default_rng(seed).integers(0, 6, (8, 2))
    gaps = np.array([one - other for one, other in table if one != other])
    ranks = stats.rankdata(abs(gaps))
    observed = abs(ranks @ np.sign(gaps))
    extreme = [abs(ranks @ signs) >= observed for signs in itertools.product((-1, 1), repeat=len(gaps))]
    (pair,) = rank_tests.pairwise(table / 10, "ab")  # tenths, whose differences tie only after rounding
    assert pair.p == pytest.approx(np.mean(extreme))
    assert pair.effect == pytest.approx(observed / ranks.sum())
    assert pair.statistic == min(ranks[gaps > 0].sum(), ranks[gaps < 0].sum())


@pytest.mark.parametrize("rows", [2, 20, 50, 51])
def test_wilcoxon_without_ties_agrees_with_scipy(rows):
    table = np.random.default_rng(rows).normal((0, 0.4), size=(rows, 2))
    (pair,) = rank_tests.pairwise(table, "ab")
    assert (pair.statistic, pair.p) == pytest.approx(tuple(stats.wilcoxon(*table.T)))


def test_holm_steps_down_and_never_reorders():
    assert rank_tests.holm([0.04, 0.01, 0.03, 0.7, 0.6]) == pytest.approx([0.12, 0.05, 0.12, 1, 1])


def test_cliques_are_the_largest_groups_within_the_difference():
    assert rank_tests.cliques([4.0, 1.0, 1.5, 2.2, 2.4], 1.0) == [[1, 2], [2, 3, 4]]


def test_a_tie_is_a_win_for_none_even_if_rounding_hides_it():
    comparison = comparison_of([[0.1 + 0.2, 0.3, 0.1], [0.2, 0.5, 0.1], [1e-15, 2e-15, 3e-15]])
    assert comparison.wins == {"a": 0, "b": 1, "c": 1}
    assert comparison.mean_ranks == pytest.approx({"a": 6.5 / 3, "b": 1.5, "c": 7 / 3})
    assert summary.as_json(comparison)["ties"] == 1


def test_lower_is_better_for_distances():
    comparison = comparison_of([[0.1, 0.2]] * 7, indicator=parse_indicator("igd+"))
    assert (comparison.wins, comparison.ranking, comparison.pairs[0].first) == ({"a": 7, "b": 0}, ["a", "b"], "a")


def test_one_instance_is_tested_over_its_seeds():
    seeds = np.arange(8.0)
    comparison = Comparison(algorithms=("a", "b"), instances=("i",), scores=[[seeds, 2 * seeds + 1]])
    assert comparison.blocks == (8, "seed")
    assert comparison.pairs[0].p == pytest.approx(2 / 2**8)


@pytest.mark.parametrize(
    ("table", "verdict"),
    [
        ([[0.5], [0.7]], "a has a mean hypervolume of 0.6 on 2 instances, and no rival"),
        ([[0.5, 0.7]], "b ranks first .* too little for a test"),
        ([[0, 0, 0]] * 3, "The algorithms tie"),
        ([[1, 2], [2, 1]], "a and b share the first rank"),
        ([[2, 1]] * 5, "winning 5 of 5 instances, but 5 instances are too few"),
        ([[2, 1]] * 5 + [[1, 2]] * 3, "winning 5 of 8 instances, but its lead is not statistically significant"),
        ([[2, 1]] * 6, "winning 6 of 6 instances, and is significantly better than b.$"),
        ([[3, 2, 0]] * 6 + [[2, 3, 0]] * 4, "a ranks first .* better than c, but not than b"),
    ],
)
def test_the_verdict_claims_what_the_tests_support(table, verdict):
    comparison = comparison_of(table)
    assert re.search(verdict, summary.verdict(comparison))
    assert json.loads(json.dumps(summary.as_json(comparison), allow_nan=False))["wins"] == comparison.wins
    assert all(len(row) == len(each.header) for each in summary.tables(comparison) for row in each.rows)


@pytest.mark.parametrize("rows", [6, 7])
def test_too_few_instances_are_pointed_out_exactly_when_nothing_can_be_significant(rows):
    comparison = comparison_of([[3 * row, 2 * row, row] for row in range(1, rows + 1)])
    warned = "no difference can be significant" in summary.tables(comparison)[-1].sentences[-1]
    assert warned == (rows == 6) == (not any(pair.significant for pair in comparison.pairs))


def test_instance_classes():
    names = ["c101", "R211", "RC208", "RC1_2_10", "C101.25", "test150-0-0-0-0.d0.tw1", "Cali", "R3"]
    assert list(map(instance_class, names)) == ["C", "R", "RC", "RC", "C", "150", "other", "other"]


@pytest.mark.parametrize("seed", range(20))
def test_the_rank_sum_test_is_exact_with_ties(seed):
    rng = np.random.default_rng(seed)
    one, other = (rng.integers(3, size=rng.integers(2, 7)) + shift for shift in (1, 0))
    ranks = stats.rankdata(np.r_[one, other])
    sums = np.array(list(map(sum, itertools.combinations(ranks, len(one)))))
    observed = ranks[: len(one)].sum()
    p = min(1, 2 * min((sums <= observed).mean(), (sums >= observed).mean()))
    sign, found = rank_tests.rank_sum_test(one, other)
    assert sign == np.sign(round(observed - sums.mean(), 9)) and found == pytest.approx(p if sign else 1)


def test_three_tied_seeds_against_three_are_too_few():
    assert rank_tests.rank_sum_test(np.ones(3), np.zeros(3)) == (1, pytest.approx(0.1))
    assert rank_tests.against_control([np.ones(3), np.zeros(3)], 1) == [0, 0]
    assert rank_tests.against_control([np.ones(4), np.zeros(4)], 1) == [1, 0]


@pytest.mark.parametrize("shape", [(4, 2), (9, 2), (4, 3), (2, 4)])
def test_friedmans_exact_p_is_that_of_all_orders(shape):
    scores = np.random.default_rng(1).integers(3, size=shape) + np.arange(shape[1]) + 1.0
    ranks = stats.rankdata(scores, axis=1)
    tables = np.array(list(itertools.product(*map(itertools.permutations, ranks))))
    expected = ((tables.sum(axis=1) ** 2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()).mean()
    assert rank_tests.friedman(scores).exact_p == pytest.approx(expected)


def test_four_wins_of_four_are_no_significant_difference():
    test = rank_tests.friedman(np.tile([2.0, 1.0], (4, 1)))
    assert test.p < 0.05 and test.exact_p == 2 / 2**4 and not test.significant
