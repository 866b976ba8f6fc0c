"""The building blocks of analysis files and map files."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field


class Section(BaseModel):
    """A table of a TOML file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def check_ascending(ends: tuple[float, float] | None) -> tuple[float, float] | None:
    """Refuse a range whose ends are the wrong way round."""
    if ends and ends[0] > ends[1]:
        raise ValueError("give the lower end first")
    return ends


# A name or a code: one line, and not empty.
Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00-\x1f]*$")]
# Wide enough for any history or projection, and narrow enough to catch a slip such as 208.
Year = Annotated[int, Field(ge=1700, le=2300)]
Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
