"""Reading XML in one pass, without a tree. Entities are refused, and nothing outside the file is ever read."""

import codecs
import re
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from ...core.errors import DirmollError
from ..files import NESTING_LIMIT
from .decoding import decoded, is_utf8

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]+)""")
_CUT = {
    expat.errors.XML_ERROR_NO_ELEMENTS,
    expat.errors.XML_ERROR_UNCLOSED_TOKEN,
    expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
}


class Elements:
    """A streaming XML reader. Subclasses override `opened` and `closed`.

    Those get element names in lower case and without a prefix. The line number is added to any error that they raise.
    """

    def __init__(self) -> None:
        self.within = [""]
        """The names of the current element's ancestors, outermost first, after a "" that stands for the file."""
        self.lines_back = 0
        """For an error inside a long text, how many lines before the end of that text it lies."""
        self._text: list[str] = []
        self._names: dict[str, str] = {}
        self._parser = expat.ParserCreate()

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        pass

    def closed(self, name: str, text: str) -> None:
        pass

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def read(self, data: bytes, encoding: str | None = None) -> str | None:
        """Parse the data, and return its encoding if that was guessed."""
        parser, (text, guess) = self._parser, text_of(data, encoding)
        parser.buffer_text, parser.CharacterDataHandler = True, self._text.append
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entity
        try:
            parser.Parse(text.encode(errors="replace"), True)
        except expat.ExpatError as error:
            raise DirmollError(f"line {error.lineno}: {self._cause(error)}") from None
        except DirmollError as error:
            raise DirmollError(f"line {self.line - self.lines_back}: {error}") from None
        return guess

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = self._names.get(tag) or self._names.setdefault(tag, tag.rpartition(":")[2].lower())
        if len(self.within) > NESTING_LIMIT:
            raise DirmollError(f"its elements are nested more than {NESTING_LIMIT} deep")
        self.opened(name, attributes)
        self.within.append(name)
        self._text.clear()

    def _end(self, _tag: str) -> None:
        self.closed(self.within.pop(), "".join(self._text))
        self._text.clear()

    def _cause(self, error: expat.ExpatError) -> str:
        cause, inside = expat.ErrorString(error.code), self.within[-1]
        if cause in _CUT and inside:
            return f"it is cut off inside <{inside}>"
        if cause == expat.errors.XML_ERROR_TAG_MISMATCH:
            return f"<{inside}> is not closed before another element ends"
        if cause == expat.errors.XML_ERROR_INVALID_TOKEN and inside:
            return f"column {error.offset + 1} is not valid XML. In text, write & as &amp; and < as &lt;"
        return f"it is not valid XML: {cause}"


def text_of(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The decoded XML, and its encoding if that was guessed."""
    text, guess = decoded(data, encoding or _declared(data))
    # Remove the declaration but keep its line breaks: its encoding no longer applies, and spaces may precede it.
    return _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text, count=1), guess


def _refuse_entity(name: str, *_rest: Any) -> None:
    raise DirmollError(f"it has the XML entity {name[:40]!r}, and entities are refused")


def _declared(data: bytes) -> str | None:
    """The declared encoding, used only if the data is not UTF-8: editors re-encode a file and leave its declaration."""
    if (found := _ENCODING.match(data[:1000])) and not is_utf8(data):
        with suppress(LookupError):
            name = codecs.lookup(found[1].decode()).name
            return None if name.startswith(("utf", "ascii")) else name
    return None
