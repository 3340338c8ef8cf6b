import math
import re
from statistics import geometric_mean

import pytest

from geo_core.consequence.dispersion.surface_layer import GOLDER
from tests.support import close
from validation import clouds, examples, trials
from validation.page import ARCS, PAGE, arcs_csv, page, typical_factor
from validation.plots import draw_plots

NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?(?:e-\d+)?")


@pytest.mark.parametrize("example", examples.worked_examples(), ids=lambda x: x.found.label)
def test_worked_example(example):
    assert example.found.ours == close(example.found.reference, example.tolerance)


@pytest.mark.parametrize("rounds", [{""}, {"third"}, {"fourth"}, {"", "second", "third", "fourth"}])
def test_four_in_five_arcs_are_within_a_factor_of_two(rounds):
    arcs = trials.arcs_of(trial for trial in trials.trials() if trial.round in rounds)
    assert sum(arc.within(2) for arc in arcs) >= 4 / 5 * len(arcs) > 0
    assert 0.8 <= geometric_mean(arc.ratio for arc in arcs) <= 1.3


def test_with_only_the_class_two_in_three_are_met_and_few_are_too_low():
    """A floor under what the model reaches, and no aim."""
    arcs = trials.arcs_of(trials.trials(without=trials.NOT_IN_A_STUDY))
    assert sum(arc.within(2) for arc in arcs) >= 2 / 3 * len(arcs)
    assert sum(arc.ratio < 0.5 for arc in arcs) < 0.1 * len(arcs)


def test_the_second_round_errs_only_on_the_safe_side():
    arcs = trials.arcs_of(trial for trial in trials.trials() if trial.round == "second")
    assert [arc for arc in arcs if arc.ratio < 0.5] == []
    assert sum(arc.within(2) for arc in arcs) > len(arcs) / 2


def test_dense_gas_is_unbiased_by_itself_and_never_four_times_too_low():
    arcs = trials.arcs_of(trial for trial in trials.trials() if not trial.is_tracer)
    assert 0.8 <= geometric_mean(arc.ratio for arc in arcs) <= 1.3
    assert sum(arc.within(2) for arc in arcs) >= 0.7 * len(arcs)
    assert [arc for arc in arcs if arc.ratio < 0.25] == []


def test_under_a_tenth_of_the_tracers_arcs_are_too_low_and_only_doubtful_ones_by_four_times():
    arcs = trials.arcs_of(trial for trial in trials.trials() if trial.is_tracer)
    assert sum(arc.ratio < 0.5 for arc in arcs) < 0.1 * len(arcs)
    far_too_low = {arc.group.partition(",")[0] for arc in arcs if arc.ratio < 0.25}
    assert far_too_low <= {"Prairie Grass 13", "Prairie Grass 44"}


def test_the_third_round_keeps_every_arc_and_takes_its_classes_by_rule():
    third = [trial for trial in trials.trials() if trial.round == "third"]
    assert len({trial.name for trial in third}) == 53
    for trial in third:
        weather = trial.case.atmosphere
        off = {
            name: abs(a + b * math.log10(weather.roughness_m) - 1 / weather.obukhov_m)
            for name, (a, b) in GOLDER.items()
        }
        assert weather.stability == min(off, key=off.get), trial.name
        assert list(trial.arcs()[0]) == [50, 100, 200, 400, 800], trial.name


@pytest.mark.parametrize(
    ("name", "spilled_kg"),  # from the FDS Validation Guide's summary of the LNG experiments
    [
        ("Burro 3", 14712),
        ("Burro 7", 17289),
        ("Burro 8", 12453),
        ("Burro 9", 10730),
        ("Coyote 3", 6532),
        ("Coyote 5", 12676),
        ("Coyote 6", 10139),
        ("Maplin Sands 27", 3714),
        ("Maplin Sands 34", 2094),
        ("Maplin Sands 35", 3658),
    ],
)
def test_a_trial_releases_the_mass_that_was_spilled(name, spilled_kg):
    (trial,) = (each for each in trials.trials() if each.name == name)
    assert trial.case.release.mass_kg == close(spilled_kg, 0.01)


def test_desert_tortoises_readings_are_compared_as_the_peaks_that_they_are():
    # Hanna, Strimaitis and Chang (1993), appendix C-2: the peaks over 1 s at 100 and 800 m.
    (trial,) = (each for each in trials.trials() if each.name == "Desert Tortoise 4")
    ammonia_kg_m3 = trial.case.atmosphere.air.density_kg_m3 * 17.03 / 28.96
    assert 1e6 * trial.arcs()[1][:2] / ammonia_kg_m3 == close([84_260, 20_910], 0.06)
    assert trial.case.average_s == 1


def test_jack_rabbit_is_matched_better_than_by_aloha():
    trial = trials.trials()[0]
    assert typical_factor(trial.comparisons()) < typical_factor(trial.other_model("aloha"))


@pytest.mark.parametrize(("compare", "factor"), [(clouds.slab, 3), (clouds.britter_mcquaid, 2)])
def test_distances_are_near_those_of_other_models(compare, factor):
    assert [each for each in compare() if not each.within(factor)] == []


def test_jet_fires_are_never_milder_than_hyrams_and_near_them_further_out():
    for each in examples.jet_fires():
        near_flame = each.label.startswith(("Heat at 10 m", "Heat at 20 m"))
        assert 0.95 < each.ratio < (3 if near_flame else 1.25), each


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "write", "number"),
    [(PAGE, page, NUMBER), (ARCS, arcs_csv, re.compile(r"\d+(?:\.\d+)?"))],
    ids=["page", "arcs"],
)
def test_the_committed_page_is_current(path, write, number):
    """Run `python -m validation` if not. A last digit may round differently on another machine."""
    committed, fresh = path.read_text(encoding="utf-8"), write()
    assert number.sub("#", committed) == number.sub("#", fresh)
    old, new = ([float(n.replace(",", "")) for n in number.findall(t)] for t in (committed, fresh))
    assert old == close(new, 0.01)


@pytest.mark.slow
def test_the_plots_that_the_page_shows_are_drawn_and_committed(tmp_path):
    draw_plots(tmp_path)
    shown = set(re.findall(r"\(validation/(.+?)\)", PAGE.read_text(encoding="utf-8")))
    assert shown == {ARCS.name, *(path.name for path in tmp_path.iterdir())}
    assert shown == {path.name for path in PAGE.with_suffix("").iterdir()}
