"""`bathtub template`."""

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
    from bathtub.report.workbooks.blank_log import blank_log

    language, out = choose_lang(lang), out or "."
    t = Translator(language)
    name = f"{t('failure-log')}.xlsx"
    if (Path(out) / name).exists():
        raise Refusal("would-overwrite", file=str(Path(out) / name))
    written = [] if as_json and out == "." else write_all(Path(out), {name: blank_log(language)})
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
