"""Running a command of the engine, with its progress and its messages in the Processing log."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

from .client import borrowed
from .errors import Crashed, PluginError
from .process import Outcome

_PROGRESS = re.compile(r"Progress: (\d+)%")
_KINDS = ("Note: ", "Warning: ", "Failed: ", "Error: ")


def reworded(text: str, labels: Mapping[str, str] | None) -> str:
    """The engine's message, with the dialog's fields in place of the command line's flags."""
    if labels is None:
        return text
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
    labels: Mapping[str, str] | None
    """The dialog's fields by their flags, or None to leave messages as they are."""

    def ask(self, verb: str, **values: Any) -> Any:
        """Make a request of layoutopt/service/requests.py."""

        def hear(message: dict[str, Any]) -> None:
            if "progress" in message:
                self.feedback.setProgress(100 * message["progress"])
            elif "warning" in message:
                self.feedback.pushWarning(reworded(message["warning"], self.labels))

        try:
            with borrowed(self.python, self.variables) as client:
                return client.ask(verb, values, self.feedback.isCanceled, hear)
        except Crashed as crash:
            self.feedback.pushDebugInfo(crash.log)
            raise
        except PluginError as error:
            raise PluginError(reworded(str(error), self.labels)) from None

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

        outcome = Outcome()

        def keep(message: dict[str, Any]) -> None:
            if "out" in message:
                outcome.out.append(message["out"])
            elif "err" in message:
                hear(message["err"])

        values = {"arguments": [str(each) for each in arguments], "folder": str(Path.cwd())}
        try:
            with borrowed(self.python, self.variables) as client:
                outcome.status = client.ask("command", values, self.feedback.isCanceled, keep, can_wait=False)
        except Crashed as crash:
            self.feedback.pushDebugInfo(crash.log)
            raise
        message = reworded("\n".join(errors), self.labels)
        if outcome.status == 2 and errors:
            raise PluginError(message)
        for line in others:
            self.feedback.pushDebugInfo(line)
        if outcome.status not in (0, 1):
            raise Crashed("\n".join(others) or f"status {outcome.status}")
        if errors:
            self.feedback.pushWarning(message)
        return outcome
