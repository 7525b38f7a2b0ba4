"""Joki (2011, Universitas Indonesia): eight offshore gas pipes, by the 2000 edition.

A `printed` figure is the thesis's. Its release rates put degrees F for degrees R, so the steps after them are fed
its own rates, and the corrected chain is compared with a calculation that was made apart from this program.
"""

import numpy as np
import pytest

from stations import by_hole, heat_capacity_ratio_of, printed, several

FT2_M2 = 0.09290304
# Outside diameter in inches, wall in mm, rate in micrometres a year, and degrees C.
PIPES = {
    "RG-201": (6.625, 9.271, 436, 65),
    "RG-212": (8.625, 8.179, 341.6, 65),
    "PG-154": (12.75, 10.3124, 379.1, 65),
    "PG-151": (16, 12.7, 335.7, 93),
    "PG-152": (16, 12.7, 453.7, 93),
    "PG-153": (16, 12.7, 739.6, 65),
    "VG-101": (16, 12.7, 253.8, 65),
    "VG-102": (18, 9.525, 359.6, 65),
}
ITEMS = [
    {
        "kind": "pipe",
        "edition": 2000,
        "product": "C1-C2",
        "diameter": f"{diameter}in",
        "wall_thickness": f"{wall}mm",
        "internal_corrosion_rate": f"{rate / 1000}mm/yr",
        "temperature": f"{celsius}degC",
        "operating_pressure": "1034kPaa",
        "installed": "2006-01-01",
        "thinning_inspections": "3B",
        "last_inspected": "2011-01-01",
        "inventory_category": "C",
        "detection": "B",
        "isolation": "B",
        "mitigation": "monitors",
    }
    for diameter, wall, rate, celsius in PIPES.values()
]


def assessed(*items, **options):
    return several(*items, as_of="2011-01-01", **options)


@pytest.fixture(scope="module")
def found():
    return assessed(*ITEMS)


def of(found, part, name):
    return [each[part][name] for each in found]


def test_the_sound_figures_from_the_data_sheets(found):
    first, rupture = found[0], found[0]["holes"]["rupture"]
    assert (first["inputs"]["operating_pressure"]["value"] + 1.01325) / 0.0689475729 == printed("149.969")
    assert by_hole(first, "frequency").sum() == printed("8.8e-07")
    assert by_hole(first, "frequency_share").tolist() == printed("0.45 0.45 0.00 0.091")
    for each in found:
        assert by_hole(each, "instantaneous")[[0, 1, 3]].tolist() == [False, False, True]
        assert by_hole(each, "duration_min")[[0, 1, 3]].tolist() == [40, 30, 0]
    assert rupture["source"] == 42_500
    assert [
        rupture[f"{name}_ft2"] for name in ("unmitigated_damage", "damage", "unmitigated_fatality", "fatality")
    ] == (printed("51737.381 49150.511 99689.1 94704.645"))
    assert first["steps"]["internal_rate_mm_yr"] / 25.4 == printed("0.017")
    # The thesis cuts ar/t off after two digits, and has two misprints.
    sound = [0, 1, 2, 3, 5, 7]
    assert np.array(of(found, "steps", "ar_over_t"))[sound] == pytest.approx(
        [0.23, 0.2, 0.18, 0.13, 0.29, 0.18], abs=0.01
    )
    assert of(found, "item", "thinning_subfactor")[3:7] == [1, 3, 9, 1]
    assert of(found, "item", "matrix_cell") == ["2D"] * 8
    assert of(found, "item", "matrix_risk") == ["medium"] * 8
    assert of(found, "steps", "matrix_interval_yr") == [7] * 8


