"""Running one notebook's cells in a kernel of its own, so that a cell that fails or hangs costs only itself."""

import asyncio
import json
import logging
import os
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from time import monotonic
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

from ..editions import Cell
from .recorder import PREAMBLE

GRACE = 3  # seconds for a cell to answer an interrupt
START_SECONDS = 180  # for a kernel and its imports, on a busy machine
SLOW_CELLS = 15  # a whole notebook may take as long as this many cells at their limit

UNHEARD = logging.Logger(__name__, logging.CRITICAL)  # a dead kernel goes in the feedback, not on the terminal


@dataclass
class Run:
    """What a notebook reported, and what went wrong in which cell."""

    reports: list[dict[str, Any]] = field(default_factory=list)
    troubles: dict[str, str] = field(default_factory=dict)


def cell_label(number: int, cell: Cell) -> str:
    """How the feedback refers to a cell."""
    return f"cell {number}, which begins “{cell.source.strip().splitlines()[0][:60]}”,"


def run_cells(cells: Mapping[str, str], scratch: Path, seconds: float, stop: Event) -> Run:
    """Run sources, each under its label, in the folder `scratch/work`. One that ends its kernel is left out of a rerun."""
    run, fatal = Run(), set[str]()
    runner = _Runner(scratch, seconds, stop, run.troubles)
    while culprit := asyncio.run(runner.run({label: code for label, code in cells.items() if label not in fatal})):
        fatal.add(culprit)
    run.reports = [json.loads(line) for line in runner.report.read_text(encoding="utf-8").split("\n")[:-1]]
    return run


class _Runner:
    def __init__(self, scratch: Path, seconds: float, stop: Event, troubles: dict[str, str]) -> None:
        self.scratch, self.seconds, self.stop, self.troubles = scratch, seconds, stop, troubles
        self.report, self.time_left = scratch / "report.jsonl", SLOW_CELLS * seconds

    async def run(self, cells: Mapping[str, str]) -> str | None:
        """Return the label of the cell that the kernel did not survive, if there is one."""
        self.report.touch()
        notebook = new_notebook(cells=[new_code_cell(PREAMBLE.format(report=str(self.report)))])
        notebook.cells += map(new_code_cell, cells.values())
        # This Python, whatever kernel the notebook names. Kernels that start together can pick the same port.
        manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":
            manager.transport, manager.ip = "ipc", str(self.scratch / "k")
        client = NotebookClient(notebook, km=manager, allow_errors=True, startup_timeout=START_SECONDS, log=UNHEARD)
        settings = {"OPENBLAS_NUM_THREADS": "1", "IPYTHONDIR": str(self.scratch), "DUALNEWTON_FRAMES": ""}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        try:
            await client.async_start_new_kernel(cwd=self.scratch / "work", env=os.environ | settings, **quiet)
            await client.async_start_new_kernel_client()
            if trouble := (await self._execute(client, 0, START_SECONDS))[0]:
                raise RuntimeError(f"starting the kernel {trouble}")
            for index, label in enumerate(cells, 1):
                if self.stop.is_set() or self.time_left <= 0:
                    self.troubles[label] = "and those after it were not run: the notebook had used up its time"
                    break
                started = monotonic()
                trouble, survived = await self._execute(client, index, self.seconds)
                self.time_left -= monotonic() - started
                self.troubles |= {label: trouble} if trouble else {}
                if not survived:
                    return label
            return None
        finally:
            if client.kc:
                client.kc.stop_channels()
            if manager.has_kernel:
                await manager.shutdown_kernel(now=True)

    async def _execute(self, client: Any, index: int, seconds: float) -> tuple[str, bool]:
        """What went wrong, if anything, and whether the kernel can go on."""
        cell = client.nb.cells[index]
        task = asyncio.ensure_future(client.async_execute_cell(cell, index))
        late = not (await asyncio.wait([task], timeout=seconds))[0]
        if late:
            await client.km.interrupt_kernel()
            if not (await asyncio.wait([task], timeout=GRACE))[0]:
                task.cancel()
        stopped = f"was stopped after {seconds:g} seconds" if late else ""
        try:
            await task
        except (DeadKernelError, asyncio.CancelledError):
            return stopped or "ended the kernel", False
        errors = [f"raised {out.ename}: {out.evalue[:300]}" for out in cell.outputs if out.output_type == "error"]
        return stopped or next(iter(errors), ""), True
