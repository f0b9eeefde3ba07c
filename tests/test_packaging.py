import re

from hicseg import __version__


def test_the_citation_names_this_version(root):
    citation = (root / "CITATION.cff").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^version: (.*)", citation) == [__version__]
