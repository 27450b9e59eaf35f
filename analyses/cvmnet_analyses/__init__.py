"""Reproduces the figures of the paper and checks its claims, using only cvmnet's public API."""

from cvmnet_analyses._reproduce import Reproduction, reproduce

__all__ = ["Reproduction", "reproduce"]
