"""`python -m haarwidgets` is the `haarwidgets` command."""

from haarwidgets.app.command import main

if __name__ == "__main__":
    raise SystemExit(main())
