import pytest

from dirmoll_addon.formats.readers import reading
from dirmoll_addon.formats.readers.loaded import ReadOptions


@pytest.fixture
def load(tmp_path):
    def from_content(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return reading.read(tmp_path / name, ReadOptions(**options))

    return from_content
