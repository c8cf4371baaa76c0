"""The options by which `plan` and `study` hand a plan over to other systems."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

from bathtub.commands.configured import Configured
from bathtub.commands.registry import Delivery
from bathtub.core.option_specs import N_, choices, option

if TYPE_CHECKING:
    from bathtub.decisions.plan.maintenance_plan import Plan


@dataclass(frozen=True)
class HandingOver:
    """The systems for which the plan is exported, and the name that tells its plant from others."""

    targets: Annotated[
        tuple[str, ...],
        option(
            "--export",
            "odoo,atlas,table",
            N_("Also write the plan for Odoo, for Atlas CMMS, or as a plain table."),
            choices("odoo", "atlas", "table"),
        ),
    ] = ()
    site: Annotated[
        str | None,
        option(
            "--site",
            "NAME",
            N_("The plant's name. It heads the report, and keeps two plants' calendars apart."),
        ),
    ] = None

    def plant_plan(self, plan: "Plan", settings: Configured, *, edited: bool = False) -> "Plan":
        """Return the plan as that of its plant: the saved study, or else the site that is named.

        An `edited` workbook knows its plant, which only --site overrides.
        """
        from bathtub.decisions.schedule.plant_code import at_site, of_plant

        if settings.saved is not None:
            return of_plant(plan, settings.saved.contents.plant)
        return at_site(plan, self.site or (None if edited else settings.stored.report.get("site")))

    def added_to(self, delivery: Delivery, plan: "Plan", *, calendar: bool = False) -> Delivery:
        """Return the delivery with the exports, and with the plan's `calendar` if that is asked."""
        files, notes = dict(delivery.files), [*delivery.notes]
        if calendar:
            from bathtub.report.handover import calendar_file

            notes += calendar_file.calendar_notes(plan)
            if calendar_file.has_dates(plan):
                files[calendar_file.CALENDAR_NAME] = partial(calendar_file.calendar_file, plan)
        if self.targets:
            from bathtub.report.handover.plan_exports import plan_exports

            for export in plan_exports(plan, self.targets):
                files |= {export.name: export.make} if export.make else {}
                notes += export.notes
        report = delivery.report
        if self.site:
            report = {**(report or {}), "site": self.site}
        return replace(delivery, files=files, notes=notes, report=report)
