"""What `ntrai list` shows."""

import json
from typing import Any

from . import _core


def strategies() -> list[dict[str, Any]]:
    """Each strategy's slot, name, help, source and parameters, those written in Python too."""
    return list(json.loads(_core.listing())["strategies"])


def problems() -> list[dict[str, Any]]:
    """Each bundled or registered problem's name, help, sets, optimum and local_optima."""
    return list(json.loads(_core.listing())["problems"])
