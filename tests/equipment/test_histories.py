"""What a history does to an item, and the rules that the theses do not reach. Expected values are by hand."""

import math

import pandas as pd
import pytest
from scipy.stats import CensoredData, weibull_min

from scenes import assess, at, messages
from stations import PIPE, causes, one, register, several


def read(day, mm, grade="B"):
    return {"date": f"{day}-01-01" if isinstance(day, int) else day, "measured_wall": f"{mm}mm", "effectiveness": grade}


def warnings(*items, history=()):
    return messages(register(*items, history=[{"tag": items[0]["tag"], **row} for row in history]), "warning")


def test_a_pipe_and_a_line_share_their_damage_factors():
    same = {name: PIPE[name] for name in ("diameter", "wall_thickness", "maop", "installed")}
    same |= {"placement": "above_ground", "allowable_stress": "138MPa", "min_wall": "4mm", "amine_cracking": "low"}
    item, segment = one(PIPE | same)["item"], at(assess(set=same), 0)
    for name in ("thinning_df", "external_df", "cracking_df", "total_df", "inspect_by"):
        assert item[name] == segment[name], name


def test_required_wall_mawp_and_remaining_life():
    given = {"allowable_stress": "138MPa", "internal_corrosion_rate": "0.1mm/yr", "external_corrosion_rate": "0mm/yr"}
    item = one(PIPE | given)["item"]
    required = 4 * 219.075 / (2 * (138 + 0.4 * 4))
    assert (item["required_wall_mm"], item["current_wall_mm"]) == pytest.approx((required, 8))
    assert item["remaining_life_yr"] == pytest.approx((8 - required) / 0.1, abs=1 / 365)
    # It is overdue, so nothing more is lost before its inspection.
    assert item["mawp_bar"] == pytest.approx(10 * 138 * 8 / (219.075 / 2 - 0.4 * 8))


@pytest.mark.parametrize(
    ("given", "history", "wall", "rate"),
    [
        ({}, [read(2012, 10), read(2020, 9.6), read(2024, 9.5)], 9.5, 0.5 / 12),
        ({}, [read(2012, 10), read(2020, 9.9), read(2024, 9.1)], 9.1, 0.8 / 4),
        ({}, [read(2012, 10), read(2024, 10)], 10, 0.1 / 12),
        ({}, [read(2024, 9.5)], 9.5, 0.05),
        ({}, [read(2026, 6)], 6, 4 / 20),
        ({"edition": 2000, "corrosion_rate": "1mpy"}, [read(2026, 6)], 6, 4 / 20),
        ({}, [read(2012, 10), read("2024-01-01", 9.9), read("2024-07-01", 8.9)], 8.9, 365.25 / 182),
        ({}, [read(2012, 10), read(2020, 6), read(2024, 10)], 6, 0.5),
        ({"internal_corrosion_rate": "0.05mm/yr"}, [read(2020, 10), read(2024, 8)], 8, 0.5),
        ({"internal_corrosion_rate": "0.9mm/yr"}, [read(2020, 10), read(2024, 8)], 8, 0.9),
        ({}, [read(2016, 10), read(2020, 6), {"date": "2020-01-01", "event": "replaced"}], None, 1),
    ],
)
def test_the_wall_and_the_rate_from_readings(given, history, wall, rate):
    inputs = one(PIPE | given, history)["inputs"]
    assert inputs.get("measured_wall", {}).get("value") == wall
    assert inputs["internal_corrosion_rate"]["value"] == pytest.approx(rate)


def test_the_points_of_one_survey_are_one_inspection():
    survey = one(PIPE, [read(2018, mm) for mm in (9.2, 9, 9, 9.4)])
    assert survey["item"] == one(PIPE, [read(2018, 9)])["item"]
    assert survey["damage"]["internal_posterior_1"] == pytest.approx(0.35 / 0.43)


def test_an_inspection_of_grade_e_changes_nothing():
    useless = [{"date": "2025-01-01", "event": event, "effectiveness": "E"} for event in ("thinning", "cracking")]
    plain, looked = (one(PIPE | {"amine_cracking": "low"}, history)["item"] for history in ((), useless))
    assert looked | {"assumed": ""} == plain | {"assumed": ""}


def test_a_thin_reading_without_a_date_is_not_dropped():
    found = register(PIPE | {"measured_wall": "5mm"}, PIPE | {"tag": "Q"}, history=[{"tag": "P"} | read(2020, 10)])
    assert "needs measured_wall_date" in causes(found)["P"]


