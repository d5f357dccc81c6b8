"""From a text to cells. `layout.py` tries the layouts in turn, and each of the others knows one."""
