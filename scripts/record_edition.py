"""Record a release's notebooks, so that later ones know its copies: python scripts/record_edition.py [NOTEBOOKS]"""

import json
import sys
from pathlib import Path

from dualnewton_lite.teaching.editions import RECORD, Edition, cells_in, course_files

if __name__ == "__main__":
    record = json.loads(RECORD.read_text(encoding="utf-8"))
    for name, path in course_files(Path(sys.argv[1]) if sys.argv[1:] else None).items():
        edition = Edition.of(cells_in(name, path.read_bytes()))
        entry = {field: " ".join(words) for field, words in edition._asdict().items()}
        if entry not in record.setdefault(name, []):
            record[name].append(entry)
    RECORD.write_text(json.dumps(record, indent=1, sort_keys=True) + "\n", encoding="utf-8")
