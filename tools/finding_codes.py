"""Write docs/codes.md and core/finding_codes.py, which list the codes of findings and refusals."""

import re
from pathlib import Path

from bathtub.report.wording import all_messages

HEAD = """\
# Codes of findings and refusals

A program can act on a code, whatever the language of its message:

```python
import bathtub

try:
    bathtub.read_log("simulated_plant.csv", assets=["Press 99"])
except bathtub.Refusal as refusal:
    assert refusal.code == "no-such-asset"
```

The codes stay the same from one release to the next. Words in braces stand for a case's own \
values. Where a code has
several sentences, the longest is shown. `python tools/finding_codes.py` writes this page.

| code | says |
|---|---|
"""


def sentence(message):
    """Return a message as one cell of a Markdown table.

    A message is a sentence, or a function that chooses a sentence. For a function, take the longest
    sentence in its code.
    """
    if not isinstance(message, str):
        texts = [text for text in message.__code__.co_consts if isinstance(text, str)]
        message = max((text for text in texts if text != message.__doc__), key=len, default="")
    message = re.sub(r"\{use:((?:[^{}]|\{\w+\})*)\}", r"`\1`", message)
    plain = re.sub(r"\{(\w+)(?::[^}]*)?\}", r"{\1}", message).replace("|", "\\|")
    return plain if " " in plain else "(made of other sentences)"


def page():
    """Return the text of docs/codes.md."""
    messages = {
        code: text for code, text in all_messages().items() if not code.startswith("basis-")
    }
    return HEAD + "".join(
        f"| `{code}` | {sentence(messages[code])} |\n" for code in sorted(messages)
    )


def module():
    """Return the text of core/finding_codes.py."""
    head = '"""The codes of findings and refusals. tools/finding_codes.py writes this file."""\n\n'
    codes = "".join(f'    "{code}",\n' for code in sorted(all_messages()))
    return f"{head}from typing import Literal\n\nCode = Literal[\n{codes}]\n"


if __name__ == "__main__":
    root = Path(__file__).resolve().parent.parent
    (root / "docs" / "codes.md").write_text(page(), "utf-8")
    (root / "src" / "bathtub" / "core" / "finding_codes.py").write_text(module(), "utf-8")
