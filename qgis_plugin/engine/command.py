"""Running a command of the engine, with its progress and its messages in the Processing log."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

from .errors import PluginError
from .process import Outcome, run

_PROGRESS = re.compile(r"Progress: (\d+)%")
_KINDS = ("Note: ", "Warning: ", "Failed: ", "Error: ")


def reworded(text: str, labels: Mapping[str, str]) -> str:
    """The engine's message, with the dialog's fields in place of the command line's flags."""
    text = re.sub(r"--set (\w+\.[\w.]+=[^\s,;)]*[^\s,;).])", r"the line \1 under “More settings”", text)
    text = text.replace("`layoutopt init`", "“Write a settings file”")
    text = text.replace("`layoutopt design`", "“Design a solar plant”")

    def field(found: re.Match[str]) -> str:
        return f"“{labels[found.group(1)]}”" if found.group(1) in labels else found.group()

    return re.sub(r"(?<![\w-])(--[a-z-]+|-o\b)(?: \([a-z_]+\.[a-z_]+\))?", field, text)


def records(outcome: Outcome) -> list[dict[str, Any]]:
    return [json.loads(line) for line in outcome.out if line.startswith("{")]


@dataclass(frozen=True)
class Engine:
    python: str | Path
    variables: Mapping[str, str]
    feedback: Any
    """A QgsProcessingFeedback. QGIS escapes what is pushed to it, so messages go in as plain text."""
    labels: Mapping[str, str]

    def run(self, arguments: Sequence[str | Path], *, up_to_percent: float = 100) -> Outcome:
        """Run a command that writes all of its result, or part of it. Any other end raises."""
        errors: list[str] = []
        others: list[str] = []

        def hear(line: str) -> None:
            progress = _PROGRESS.match(line)
            if progress:
                if int(progress.group(1)):  # until the first step, the dialog's own bar keeps moving
                    self.feedback.setProgress(int(progress.group(1)) * up_to_percent / 100)
            elif line.startswith("Error: ") or (errors and not line.startswith(_KINDS)):
                errors.append(line[len("Error: ") :] if line.startswith("Error: ") else line)
            elif line.startswith("Note: "):
                self.feedback.pushInfo(reworded(line, self.labels))
            elif line.startswith(_KINDS):
                self.feedback.pushWarning(reworded(line, self.labels))
            elif line.strip():
                others.append(line)

        command = [self.python, "-m", "layoutopt", *arguments]
        outcome = run(command, self.variables, self.feedback.isCanceled, on_err=hear)
        message = reworded("\n".join(errors), self.labels)
        if outcome.status == 2 and errors:
            raise PluginError(message)
        for line in others:
            self.feedback.pushDebugInfo(line)
        # Python's own status after a crash is 1 too, but then no result was printed.
        if outcome.status != 0 and not (outcome.status == 1 and outcome.out):
            raise PluginError(
                f"The engine stopped unexpectedly ({others[-1] if others else f'status {outcome.status}'}). If the "
                "computer ran out of memory, select fewer parcels. Otherwise run “Set up the engine” with “Start "
                "afresh” ticked, and report this log if that does not help."
            )
        if errors:
            self.feedback.pushWarning(message)
        return outcome