def test_the_areas_from_its_own_rates(found):
    """In sonic flow the rate is in proportion to the pressure, so a pressure can stand for each rate."""
    rates = dict(zip(found[0]["holes"], (0.926 / 0.85, 3.703 / 0.85, 69.699, 627.29), strict=True))
    pressures = [1034 * rate / found[0]["holes"][hole]["rate_lb_s"] for hole, rate in rates.items()]
    fed = assessed(*(ITEMS[0] | {"operating_pressure": f"{kpa}kPaa"} for kpa in pressures))
    holes = [each["holes"][hole] for each, hole in zip(fed, rates, strict=True)]
    assert [hole["instantaneous"] for hole in holes] == [False, False, True, True]
    assert [hole["source"] for hole in holes] == printed("0.926 3.703 42500 42500")
    assert [hole["rate_lb_s"] for hole in holes] == pytest.approx([1.089, 4.356, 69.699, 627.29], abs=0.001)
    for name, areas in {
        "unmitigated_damage_ft2": [39.879, 155.104, 51737.381, 51737.381],
        "damage_ft2": [37.885, 147.34, 49150.511, 49150.511],
        "unmitigated_fatality_ft2": [102.174, 386.549, 99689.1, 99689.1],
        "fatality_ft2": [97.065, 367.221, 94704.645, 94704.645],
    }.items():
        assert [hole[name] for hole in holes] == pytest.approx(areas, rel=2e-4), name
    assert np.dot([0.45, 0.45, 0, 0.091], [hole["fatality_ft2"] for hole in holes]) == pytest.approx(8827.051, rel=2e-4)


def test_the_time_to_empty_and_the_lowered_subfactor_from_its_own_figures(found):
    """It multiplies each subfactor by 0.8, which is a prior probability, and we have no such step."""
    unlimited = "[api581_2000]\nresponse.BB.minutes = [9999, 9999, 9999]\nthinning.overdesign_factor = 0.8"
    kpa = 1034 * 1.089 / found[0]["holes"]["small"]["rate_lb_s"]
    first, *rest = assessed(
        ITEMS[0] | {"operating_pressure": f"{kpa}kPaa"},
        *(item | {"overdesign_ratio": 2} for item in ITEMS[3:7]),
        api581=unlimited,
    )
    assert first["holes"]["small"]["duration_min"] == printed("765.228")
    assert of(rest, "item", "thinning_subfactor") == [0.8, 2.4, 7.2, 0.8]


def test_the_ratio_of_heat_capacities_and_the_pressure_at_which_flow_turns_sonic():
    """Its heat capacity is that near 50 degC. Only in sonic flow is the rate in proportion to the pressure."""
    assert heat_capacity_ratio_of("C1-C2", 323.15) == pytest.approx(1.218, abs=0.001)
    psia = np.array([25, 26.199, 150])
    found = assessed(*(ITEMS[0] | {"temperature": "50degC", "operating_pressure": f"{each}psia"} for each in psia))
    under, at, over = [each["holes"]["small"]["rate_lb_s"] for each in found] / psia
    assert at == pytest.approx(over, rel=1e-6)
    assert under < 0.9995 * over


def test_the_corrected_chain(found):
    assert by_hole(found[0], "rate_lb_s") == pytest.approx([0.134390873, 2.15025396, 34.4040634, 77.4091426], rel=1e-3)
    areas = np.array(of(found, "item", "cof_area_m2")) / FT2_M2
    assert areas == pytest.approx([8700.2, 3096.5, 4514.3, 5830.3, 5830.3, 5841.4, 5841.4, 3581.1], rel=1e-3)
    assert of(found, "item", "thinning_subfactor") == [6, 6, 5, 1, 3, 9, 1, 5]


def test_half_the_remaining_life_caps_the_seven_years_that_it_recommends():
    """Even down to no wall at all, PG-153 has (12.7 - 5 x 0.7396) / 0.7396 / 2 = 6.09 years."""
    (item,) = of(assessed(ITEMS[5] | {"min_wall": "0.01mm"}), "item", "interval_yr")
    assert item == pytest.approx(6.0857 - 0.01 / 0.7396 / 2, abs=0.001)
