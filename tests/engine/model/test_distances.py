import hashlib
import math

import numpy as np
import pytest

from momgrasp.engine.model.distances import EARTH_RADIUS_KM, great_circle


def vincenty(one, other):
    """On a sphere, this form is exact for near and far points alike."""
    (lon, lat), (other_lon, other_lat) = np.radians(one), np.radians(other)
    sin, cos, apart = math.sin, math.cos, other_lon - lon
    across = math.hypot(cos(other_lat) * sin(apart), cos(lat) * sin(other_lat) - sin(lat) * cos(other_lat) * cos(apart))
    return EARTH_RADIUS_KM * math.atan2(across, sin(lat) * sin(other_lat) + cos(lat) * cos(other_lat) * cos(apart))


@pytest.mark.parametrize(("middle", "reach"), [((0, 0), (180, 90)), ((-76.6, 2.4), (0.01, 0.01)), ((179, -89), (1, 1))])
def test_great_circles_are_right_to_a_micrometre(middle, reach):
    points = middle + np.random.default_rng(1).uniform(-1, 1, (40, 2)) * reach
    found = great_circle(points)
    np.testing.assert_allclose(found, [[vincenty(one, other) for other in points] for one in points], 1e-12, 1e-9)
    assert np.array_equal(found, found.T) and not found.diagonal().any()


def test_the_poles_and_the_antimeridian():
    found = great_circle(np.array([[0, 90], [77, -90], [180, 0], [-180, 0]], float))[[0, 0, 2], [1, 2, 3]]
    assert found == pytest.approx(np.array([1, 0.5, 0]) * math.pi * EARTH_RADIUS_KM, rel=1e-7, abs=1e-9)


def test_their_bits_are_the_same_on_every_machine_and_in_every_version():
    """Job keys hash them."""
    points = np.array([(step * 37 % 720 / 2 - 180, step * 53 % 720 / 4 - 90) for step in range(200)])
    found = np.r_[great_circle(points), great_circle(points / 90 + 45)]
    assert hashlib.sha256(found.astype("<f8").tobytes()).hexdigest()[:16] == "362ddc13b17c4115"
