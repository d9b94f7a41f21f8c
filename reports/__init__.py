"""The studies, each in a folder of its own.

There, `study.py` has the public function and its result, `measure.py` finds the figures, and `page.py` draws them.
`measuring/`, `drawing/` and `common/` hold what several studies share.
"""
