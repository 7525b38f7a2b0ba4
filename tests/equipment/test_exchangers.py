"""Kusuma (2020, ITS): a waste heat boiler and a feed water preheater of an ammonia plant.

A `printed` figure is the thesis's. Its release rates are 31.6 times too high and its hydrogen is as dense as the
liquid, so the steps after them are fed its own figures. The corrected areas were calculated apart from this program.
Its sums are in rupiah, which the method does not care about.
"""

import numpy as np
import pytest

from stations import (
    INCH_HOLES,
    ONLY_CONTINUOUS,
    ONLY_INSTANTANEOUS,
    by_hole,
    heat_capacity_ratio_of,
    leaking_at,
    one,
    printed,
    several,
)

ASSESSED = "2020-01-01"
# The thesis gives no diameter or wall. These are wide enough for every hole.
SIDE = {
    "tag": "side",
    "diameter": "1500mm",
    "wall_thickness": "150mm",
    "allowable_stress": "130MPa",
    "installed": "2001-09-01",
    "mitigation": "blowdown",
    "detection": "C",
    "isolation": "B",
}
TUBES = SIDE | {"kind": "tube_side", "product": "hydrogen", "hydrogen_fraction": "54.33%"}
TUBES |= {"steel_type": "chrome_moly", "pwht": "yes", "exemption_curve": "C", "silicon": "0.5%", "tin": "0%"}
SHELL = SIDE | {"kind": "shell_side", "product": "steam"}


def holding(kg):
    return {"component_mass": f"{kg}kg", "inventory": f"{kg}kg"}


BOILER = {"temperature": "441degC", "operating_pressure": "130kgf/cm2", "smys": "220MPa", "manganese": "0.45%"}
BOILER = TUBES | BOILER | {"phosphorus": "0.04%", "lowest_temperature": "470degC"}
PREHEATER = {"temperature": "340degC", "operating_pressure": "138kgf/cm2", "smys": "280MPa", "manganese": "0.65%"}
PREHEATER = TUBES | PREHEATER | {"phosphorus": "0.02%", "lowest_temperature": "370degC"}
BOILER_SHELL = SHELL | {"temperature": "310degC", "operating_pressure": "121kgf/cm2"} | holding(19759.36)
PREHEATER_SHELL = SHELL | {"temperature": "252degC", "operating_pressure": "130kgf/cm2"} | holding(3393.0197)

BUNDLE = {"tag": "E", "kind": "bundle", "installed": "2001-09-01", "weibull_fit": "failures_only"}
BUNDLE |= {"benchmark_cost": 2_432_000_000, "benchmark_mass": f"{24993.7 + 2.8 * 15521}kg", "bundle_cost_factor": 2.8}
BUNDLES = {
    "boiler": BUNDLE | {"shell_mass": "34432.2kg", "bundle_mass": "16124kg"},
    "preheater": BUNDLE | {"shell_mass": "30443.8kg", "bundle_mass": "13518.7kg"},
}
RUNS = {
    "boiler": "2004-01 2004-02 2006-01 2006-02 2007-12 2008-01 2008-08 2008-09 2009-08 2009-09 2012-04 2012-05 2018-11",
    "preheater": "2003-07 2003-08 2005-02 2005-03 2006-01 2006-02 2016-10",
}
"""Each failure, and the restart after it."""
PRINTED_RUNS = {"boiler": (2.33, 2, 0.92, 0.67, 1, 2.67, 6.58), "preheater": (1.83, 1.5, 0.92, 6.2)}


def from_printed_runs(name, **changes):
    history = [{"event": "failure", "run_length": f"{years}yr"} for years in PRINTED_RUNS[name]]
    renewed = {"boiler": "2018-11-01", "preheater": "2016-11-01"}[name]
    return one(BUNDLES[name] | {"last_overhaul": renewed} | changes, history, as_of=ASSESSED)


def test_temper_embrittlement():
    damages = [each["damage"] for each in several(BOILER, PREHEATER, as_of=ASSESSED)]
    for step, figures in {
        "j_factor": "380 230",
        "shift_k": "61.8 25.9",
        "reference_c": "4 -10",
        "margin_k": "404.2 354.1",
        "df": "0.0000 0.0000",
    }.items():
        assert [damage[f"embrittlement_{step}"] for damage in damages] == printed(figures), step


