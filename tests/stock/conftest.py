import pytest

from catchgrid.analyses.stock.pipeline import assess
from catchgrid.parallel import in_turn
from catchgrid.simulate.stock.designs import SMALL
from catchgrid.simulate.stock.scenarios import simulate
from tests.stock.stocks import bluefin_inputs, inputs_of, small


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("stock")
    simulate(SMALL, path, 1)
    return path


@pytest.fixture(scope="session")
def inputs(folder):
    return inputs_of(folder)


@pytest.fixture(scope="session")
def assessed(inputs):
    return assess(small("grid.steepness = [0.6, 0.7]\ngrid.m10 = [0.15, 0.18]"), inputs, in_turn)


@pytest.fixture(scope="session")
def sbt(reference_data):
    return bluefin_inputs(reference_data)
