from cvmnet import CvmnetError
from cvmnet_cli._options import Json
from cvmnet_cli._output import print_json, print_table
from cvmnet_cli._progress import interruptible, progress_line


def check(as_json: Json = False) -> None:
    """Test this install: graph-tool's routines, both engines, files, pictures and workers."""
    from cvmnet._check import findings, setup

    about, found = setup(), []
    if not as_json:
        versions = (
            (name, version or "not installed") for name, version in about["versions"].items()
        )
        engines = ("engines", about["engines"]), ("instruction set", about["instruction_set"])
        print_table([*versions, *engines])
        print()
    with interruptible("the check is incomplete"), progress_line() as show:
        for finding in findings(lambda part: show(part, None)):
            found.append(finding)
            if not as_json:
                words = "; ".join(filter(None, (finding.problem, finding.mend)))
                print(f"{finding.status:6}  {finding.part}{words and ': '}{words}", flush=True)
    failed = [finding.part for finding in found if finding.status == "failed"]
    if as_json:
        print_json({"ok": not failed} | about | {"checks": [each._asdict() for each in found]})
    if failed:
        raise CvmnetError(f"this install does not work in full; what failed: {', '.join(failed)}")
    if not as_json:
        print("\nall that is installed works")
