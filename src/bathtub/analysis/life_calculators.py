"""The public calculators of life and redundancy, each with the command that it records."""

from bathtub.analysis.recording import Arguments, recording
from bathtub.core.origin import Origin, calculated
from bathtub.life import demonstration, remaining
from bathtub.life.laws import as_option
from bathtub.systems import redundancy as like_units


def _origin_of_remaining_life(arguments: Arguments) -> Origin:
    law = as_option(arguments["law"])
    return calculated("calc life", **law, age=arguments["age"], at=arguments["at"])


def _origin_of_demonstration(arguments: Arguments) -> Origin:
    return calculated("calc demonstrate", **arguments)


def _origin_of_redundancy(arguments: Arguments) -> Origin:
    return calculated("calc redundancy", **arguments)


remaining_life = recording(remaining.remaining_life, _origin_of_remaining_life)
demonstrate = recording(demonstration.demonstrate, _origin_of_demonstration)
redundancy = recording(like_units.redundancy, _origin_of_redundancy)
