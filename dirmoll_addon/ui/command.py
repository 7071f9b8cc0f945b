"""`blender --command dirmoll ...`"""

from typing import Any

import bpy

_handles: list[Any] = []


def _run(arguments: list[str]) -> int:
    from ..cli import main

    return main(arguments, [bpy.app.binary_path, "--disable-autoexec", "--command", "dirmoll"])


def register() -> None:
    _handles.append(bpy.utils.register_cli_command("dirmoll", _run))


def unregister() -> None:
    bpy.utils.unregister_cli_command(_handles.pop())
