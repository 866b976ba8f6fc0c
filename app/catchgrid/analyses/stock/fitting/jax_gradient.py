"""The objective and its gradient under JAX: the only module that imports it.

The data are arguments, not constants, so one compilation serves every cell of a grid.
"""

from functools import partial
from typing import Any

import jax
import numpy as np
from jax.scipy.special import gammaln

from catchgrid.analyses.stock.fitting.optimiser import Function
from catchgrid.analyses.stock.model.data import Array, Data, Shape
from catchgrid.analyses.stock.model.objective import Backend, evaluate, total

_configure: Any = jax.config.update
_configure("jax_enable_x64", True)
# Each call is short and its answer is needed at once, so a hand-over between threads only costs.
_configure("jax_cpu_enable_async_dispatch", False)

_JAX = Backend(jax.lax.scan, gammaln)


def _compiler_options() -> dict[str, Any]:
    """XLA's older code generator halves both compiling and running for a loop of small steps."""
    options = {"xla_cpu_use_fusion_emitters": False}
    try:
        jax.jit(lambda: 0, compiler_options=options).lower().compile()
    except jax.errors.JaxRuntimeError:  # this release of XLA has no such choice
        return {}
    return options


@partial(jax.jit, static_argnums=0, compiler_options=_compiler_options())
def value_gradient_outputs(shape: Shape, data: Data, parameters: Array) -> Array:
    """In one vector: objective, gradient, then log spawning biomass and log depletion by year."""

    def objective(at: Array) -> tuple[Array, Array]:
        evaluation = evaluate(shape, data, at, _JAX)
        spawning_t, b0 = evaluation.history.spawning_t, evaluation.history.curve.b0
        return total(evaluation), jax.numpy.log(jax.numpy.append(spawning_t, spawning_t / b0))

    (value, outputs), gradient = jax.value_and_grad(objective, has_aux=True)(parameters)
    return jax.numpy.concatenate([value[None], gradient, outputs])


def objective_of(shape: Shape, data: Data) -> Function:
    on_device = jax.device_put(data)

    def function(parameters: Array) -> tuple[float, Array, Array]:
        packed = np.asarray(value_gradient_outputs(shape, on_device, parameters))
        return float(packed[0]), packed[1 : 1 + len(parameters)], packed[1 + len(parameters) :]

    return function
