"""What cvmnet raises and warns. The command line prints each as one line."""


class CvmnetError(Exception):
    """A failure whose message says what is wrong and how to fix it."""


class InputError(CvmnetError, ValueError):
    """A parameter, graph, file or folder that cannot be used."""


class MissingDependencyError(CvmnetError, ImportError):
    """A library that the task needs is not installed."""


class CvmnetWarning(UserWarning):
    """Something that the user should know, such as a file that was simplified when it was read.

    Its subclasses are for results that could mislead. Filter them by category:

        warnings.simplefilter("ignore", cvmnet.UnfinishedRunWarning)
    """


class InputWarning(CvmnetWarning):
    """An argument or a network was taken in a way that may not have been meant."""


class UnfinishedRunWarning(CvmnetWarning):
    """A run was stopped, got stuck or never took a step, so its values are not a final state's."""


class InterpretationWarning(CvmnetWarning):
    """A value is computed correctly, but does not mean what it may seem to."""


class StatisticsWarning(CvmnetWarning):
    """An estimate, a standard error or a p-value rests on less than it may seem to."""


class TheoryWarning(CvmnetWarning):
    """The theory is known to be inaccurate here, or its error has not been measured here."""


class PerformanceWarning(CvmnetWarning):
    """Work will take long or fill much of the disk. Its results are not affected."""
