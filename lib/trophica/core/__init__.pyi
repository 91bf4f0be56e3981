from ._model import Array as Array
from ._model import Model as Model
from ._model import State as State
from ._model import model as model
from ._model import refuse_time as refuse_time
