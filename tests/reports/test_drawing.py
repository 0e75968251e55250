"""Drawing figures leaves the calling program as it was."""

import gc

from harness.reports.figures.catalogue import write_figures


def test_the_garbage_collector_is_released_after_drawing(tmp_path):
    gc.unfreeze()
    write_figures({}, tmp_path, lambda *_: None)
    assert gc.get_freeze_count() == 0