def test_hydrogen_attack_is_not_zero_without_the_curve_that_it_read():
    unread, read = several(BOILER, BOILER | {"nelson_temperature": "500degC"}, as_of=ASSESSED)
    assert unread["item"]["hydrogen_attack_df"] is None
    assert "hydrogen_attack" in unread["item"]["not_assessed"]
    assert read["item"]["hydrogen_attack_df"] == 0
    # It prints 7352.575 psia, which is the other exchanger's, in kPa.
    assert 100 * unread["damage"]["hydrogen_pressure_bar"] == pytest.approx(0.5433 * 12849.97, rel=1e-6)


def test_it_is_in_category_1_without_the_corrosion_that_it_leaves_out():
    sound = {"internal_corrosion_rate": "0mm/yr", "nelson_temperature": "500degC"}
    assert one(BOILER | sound, as_of=ASSESSED)["item"]["matrix_cell"][0] == "1"


def test_holes_pressure_and_heat_capacity():
    found = one(BOILER_SHELL, api581=INCH_HOLES)
    assert (np.pi / 4 * by_hole(found, "diameter_mm") ** 2).tolist() == printed("31.67 506.71 8107.32 129717.11")
    assert 100 * found["inputs"]["operating_pressure"]["value"] == printed("11866.0465")
    assert heat_capacity_ratio_of("H2", 743.15) == pytest.approx(1.3923, abs=0.00028)


def test_the_areas_of_steam_from_its_own_rates():
    found = leaking_at(12.19, "small", BOILER_SHELL | {"isolation": "C"})
    assert by_hole(found, "instantaneous").tolist() == [False, True, True, True]
    assert by_hole(found, "burn_injury_area_m2")[1:] == pytest.approx([5384.6649] * 3, abs=1.1)
    assert found["item"]["matrix_cell"][1] == "D"
    steady = leaking_at(12.19, "small", BOILER_SHELL | {"isolation": "C"}, ONLY_CONTINUOUS)["holes"]["small"]
    assert steady["burn_injury_area_m2"] == printed("1.49937")
    # Its blending factor of 0.484 is right, but it goes on to misuse it.
    blended = (found["holes"]["small"]["burn_injury_area_m2"] - 1.49937) / (5384.6649 - 1.49937)
    assert blended == printed("0.484")
    other = leaking_at(13.78, "small", PREHEATER_SHELL | {"isolation": "C"})["holes"]["rupture"]
    assert other["burn_injury_area_m2"] == pytest.approx(1748.4919, abs=0.35)


def test_the_areas_of_fire_and_ammonia_from_its_own_masses():
    """It takes the boiler's hydrogen as sure to ignite itself, and the preheater's as sure not to."""
    hot = leaking_at(4.74, "small", BOILER | holding(289.348) | {"temperature": "470degC"}, ONLY_INSTANTANEOUS)
    cool = leaking_at(5.35, "small", PREHEATER | holding(119.597), ONLY_INSTANTANEOUS)
    assert [each["damage_area_m2"] for each in (hot, cool)] == pytest.approx([5391.095, 166.96], rel=2e-4)
    assert [each["injury_area_m2"] for each in (hot, cool)] == pytest.approx([16121.364, 312.795], rel=2e-4)
    assert [each["item"]["matrix_cell"][1] for each in (hot, cool)] == ["E", "C"]
    carried = BOILER | holding(289.348) | {"toxic": "ammonia", "toxic_fraction": f"{100 * 0.94587 / 289.348}%"}
    puff = leaking_at(4.74, "small", carried, "release.instantaneous_kg = 1")["holes"]["rupture"]
    assert puff["toxic_injury_area_m2"] == pytest.approx(2.5527, abs=0.00051)


