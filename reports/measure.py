"""Measures the figures in reports/, and rewrites the plots and tables from reports/data/.

python reports/measure.py [STEP ...]      (default: all)

Each page names its steps. Only fit and pages measure nothing, and take seconds.

A run that is stopped resumes from build/report-checkpoints/. One that finishes clears it.
"""

import shutil
import sys

from steps import (
    claims,
    coded,
    correlated,
    defaults,
    exit_curves,
    fault_tables,
    faults,
    figures,
    fixed_point,
    gates,
    hard_links,
    hardware,
    held_channels,
    layered,
    layered_range,
    layered_rtl,
    receiver_choices,
    receiver_range,
    soundness,
    thresholds,
    turbo,
    uplink,
    uplink_rtl,
    verification,
    word_lengths,
)
from steps.common import CHECKPOINTS, replace_tables
from steps.cost import cost, fit
from steps.experiments import paper
from steps.fixed_point import curves, loss, understated
from steps.hardware import synthesis
from steps.word_lengths import searches, winner


def pages() -> None:
    uncoded = fixed_point.loss_table(), fixed_point.floor_table(), fixed_point.understated_table()
    sizes = *hardware.synthesis_tables(), *hardware.receiver_tables()
    replace_tables("README.md", [correlated.table(), *uncoded, soundness.table(), *sizes])
    replace_tables("paper.md", [*thresholds.tables(), *claims.tables()])
    ranges = *receiver_range.tables(), *hard_links.tables(), held_channels.table()
    replace_tables("receiver.md", [coded.table(), *ranges, *receiver_choices.tables()])
    replace_tables("uplink.md", [*uplink.tables(), *uplink_rtl.tables()])
    replace_tables("asic.md", gates.tables())
    replace_tables("layered.md", [*layered.tables(), *layered_range.tables(), *layered_rtl.tables()])
    replace_tables("turbo.md", turbo.tables())
    replace_tables("word-lengths.md", [*word_lengths.tables(), *defaults.tables()])
    replace_tables("verification.md", [*verification.tables(), *fault_tables.tables()])
    figures.draw_all()
    exit_curves.draw()


if __name__ == "__main__":
    word_length_steps = (cost, fit, searches, winner, word_lengths.receiver_search, defaults.defaults)
    order = (
        paper,
        correlated.correlated,
        loss,
        curves,
        understated,
        soundness.checking,
        *(coded.coded, turbo.turbo, exit_curves.exit_curves),
        *(receiver_range.receiver_range, receiver_range.path_loss),
        *(hard_links.hard_links, held_channels.held_channels),
        *(receiver_choices.windows, receiver_choices.switched_off),
        *(layered.layered, layered.layered_correlated, layered.layered_sizes),
        *(layered.layered_passes, layered.layered_options, layered_range.layered_range),
        uplink.uplink,
        *(synthesis, hardware.receiver_synthesis, hardware.receiver_rate, layered_rtl.layered_synthesis),
        *(uplink_rtl.uplink_synthesis, uplink_rtl.uplink_seven_series, uplink_rtl.uplink_rate),
        gates.gates,
        *word_length_steps,
        word_lengths.intervals,
        *verification.steps(),
        *faults.steps(),
        pages,
    )
    steps = {step.__name__: step for step in order}
    if not set(sys.argv[1:]) <= set(steps):
        sys.exit(f"{__doc__}\nThe steps are {', '.join(steps)}.")
    try:
        for name in sys.argv[1:] or steps:
            steps[name]()
    except KeyboardInterrupt:
        sys.exit("stopped: the same command resumes")
    if not sys.argv[1:] or set(sys.argv[1:]) - {"fit", "pages"}:
        shutil.rmtree(CHECKPOINTS, ignore_errors=True)
