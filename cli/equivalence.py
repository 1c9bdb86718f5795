"""equivalent."""

from typing import Annotated

from typer import Argument, Exit

import stabcat

from .command import FAILED, keeping_the_exit_code
from .options import Endian, Json, ReadAs, Unused, json_if


def equivalent(
    a: Annotated[str, Argument(metavar="A", help="A state, in any form that `solve` takes.")],
    b: Annotated[str, Argument(metavar="B", help="Another state.")],
    endian: Endian = None,
    read_as: ReadAs = None,
    json: Json = False,
    home: Unused = None,
    db: Unused = None,
) -> None:
    """Whether a Clifford takes A to B: its circuit, or why there is none.

    The exit code is 0 only if one was found.

    Example: stabcat equivalent w:3 dicke:3,2
    """
    answer = stabcat.equivalent(a, b, endian=endian and endian.value, read_as=read_as)
    with keeping_the_exit_code():
        stabcat.report(answer, json_if(json))
    if not answer:
        raise Exit(FAILED)
