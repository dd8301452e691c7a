"""Usage: validate_reports.py SCHEMA FOLDER. Removes the folder's valid reports, and names the rest."""

import json
import sys
from pathlib import Path

import jsonschema

schema = json.loads(Path(sys.argv[1]).read_text())
kind = jsonschema.validators.validator_for(schema)
kind.check_schema(schema)
validator = kind(schema)
reports = sorted(Path(sys.argv[2]).iterdir())
invalid = 0
for report in reports:
    fault = jsonschema.exceptions.best_match(validator.iter_errors(json.loads(report.read_bytes())))
    if fault is None:
        report.unlink()
    else:
        invalid += 1
        print(report, list(fault.absolute_path), fault.message[:500])
print(f"{invalid} of {len(reports)} reports break the schema.")
sys.exit(1 if invalid else 0)
