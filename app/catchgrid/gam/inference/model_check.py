"""What `Model.check` gives."""

import base64
import html
import io
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A smooth is named as suspect below this p-value.
_SUSPECT_P = 0.05


@dataclass(frozen=True, repr=False)
class ModelCheck:
    """The test of each smooth's k, and the plots of the residuals. Print it, or read its parts.

    Attributes:
        table: For each smooth, `max_edf`, the most degrees of freedom that its k allows; its
            `edf`; the `k_index`, which is below 1 if neighbouring rows have like residuals; and
            the `p_value` of so low an index.
        figure: The residuals against the normal and the linear predictor, their histogram, and
            the response against its fitted mean.
    """

    table: pd.DataFrame
    figure: "Figure"

    def __repr__(self) -> str:
        if self.table.empty:
            return "The model has no smooth whose k could be too small."
        suspects = ", ".join(self.table.index[self.table["p_value"] < _SUSPECT_P])
        verdict = "No smooth leaves a pattern in the residuals."
        if suspects:
            verdict = (
                f"A pattern is left in the residuals along {suspects}. "
                "Double k, and keep the larger if the edf rises much."
            )
        return f"{self.table.to_string(float_format='{:.3g}'.format, na_rep='')}\n\n{verdict}"

    def _repr_html_(self) -> str:
        """Show both parts in a notebook."""
        image = io.BytesIO()
        self.figure.savefig(image, format="png")
        source = "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
        return f'<pre>{html.escape(repr(self))}</pre><img src="{source}" alt="residual plots">'
