"""One pulse out of a SigMF recording or archive. Only its own bytes are read, so the recording may be of any size.

The library decodes the samples. They are located here, since it would join captures and mix up recordings.
"""

import hashlib
import io
import json
import re
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from gaseq_core.arrays import Array
from gaseq_core.errors import InputError, excerpt
from gaseq_core.files import paths
from gaseq_core.files.pulse_reading.recording import Column, Picks, Recording, Setting, Span
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.guards import check_size, parsing
from gaseq_core.files.waveform_files import SIGMF_CODE_KEY, SIGMF_RATE_KEY, SIGMF_SHAPE_KEY, files_of

Metadata = dict[str, Any]
_START, _SETTINGS = "core:sample_start", (SIGMF_RATE_KEY, "core:sample_rate")
_SHOWN = 6


def _metadata(file: IO[bytes], size: int) -> Metadata:
    check_size(size)
    return dict(json.loads(file.read()))


def _dataset_name(metadata: Metadata, conforming: str) -> str:
    name = metadata.get("global", {}).get("core:dataset", conforming)
    if PurePosixPath(name).name != name:
        raise InputError(f"core:dataset must name a file beside the metadata, not {excerpt(name)}")
    return str(name)


def _existing(path: Path) -> Path:
    if not paths.exists(path):
        raise InputError(f"there is no file {path}")
    return path


def _described_pair(path: Path) -> tuple[Metadata, Path]:
    data, meta = files_of(path)
    with _existing(meta).open("rb") as file:
        metadata = _metadata(file, meta.stat().st_size)
    return metadata, meta.with_name(_dataset_name(metadata, data.name))


def dataset_of(path: Path) -> Path:
    """The file that holds the samples, for either name of a pair."""
    return _described_pair(path)[1]


@contextmanager
def _open_pair(path: Path) -> Iterator[tuple[Metadata, IO[bytes]]]:
    metadata, dataset = _described_pair(path)
    data, meta = _existing(dataset), files_of(path)[1]
    if path.suffix.lower() == ".sigmf-data" and path.name.lower() != data.name.lower():
        raise InputError(f"{meta.name} describes {data.name}, and not this file")
    with data.open("rb") as file:
        yield metadata, file


@contextmanager
def _open_archive(path: Path, wanted: str | None) -> Iterator[tuple[Metadata, IO[bytes]]]:
    with tarfile.open(_existing(path)) as archive:
        members = {PurePosixPath(member.name): member for member in archive if member.isfile()}
        # macOS adds a hidden twin of each file.
        metas = [name for name in members if name.suffix == ".sigmf-meta" and not name.name.startswith("._")]
        chosen = [name for name in metas if wanted in (None, name.stem, str(name.with_suffix("")))]
        if len(chosen) != 1:
            names = ", ".join(excerpt(str(name.with_suffix(""))) for name in metas[:_SHOWN])
            advice = f" ({names}): pick one with --pulse-recording" * bool(metas)
            missing = f"none is named {excerpt(wanted)}: " * (wanted is not None and not chosen)
            raise InputError(f"{missing}it holds {len(metas)} recordings{advice}")

        def opened(name: PurePosixPath) -> IO[bytes]:
            if name not in members or (file := archive.extractfile(members[name])) is None:
                raise InputError(f"there is no {name} in it")
            return file

        [meta] = chosen
        metadata = _metadata(opened(meta), members[meta].size)
        yield metadata, opened(meta.with_name(_dataset_name(metadata, f"{meta.stem}.sigmf-data")))


