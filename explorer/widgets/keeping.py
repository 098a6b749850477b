"""What a page gives its browser tab to keep, and how it takes that back. Nothing is stored here."""

import os
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from uuid import uuid4

from IPython.core.getipython import get_ipython

from explorer.errors import InputError
from explorer.widgets import stored
from explorer.widgets.session import Session

_apps_made: Counter[str] = Counter()


def place_in_notebook() -> str:
    """A name for a new app that is the same when its cell runs again, even in a new kernel."""
    request = getattr(get_ipython(), "parent_header", None) or {}
    cell = request.get("metadata", {}).get("cellId")
    if not cell:
        return uuid4().hex
    run = request["header"]["msg_id"]
    _apps_made[run] += 1
    return f"{os.environ.get('JPY_SESSION_NAME', '')} {cell} {_apps_made[run]}"


def to_keep(session: Session) -> dict[str, Any]:
    """The files serve every page that takes their kind. The rest is this page's own."""
    page, own = session.page, session.own
    unlinked = {name: session.values[name] for name in session.unlinked()}
    return {
        "type": "keep",
        "page": page.about.slug,
        "files": own.kept(),
        "here": {
            "example": own.set_aside,
            "in_use": own.active,
            "values": {n: v for n, v in unlinked.items() if v != page.controls[n].default},
            "before_exercise": session.before_exercise,
        },
    }


def restore(session: Session, kept: Mapping[str, Any], content: bytes, *, linked: bool) -> None:
    """Take back what `to_keep` gave. `content` is the files' bytes, one after the other.

    With `linked`, the page has its settings from the address, and gets those that a link omits.
    """
    page, own, here = session.page, session.own, kept.get("here") or {}
    contents, at = {}, 0
    for ticket, size in kept["sizes"]:
        contents[ticket], at = content[at : at + size], at + size
    own.restore(
        kept["files"], contents, lambda file: stored.read_scenario(page, file, data_only=True).data
    )
    own.set_aside = bool(here.get("example"))
    with suppress(InputError):  # The server may have been upgraded since.
        if here.get("before_exercise"):
            session.before_exercise = page.checked(here["before_exercise"])
        for name, value in here.get("values", {}).items() if linked else ():
            if session.values.get(name) == page.control(name).default:
                session.values[name] = page.control(name).check(value)
    session.arriving = own.active and not (linked and here.get("in_use"))
