"""Usage: validate_reports.py SCHEMA REPORT_OR_FOLDER...

Names the reports that break the schema, and fails if any does or if there are none.
"""

import json
import sys
from pathlib import Path

import jsonschema

schema = json.loads(Path(sys.argv[1]).read_text())
kind = jsonschema.validators.validator_for(schema)
kind.check_schema(schema)
validator = kind(schema)
reports = [report for path in map(Path, sys.argv[2:]) for report in (sorted(path.iterdir()) if path.is_dir() else [path])]
invalid = 0
for report in reports:
    fault = jsonschema.exceptions.best_match(validator.iter_errors(json.loads(report.read_bytes())))
    if fault is not None:
        invalid += 1
        print(report, list(fault.absolute_path), fault.message[:500])
print(f"{invalid} of {len(reports)} reports break the schema.")
sys.exit(1 if invalid or not reports else 0)
