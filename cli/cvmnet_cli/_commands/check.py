"""`cvmnet check`: test the installation."""

from typing import TYPE_CHECKING, Any

from cvmnet import CvmnetError
from cvmnet_cli._flags.common import Json
from cvmnet_cli._output import print_json, print_table
from cvmnet_cli._progress import interruptible, progress_bar

if TYPE_CHECKING:
    from cvmnet._check import Finding


def check(as_json: Json = False) -> None:
    """Test the installation: graph-tool's routines, both engines, files, figures and workers."""
    from cvmnet import _check

    installation = _check.setup()
    if not as_json:
        _print_installation(installation)

    findings = []
    with interruptible("the check is incomplete"), progress_bar() as show_progress:
        for finding in _check.findings(lambda part: show_progress(part, None)):
            findings.append(finding)
            if not as_json:
                _print_finding(finding)

    failed_parts = [finding.part for finding in findings if finding.status == "failed"]
    if as_json:
        checks = [finding._asdict() for finding in findings]
        print_json({"ok": not failed_parts, **installation, "checks": checks})
    if failed_parts:
        raise CvmnetError(f"these parts of the installation failed: {', '.join(failed_parts)}")
    if not as_json:
        print("\neverything that is installed works")


def _print_installation(installation: dict[str, Any]) -> None:
    versions = installation["versions"]
    rows = [(package, version or "not installed") for package, version in versions.items()]
    rows.append(("engines", installation["engines"]))
    rows.append(("instruction set", installation["instruction_set"]))
    print_table(rows)
    print()


def _print_finding(finding: "Finding") -> None:
    line = f"{finding.status:6}  {finding.part}"
    details = [text for text in (finding.problem, finding.mend) if text]
    if details:
        line += ": " + "; ".join(details)
    print(line, flush=True)  # If the next part crashes, the user must have seen this one.
