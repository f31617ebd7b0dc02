"""What the notebooks share: the command line, run in a scratch folder."""

import json
import subprocess
import tempfile
from pathlib import Path

LAUNCHER = Path(__file__).resolve().parent.parent / "einsketch"
_scratch = tempfile.TemporaryDirectory()
FOLDER = Path(_scratch.name)


def run(*arguments):
    """Gives standard output, or raises with standard error."""
    command = [LAUNCHER, *map(str, arguments)]
    done = subprocess.run(command, cwd=FOLDER, capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return done.stdout


def ask(*arguments):
    """Gives one object for each query."""
    return [json.loads(line) for line in run(*arguments, "--format", "json").splitlines()]
