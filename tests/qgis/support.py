"""Stand-ins for QGIS's feedback and for programs."""

from pathlib import Path


class Feedback:
    def __init__(self):
        self.info, self.warnings, self.debug, self.percents, self.cancelled = [], [], [], [], False
        self.pushInfo = self.setProgressText = self.info.append
        self.pushWarning, self.pushDebugInfo = self.warnings.append, self.debug.append
        self.setProgress = self.percents.append

    def isCanceled(self):
        return self.cancelled


def program(path: Path, script: str = "") -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n", "utf-8")
    path.chmod(0o755)
    return path
