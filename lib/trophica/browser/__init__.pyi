from ._live import live as live
