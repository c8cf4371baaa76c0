"""A user who follows a plan at random, through the app's own forms, in several tabs."""

import datetime as dt
import random
from dataclasses import replace

import lxml.html
from browsing import add, new_study
from issued import TODAY, saved_study, set_today

from bathtub.saved.saved_study import Memo

MARKUP = "<i id=injected>x</i>"
MACHINES = ("Press 1", "Press 2", f"Oven {MARKUP}")
TEXTS = ("Worn", MARKUP, "=1+1", '"; @SUM(A1)', "{x} %s #let $", "é\u202e日本")
BAD_VALUES = (
    *("", " ", "0", "-1", "nan", "inf", "1e400", "1e-400", "9" * 30, "1,234", "x" * 3000, "\0"),
    *("0001-01-01", "9999-12-31", "2027-02-30", "1950-01-01", "25:61", "²", *TEXTS),
)
HEADERS = "Start,Machine,Type,Component,Description,Downtime (h)"
TASK_LIST = f"""Machine,Component,Task,Frequency,Duration (min)
Press 1,Belt,Check the belt,weekly,15
Press 2,Belt,Check the belt,monthly,15
Press 1,Gearbox,Change the oil,500 h or 3 months,60
Press 2,Gearbox,=1+1 grease,every 200 h,10
{MACHINES[2]},Fan,Clean {MARKUP},daily,5
"""


def export_of(first, last):
    """The rows of these days. Belts wear out, gearboxes fail at random, and some work is planned."""
    rows = []
    for number in range(first.toordinal(), last.toordinal() + 1):
        chance, day = random.Random(number), dt.date.fromordinal(number)
        for place, machine in enumerate(MACHINES):
            if (number + 17 * place) % 60 == number // 60 % 7:
                rows.append(f"{day} 08:00,{machine},Breakdown,Belt,Belt snapped,3")
            if chance.random() < 0.015:
                rows.append(f"{day} 13:00,{machine},Breakdown,Gearbox,Noisy gearbox,8")
            if chance.random() < (0.15 if day >= TODAY else 0.01):
                rows.append(f"{day} 22:00,{machine},Preventive,Belt,Belt check,0.5")
    return "\n".join([HEADERS, *rows])


