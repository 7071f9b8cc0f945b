"""Unpacking a KMZ or a workbook into memory, within a size limit."""

import io
import zipfile
import zlib
from collections.abc import Callable

from ...core.errors import DirmollError
from ..files import SIZE_LIMIT, above_the_limit

SIGNATURE = b"PK"
MOST_MEMBERS = 20_000
ENCRYPTED = 0x1


def unpacked(data: bytes, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """The wanted members by name, in the archive's order."""
    if data.count(b"PK\x01\x02") > MOST_MEMBERS:
        raise DirmollError(f"it holds more than {MOST_MEMBERS:,} files")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if wanted(member.filename)]
            _check(members)
            # Read only just past the stated size, so that a member with a false size cannot fill the memory.
            return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
    except DirmollError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, NotImplementedError) as error:
        raise DirmollError(f"its zip archive is cut off or damaged: {str(error) or 'it ends early'}") from None


def _check(members: list[zipfile.ZipInfo]) -> None:
    if (size := sum(member.file_size for member in members)) > SIZE_LIMIT:
        raise DirmollError(f"it unpacks to {above_the_limit(size, SIZE_LIMIT)}")
    for member in members:
        if member.flag_bits & ENCRYPTED:
            raise DirmollError("it is locked with a password")
        # Python cannot limit the unpacked size for the other compression methods.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DirmollError(f"{member.filename} in it is packed by another method than Deflate")
