"""The file that a command writes: checked before the work, and announced after it."""

from pathlib import Path

from gaseq_core.files.atomic import Input, check_target
from gaseq_core.files.paths import user_path
from gaseq_tui.cli.output import tell


class OutputFile:
    """Making one refuses a database, one of the command's `inputs`, or a place that cannot be written.

    Pass as `inputs` every argument that may name a file to read; those that name none are ignored.

        target = OutputFile(output, subject)
        export_filter(design(subject), target.path)
        target.announce("SCR 37")  # "wrote taps.csv: SCR 37", or "replaced taps.csv: SCR 37"
    """

    def __init__(self, path: Path, *inputs: Input) -> None:
        self.path = user_path(path)
        self.replaces = check_target(self.path, inputs)

    def announce(self, detail: str = "") -> None:
        tell(f"{'replaced' if self.replaces else 'wrote'} {self.path}{f': {detail}' if detail else ''}")
