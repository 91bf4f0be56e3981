from .browser import live as live
from .core import Model as Model
from .core import model as model
from .core.errors import SolverError as SolverError
from .display import explore as explore
from .fitting.eiv import errors_in_variables as errors_in_variables
from .fitting.eiv import likelihood_ratio as likelihood_ratio
from .fitting.eiv import relation as relation
from .fitting.fit_gradient import fit_gradient as fit_gradient
from .fitting.trials.fit_trials import fit_trials as fit_trials
from .solvers.attractors.attractors import attractors as attractors
from .solvers.continuation.branch import Branch as Branch
from .solvers.continuation.branch import branch as branch
from .solvers.continuation.cycles import Cycles as Cycles
from .solvers.continuation.cycles import cycles as cycles
from .solvers.continuation.diagram import Diagram as Diagram
from .solvers.continuation.diagram import diagram as diagram
from .solvers.continuation.locus import locus as locus
from .solvers.equilibria.equilibria import equilibria as equilibria
from .solvers.press import press as press
from .solvers.simulate import simulate as simulate

__version__: str
