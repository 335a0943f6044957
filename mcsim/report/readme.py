"""Read a paper's README, which gives its title, its source, its inferred settings and its conclusions."""

from dataclasses import dataclass
from typing import Any


def _parser() -> Any:
    from markdown_it import MarkdownIt  # Only a paper needs this package.

    # Raw HTML stays text, and images are not loaded. A link keeps only its words, since its file is elsewhere.
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    for rule in ("link_open", "link_close"):
        parser.add_render_rule(rule, lambda *_: "")
    parser.add_render_rule("table_open", lambda *_: '<div class="scroll"><table>')
    parser.add_render_rule("table_close", lambda *_: "</table></div>")
    return parser


@dataclass(frozen=True)
class Readme:
    """This is the text of a paper's README.

    The first line is the paper's title if it is a heading, and the first paragraph names its source.
    """

    text: str

    @property
    def title(self) -> str:
        first = self.text.lstrip().partition("\n")[0]
        return first.strip("# ") if first.startswith("# ") else ""

    def _paragraphs(self) -> list[str]:
        body = self.text.lstrip().partition("\n")[2] if self.title else self.text
        return body.strip().split("\n\n")

    @property
    def source(self) -> str:
        """Return the first paragraph as plain text."""
        first = self._paragraphs()[0]
        if not first or first.startswith(("#", "|", "```")):
            return ""
        (inline,) = _parser().parseInline(" ".join(first.split()))
        return "".join(token.content for token in inline.children)

    def as_html(self) -> str:
        """Return all that follows the source, with its headings one level beneath those of the report."""
        parser = _parser()
        tokens = parser.parse("\n\n".join(self._paragraphs()[1 if self.source else 0 :]))
        for token in tokens:
            if token.type in ("heading_open", "heading_close"):
                token.tag = "h3"
        return str(parser.renderer.render(tokens, parser.options, {}))
