"""Pass a NamedTuple of arrays between compiled functions as one pointer.

numba passes a tuple field by field. With dozens of arrays that costs more than a move does, and it
multiplies the time to compile.
"""

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, models, register_model, type_callable

from .compilation import source_digest

T = TypeVar("T")


def by_reference(fields: T) -> T:
    """A pointer that reads like the tuple, valid until the calling kernel returns.

    A field that is itself a NamedTuple reads as a pointer too.
    """
    return fields


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Reference", (self.target,)


@register_model(Reference)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        if name not in reference.target.fields:
            return None
        field = reference.target[reference.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    return address if isinstance(reference.target[index], types.BaseNamedTuple) else builder.load(address)


@type_callable(by_reference)
def _type_reference(_: Any) -> Any:
    return lambda fields: Reference(fields)


# Lowered in place, so that the tuple lives on the stack of the kernel that asks.
@lower_builtin(by_reference, types.BaseNamedTuple)
def _address_on_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


source_digest(__name__)
