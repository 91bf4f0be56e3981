from ._answer import answer as answer
from ._answer import check as check
from ._predict import predict as predict
