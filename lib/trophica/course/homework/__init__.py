"""Marked work, with different numbers for each student.

`question` says what a question is, `lessons` holds them, `variants` draws and keeps them, and
`moodle` and `paper` write them out.
"""
