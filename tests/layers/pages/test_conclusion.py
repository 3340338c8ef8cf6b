"""The conclusion says what was found, and calls nothing acceptable that was not computed."""

import pytest

from tests.layers.pages.reading import Report


def harmless(result):
    """Makes everything in the town acceptable."""
    summary = result.summary
    summary |= {"verdict": "acceptable", "alternatives": [], "uncertainty": None, "warnings": []}
    for area in summary["plan_areas"]:
        area |= {"verdict": "acceptable", "max_individual_risk": 2e-8, "flags": []}
    for kilometre in ("plan_kilometre", "worst_kilometre"):
        for case in ("with_plan", "without_plan"):
            summary["societal_risk"][kilometre][case]["verdict"] = "acceptable"
    return summary


def unreach(area):
    area |= {"max_individual_risk": 0.0, "flags": ["not_reached"], "contributors": []}


def without_people(summary):
    summary["societal_risk"] |= {
        "assessed": False,
        "pll_per_year": 0.0,
        "fn": [],
        "plan_kilometre": None,
        "worst_kilometre": None,
        "worst_kilometres": [],
    }


def test_an_acceptable_plan_is_called_so(sample, tmp_path):
    result = sample("town")
    harmless(result)
    conclusion = Report(result, tmp_path)["conclusion"]
    assert "The computed risk is acceptable for the plan" in conclusion
    assert "2.0 × 10⁻⁸ a year" in conclusion and "1 in 50 million" in conclusion


@pytest.mark.parametrize(
    ("verdict", "headline"), [("alarp", "calls for measures"), ("intolerable", "too high")]
)
def test_the_societal_risk_alone_can_decide(sample, tmp_path, verdict, headline):
    result = sample("town")
    summary = harmless(result)
    summary["verdict"] = summary["societal_risk"]["plan_kilometre"]["with_plan"]["verdict"] = (
        verdict
    )
    conclusion = Report(result, tmp_path)["conclusion"]
    assert headline in conclusion and "This is due to the societal risk." in conclusion
    assert "Without the plan it is acceptable." in conclusion


@pytest.mark.parametrize(
    ("language", "word"), [("en", "cceptable"), ("sv", "cceptab"), ("nb", "kseptab")]
)
@pytest.mark.parametrize("lacking", ["plan", "reach"])
def test_nothing_is_acceptable_without_a_plan_that_is_reached(
    sample, tmp_path, lacking, language, word
):
    result = sample("town", language)
    summary = harmless(result)  # even if the verdicts themselves should say so
    without_people(summary)
    if lacking == "plan":
        summary["plan_areas"] = []
        del result.layers["plan_areas"]
    for area in summary["plan_areas"]:
        unreach(area)
    report = Report(result, tmp_path)
    assert word not in "".join(report[key] for key in ("conclusion", "map", "plan", "societal"))


@pytest.mark.parametrize("verdict", ["acceptable", "not_assessed"])
def test_without_people_only_the_individual_risk_is_judged(sample, tmp_path, verdict):
    result = sample("town")
    without_people(harmless(result))
    result.summary["verdict"] = verdict
    report = Report(result, tmp_path)
    assert "the societal risk has not been judged" in report["conclusion"]
    assert "acceptable for the plan" not in report.text
    assert (
        "has not been computed" in report["societal"] and "<svg" not in report.sections["societal"]
    )


def test_a_kilometre_that_reaches_no_one_is_not_acceptable(sample, tmp_path):
    result = sample("town")
    for case in ("with_plan", "without_plan"):
        kilometre = harmless(result)["societal_risk"]["plan_kilometre"]
        kilometre[case] |= {"fn": [], "pll_per_year": 0.0}
    report = Report(result, tmp_path)
    assert "acceptable for the plan" not in report.text
    assert report.row("societal", "The kilometre beside the plan")[2] == "No one reached"


def test_an_area_that_is_not_reached_is_named_apart(sample, tmp_path):
    result = sample("town")
    area = harmless(result)["plan_areas"][-1]
    unreach(area)
    report = Report(result, tmp_path)
    assert f"No modelled accident reaches “{area['name']}”" in report["conclusion"]
    assert report.row("plan", area["name"])[-1] == "Not reached"


def test_what_weakens_an_acceptable_verdict_stands_beside_it(sample, tmp_path):
    result = sample("town")
    summary = harmless(result)
    clean = Report(result, tmp_path)["conclusion"]
    summary["plan_areas"][1]["flags"] = ["within_railway_setback"]
    summary["routes"][0]["goods_illustrative"] = True
    summary["warnings"] = ["First.", "Second."]
    del summary["study"]["population"]
    for area in summary["plan_areas"]:
        area |= {"day": 0, "night": 0}
    conclusion = Report(result, tmp_path)["conclusion"]
    for caveat in (
        f"That distance is not kept in “{summary['plan_areas'][1]['name']}”",
        "However, part of the plan lies too near the railway",
        "only illustrative",
        "gave 2 warnings",
        "only the plan's own people",
        "No people are given",
    ):
        assert caveat in conclusion and caveat not in clean


def test_deaths_on_trains_stand_apart_from_the_neighbours(sample, tmp_path):
    result = sample("town")
    alone = Report(result, tmp_path)
    for name in ("rockfall", "signalling"):
        other = sample(name)
        result.summary[name] = other.summary[name] | {"pll_per_year": 0.25}
    together = Report(result, tmp_path)
    assert together["conclusion"].count("among people on trains: 0.25 a year") == 2
    assert together.rows("societal") == alone.rows("societal")
    assert "never added to the neighbours'" in together["rockfall"]
    assert "never added to the neighbours'" in together["signalling"]
