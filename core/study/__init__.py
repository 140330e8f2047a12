"""The study, which holds every choice of the analyst, and the cached pipeline that applies it to the files.

Files and a `Study` go in. The panel, the scores, the matched sample and the `Conclusion` come out. Read `study.py`
first, then `pipeline.py` and `conclusion.py`. `workspace.py`, `intake.py` and `saved_file.py` manage the dashboard's
uploads.
"""
