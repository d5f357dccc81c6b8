"""Which matrix to read from a file that can hold several."""

from haarwidgets.errors import HaarError, shown


def chosen(is_matrix: dict[str, bool], wanted: str | None) -> tuple[str, list[str]]:
    """The name of the variable or sheet to read, and a doubt if others are passed over unasked."""
    if not is_matrix:
        raise HaarError("The file holds no matrix. Save one in it.")
    if wanted is not None:
        if wanted not in is_matrix:
            raise HaarError(f"The file has no {shown(wanted)}. It holds {_listed(list(is_matrix))}.")
        return wanted, []
    name, *rivals = [name for name in is_matrix if is_matrix[name]] or is_matrix
    if rivals:
        raise HaarError(
            f"The file holds several matrices: {_listed([name, *rivals])}. Save one alone, or name it: "
            f"read_matrix(path, {shown(name)}) in Python, or FILE:{name[:40]} on the command line."
        )
    others = [other for other in is_matrix if other != name]
    return name, [f"Only {shown(name)} is read, and not {_listed(others)}."] if others else []


def _listed(names: list[str]) -> str:
    return ", ".join(map(shown, names[:8])) + (", …" if len(names) > 8 else "")
