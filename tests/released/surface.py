"""All that a user's program can depend on, as plain data. Run it on a release to record that release:

    PYTHONPATH=.:tests python tests/released/surface.py

The record of a release is never made again.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import bpy
import numpy as np
import stage

CASES = {
    "default": {},
    "fillet": {"epsilon": 0.5, "gamma": 0, "kernel": "round"},
    "overlapping ring": {"epsilon": 0.95, "cyclic": True},
    "paper": {"spacing": "uniform", "epsilon": 1.3, "gamma": 0.5},
    "wide": {"reach": 6, "clamp": False, "gamma": 0.5},
    "per vertex": {"epsilon": [0.4, 0.2, 0.7, 0.1, 0.4], "gamma": [1, 0, 1, 2, 1]},
    "radius": {"epsilon": 0.1, "min_radius": 0.5},
    "lower gamma": {"min_radius": 1.1, "relax": True},
    "deviation": {"epsilon": 0.9, "max_deviation": 0.05},
}


def library(package):
    """The parameters of every public function and method, and the other members of every public class."""
    found = {"cli.main": _parameters(importlib.import_module(f"{package.__name__}.cli").main)}
    for name in package.__all__:
        thing = getattr(package, name)
        if not inspect.isclass(thing):
            found[name] = _parameters(thing)
            continue
        found[name] = {"bases": {base.__name__: True for base in thing.__mro__}}
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        for member in (*fields, *vars(thing)):
            if member == "__call__" or not member.startswith("_"):
                value = getattr(thing, member, None)
                found[name][member] = _parameters(value) if inspect.isfunction(value) else "value"
    return found


def _parameters(function):
    return {
        name: {
            "position": None if parameter.kind == parameter.KEYWORD_ONLY else position,
            "default": "required" if parameter.default is parameter.empty else repr(parameter.default),
        }
        for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items())
    }


def operators(_package):
    # The keywords of add_preset are Blender's own.
    names = [name for name in dir(bpy.ops.dirmoll) if name != "add_preset"]
    return {name: _properties(getattr(bpy.ops.dirmoll, name).get_rna_type()) for name in names}


def properties(_package):
    obj = stage.link("Empty", None)
    owners = {"result": obj.dirmoll, "rig": obj.dirmoll_rig, "scene": bpy.context.scene.dirmoll}
    return {name: _properties(owner.bl_rna) for name, owner in owners.items()}


def _properties(struct):
    found = {}
    for each in struct.properties:
        default = getattr(each, "default", None)
        found[each.identifier] = {"type": each.type, "default": round(default, 6) if each.type == "FLOAT" else default}
        if each.type == "ENUM":
            found[each.identifier]["items"] = {item.identifier: item.value for item in each.enum_items}
    return {name: value for name, value in found.items() if name not in ("rna_type", "name")}


def node_sockets(_package):
    obj = stage.curve(stage.L)
    bpy.ops.dirmoll.add_modifier()
    return {
        f"{item.in_out} {item.name}": {"identifier": item.identifier, "type": item.socket_type}
        for item in obj.modifiers[0].node_group.interface.items_tree
    }


def command(package):
    main = importlib.import_module(f"{package.__name__}.cli").main
    with contextlib.redirect_stdout(io.StringIO()) as said:
        main(["smooth", "--help"])
    with tempfile.TemporaryDirectory() as folder:
        table, output, report = (str(Path(folder, name)) for name in ("in.csv", "out.csv", "report.json"))
        np.savetxt(table, stage.PATH, delimiter=",")
        main(["smooth", table, "-o", output, "--report", report])
        header, written = Path(output).read_text().split()[0], json.loads(Path(report).read_text())
    entry = written["inputs"][0]
    levels = {
        "file": written,
        "input": entry,
        "spline": entry["splines"][0],
        "settings": entry["splines"][0]["settings"],
    }
    return {
        "options": dict.fromkeys(re.findall(r"(?:^  |, )(--?[a-z][a-z-]*)", said.getvalue(), re.M), True),
        "columns": {name: position for position, name in enumerate(header.split(","))},
        "report": {level: {key: type(value).__name__ for key, value in keys.items()} for level, keys in levels.items()},
    }


def carrier(_package):
    mesh = stage.mollified(stage.curve(stage.L)).dirmoll.carrier.data
    return {each.name: each.data_type for each in mesh.attributes if each.name.startswith("curvature")}


def results(package):
    found = {}
    for name, options in CASES.items():
        curve = package.mollify(stage.PATH, **options)
        found[name] = {
            "points": curve(np.linspace(*curve.domain, 23)[1:-1:4]).ravel().tolist(),
            "knots": curve.knots.tolist(),
            "length": [curve.length],
        }
    move = package.fly_through(package.mollify(stage.PATH), frames=40, ease=0.3, bank=0.5)
    found["move"] = {"position": move.position[13].tolist(), "rotation": move.quaternions()[13].tolist()}
    return found


PARTS = (library, operators, properties, node_sockets, command, carrier, results)

if __name__ == "__main__":
    import dirmoll_addon

    dirmoll_addon.register()
    lines = [
        f" {json.dumps(f'{part.__name__}/{name}')}: {json.dumps(value)}"
        for part in PARTS
        for name, value in part(dirmoll_addon).items()
    ]
    with Path(__file__).with_name(f"{dirmoll_addon.__version__}.json").open("x") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
    dirmoll_addon.unregister()
