"""Rules of your own, written in Python and compiled, and three that come with cvmnet.

A rule is a function that takes one step on a `Net`. The decorator `rule` turns it into a model.
"""

from cvmnet.rules._net import Net
from cvmnet.rules._published import bounded_confidence, holme_newman, paper
from cvmnet.rules._rule import Rule, RuleModel, rule

__all__ = ["Net", "Rule", "RuleModel", "bounded_confidence", "holme_newman", "paper", "rule"]
