"""The site holds only docs/, so a link to another file of the repository becomes plain text."""

import posixpath
import re

_LINK = re.compile(r"(?<!!)\[([^\]]+)\]\((\.\./[^)]*)\)")


def on_page_markdown(markdown, page, **_):
    folder = posixpath.dirname(page.file.src_uri)

    def replacement(link):
        leaves_docs = posixpath.normpath(posixpath.join(folder, link[2])).startswith("..")
        return link[1] if leaves_docs else link[0]

    return _LINK.sub(replacement, markdown)
