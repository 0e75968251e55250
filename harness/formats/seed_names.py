"""The names that mark a file or a folder as one seed's, such as seed1, rep2.log and lpg_s3.sol."""

import re
from pathlib import Path

SEED_IN_A_NAME = re.compile(
    r"(?:(?<![a-z])(?:seed|run|trial|rep(?:eat|etition|licate)?)[-_ ]?|(?<=[-_.])s)(\d{1,9})",
    re.IGNORECASE,
)


def seed_of(file: Path) -> int | None:
    """Return the seed that a file is named after, if any."""
    found = SEED_IN_A_NAME.search(file.name)
    return int(found[1]) if found else None
