"""The hands and eyes of a script that `in_window.py` runs. This file runs inside Blender."""

import ctypes
import os
import runpy
import struct
import sys
import time
import traceback
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Euler, Vector
from numpy.typing import NDArray

Steps = Iterator[float | None]
"""Yield to let Blender handle events and draw, or yield a number of seconds to wait."""
PATIENCE_SECONDS = 60


class Window:
    """Places are in pixels from the lower left of the window. Nothing is kept, because undo and loading free it."""

    @property
    def window(self) -> Any:
        return bpy.context.window_manager.windows[0]

    @property
    def area(self) -> Any:
        return max(self.window.screen.areas, key=lambda area: area.width * area.height)

    @property
    def space(self) -> Any:
        return self.area.spaces.active

    def region(self, kind: str = "WINDOW") -> Any:
        return next(region for region in self.area.regions if region.type == kind)

    def context(self) -> Any:
        return bpy.context.temp_override(window=self.window, area=self.area, region=self.region())

    def move(self, x: float, y: float) -> Steps:
        self.pointer = {"x": int(x), "y": int(y)}
        self.window.event_simulate("MOUSEMOVE", "NOTHING", **self.pointer)
        yield from self._settle()

    def press(self, key: str, **modifiers: bool) -> Steps:
        for value in ("PRESS", "RELEASE"):
            self.window.event_simulate(key, value, **self.pointer, **modifiers)
            yield from self._settle()

    def _settle(self) -> Steps:
        """Timers run between an event and the update that it causes, so one turn is not enough."""
        yield 0.05
        yield 0.05

    def until(self, is_so: Callable[[], object], claim: str) -> Steps:
        """A fixed wait would be too short on a busy machine."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not is_so():
            assert time.monotonic() < deadline, claim
            self.area.tag_redraw()
            yield from self._settle()

    def click(self, x: float, y: float) -> Steps:
        yield from self.move(x + 1, y)
        yield from self.move(x, y)
        yield from self.press("LEFTMOUSE")

    def invoke(self, operator: str) -> Steps:
        """As its button does, wherever that is."""
        with self.context():
            getattr(getattr(bpy.ops, "dirmoll"), operator)("INVOKE_DEFAULT", True)  # noqa: B009 - it has no stub
        yield from self._settle()

    def sidebar(self, down: float, across: float = 0.45) -> tuple[float, float]:
        """The place some pixels below the sidebar's top."""
        region = self.region("UI")
        return region.x + across * region.width, region.y + region.height - down

    def on_screen(self, point: Sequence[float]) -> tuple[float, float]:
        region = self.region()
        x, y = location_3d_to_region_2d(region, self.space.region_3d, Vector(point))[:]
        return region.x + x, region.y + y

    def look(self, at: Sequence[float], distance: float, degrees: Sequence[float] = (0, 0, 0)) -> None:
        view = self.space.region_3d
        view.view_location, view.view_distance = at, distance
        view.view_rotation = Euler(np.radians(degrees).tolist()).to_quaternion()

    def start(self) -> Steps:
        """Close the splash, empty the scene and open our tab."""
        yield 1.0
        yield from self.move(300, 500)
        yield from self.press("ESC")
        bpy.data.batch_remove(bpy.data.objects[:])
        self.space.show_region_ui = True
        yield from self.show_tab()

    def show_tab(self) -> Steps:
        yield 0.5
        self.region("UI").active_panel_category = "Dirmoll"
        self.area.tag_redraw()
        yield 0.3

    def pixels(self, part: Any = None) -> NDArray[np.uint8]:
        """RGB rows from the top, of the screen, an area or a region. Blender's own screenshot is black under Xvfb."""
        data = Path(os.environ["DIRMOLL_SCREEN"]).read_bytes()
        header = struct.unpack(">25I", data[:100])
        width, height = header[4:6]
        rows = np.frombuffer(data, np.uint8, width * height * 4, header[0] + 12 * header[19]).reshape(height, width, 4)
        if part is not None:
            rows = rows[height - part.y - part.height : height - part.y, part.x : part.x + part.width]
        return rows[..., 2::-1]

    def cursor(self) -> tuple[int, ...]:
        """The size and the hot spot of the mouse cursor. Blender does not tell, so ask the X server."""
        x11, fixes = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXfixes.so.3")
        x11.XOpenDisplay.restype = ctypes.c_void_p
        fixes.XFixesGetCursorImage.restype = ctypes.POINTER(ctypes.c_ushort)
        display = ctypes.c_void_p(x11.XOpenDisplay(None))
        shape = tuple(fixes.XFixesGetCursorImage(display)[2:6])
        x11.XCloseDisplay(display)
        return shape

    def save(self, path: Path, part: Any = None) -> Steps:
        self.area.tag_redraw()
        yield 0.8
        rows = self.pixels(part)
        size = struct.pack(">2I5B", rows.shape[1], rows.shape[0], 8, 2, 0, 0, 0)
        body = zlib.compress(np.pad(rows.reshape(len(rows), -1), ((0, 0), (1, 0))).tobytes(), 9)
        chunks = (b"IHDR" + size, b"IDAT" + body, b"IEND")
        framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
        path.write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))


def drive(script: str, *arguments: str) -> None:
    steps = runpy.run_path(script)["steps"](Window(), *arguments)

    def tick() -> float:
        try:
            return next(steps) or 0.12
        except StopIteration:
            print("All steps done")
        except Exception:
            traceback.print_exc()
        # An error in a timer would leave Blender running.
        sys.stdout.flush()
        os._exit(0)

    bpy.app.timers.register(tick, persistent=True)


if __name__ == "__main__":
    drive(*sys.argv[sys.argv.index("--") + 1 :])