@pytest.mark.parametrize(
    ("item", "rates", "area", "expected"),
    [
        (BOILER | holding(17.637361529), 0.14530047, "damage_area_m2", 204.146386),
        (BOILER | holding(17.637361529), 0.14530047, "injury_area_m2", 578.973215),
        (PREHEATER | holding(9.0093596), 0.16646965, "injury_area_m2", 45.2445423),
        (BOILER_SHELL, 0.43835356, "injury_area_m2", 1442.33388),
        (PREHEATER_SHELL, 0.49694472, "injury_area_m2", 515.587007),
    ],
)
def test_the_corrected_areas(item, rates, area, expected):
    """That calculation gives no credit for detection, and lets every leak last an hour."""
    found = one(item, api581=f"{INCH_HOLES}\nresponse.CB = {{ reduction = 0, minutes = [60, 60, 60] }}")
    assert found["holes"]["small"]["theoretical_rate_kg_s"] == pytest.approx(rates, rel=1e-3)
    assert found[area] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "likeliest", "regressed", "fit", "mttf", "chance", "mass", "cost", "risk"),
    [
        ("boiler", "1.3615 2.5483", [1.463, 2.4792], "0.372 0.250", 2.3309, 0.2919, 79579.4, 2827320001, 825294708),
        (
            "preheater",
            "1.3706 2.8882",
            [1.3546, 2.8306],
            "0.432 0.249",
            2.6417,
            0.6784,
            68296.16,
            2426445778,
            1646100816,
        ),
    ],
)
def test_the_bundle_from_its_times_to_failure(name, likeliest, regressed, fit, mttf, chance, mass, cost, risk):
    found = from_printed_runs(name)
    item, steps = found["item"], found["steps"]
    assert [item["weibull_shape"], item["weibull_life_yr"]] == printed(likeliest)
    assert list(found["fits"]["rank_regression"].values()) == pytest.approx(regressed, abs=0.0003)
    assert [steps["anderson_darling"], steps["fit_p"]] == printed(fit)
    assert item["mttf_yr"] == pytest.approx(mttf, abs=0.003)
    assert steps["equivalent_mass_kg"] == pytest.approx(mass, abs=0.01)
    assert steps["hardware_usd"] == pytest.approx(cost, abs=1000)
    # Its ages are in whole months, and ours in days.
    assert steps["age_yr"] == pytest.approx({"boiler": 1.1667, "preheater": 3.1667}[name], abs=1 / 365)
    assert item["failure_probability"] == pytest.approx(chance, abs=0.0004)
    assert item["cost_risk_usd_per_yr"] == pytest.approx(risk, abs=0.0004 * cost)


@pytest.mark.parametrize(("name", "chance_at_mttf", "years"), [("boiler", 0.5876, "2.3"), ("preheater", 0.5872, "2.6")])
def test_its_interval_is_the_mttf_by_which_most_bundles_have_failed(name, chance_at_mttf, years):
    target = chance_at_mttf * from_printed_runs(name)["item"]["cof_usd"]
    item = from_printed_runs(name, cost_risk_target=f"{target}usd/yr")["item"]
    assert item["interval_yr"] == printed(years)
    assert item["interval_yr"] == pytest.approx(item["mttf_yr"], abs=0.003)


@pytest.mark.parametrize(
    ("name", "misprinted", "fit"), [("boiler", 2, [1.442877, 2.647051]), ("preheater", 3, [0.995209, 3.699501])]
)
def test_the_bundle_from_its_dates(name, misprinted, fit):
    """One printed time of each does not match its own dates. The other calculation counts whole months."""
    months = RUNS[name].split()
    history = [{"date": f"{month}-01", "event": ("failure", "restart")[at % 2]} for at, month in enumerate(months)]
    found = one(BUNDLES[name], history, as_of=ASSESSED)
    close = np.isclose(found["runs_yr"]["failures"], PRINTED_RUNS[name], atol=0.09, rtol=0)
    assert np.flatnonzero(~close).tolist() == [misprinted]
    assert list(found["fits"]["failures_only"].values()) == pytest.approx(fit, rel=0.002)


def test_the_run_that_goes_on_counts_unless_that_is_turned_off():
    item = from_printed_runs("boiler", weibull_fit="likelihood")["item"]
    assert [item["weibull_shape"], item["weibull_life_yr"]] == pytest.approx([1.41458195, 2.66822446], rel=1e-4)
