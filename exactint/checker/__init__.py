"""An independent checker of certificates. It needs gmpy2 and the standard library, nothing else.

This folder works alone: copy it anywhere and run `python -m checker FILE` beside it.
Read `proof.py` first; the other files parse, do arithmetic, and put the statement into words.
"""
