"""Work that turns out long says how far it is, on standard error. The clock decides nothing else."""

import logging
import time

_FIRST = 3.0  # seconds before the first report
_INTERVAL = 5.0  # seconds between reports


class Progress:
    """Call it often with the state of the work. It logs "Tadpole Gym is {what}: {state}" now and then."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._next_report = time.monotonic() + _FIRST

    def __call__(self, state: str) -> None:
        if time.monotonic() > self._next_report:
            self._next_report = time.monotonic() + _INTERVAL
            logging.getLogger(__name__).warning("Tadpole Gym is %s: %s", self._what, state)
