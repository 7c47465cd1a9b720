"""Refusals name the command line's flags, which mean nothing to someone who is looking at the question."""

import re


def under_field(message: str, flag: str) -> str:
    flag = re.escape(flag)
    for pattern, replacement in (
        (rf"{flag} (must|gives)\b", r"This \1"),
        (rf"^{flag}: (.)", lambda found: found[1].upper()),
        (rf" \({flag}\)", ""),
        (rf"\bGive {flag} ", "Answer "),
        (rf"\bgive {flag} ", "answer "),
        (rf", or {flag} ", ", or "),
        (r"choose with --columns", "press F2 to choose the columns"),
    ):
        message = re.sub(pattern, replacement, message)
    return message


def under_columns(message: str) -> str:
    """The cause stays. The way out is the list of roles, so the advice on flags goes, with all after it."""
    advice = re.search(r"(?<=\.) [A-Z][^.]* --(id|time|value|columns)\b", message)
    if advice is None:
        return message
    return f"{message[: advice.start()]} Correct the roles above if need be, then press Enter."
