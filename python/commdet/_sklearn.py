"""The name under which stored estimators are pickled."""

from commdet._adapters.sklearn import Leiden

__all__ = ["Leiden"]
