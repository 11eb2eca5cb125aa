"""The one pipeline that reads every table. `pipeline.py` has its steps in order."""
