"""Runs on disk: folders that survive interruption, and the checkpoints behind them."""

from cvmnet.runs._checkpoint import load_checkpoint, save_checkpoint
from cvmnet.runs._export import export
from cvmnet.runs._recording import record, resume
from cvmnet.runs._run import Run, load_run

__all__ = ["Run", "export", "load_checkpoint", "load_run", "record", "resume", "save_checkpoint"]