@pytest.mark.parametrize(
    ("given", "history", "warning"),
    [
        ({}, [read(2020, 6), read(2024, 10)], "thicker than an earlier one"),
        ({"min_wall": "2.5mm"}, [], "min_wall is thinner than maop needs"),
        ({"edition": 2000}, [read(2024, 13)], "over 1.25 times"),
        ({"diameter": "8in"}, [], "is a nominal size"),
        ({"wall_thickness": "3in"}, [], "over a quarter of the diameter"),
        ({"edition": 2000, "cracks_found": "yes"}, [], "Not assessed: known cracks"),
        ({"inventory": "5kg", "volume": "100m3"}, [], "inventory is under half"),
        ({"wall_thickness": "2.9mm", "installed": 2025}, [], "thinner than is required"),
    ],
)
def test_doubts_about_a_wall(given, history, warning):
    assert warning in warnings(PIPE | given, history=history)
    assert warning not in warnings(PIPE)


def test_hydrogen_attack_by_the_distance_from_the_curve():
    hot = PIPE | {"steel_type": "chrome_moly", "temperature": "300degC", "allowable_stress": "110MPa"}
    cases = [hot | {"nelson_temperature": f"{limit}degC"} for limit in (300, 320, 350, 360)]
    cases.append(hot | {"steel_type": "carbon_steel", "product": "hydrogen"})
    assert [each["item"]["hydrogen_attack_df"] for each in several(*cases, hot)] == [5000, 2000, 100, 0, 5000, 0]


def test_temper_embrittlement_from_the_table():
    """Curve A at 240 MPa is 40 degC. With a shift of 66 K, 73 degC is 33 K too cold."""
    hot = PIPE | {"steel_type": "chrome_moly", "temperature": "450degC", "allowable_stress": "110MPa", "smys": "240MPa"}
    hot |= {"diameter": "24in", "wall_thickness": "50.8mm", "lowest_temperature": "73degC"}
    treated, untreated = (each["item"] for each in several(hot | {"pwht": "yes"}, hot))
    assert treated["embrittlement_df"] == 68
    assert (untreated["embrittlement_df"], "embrittlement" in untreated["not_assessed"]) == (None, True)


def test_the_editions_are_kept_apart():
    new, old = (each["item"] for each in several(PIPE, PIPE | {"edition": 2000}))
    assert (new["method"], new["thinning_subfactor"], new["maintenance"]) == ("api581_2016", None, None)
    assert (old["method"], old["total_df"], old["pof_per_yr"]) == ("api581_2000", None, None)
    worn = one(PIPE | {"edition": 2000, "internal_corrosion_rate": "0.25mm/yr"})["item"]
    # ar/t is 0.1 and 0.5, for which the table has 2 and 1,200, and the area is over 10,000 ft2.
    assert [(each["thinning_subfactor"], each["matrix_cell"], each["maintenance"]) for each in (old, worn)] == [
        (2, "2E", "preventive"),
        (1200, "5E", "detailed_study"),
    ]
    sour = register(PIPE, PIPE | {"tag": "Q", "edition": 2000, "product": "sour_gas"})
    assert "no equation of the 2000 edition for a toxic release" in causes(sour)["Q"]


BUNDLE = {"tag": "E", "kind": "bundle", "installed": "2000-01-01", "failure_cost": 100_000}


def failed(*years):
    return [{"date": f"{year}-01-01", "event": "failure"} for year in years]


def test_a_censored_fit_agrees_with_scipy():
    found = one(BUNDLE, [*failed(2004, 2012), {"date": "2016-01-01", "event": "replaced"}, *failed(2019)])
    assert found["runs_yr"] == {"failures": [4, 8, pytest.approx(3, 1e-3)], "survivals": [4, pytest.approx(7, 1e-3)]}
    shape, _, life = weibull_min.fit(
        CensoredData(found["runs_yr"]["failures"], right=found["runs_yr"]["survivals"]), floc=0
    )
    assert (found["item"]["weibull_shape"], found["item"]["weibull_life_yr"]) == pytest.approx((shape, life), rel=1e-4)


def test_a_bundle_is_due_when_its_risk_meets_the_target():
    given = BUNDLE | {"weibull_shape": 2, "weibull_life": "10yr", "last_overhaul": "2025-01-01"}
    given |= {"shutdown_days": 2, "outage_cost": "50000usd/day"}
    item = one(given)["item"]
    assert (item["cof_usd"], item["mttf_yr"]) == pytest.approx((200_000, 10 * math.sqrt(math.pi) / 2))
    assert item["interval_yr"] == pytest.approx(10 * math.sqrt(-math.log(0.95)))
    assert one(given, as_of=item["inspect_by"])["item"]["cost_risk_usd_per_yr"] == pytest.approx(10_000, rel=0.002)
    assert one(given | {"failure_cost": 0, "shutdown_days": 0})["item"]["governing_target"] == "interval"


def test_an_overhaul_on_a_bundles_row_starts_a_run():
    assert one(BUNDLE | {"last_overhaul": "2020-01-01"}, failed(2024))["runs_yr"]["failures"] == [4]


