import time
from typing import Annotated

from graphinf.cli.flags import FlagsOf, Given
from graphinf.cli.options import RUNNING, Quiet
from graphinf.cli.registry import COMMANDS, START
from graphinf.runtime import note
from graphinf.work import Resources


@COMMANDS.register(
    "compile", panel=START, place=9, question="Can I get the compiling over with now?", example="compile"
)
def compile_all(
    *, resources: Annotated[Given, FlagsOf(Resources, RUNNING, only=("workers",))], quiet: Quiet
) -> None:
    """Compile every algorithm now, so that no later command waits for that."""
    from graphinf.api.compiling import compile_kernels

    note("Compiling for this machine. The first time, this takes a minute or so.")
    began = time.monotonic()
    compile_kernels(**resources)
    note(f"All is compiled, after {time.monotonic() - began:.0f} s.")
