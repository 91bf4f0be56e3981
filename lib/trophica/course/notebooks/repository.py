"""Which GitHub repository, if any, this copy of the book comes from."""

import os
import re
import shutil
import subprocess
from pathlib import Path


def repository(folder: Path) -> str | None:
    """The address of the GitHub repository that is building the book, if there is one."""
    name = os.environ.get("GITHUB_REPOSITORY")
    if not name and (folder / ".git").exists() and shutil.which("git"):
        command = ["git", "-C", str(folder), "remote", "get-url", "origin"]
        remote = subprocess.run(command, capture_output=True, text=True).stdout.strip()
        found = re.search(r"(?:^|[@/])github\.com[:/]([\w.-]+/[\w.-]+?)(?:\.git)?/?$", remote)
        name = found[1] if found else None
    return f"https://github.com/{name}" if name else None