def test_doubts_about_a_bundle():
    assert "fewer than 5 failures" in warnings(BUNDLE, history=failed(2010, 2024))
    often = failed(*range(2003, 2026, 3))
    assert "over twice the life that its own failures show" in warnings(
        BUNDLE | {"weibull_life": "25yr"}, history=often
    )


VESSEL = PIPE | {"tag": "V", "kind": "vessel", "diameter": "42in", "wall_thickness": "30mm", "climate": "arid"}
VALVE = {"tag": "R", "kind": "relief_device", "protects": "V", "set_pressure": "40bar", "installed": "2006-01-01"}
VALVE |= {"demand_cases": "fire", "discharge": "process"}
SERVICED = VALVE | {"last_overhaul": "2024-06-01"}


def bench(day, **results):
    return {"tag": "R", "date": day, "event": "test", "effectiveness": "A", **results}


def valve(item=SERVICED, *history, hosts=(VESSEL,), **options):
    return register(item, *hosts, history=history, **options).explain("R")


@pytest.mark.parametrize("failure", [{"pop_test": "fail"}, {"pop_test": "pass", "plugged": "yes"}])
def test_a_device_that_failed_to_open_is_due_until_it_is_put_right(failure):
    def due(*history):
        item = valve(SERVICED, *history)["item"]
        return item["inspect_by"], item["governing_target"], item["plan_action"]

    failed = bench("2025-01-01", **failure)
    assert due(failed) == ("2026-01-01", "failed_test", "repair_or_replace")
    assert due(failed | {"overhauled": "yes"}) == ("2030-01-01", "interval", "inspect")
    assert due(failed, bench("2025-02-01", pop_test="pass")) == due(bench("2020-01-01", **failure)) == due()
    assert due()[:2] == ("2029-06-01", "interval")


def test_a_pass_after_the_overhaul_does_not_undo_the_failure_before_it():
    found, left = bench("2022-01-01", pop_test="fail", overhauled="yes"), bench("2022-01-01", pop_test="pass")
    assert valve(VALVE, found, left)["item"] == valve(VALVE, found)["item"]


def test_a_device_is_due_when_its_risk_meets_the_target():
    target = 1.5 * valve()["item"]["cost_risk_usd_per_yr"]
    device = SERVICED | {"cost_risk_target": f"{target}usd/yr"}
    day = pd.Timestamp(valve(device)["item"]["inspect_by"])
    before, on = (valve(device, as_of=(day - pd.Timedelta(days=back)).date())["item"] for back in (1, 0))
    assert before["cost_risk_usd_per_yr"] < target <= on["cost_risk_usd_per_yr"]


def test_the_worst_of_what_a_device_protects_speaks_for_it():
    worn = VESSEL | {"tag": "W", "internal_corrosion_rate": "0.6mm/yr", "contains": "caustic"}
    found = valve(SERVICED | {"protects": "V; W", "fire_pressure": "50bar"}, hosts=(VESSEL, worn))
    assert (found["protected"], "caustic_cracking" in found["item"]["not_assessed"]) == ("W", True)
    assert found["steps"]["protected_df"] == pytest.approx(one(worn)["item"]["total_df"], rel=1e-6)
    assert "fire_pressure" in valve()["item"]["assumed"].split(",")
    assert "fire_pressure" not in found["item"]["assumed"]


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        ({"inventory": "1000t"}, "inventory is not used for R"),
        ({"control_valve_pressure": "150bar"}, "control_valve_pressure is not used for R"),
        ({"fire_pressure": "5bar"}, "under set_pressure"),
        ({"protects": "V;L"}, "over 5% above the maop"),
    ],
)
def test_doubts_about_a_device(given, warning):
    weak = PIPE | {"tag": "L", "maop": "30bar", "diameter": "2in", "wall_thickness": "12mm", "installed": 2025}
    assert warning in warnings(SERVICED | given, VESSEL, weak)
    assert warning not in warnings(SERVICED, VESSEL, weak)


def test_a_leak_sets_the_date_where_a_failure_to_open_has_no_consequence():
    dear = SERVICED | {"repair_cost": 1_000_000}
    item = valve(dear | {"capacity": "1000kg/h"}, hosts=[VESSEL | {"product": "nitrogen"}])["item"]
    assert (item["cost_risk_usd_per_yr"], item["inspect_by"], item["governing_target"]) == (
        None,
        "2026-01-01",
        "cost_risk",
    )


def test_a_device_falls_with_what_it_protects():
    found = register(PIPE, VALVE, VESSEL | {"wall_thickness": None}, VALVE | {"tag": "S", "protects": "X"})
    assert "it protects 'V', which cannot be assessed" in causes(found)["R"]
    assert "not in the register" in causes(found)["S"]
