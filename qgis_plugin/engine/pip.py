"""Running pip, and saying in plain words why a download or an installation failed."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Callable, Mapping

from .process import Outcome

INSTALL = ("-m", "pip", "install", "--no-input", "--disable-pip-version-check", "--only-binary=:all:", "--retries=2")
_OFFLINE = re.compile(
    r"NewConnectionError|ProxyError|Timeout|timed out|connection broken|ConnectionError|IncompleteRead"
    r"|dns error|error sending request|failed to download",
    re.IGNORECASE,
)
_CERTIFICATE = re.compile(r"CERTIFICATE_VERIFY_FAILED|invalid peer certificate")
_NO_MATCH = re.compile(r"No matching distribution found for (\S+)")
_WITHOUT_NETWORK = "Or give “Set up the engine” a folder of wheels, prepared on another computer."


def source_options(wheels: Path | None) -> list[str]:
    return ["--isolated", "--no-index", f"--find-links={wheels}"] if wheels else []


def download(run: Callable[[Mapping[str, str]], Outcome], certificates: Callable[[], bytes], folder: Path) -> Outcome:
    """Run pip or uv, and if it distrusts the server, again with what QGIS trusts. `run` takes further variables.

    pip knows the system's certificates only from version 24.2, and neither program knows those added in QGIS.
    """
    outcome = run({})
    trusted = certificates() if outcome.status and _CERTIFICATE.search("\n".join(outcome.out + outcome.err)) else b""
    if not trusted:
        return outcome
    bundle = folder / "certificates.pem"
    bundle.write_bytes(trusted)
    return run({"PIP_CERT": str(bundle), "SSL_CERT_FILE": str(bundle)})


def missing_library(outcome: Outcome) -> str | None:
    """The library of which pip saw no build for this Python, where the network was not to blame."""
    text = "\n".join(outcome.out + outcome.err)
    found = _NO_MATCH.search(text)
    return found.group(1) if found and not _OFFLINE.search(text) else None


def explain(outcome: Outcome) -> str:
    text = "\n".join(outcome.out + outcome.err)
    if _CERTIFICATE.search(text):
        return (
            "The download server's certificate is not trusted, as happens behind a company's firewall. Ask your IT "
            "department for the company's root certificate, import it in Settings > Options > Authentication > "
            f"Manage Certificates > Authorities, and run again. {_WITHOUT_NETWORK}"
        )
    if _OFFLINE.search(text):
        return (
            "The download failed. Check the internet connection, and the proxy in Settings > Options > Network, and "
            f"run again. {_WITHOUT_NETWORK}"
        )
    if re.search(r"No space left|not enough space|quota exceeded", text):
        return "The disk is full. Free 1 GB on the disk that holds your QGIS profile, and run again."
    return f"The set-up failed. Run “Set up the engine” with “Start afresh” ticked. It ended with:\n{outcome.tail()}"
