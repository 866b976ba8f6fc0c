"""The objective and its gradient under JAX: the only module that imports it.

The data are arguments, not constants, so one compilation serves every cell of a grid.
"""

from functools import partial
from typing import Any

import jax
import numpy as np
from jax.scipy.special import gammaln

from catchgrid.analyses.stock.fitting.optimiser import Function
from catchgrid.analyses.stock.model.data import FitData, ModelShape, Tensor
from catchgrid.analyses.stock.model.estimates import packed_estimates
from catchgrid.analyses.stock.model.objective import Backend, evaluate, total
from catchgrid_etl.arrays import Array

_configure: Any = jax.config.update  # it has no types
_configure("jax_enable_x64", True)
# Each call is short and its answer is needed at once, so a hand-over between threads only costs.
_configure("jax_cpu_enable_async_dispatch", False)

_JAX = Backend(jax.lax.scan, gammaln)


def _compiler_options() -> dict[str, Any]:
    """Ask for XLA's older code generator, if it is there.

    For a loop of small steps it halves the time of both compiling and running.
    """
    options = {"xla_cpu_use_fusion_emitters": False}
    try:
        jax.jit(lambda: 0, compiler_options=options).lower().compile()
    except jax.errors.JaxRuntimeError:  # this release of XLA has no such choice
        return {}
    return options


@partial(jax.jit, static_argnums=0, compiler_options=_compiler_options())
def value_gradient_outputs(shape: ModelShape, data: FitData, parameters: Tensor) -> Tensor:
    """Pack the objective, its gradient and the `Estimates` in one vector."""

    def objective_and_outputs(at: Tensor) -> tuple[Tensor, Tensor]:
        evaluation = evaluate(shape, data, at, _JAX)
        return total(evaluation), packed_estimates(evaluation)

    with_gradient = jax.value_and_grad(objective_and_outputs, has_aux=True)
    (value, outputs), gradient = with_gradient(parameters)
    return jax.numpy.concatenate([value[None], gradient, outputs])


def objective_of(shape: ModelShape, data: FitData) -> Function:
    """Make one cell's objective, as a function of numpy arrays for `optimiser.minimise`.

    Its outputs are those of `packed_estimates`.
    """
    on_device = jax.device_put(data)

    def function(parameters: Array) -> tuple[float, Array, Array]:
        packed = np.asarray(value_gradient_outputs(shape, on_device, parameters))
        gradient_end = 1 + len(parameters)
        return float(packed[0]), packed[1:gradient_end], packed[gradient_end:]

    return function
