"""`bathtub template`: write a blank log for a plant that has none."""

import json
from pathlib import Path

from bathtub.cli.output import JsonFlag, LangOption, OutOption, announce, write_all
from bathtub.commands.registry import command
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_
from bathtub.report.language import Translator, choose_lang


@command("template", N_("Write a blank log workbook."), place=90)
def template(
    out: OutOption = None,
    lang: LangOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a blank log workbook, and refuse to replace an existing one."""
    from bathtub.report.workbooks.blank_log import blank_log

    language = choose_lang(lang)
    folder = Path(out or ".")
    t = Translator(language)
    name = f"{t('failure-log')}.xlsx"
    if (folder / name).exists():
        raise Refusal("would-overwrite", file=str(folder / name))
    # As for every command, --json writes no file unless --out names a folder.
    written = [] if as_json and out is None else write_all(folder, {name: blank_log(language)})
    if as_json:
        print(
            json.dumps(
                {
                    "files": list(map(str, written)),
                    "findings": [],
                    "questions": [],
                    "command": ["template"],
                }
            )
        )
    else:
        announce(written, language)
