"""Removing codes, imports and runs, after showing what would go."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from gaseq_db.removal import Removal, Selection, plan_removal, remove
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.base import Page
from gaseq_tui.dashboard.screens.dialogs import Confirm, Offer


class Removable(NamedTuple):
    key: str
    button: str
    heading: str
    selection: Selection


def offer_removal(page: Page, options: Sequence[Removable], then: Callable[[], object]) -> None:
    store = page.store

    def plan() -> list[Removal]:
        store.check_writable()
        return [plan_removal(store, option.selection) for option in options]

    def ask(plans: list[Removal]) -> None:
        paragraphs, offers = [], []
        for (key, button, heading, selection), removal in zip(options, plans, strict=True):
            paragraphs.append("\n  ".join([f"{heading}:", *wording.removal_lines(removal, done=False)]))
            if not removal.is_empty:
                offers.append(
                    Offer(key, button, partial(page.fetch, "remove", partial(remove, store, selection), tell))
                )
        if page.is_active:
            page.app.push_screen(Confirm("\n\n".join(paragraphs), offers))

    def tell(removal: Removal) -> None:
        page.notify("\n".join(wording.removal_lines(removal, done=True)), markup=False)
        page.dashboard.forget_runs(removal.runs)
        then()

    page.fetch("plan", plan, ask)
