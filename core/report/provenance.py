"""What a validator needs in order to run the study again. The report and the workbook both state it."""

from ..study.results import Results
from ..version import VERSION
from ..words import count

SIMULATED = "Simulated sample data: no firm in it exists."


def provenance(results: Results) -> list[tuple[str, str]]:
    """Labels with their values."""
    table = results.table()
    lines = [("Data file", results.files.name), ("SHA-256", table.sha256)]
    if results.files.simulated:
        lines.append(("Kind of data", SIMULATED))
    lines.append(("How it was read", " ".join([f"{count(table.rows, 'row')}.", *table.notes])))
    for name in dict.fromkeys(results.study.files.values()):
        lines += [("Companion file", name), ("Its SHA-256", results.files.companions[name].sha256)]
    return [*lines, ("Version", f"defaultlab {VERSION}")]


def stand_ins(results: Results) -> list[str]:
    """Every field that something else replaced, with the models that used the replacement."""
    users: dict[str, list[str]] = {sentence: [] for sentence in results.data.fields()["stand_in"].dropna() if sentence}
    for model in results.all_scores():
        for sentence in model.stand_ins:
            users.setdefault(sentence, []).append(model.name)
    said = [f"{sentence} Used by {', '.join(names)}." if names else sentence for sentence, names in users.items()]
    return said or ["None: every input is a mapped column."]
