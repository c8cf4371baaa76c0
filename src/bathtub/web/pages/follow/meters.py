"""The page on which meters are read, and on which the user says why a meter fell."""

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.decisions.follow.meter_use import (
    RECENT_DAYS,
    Meter,
    MeterKey,
    MeterQuestion,
    fits,
    is_sum,
    meter_key,
)
from bathtub.decisions.follow.records import MeterAnswer, MeterReading, key_of, reading_key
from bathtub.saved.follow.followed_work import as_named_today, meters_in
from bathtub.web.follow.due_wording import CAUSES, UNNAMED, DueWords
from bathtub.web.follow.tick_form import reading_text, typed_date, typed_reading
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_METERS = 12


@route("/meters", of=["study"])
def meters(visit: Visit) -> Response:
    refusal = None
    if visit.posted:
        try:
            _save_form(visit)
            return visit.go_to(visit.here())
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    if not (issues := visit.saved.issues()):
        return visit.page("meters", refusal, issue=None)
    by_key, asset = meters_in(visit.saved, visit.today), visit.query("asset") or ""
    keys = [key for key in by_key if asset in ("", key.asset or UNNAMED)]
    keys.sort(key=lambda key: (by_key[key].question is None, key))
    on_page, page, pages = visit.paged(keys, _PAGE_METERS)
    stored = as_named_today(visit.saved, visit.workspace.contents.readings)
    return visit.page(
        "meters",
        refusal,
        issue=issues[-1],
        words=DueWords(visit.t),
        asset=asset,
        assets=sorted({key.asset or UNNAMED for key in by_key}),
        meters={key_of(*key): (key, by_key[key]) for key in on_page},
        keys={reading: key for key, reading in stored.items()},
        answers=visit.workspace.contents.meter_answers,
        causes=CAUSES,
        is_sum=is_sum,
        reading_text=reading_text,
        rollover_of=_likely_rollover,
        recent_days=RECENT_DAYS,
        page=page,
        pages=pages,
    )


def _likely_rollover(question: MeterQuestion) -> float:
    """Return the figure at which a meter with as many digits as its earlier reading rolls over."""
    return float(10 ** len(str(int(question.earlier.value))))


def _save_form(visit: Visit) -> None:
    """Store a new reading or an answer, or delete one of either."""
    contents = visit.workspace.contents
    readings, answers = dict(contents.readings), dict(contents.meter_answers)
    if visit.text("delete") or visit.text("forget"):
        readings.pop(visit.text("delete"), None)
        answers.pop(visit.text("forget"), None)
    else:
        key, meter = _sent_meter(visit)
        if "cause" not in visit.form:
            reading = _typed_reading(visit, key)
            earlier = readings.setdefault(reading_key(reading), reading)
            if earlier != reading:
                raise Refusal("reading-exists", value=earlier.value, date=earlier.date)
        elif meter.question and meter.question.key == visit.text("question"):
            answers[meter.question.key] = _typed_answer(visit, meter.question)
        elif visit.text("question") not in answers:
            raise Refusal("meter-not-issued")
    visit.workspace.update(readings=readings, meter_answers=answers)
    visit.keep("meters", try_out=False)


def _sent_meter(visit: Visit) -> tuple[MeterKey, Meter]:
    for key, meter in meters_in(visit.saved, visit.today).items():
        if key_of(*key) == visit.text("meter"):
            return key, meter
    raise Refusal("meter-not-issued")


def _typed_reading(visit: Visit, key: MeterKey) -> MeterReading:
    return MeterReading(key.asset, key.unit, typed_date(visit), _figure(visit, "reading"), key.name)


def _typed_answer(visit: Visit, question: MeterQuestion) -> MeterAnswer:
    """Return the answer that was sent, or refuse one that does not explain the two readings."""
    asset, date = meter_key(question.later).asset, question.later.date
    match cause := visit.text("cause"):
        case "earlier_slip" | "later_slip" | "both_right":
            answer = MeterAnswer(asset, date, cause)
        case "rollover":
            answer = MeterAnswer(asset, date, cause, _figure(visit, "old_end"))
        case "replacement":
            figures = _figure(visit, "old_end"), _figure(visit, "new_start")
            answer = MeterAnswer(asset, date, cause, *figures)
        case _:
            raise Refusal("bad-choice", option="cause", value=cause, choices=tuple(CAUSES))
    if not fits(answer, question):
        earlier, later = (reading.value for reading in question)
        raise Refusal("meter-answer-impossible", earlier=earlier, later=later)
    return answer


def _figure(visit: Visit, name: str) -> float:
    value = typed_reading(visit, name)
    if value is None:
        raise Refusal("reading-missing")
    return value
