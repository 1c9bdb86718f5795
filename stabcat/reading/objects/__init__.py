"""Python objects: arrays and lists, and the states and circuits of other libraries."""

from .array_like import document_of_object
from .classes import describe
from .libraries import state_with_own_order

__all__ = ["describe", "document_of_object", "state_with_own_order"]
