from dataclasses import replace

import numpy as np
import pytest

from hubbench import InputError, Network
from tests.cases import plain_network

SQUARE = [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"flow": [[0, np.nan], [1, 0]]}, "flow from 'a' to 'b' is nan"),
        ({"flow": [[0, 1], [-2, 0]]}, "flow from 'b' to 'a' is -2"),
        ({"distance": [[0, np.inf], [1, 0]]}, "distance from 'a' to 'b' is inf"),
        ({"distance": [[0, 1], [1, 3]]}, "from 'b' to itself is 3"),
        ({"flow": [[0, 1], [1]]}, "rows of equal length"),
        ({"flow": [[0, 1]]}, "square"),
        ({"distance": np.zeros((3, 3))}, r"shape \(2, 2\)"),
        ({"nodes": ["a", "a"]}, "repeat: a"),
        ({"nodes": ["a"]}, "1 entries for 2 nodes"),
        ({"alpha": -1}, "alpha=-1"),
        ({"positions": [[91, 0], [0, 0]], "geometry": "sphere"}, "position of 'a'"),
        ({"geometry": "torus"}, "choose from: plane, sphere"),
    ],
)
def test_bad_input_names_its_place(arguments, words):
    with pytest.raises(InputError, match=words):
        Network(**{"flow": SQUARE, "distance": SQUARE, "nodes": ["a", "b"]} | arguments)


def test_a_quarter_of_the_equator():
    network = Network.from_positions(SQUARE, [[0, 135], [0, -135]], "sphere")
    assert network.distance[0, 1] == pytest.approx(6371 * np.pi / 2)


def test_it_keeps_its_own_copy_of_the_data():
    flow = np.array(SQUARE, float)
    network = Network(flow, SQUARE)
    flow[0, 1] = 9
    assert network.flow[0, 1] == 1


def test_the_fingerprint_follows_the_content_and_not_the_name():
    network = plain_network()
    assert replace(network, name="other").fingerprint == network.fingerprint
    for change in (
        {"flow": network.flow.T},
        {"distance": network.distance * 1.00000001},
        {"alpha": 0.5},
    ):
        assert replace(network, **change).fingerprint != network.fingerprint
