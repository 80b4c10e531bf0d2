"""Injects faults into the RTL, and gives each to `pairbp cosim` and to the bench of an exported kit."""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from pairbp_cosim import rtl_files
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.regression.checks import DETECTOR, STREAM

from . import verdicts
from .campaigns import CAMPAIGNS
from .common import CHECKPOINTS, Row, resumed, save, save_rows
from .equivalence import same_logic
from .instances import built
from .mutants import Mutant, mutants
from .switches import refused, site_of, switched

_CHOICE = CHECKPOINTS / "fault.txt"
_BEST = 2, True


def steps() -> Iterator[Callable[[], None]]:
    for name in CAMPAIGNS:
        step = partial(run, name)
        step.__name__ = f"{name}_faults"
        yield step


def run(name: str) -> None:
    """Every fault meets vectors at full rate. One of control that they miss then meets the whole benches."""
    campaign, results = CAMPAIGNS[name], {each: Row() for each in _chosen(name)}

    def keep() -> None:
        save_rows(f"faults/{name}.jsonl", (each.described() | result for each, result in results.items()))

    def meet(design: str, trial: Callable[[_Trial], Row], some: Iterable[Mutant]) -> None:
        pending = [each for each in some if _in([design], each) and _strength(results[each]) < _BEST]
        sources = switched(dict(enumerate(pending, 1)), _CHOICE)
        for number, mutant in enumerate(pending, 1):
            caught = trial(_Trial(mutant, design, sources, number))
            results[mutant] = max(results[mutant], {"design": design} | caught, key=_strength)
        keep()

    for design in campaign.designs:
        meet(design, _Trial.at_full_rate, results)
    meet(campaign.smallest, _Trial.with_stalls_and_resets, filter(_is_control, results))
    for mutant in (each for each, result in results.items() if not result):
        if _is_reset(mutant) and _in([campaign.smallest], mutant):
            results[mutant] = resumed(
                f"{mutant.key()}: from power-up", partial(_from_power_up, mutant, campaign.smallest)
            )
    for mutant in (each for each, result in results.items() if not result):
        prove = partial(same_logic, mutant, campaign.built)
        results[mutant] = {"proof": resumed(f"{mutant.key()}: proof for {campaign.built}", prove)}
    keep()


def _strength(result: Row) -> tuple[int, bool]:
    """How many of the two see it, and whether the kit's bench needs only the ports."""
    return bool(result.get("cosim")) + bool(result.get("kit")), result.get("kit") == "ports"


def _from_power_up(mutant: Mutant, design: str) -> Row:
    """A switch spares the first reset. So this is a build of its own, under Icarus, which starts at X."""
    sources = mutant.sources()
    cosim = next(
        (each for each in (STREAM, DETECTOR) if verdicts.cosim(sources, design, "icarus", each)), None
    )
    kit = "ports" if verdicts.bench_under_icarus(sources, design) else None
    return {"design": design, "cosim": cosim, "kit": kit} if cosim or kit else {}


def _is_reset(mutant: Mutant) -> bool:
    return mutant.kind == "reset" or "rst_i" in str(mutant.described()["before"]).replace(".rst_i,", "")


def _is_control(mutant: Mutant) -> bool:
    return (
        _is_reset(mutant)
        or mutant.kind == "stall"
        or mutant.file.endswith(("queue.sv", "shell.sv", "frames.sv"))
    )


def _in(designs: Iterable[str], mutant: Mutant) -> bool:
    return any(built(design).has(mutant.file, mutant.start) for design in designs)


def _chosen(name: str) -> list[Mutant]:
    """The first of each file that can go behind a switch, and compile there."""
    campaign, sources = CAMPAIGNS[name], read_sources()
    every = [
        each
        for path in rtl_files()
        if path.parent.name in campaign.folders
        for each in mutants(path.name, sources[path.name], verdicts.SEED)
        if site_of(each) and _in(campaign.designs[:1], each)
    ]

    def choose() -> list[int]:
        bad = set[int]()
        while True:
            first = list[int]()
            for file in sources:
                here = [k for k, each in enumerate(every) if each.file == file and k not in bad]
                first += here if file in campaign.whole else here[: campaign.each]
            if not (more := refused({k: every[k] for k in first}, campaign.built)):
                return first
            bad |= more

    return [
        every[k]
        for k in resumed(f"the faults {verdicts.digest((every, campaign.each, campaign.whole))}", choose)
    ]


class _Trial(NamedTuple):
    """One fault in one design."""

    mutant: Mutant
    design: str
    sources: dict[str, str]
    number: int
    """Of its switch."""

    def at_full_rate(self) -> Row:
        early = bool(self._ask(verdicts.stream, "its end"))
        if _is_control(self.mutant) and not early:
            return {}
        cosim = early or self._ask(verdicts.stream, "whole")
        return {"cosim": STREAM if cosim else None, "kit": self._kit_needs(early, verdicts.FULL_RATE_ONLY)}

    def with_stalls_and_resets(self) -> Row:
        cosim = self._ask(verdicts.cosim, "verilator", DETECTOR)
        return {"cosim": DETECTOR if cosim else None, "kit": self._kit_needs(True)}

    def _kit_needs(self, try_the_ports: bool, *options: str) -> str | None:
        """What its bench needs to see the fault: the ports alone, the stated timing, or the stages."""
        if try_the_ports and self._bench("+ports_only", *options):
            return "ports"
        if not (failure := self._bench(*options)):
            return None
        return "stages" if failure.startswith("stage") else "timing"

    def _bench(self, *options: str) -> str:
        return self._ask(verdicts.bench, *options, version=verdicts.kit_digest(self.design, "tb", "vectors"))

    def _ask(self, judge: Callable[..., str], *arguments: object, version: str = "") -> str:
        """A build with switches must pass the same check when they are all off."""
        question = " ".join(map(str, (judge.__name__, self.design, *arguments, version)))

        def answer(number: int) -> str:
            save(_CHOICE, str(number))
            return judge(self.sources, self.design, *arguments)

        def checked_answer() -> str:
            if self.number and (
                failure := resumed(f"{verdicts.digest(self.sources)}: {question}", partial(answer, 0))
            ):
                sys.exit(f"{question} fails with no fault: {failure}")
            return answer(self.number)

        return resumed(f"{self.mutant.key()}: {question}", checked_answer)
