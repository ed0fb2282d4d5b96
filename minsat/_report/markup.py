"""What the pages share."""

from __future__ import annotations

import base64
import hashlib
import html
from importlib.resources import files

from minsat._basics.errors import printable

# Even if some markup did get in, it could neither run nor load anything.
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
SHOWN_CHARACTERS = 300


def document(title: str, body: str, script: str = "") -> str:
    """The title and the body are markup. No script but this one may run."""
    policy = POLICY
    if script:
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy, body = (
            f"{POLICY}; script-src 'sha256-{digest}'",
            f"{body}\n<script>{script}</script>",
        )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
{files(__package__).joinpath("page.css").read_text()}</style>
</head>
<body>
{body}
</body>
</html>
"""


def escaped(value: object, most: int = SHOWN_CHARACTERS) -> str:
    text = str(value)
    return html.escape(printable(text[:most]) + "…" * (len(text) > most))


def figure(svg: str, summary: str) -> str:
    return f'<figure role="img" aria-label="{summary}">{svg}</figure>'


def aside(text: str) -> str:
    return f'<p class="aside">{text}</p>'
