"""Nominal pipe sizes. The outside diameters are published: those of ASME B36.10, as makers reprint it."""

_SMALL = (
    # NPS, DN, outside diameter in inches
    (0.5, 15, 0.84), (0.75, 20, 1.05), (1, 25, 1.315), (1.25, 32, 1.66), (1.5, 40, 1.9), (2, 50, 2.375),
    (2.5, 65, 2.875), (3, 80, 3.5), (3.5, 90, 4.0), (4, 100, 4.5), (5, 125, 5.563), (6, 150, 6.625),
    (8, 200, 8.625), (10, 250, 10.75), (12, 300, 12.75),
)  # fmt: skip
_SIZES = (*_SMALL, *((nps, 25 * nps, nps) for nps in range(14, 82, 2)))

OUTSIDE_IN_BY_NPS: dict[float, float] = {nps: outside for nps, _, outside in _SIZES}
OUTSIDE_IN_BY_DN: dict[float, float] = {dn: outside for _, dn, outside in _SIZES}