class Walker:
    """Each method of `ACTIONS` returns (an address, the fields to send there), or None."""

    def __init__(self, client, seed):
        self.client, self.chance, self.today = client, random.Random(seed), TODAY
        self.exported, self.other_tabs, self.memo = TODAY - dt.timedelta(1), [], Memo()
        set_today(client, TODAY)
        self.study = new_study(client, export_of(dt.date(2025, 6, 1), self.exported))
        client.post(f"{self.study}/check", data={"confirm": "1"})
        client.post(f"{self.study}/present", files={"list": ("list.csv", TASK_LIST.encode())})
        client.post(f"{self.study}/present", data={"confirm": "1"})

    @property
    def saved(self):
        return replace(saved_study(self.client, self.study), memo=self.memo)

    @property
    def head(self):
        return self.client.app.state.site.store.entry(self.study.split("/")[2]).head

    def tree(self, path):
        return lxml.html.fromstring(self.client.get(self.study + path).text)

    def form(self, path, button, **typed):
        """One of the page's forms, as it is sent by a control that fits the XPath test `button`."""
        controls = self.tree(path).xpath(f"//main//form[@method='post']//*[{button}]")
        if not controls:
            return None
        control = self.chance.choice(controls)
        form, fields = next(control.iterancestors("form")), {}
        for name, value in form.form_values():
            fields.setdefault(name, []).append(value)
        for blank in form.xpath(".//input[not(@value) and not(@type)]"):
            fields.setdefault(blank.name, [""])
        if control.get("name"):
            fields[control.get("name")] = [control.get("value", "")]
        return form.get("action", self.study + path), fields | typed

    def post(self, path, **fields):
        return self.study + path, {"base": str(self.head), **fields}

    def lately(self):
        return str(self.today - dt.timedelta(self.chance.choice((0, 0, 0, 1, 2, 9))))

    def meter(self):
        use = 1000 + 12 * (self.today - TODAY).days
        return str(use if self.chance.random() < 0.9 else self.chance.choice((5, 10 * use)))

    def wait(self):
        self.today += dt.timedelta(self.chance.choice((1, 1, 3, 7, 12, 31)))
        set_today(self.client, self.today)

    def issue(self):
        if self.saved.contents.issues and (sent := self.form("/issue", "@value='accepted'")):
            return sent[0], sent[1] | {"issue": str(len(self.saved.contents.issues) + 1)}
        return self.form("/issue", "@name='issue'")

    def answer(self):
        return self.form("/issue", "@value='accepted' or @value='rejected'")

    def tick(self, action="all"):
        typed = {"date": self.lately(), "found-0": self.chance.choice(TEXTS), "ticked": "0"}
        sent = self.form("/due", f"@name='action' and @value='{action}'", **typed)
        if sent and "reading" in sent[1]:
            sent[1]["reading"] = self.chance.choice((self.meter(), ""))
        return sent

    def skip(self):
        return self.tick("skip")

    def correct_tick(self):
        return self.form("/done", "@name='action'", date=self.lately())

    def read(self):
        return self.form("/meters", "@class='main'", reading=self.meter())

    def explain_meter(self):
        return self.form("/meters", "@name='cause' or @name='forget' or @name='delete'")

    def stop(self):
        choose = self.chance.choice
        length = choose(({"hours": "2,5"}, {"still": "1"}, {"end_time": "11:30"}))
        typed = {"machine": choose((*MACHINES, "=Saw")), "day": self.lately(), "time": "09:00"}
        words = {"component": choose(("Belt", *TEXTS)), "text": choose(TEXTS)}
        kind = choose(("failure", "failure", "planned", "external"))
        return self.form("/record", "@class='main'", kind=kind, **typed, **length, **words)

    def correct_stop(self):
        address = f"/record?exported={self.chance.randrange(60)}"
        kind = self.chance.choice(("failure", "planned", "none"))
        return self.form(address, "@class='main'", hours="4", kind=kind)

    def settle_stop(self):
        return self.form("/record", "@name='delete' or @name='distinct' or @name='no_gap'")

    def export(self):
        first = self.chance.choice((self.exported - dt.timedelta(20), dt.date(2025, 6, 1)))
        add(self.client, self.study, export_of(first, self.today), f"{self.today}.csv")
        self.exported = self.today

    def undo_export(self):
        return self.post("/add", undo="1")

    def match(self):
        return self.form("/match", "@name='task' and self::input or @name='none' or @name='undo'")

    def rename(self):
        machine, name = self.chance.choice(self.saved.log().assets), f"Unit {self.head}"
        return self.post("/check", machines="merge", machine=machine, **{"machine-name": name})

    def merge(self):
        machines = self.saved.log().assets
        action = self.chance.choice(("merge", "split", "split"))
        return self.post("/check", machines=action, machine=self.chance.choices(machines, k=2))

    def relabel(self):
        old, new = self.chance.choice((("Belt", "Courroie"), ("Gearbox", "Belt")))
        return self.form("/check", "@name='old-typed'", **{"old-typed": old, "new-typed": new})

    def calendar(self):
        days = self.chance.choice(("mon-fri 06:00-22:00", "tue-sat 00:00-24:00", ""))
        return self.form("/check", "@name='calendar'", calendar=days)

    def edit(self):
        if sent := self.form("/plan", "contains(@name, '-interval')"):
            key = self.chance.choice([n for n in sent[1] if n.endswith("-interval")])[:-8]
            interval = self.chance.choice(("2 weeks", "300 h", "300 h or 1 month", "2 months"))
            typed = {"frequency": "other", "interval": interval}
            typed |= self.chance.choice(
                ({"counted": "floating"}, {"removed": "on"}, {"action": self.chance.choice(TEXTS)})
            )
            sent[1].update({key + name: value for name, value in typed.items()})
        return sent

    def decline(self):
        return self.form("/changes?show=all", "@name='do'")

    def undo(self):
        return self.post("/history", undo=str(self.head))

    def restore(self):
        return self.post("/history", restore=str(max(self.head - self.chance.randrange(6), 4)))

    def spoiled(self, sent):
        """The form, with a bad value in one of its fields."""
        name = self.chance.choice(sorted(sent[1].keys() - {"base"}))
        return sent[0], sent[1] | {name: self.chance.choice(BAD_VALUES)}


ACTIONS = {
    "wait": 6,
    "issue": 3,
    "answer": 1,
    "tick": 7,
    "skip": 2,
    "correct_tick": 1,
    "read": 2,
    "explain_meter": 1,
    "stop": 2,
    "correct_stop": 1,
    "settle_stop": 1,
    "export": 2,
    "undo_export": 0.5,
    "match": 2,
    "rename": 1,
    "merge": 1,
    "relabel": 0.5,
    "calendar": 1,
    "edit": 2,
    "decline": 0.5,
    "undo": 1,
    "restore": 0.5,
}
"""The weight of each action in the draw."""
