"""Finding the system's browser, which prints the book and tests it."""

import os
import shutil

_NAMES = ["google-chrome", "chromium", "chromium-browser", "chrome"]
# On macOS and Windows, Chrome is not on the PATH.
_PLACES = [
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Google\Chrome\Application\chrome.exe",
    r"%LocalAppData%\Google\Chrome\Application\chrome.exe",
]


def chromium() -> str | None:
    """The path of Chromium or Chrome: that in CHROMIUM if it is set, or else the usual ones."""
    chosen = os.environ.get("CHROMIUM")
    names = [chosen] if chosen else [*_NAMES, *map(os.path.expandvars, _PLACES)]
    return next(filter(None, map(shutil.which, names)), None)
