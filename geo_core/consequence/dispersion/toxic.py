"""Where a toxic cloud kills."""

import numpy as np

from geo_core.consequence.dispersion.cloud import Cloud
from geo_core.consequence.lethality import Harm, toxic_score
from geo_core.consequence.probit_footprints import ProbitFootprint
from geo_core.consequence.score_table import ScoreTable
from geo_core.study.catalogue import Probit

ANGLES_RAD = np.pi * np.linspace(0, 1, 72) ** 2  # crowded downwind, for narrow plumes
RINGS = 120


def toxic_footprint(cloud: Cloud, probit: Probit, harm: Harm) -> ProbitFootprint:
    exposure = (probit.n, harm.toxic_height_m, harm.toxic_exposure_s)
    # The table need only cover the ages at which the cloud's middle is still nearly lethal.
    lethal = np.flatnonzero(toxic_score(probit, cloud.axis_dose(*exposure)) > harm.lowest_score)
    last = min(lethal[-1] + 2 if len(lethal) else 0, len(cloud.age_s) - 1)
    front_m = cloud.downwind_m + (cloud.half_length_m + cloud.sigma_x_m if cloud.is_puff else 0)
    covered_m = np.hypot(front_m, cloud.half_width_m + 3 * cloud.sigma_y_m)[: last + 1].max()
    covered_m = min(max(covered_m, 3 * cloud.source_radius_m, 1.0), harm.toxic_furthest_m)
    table = ScoreTable.of(
        lambda x, y: toxic_score(probit, cloud.dose(x, y, *exposure)),
        covered_m * (np.sinh(np.linspace(0, 6, RINGS)) / np.sinh(6)),
        ANGLES_RAD,
    )
    return ProbitFootprint(table, harm.lowest_score, harm.toxic_indoor_factor)
