"""Runs an outside tool."""

import subprocess
from pathlib import Path

from detmatch.decoder.errors import InputError


def run_tool(command: list[str], folder: Path, environment: dict[str, str] | None = None) -> None:
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, errors="replace")
    if done.returncode:
        lines = (done.stdout + done.stderr).splitlines() or ["no message"]
        cause = next((line for line in lines if "error" in line.lower()), lines[0])
        raise InputError(
            f"{Path(command[0]).name} failed: {cause.strip()}. Check its installation, or try another --sim."
        )