class _Dataset:
    """The samples are counted from the file's first, whatever its `core:offset`."""

    def __init__(self, metadata: Metadata, file: IO[bytes]) -> None:
        from sigmf.sigmffile import dtype_info

        self.file, self.described = file, metadata["global"]
        if (channels := self.described.get("core:num_channels", 1)) != 1:
            raise InputError(f"it has {channels} channels, and a pulse has one")
        self.sample_bytes = dtype_info(self.described["core:datatype"])["sample_size"]
        captures = sorted(metadata.get("captures") or [{}], key=lambda capture: capture.get(_START, 0))
        # Indices should include the offset. Some recorders count from 0 all the same.
        offset = self.described.get("core:offset", 0)
        offset *= captures[0].get(_START, offset) >= offset
        self.headers = [capture.get("core:header_bytes", 0) for capture in captures]
        size = file.seek(0, io.SEEK_END) - sum(self.headers) - self.described.get("core:trailing_bytes", 0)
        total, odd_bytes = divmod(size, self.sample_bytes)
        if odd_bytes or size <= 0 or min(self.headers) < 0:
            raise InputError(f"its {size:,} bytes are not a whole number of {self.described['core:datatype']} samples")
        starts = [capture.get(_START, offset) - offset for capture in captures]
        if not 0 <= starts[0] <= starts[-1] < total:
            raise InputError(f"its captures' sample_start must be within its {total:,} samples")
        ends = enumerate(zip(starts, [*starts[1:], total], strict=True))
        self.captures = [Span(start, stop, total, f"capture {number}, ") for number, (start, stop) in ends]
        self.annotations = [
            (note[_START] - offset, note.get("core:sample_count")) for note in metadata.get("annotations", [])
        ]

    def check_sum(self) -> None:
        if stated := self.described.get("core:sha512"):
            self.file.seek(0)
            digest = hashlib.file_digest(self.file, "sha512")  # type: ignore[call-overload]  # IO omits readinto
            if digest.hexdigest() != stated.lower():
                raise InputError("its samples do not match the core:sha512 of its metadata")

    def capture(self, picks: Picks) -> int:
        """The one that was picked, by its number or by a range that starts in it. Captures do not join up in time."""
        if picks.capture is None and picks.sample_range:
            return sum(capture.start <= (picks.sample_range[0] or 0) for capture in self.captures[1:])
        if picks.capture is None and len(self.captures) == 1:
            return 0
        if picks.capture is None or picks.capture >= len(self.captures):
            advice = f"pick one from 0 to {len(self.captures) - 1} with --pulse-capture"
            raise InputError(f"it has {len(self.captures)} captures ({_ranges(self.captures)}): {advice}")
        return picks.capture

    def annotated(self, capture: Span) -> list[Span]:
        """An annotation with no count lasts to the end of its capture. One of a single sample only marks a time."""
        return [
            Span(start, capture.stop if count is None else start + count, capture.total, "the annotation, ")
            for start, count in self.annotations
            if capture.start <= start < capture.stop and (count is None or count > 1)
        ]

    def samples(self, span: Span, capture: int) -> Array:
        from sigmf import SigMFFile

        self.file.seek(sum(self.headers[: capture + 1]) + span.start * self.sample_bytes)
        part = SigMFFile(global_info={"core:datatype": self.described["core:datatype"]})
        part.set_data_file(data_buffer=io.BytesIO(self.file.read(span.size * self.sample_bytes)), skip_checksum=True)
        samples: Array = part.read_samples().copy()
        return samples


def _ranges(spans: list[Span]) -> str:
    return ", ".join(f"{span.start}:{span.stop}" for span in spans[:_SHOWN]) + ", …" * (len(spans) > _SHOWN)


def _span(dataset: _Dataset, capture: Span, picks: Picks, reading: Reading) -> Span:
    annotated = [] if picks.sample_range else dataset.annotated(capture)
    if len(annotated) == 1 and annotated[0].stop > capture.stop:
        raise InputError(f"its annotation {_ranges(annotated)} runs past the end of its capture: pass --pulse-range")
    span = annotated[0] if len(annotated) == 1 else picks.within(capture)
    hint = f"; its {len(annotated):,} annotations are {_ranges(annotated)}" * (len(annotated) > 1)
    span.check_size(hint)
    if hint:
        reading.warn("", f"read all the samples, since no --pulse-range was given{hint}")
    return span


def recording_in_sigmf(path: Path, picks: Picks, reading: Reading) -> Recording:
    is_archive = path.suffix.lower() == ".sigmf"
    if picks.recording is not None and not is_archive:
        raise InputError("--pulse-recording is for a .sigmf archive, and this is one recording")
    reading.syntax = "SigMF"
    with parsing("SigMF"), _open_archive(path, picks.recording) if is_archive else _open_pair(path) as (metadata, file):
        dataset = _Dataset(metadata, file)
        capture = dataset.capture(picks)
        span = _span(dataset, dataset.captures[capture], picks, reading)
        dataset.check_sum()
        samples, described = dataset.samples(span, capture), dataset.described
    settings = [Setting(f"{key} = {described[key]}") for key in _SETTINGS if key in described]
    # Version 1.0.0 of the extension names the shape only in the description.
    in_words = re.search(r"shape (\S+)", str(described.get("core:description")))
    shape = described.get(SIGMF_SHAPE_KEY, in_words and in_words[1])
    return Recording([Column("", samples)], settings, span, described.get(SIGMF_CODE_KEY), shape)
