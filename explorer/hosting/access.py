"""Access to a server: its address, its token, and each visitor's resource limits."""

import os
import secrets
from dataclasses import dataclass

MAX_PAGES = 60
# A room copies the token from a projector, so it has no characters that look alike.
_TOKEN_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"


def new_token() -> str:
    """Twelve random characters (59 bits), in groups of four."""
    groups = ("".join(secrets.choice(_TOKEN_ALPHABET) for _ in range(4)) for _ in range(3))
    return "-".join(groups)


@dataclass(frozen=True)
class Access:
    """One person on this machine, or a room if `host` names an address to listen on."""

    host: str | None = None
    token: str = ""
    max_pages: int = MAX_PAGES
    work_seconds: float | None = None

    @property
    def is_room(self) -> bool:
        return self.host is not None

    @property
    def pages_each(self) -> int:
        """The pages that one browser may have open."""
        return 6 if self.is_room else self.max_pages

    @property
    def memory_each(self) -> int | None:
        """The bytes that one page's kernel may allocate."""
        return 2 << 30 if self.is_room else None

    def environment(self) -> dict[str, str]:
        """The limits that kernels read from their environment, unless it has them already."""
        limits = {"EXPLORER_THREADS": "1", "EXPLORER_WORK_SECONDS": "30"} if self.is_room else {}
        limits = {name: os.environ.get(name, value) for name, value in limits.items()}
        if self.work_seconds is not None:
            limits["EXPLORER_WORK_SECONDS"] = str(self.work_seconds)
        return limits
