"""The benchmark's output: a ratio and its target on each row."""


def heading(text: str) -> None:
    print(f"\n{text}", flush=True)


def at_least(name: str, figures: str, ratio: float, target: float) -> None:
    row(name, figures, f"{ratio:.2f}x", f">= {target:g}x", ratio >= target)


def at_most(name: str, figures: str, ratio: float, target: float) -> None:
    row(name, figures, f"{ratio:.2f}x", f"<= {target:g}x", ratio <= target)


def row(name: str, figures: str, result: str, target: str, is_met: bool) -> None:
    print(f"  {name:<24}{figures:<34}{result:>8}   {target:<9}{'met' if is_met else 'MISSED'}", flush=True)
