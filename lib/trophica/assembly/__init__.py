"""Community assembly in a closed food web with rheagogies (Arditi, Michalski & Hirzel 2005)."""

from trophica.assembly._assemble import Community, assemble
from trophica.assembly._sweep import read_sweep, sweep
from trophica.assembly.pool import Pool
from trophica.assembly.rules import Rules

__all__ = ["Community", "Pool", "Rules", "assemble", "read_sweep", "sweep"]
