"""A compact way to write a number for each of several sectors."""


def by_sector(text: str) -> dict[str, float]:
    """Read "pdr 3, ctl oap 1" as {"pdr": 3, "ctl": 1, "oap": 1}."""
    numbers: dict[str, float] = {}
    for entry in text.split(","):
        *labels, number = entry.split()
        for label in labels:
            if label in numbers:
                raise ValueError(f"{label} appears twice in {text!r}")
            numbers[label] = float(number)
    return numbers
