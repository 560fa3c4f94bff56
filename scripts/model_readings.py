"""Writes examples/cells/model-readings.csv: readings drawn from a model, whose figures are those below."""

import random
from pathlib import Path

TARGETS = range(10, 130, 10)
CELLS_A_TARGET = 100
WRITES = 2
# The deviation of each cell's own offset, in microsiemens.
OFFSET = 0.7
# For each age in hours: the share of its conductance that a cell keeps, and the deviation of one reading.
AGES = {0: (1.0, 1.8), 1000: (0.98, 2.6)}


def main() -> None:
    """Each cell is written to one target, and read at each age."""
    generator = random.Random(1)
    lines = ["cell,age,target,reading"]
    for cell in range(len(TARGETS) * CELLS_A_TARGET):
        target = TARGETS[cell % len(TARGETS)]
        offset = generator.gauss(0, OFFSET)
        for age, (kept, deviation) in AGES.items():
            for _ in range(WRITES):
                lines.append(f"{cell},{age},{target},{kept * target + offset + generator.gauss(0, deviation):.2f}")
    (Path(__file__).parent.parent / "examples/cells/model-readings.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
