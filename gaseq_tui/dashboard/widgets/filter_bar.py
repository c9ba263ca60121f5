"""The fields that choose which codes the leaderboard ranks."""

from dataclasses import dataclass

from textual import on
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.message import Message
from textual.widgets import Input

from gaseq_core.codes.code import BINARY
from gaseq_core.errors import InputError, excerpt
from gaseq_db.boards.board import Board, parse_lengths

_HINTS = {
    "lengths": "lengths",
    "source": "source",
    "algorithm": "algorithm",
    "loss": "loss dB",
    "taps": "taps: N",
    "alphabet": "alphabet: 2",
}


class FilterBar(Horizontal):
    @dataclass
    class Changed(Message):
        """The board that the fields describe, or else what is wrong with them."""

        board: Board | str

    def compose(self) -> ComposeResult:
        for name, hint in _HINTS.items():
            yield Input(placeholder=hint, compact=True, id=f"filter-{name}")

    def _read(self) -> Board:
        text = {name: self.query_one(f"#filter-{name}", Input).value.strip() for name in _HINTS}
        try:
            loss = float(text["loss"]) if text["loss"] else None
        except ValueError:
            raise InputError(f"loss must be a number of dB, not {excerpt(text['loss'])}") from None
        lengths = parse_lengths(text["lengths"]) if text["lengths"] else None
        return Board(
            lengths,
            text["taps"] or None,
            text["alphabet"] or BINARY,
            source=text["source"] or None,
            algorithm=text["algorithm"].lower() or None,
            loss=loss,
        )

    @on(Input.Changed)
    def _announce(self) -> None:
        try:
            self.post_message(self.Changed(self._read()))
        except InputError as error:
            self.post_message(self.Changed(str(error)))
