"""The course's modules as the one script that every page of the site loads."""

from pathlib import Path

from trophica.browser.script import bundle


def course_script() -> str:
    return f'(() => {{\n"use strict";\n{bundle(Path(__file__).parent / "js" / "course.js")}}})();\n'
