"""The state of the running app, which all requests share."""

import datetime as dt
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from bathtub.saved.store import Quota, Store
from bathtub.web.access import Key
from bathtub.web.workspace import OpenStudies


@dataclass(slots=True)
class Site:
    """The running app: its saved work, its limits, and the results that are in memory."""

    store: Store
    key: Key
    lang: str | None  # the language given at launch, if any
    host: str | None  # the address that is open to the network, if any
    most_bytes: int  # the size of the largest request that is accepted
    quota: Quota
    unread_folders: list[str]  # the folders of an earlier version that could not be migrated
    quit: Callable[[], None] | None = None  # stops the server
    today: Callable[[], dt.date] = dt.date.today  # the clock, which a test can replace
    set_aside: Path | None = None  # the folder to which a damaged database has just been moved
    # The database is not copied while it is being replaced.
    database_lock: threading.Lock = field(default_factory=threading.Lock)
    open_studies: OpenStudies = field(default_factory=OpenStudies)
    # For each browser that waits for a calculation: (steps done, steps in all).
    progress: dict[str, tuple[int, int]] = field(default_factory=dict)
