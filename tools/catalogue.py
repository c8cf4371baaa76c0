"""Check the French catalogues against the source, or list the messages that they lack.

python tools/catalogue.py [SOURCE_FILE ...]

Prints a gettext entry to fill in for each missing message of those files (by default, of all),
then every other fault. The tests run the same checks.
"""

import ast
import json
import string
import sys
import tomllib
from collections import defaultdict
from pathlib import Path

from babel.messages.pofile import read_po
from jinja2 import Environment, nodes

PACKAGE = Path(__file__).resolve().parent.parent / "src" / "bathtub"
CATALOGUES = PACKAGE / "report" / "locale" / "fr"


def messages_in(path):
    """Yield the messages of a Python file, a template or roles.toml.

    Each message is a tuple of its English forms: (text,) or (singular, plural).
    """
    if path.suffix == ".toml":
        yield from ((role["name"],) for role in tomllib.loads(path.read_text("utf-8")).values())
        return
    if path.suffix != ".py":
        for call in Environment().parse(path.read_text(encoding="utf-8")).find_all(nodes.Call):
            name = getattr(call.node, "name", None) or getattr(call.node, "attr", None)
            forms = call.args[: 2 if name == "plural" else 1]
            if name in ("t", "plural") and isinstance(forms[0], nodes.Const):
                yield tuple(form.value for form in forms)
        return
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            marked = name in ("t", "N_", "plural") or (name == "self" and path.stem == "language")
            forms = node.args[: 2 if name == "plural" else 1]
            if marked and forms and all(isinstance(form, ast.Constant) for form in forms):
                yield tuple(form.value for form in forms)


def sources():
    """Return the paths of all the files that may hold messages."""
    return sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.html"), *PACKAGE.rglob("roles.toml")])


def translations():
    """Return {message: {catalogue's file name: French forms}}."""
    french = defaultdict(dict)
    for path in sorted(CATALOGUES.glob("*.po")):
        with path.open("rb") as stream:
            for entry in read_po(stream, locale="fr", abort_invalid=True):
                if entry.id and entry.pluralizable:
                    french[tuple(entry.id)][path.name] = tuple(entry.string)
                elif entry.id:
                    french[(entry.id,)][path.name] = (entry.string,)
    return french


def missing(paths):
    """Return the messages of these files that no catalogue translates."""
    known = translations()
    wanted = dict.fromkeys(message for path in paths for message in messages_in(path))
    return [message for message in wanted if message not in known]


def faults():
    """Yield a line for each entry that is unused, empty, inconsistent or has wrong placeholders."""
    used = {message for path in sources() for message in messages_in(path)}
    for message, forms_by_catalogue in translations().items():
        where = f"{', '.join(forms_by_catalogue)}: {message[0]!r}"
        if message not in used:
            yield f"unused in {where}"
        if len(set(forms_by_catalogue.values())) > 1:
            yield f"translated in different ways in {where}"
        for forms in forms_by_catalogue.values():
            if not all(forms):
                yield f"empty in {where}"
            elif placeholders(forms) != placeholders(message):
                yield f"other placeholders in {where}"


def placeholders(forms):
    """Return the set of (name, format) of the placeholders in a message's forms."""
    parts = (part for form in forms for part in string.Formatter().parse(form))
    # In {use:--column HEADER}, the value after the space is translated, so it is not compared.
    return {(name, spec.partition(" ")[0]) for _, name, spec, _ in parts if name}


def main():
    """Print the missing entries and the other faults. Return 1 if there are any, or else 0."""
    lacking = missing([Path(name) for name in sys.argv[1:]] or sources())
    for message in lacking:
        quoted = [json.dumps(form, ensure_ascii=False) for form in message]
        if len(quoted) == 1:
            print(f'msgid {quoted[0]}\nmsgstr ""\n')
        else:
            print(f'msgid {quoted[0]}\nmsgid_plural {quoted[1]}\nmsgstr[0] ""\nmsgstr[1] ""\n')
    other_faults = list(faults())
    print(*(f"# {fault}" for fault in other_faults), sep="\n")
    return 1 if lacking or other_faults else 0


if __name__ == "__main__":
    sys.exit(main())
