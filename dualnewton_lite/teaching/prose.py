"""A lesson's Markdown, rewritten so that the website and the notes show what its writer meant."""

import re

VERBATIM = r"(?s:```.*?```|~~~.*?~~~)|`[^`\n]*`|\$\$[^$]*\$\$|\$[^$\n]*\$"  # code and formulas
_INLINE = "a|b|code|em|font|i|kbd|mark|s|small|span|strong|sub|sup|u"
_OTHER = (
    "blockquote|br|center|details|div|figcaption|figure|h[1-6r]|img|li|ol|p|pre|source|summary|"
    "table|tbody|t[dhr]|thead|ul|video"
)
_TAG = re.compile(rf"(?i){VERBATIM}|\]\(<|</?([a-z][\w-]*)(?=[\s/>])(?=([^<>]*\son\w+\s*=)?)")
_ENVIRONMENT = re.compile(rf"{VERBATIM}|(?s:\\begin\{{(\w+\*?)\}}.*?\\end\{{\1\}})")


def portable(text: str) -> str:
    """With dollars round LaTeX's environments, which need none in Jupyter, and with stray tags as text."""

    def tag(found: re.Match[str]) -> str:
        """A tag stays if it is usual markup, runs no script, and would not spill over the rest of the page."""
        name, script = (found[1] or "").lower(), found[2]
        is_markup = re.fullmatch(_OTHER, name) or (re.fullmatch(_INLINE, name) and f"</{name}>" in text.lower())
        return "&lt;" + found[0][1:] if name and (script or not is_markup) else found[0]

    return _TAG.sub(tag, _ENVIRONMENT.sub(lambda found: f"$${found[0]}$$" if found[1] else found[0], text))


def literal(text: str) -> str:
    """Markdown that shows exactly this text."""
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)
